//! Runs whose figures can be worked out by hand.

use crate::{column, number, run};

#[test]
fn one_robot_on_a_straight_run_delivers_what_arithmetic_says() {
    for planner in ["pibt", "cbs"] {
        for (unladen, laden, port_s, cell_m) in
            [(1.5, 1.0, 2.0, 1.0), (2.0, 0.7, 0.0, 1.0), (0.5, 0.5, 1.3, 0.8), (4.0, 3.1, 0.45, 1.0)]
        {
            for tick_s in [0.02, 0.1, 0.33, 1.0] {
                let cycle_s: f64 = 9.0 * cell_m / unladen + 9.0 * cell_m / laden + 2.0 * port_s;
                // The robot starts at the unloading port, and has half a cycle to spare at the end.
                let summary = run(&format!(
                    "duration_s = {}
                     floor = {{ rows = 'L........U', cell_m = {cell_m:?} }}
                     ports = {{ load_s = {port_s:?}, unload_s = {port_s:?} }}
                     fleet = {{ robots = 1, starts = [[9, 0]], unladen_mps = {unladen:?}, laden_mps = {laden:?} }}
                     motion.tick_s = {tick_s:?}
                     planner.name = '{planner}'",
                    100.5 * cycle_s
                ));
                let case = format!("{planner}, {unladen} and {laden} m/s, tick {tick_s}: {summary:?}");
                assert_eq!(summary.packages, 100, "{case}");
                assert!((summary.efficiency - 1.0).abs() < 0.001, "{case}");
            }
        }
    }
}

#[test]
fn on_the_grid_each_move_and_quarter_turn_takes_a_step() {
    for planner in ["pibt", "cbs"] {
        for (turning, cycle) in [(false, 4 + 4 + 2 + 2), (true, 4 + 4 + 2 + 2 + 4)] {
            let summary = run(&format!(
                "duration_s = {}
                 floor.rows = 'L...U'
                 fleet = {{ robots = 1, starts = [[4, 0]] }}
                 motion = {{ model = 'grid', turning = {turning} }}
                 planner.name = '{planner}'",
                50 * cycle
            ));
            assert_eq!((summary.packages, summary.efficiency), (50, 1.0), "{planner}, turning {turning}");
        }
    }
}

#[test]
fn no_robot_beats_the_time_on_an_empty_floor_where_a_detour_saves_corners() {
    // The shortest route climbs the stairs, corner after corner.
    let floor = "floor.rows = '''\n........\nL.@@@@@.\n@..@@@@.\n@@..@@@.\n@@@...U.'''";
    for robot in ["turn_s = 4", "accel_mps2 = 0.2", "turn_s = 2, accel_mps2 = 0.5"] {
        let summary = run(&format!("duration_s = 900\nfleet = {{ robots = 1, {robot} }}\n{floor}"));
        assert!((0.9..=1.0001).contains(&summary.efficiency), "{robot}: {}", summary.efficiency);
    }
}

#[test]
fn a_slow_port_with_a_queue_is_kept_busy_and_named_as_the_bottleneck() {
    for planner in ["pibt", "cbs"] {
        let floor = include_str!("../floors/open.toml").replacen('L', ".", 1);
        let summary =
            run(&format!("duration_s = 1800\nports.load_s = 10\nplanner.name = '{planner}'\n{floor}"));
        // Ten seconds of loading, and two thirds of a second for the next robot to drive in.
        let capacity = 60.0 / (10.0 + 1.0 / 1.5);
        assert!((0.93 * capacity..=capacity).contains(&summary.ppm), "{summary:?}");
        assert_eq!(column(&summary, "bottleneck"), "ports");
        assert!(number(&summary, "queueing_share") > 0.5);
    }
}

#[test]
fn few_robots_are_their_own_bottleneck_and_many_congest() {
    let aisles = include_str!("../floors/aisles.toml");
    let bottleneck = |robots: &str| {
        let summary =
            run(&format!("duration_s = 900\ntasks.between = 'cells'\n{}", aisles.replace("= 10", robots)));
        column(&summary, "bottleneck")
    };
    assert_eq!(bottleneck("= 1"), "fleet_size");
    assert_eq!(bottleneck("= 35"), "congestion");
}

#[test]
fn on_the_papers_floor_eight_robots_hardly_hinder_each_other() {
    let summary = run(include_str!("../../scenarios/paper.toml"));
    assert!(summary.efficiency >= 0.9 && summary.planner_fallbacks == 0, "{summary:?}");
}

#[test]
fn a_solver_out_of_budget_falls_back_safely_and_says_so() {
    let floor = include_str!("../floors/aisles.toml");
    let summary = run(&format!("planner = {{ name = 'cbs', budget = 1 }}\n{floor}"));
    assert!(summary.packages > 0 && summary.collisions == 0);
    assert_eq!(summary.planner_fallbacks, summary.replans);
}

#[test]
fn cioca_meets_pursuits_only_where_laden_robots_are_slower() {
    let pursuits = |laden_mps: f64| {
        let floor = include_str!("../floors/aisles.toml");
        let summary = run(&format!(
            "duration_s = 400\nplanner.name = 'cioca'\nfleet.laden_mps = {laden_mps:?}\n{}",
            floor.replace("= 10", "= 5")
        ));
        let counters = column(&summary, "planner_counters");
        let pursuits = counters.as_object().unwrap().iter().filter(|(kind, _)| kind.contains("pursuit"));
        pursuits.map(|(_, count)| count.as_u64().unwrap()).sum::<u64>()
    };
    assert!(pursuits(1.0) > 0);
    assert_eq!(pursuits(1.5), 0);
}
