//! Poisson demand, assignment, warm-up, and when robots are replanned.

use crate::{column, number, run};

fn demo(keys: &str) -> waresim::Summary {
    let demo = include_str!("../../scenarios/demo.toml");
    run(&format!("{keys}\n{}", demo.replace("duration_s = 300", "")))
}

#[test]
fn below_capacity_poisson_demand_is_delivered_at_its_rate_and_above_it_is_said_to_exceed_capacity() {
    let poisson = |rate: u32| {
        demo(&format!("duration_s = 14400\ntasks = {{ source = 'poisson', per_minute = {rate} }}"))
    };
    let light = poisson(5);
    // Three standard deviations of a count whose mean is 1,200.
    assert!((light.ppm / 5.0 - 1.0).abs() < 3.0 / 1200_f64.sqrt(), "{light:?}");
    assert!(number(&light, "released") - (light.packages as f64) < 15.0);
    assert_eq!(
        (column(&light, "demand_exceeds_capacity"), column(&light, "bottleneck")),
        (false.into(), "demand".into())
    );
    let heavy = poisson(11);
    assert_eq!(column(&heavy, "demand_exceeds_capacity"), true);
    assert!(
        number(&heavy, "backlog") > 200.0
            && number(&heavy, "latency_p95_s") > 10.0 * number(&light, "latency_p95_s")
    );
}

#[test]
fn optimal_matching_drives_less_than_taking_the_next_task() {
    let distance = |assignment| {
        let keys = format!(
            "duration_s = 900\nfloor.layout = 'empty'\nfleet.robots = 30\ntasks = {{ between = 'cells', assignment = '{assignment}' }}"
        );
        number(&run(&keys), "distance_per_package_m")
    };
    assert!(distance("optimal") < 0.95 * distance("nearest"));
}

#[test]
fn a_warm_up_is_left_out_of_the_figures() {
    let (start, whole, rest) =
        (demo("duration_s = 100"), demo("duration_s = 400"), demo("duration_s = 400\nwarmup_s = 100"));
    assert_eq!((rest.packages, &rest.state_hash), (whole.packages - start.packages, &whole.state_hash));
    assert!((rest.ppm - rest.packages as f64 / 5.0).abs() < 1e-5);
}

#[test]
fn replanning_only_those_in_need_takes_a_fifth_of_the_search_for_the_same_packages() {
    let paper = include_str!("../../scenarios/paper.toml")
        .replace("robots = 8", "robots = 50")
        .replace("duration_s = 180", "duration_s = 600")
        .replace("\"cbs\"", "'pbs'");
    let with = |policy: &str| run(&format!("{paper}replan = '{policy}'"));
    let nodes = |summary| column(summary, "planner_counters")["low_level_nodes"].as_u64().unwrap();
    let (all, needed) = (with("all"), with("needed"));
    assert!(5 * nodes(&needed) < nodes(&all) && needed.ppm >= 0.95 * all.ppm, "{all:?} {needed:?}");
}

#[test]
fn on_a_period_the_solver_is_called_once_a_period() {
    let summary = demo("duration_s = 300\nplanner = { name = 'pbs', replan = 'period', period_s = 5 }");
    assert_eq!(summary.replans, 60);
}

#[test]
fn an_order_is_seen_to_leave_one_robot_before_it_goes_to_another() {
    for assignment in ["optimal", "rematch"] {
        let toml = format!(
            "duration_s = 200\nfloor = {{ width = 20, height = 20 }}\nfleet.robots = 30\nmotion.model = 'grid'\n\
             planner.name = 'pibt'\ntasks = {{ between = 'cells', assignment = '{assignment}' }}"
        );
        assert!(crate::orders_taken_back(&toml) > 0, "{assignment}");
    }
}
