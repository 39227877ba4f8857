//! Robots that wait for a port or for work, under every kind of planner.

use waresim::Summary;

use crate::{case, number};

/// In continuous motion `flow` keeps the queues itself. The others leave them to the simulator.
const PLANNERS: [[&str; 2]; 6] = [
    ["planner.name=flow", "motion.model=continuous"],
    ["planner.name=pibt", "motion.model=continuous"],
    ["planner.name=pbs", "motion.model=continuous"],
    ["planner.name=lacam", "motion.model=continuous"],
    ["planner.name=pibt", "motion.model=grid"],
    ["planner.name=flow", "motion.model=grid"],
];

fn under_each_planner(name: &str, changes: &[&str]) -> [(String, Summary); 6] {
    PLANNERS.map(|planner| (planner.join(", "), case(name, &[&planner, changes].concat())))
}

#[test]
fn a_robot_that_waits_for_a_port_stands_still_and_is_ready_when_its_turn_comes() {
    for (planner, summary) in under_each_planner("one-port", &["duration_s=1500", "warmup_s=100"]) {
        // There and back is 18 m, and passing the others 2 more.
        let driven_m = number(&summary, "distance_per_package_m");
        assert!(driven_m <= 22.0, "{planner}: {driven_m} m");
        // Of a round of three loadings, about 63 s, a robot spends 22 s at ports and at most 22 s driving.
        assert!(number(&summary, "queueing_share") > 0.28, "{planner}: {summary:?}");
        // A loading takes 20 s, and changing robots one move of at most a second.
        assert!(number(&summary, "loading_utilisation") > 0.93, "{planner}: {summary:?}");
        assert!(
            3.0 * (number(&summary, "fewest_by_one_robot") + 1.0) >= summary.packages as f64,
            "{planner}"
        );
    }
}

#[test]
fn a_station_at_the_end_of_a_lane_is_kept_busy_by_any_fleet() {
    for robots in ["fleet.robots=10", "fleet.robots=30"] {
        for (planner, summary) in under_each_planner("queue-lane", &[robots, "duration_s=900"]) {
            // Unloading takes 8 s, and one cell from rest to rest 2.1 s, so 5.94 is the most for these robots.
            assert!(summary.ppm >= 5.6, "{planner}, {robots}: {}", summary.ppm);
            assert!(summary.fallback_share <= 0.05, "{planner}, {robots}: {}", summary.fallback_share);
            assert_eq!(summary.collisions, 0);
        }
    }
}

#[test]
fn an_idle_robot_takes_the_siding_as_soon_as_that_is_free() {
    for (planner, summary) in under_each_planner("idle-robot", &[]) {
        // From the siding it is 6 cells to the loading port and 10 on, with 2 s at each end.
        assert_eq!(summary.packages, 2, "{planner}");
        assert!(number(&summary, "latency_p95_s") <= 22.0, "{planner}: {summary:?}");
    }
}
