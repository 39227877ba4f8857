//! Acceleration, turning, mishaps, mixed fleets, and the controllers that collide.

use crate::{number, run};

/// One robot that starts at the unloading port of a straight run of nine cells.
fn shuttle(duration_s: f64, keys: &str) -> waresim::Summary {
    run(&format!(
        "duration_s = {duration_s:?}\nfloor.rows = 'L........U'\nfleet.robots = 1\nfleet.starts = [[9, 0]]\n{keys}"
    ))
}

#[test]
fn acceleration_and_turning_cost_what_arithmetic_says() {
    // Each way takes its time at full speed, and speed / acceleration more, and half a turn.
    let cycle_s = (6.0 + 1.5 / 0.5) + (9.0 + 1.0 / 0.5) + 4.0 * 0.7 + 4.0;
    for (planner, controller) in [("pibt", "strict"), ("cbs", "strict"), ("pibt", "dull")] {
        let keys = format!("planner.name = '{planner}'\ncontroller.name = '{controller}'");
        let summary =
            shuttle(100.5 * cycle_s, &format!("fleet.accel_mps2 = 0.5\nfleet.turn_s = 0.7\n{keys}"));
        assert!((99..=100).contains(&summary.packages) && summary.efficiency > 0.99, "{summary:?}");
    }
}

#[test]
fn stalls_and_breakdowns_take_their_share_of_time() {
    let stalled =
        |keys| number(&shuttle(40_000.0, &format!("motion.model = 'grid'\n{keys}")), "stalled_share");
    assert!((stalled("fleet.delay_probability = 0.2") - 0.2).abs() < 0.01);
    // A robot is broken down unless each of the last ten seconds spared it.
    assert!(
        (stalled("fleet.breakdowns_per_hour = 36\nfleet.repair_s = 10") - (1.0 - 0.99_f64.powi(10))).abs()
            < 0.015
    );
}

#[test]
fn the_fleet_does_not_pile_up_behind_a_breakdown() {
    // One stop in 80 is under a robot that cannot move, so some waiting cannot be helped.
    for planner in ["pibt", "pbs"] {
        let summary = run(&format!(
            "duration_s = 3600
             floor = {{ width = 20, height = 20 }}
             fleet = {{ robots = 12, breakdowns_per_hour = 2, repair_s = 300 }}
             planner.name = '{planner}'"
        ));
        assert!(
            number(&summary, "stalled_share") > 0.08 && number(&summary, "blocked_share") < 0.25,
            "{planner}: {}",
            number(&summary, "blocked_share")
        );
    }
}

#[test]
fn each_type_in_a_mixed_fleet_drives_at_its_own_speed() {
    let summary = run("duration_s = 600
         floor = { width = 30, height = 30 }
         ports = { load_s = 0, unload_s = 0 }
         fleet = { robots = 3, unladen_mps = 1, types = [{ share = 2 }, { unladen_mps = 3, laden_mps = 3 }] }");
    let driven_m = number(&summary, "distance_per_package_m") * summary.packages as f64;
    assert!((driven_m / (600.0 * (1.0 + 1.0 + 3.0)) - 1.0).abs() < 0.02, "{summary:?}");
}

#[test]
fn robots_that_pass_through_each_other_within_one_tick_collide() {
    // With no room to pass, each is straight through the other in half a second.
    let head_on = |tick_s: f64| {
        run(&format!(
            "duration_s = 60
             floor.rows = 'L........U'
             ports = {{ load_s = 0, unload_s = 0 }}
             fleet.starts = [[0, 0], [9, 0]]
             motion.tick_s = {tick_s:?}
             planner.name = 'rrt-star'
             controller.name = 'dull'"
        ))
    };
    assert!(head_on(0.05).collisions >= 6);
    assert_eq!(head_on(5.0).collisions, head_on(0.05).collisions);
}

#[test]
fn virtual_force_avoids_most_of_the_collisions_that_dull_has() {
    let paper = include_str!("../../scenarios/paper.toml")
        .replace("\"cbs\"", "'rrt-star'")
        .replace("robots = 8", "robots = 20");
    let [dull, force] =
        ["dull", "virtual-force"].map(|name| run(&format!("{paper}[controller]\nname = '{name}'")));
    assert!(dull.collisions > 10 && force.collisions < dull.collisions / 2, "{dull:?} {force:?}");
    assert!(dull.wall_collisions == 0 && 10 * force.packages > 8 * dull.packages, "{dull:?} {force:?}");
}

#[test]
fn an_arrival_radius_shortens_the_run_by_its_length_at_each_end() {
    let summary = shuttle(1000.0, "controller = { name = 'dull', arrival_radius_m = 0.5 }");
    assert_eq!(summary.packages, (1000.0 / (8.0 / 1.5 + 8.0 + 4.0)) as u64);
}
