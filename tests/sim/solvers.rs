//! Solvers as planners of robots that brake and turn slowly.

use crate::{case, run};

#[test]
fn solvers_plan_for_themselves_in_narrow_aisles_and_beat_their_fallback() {
    let racks = |planner| case("racks", &[planner, "fleet.robots=25", "duration_s=700", "warmup_s=100"]);
    let pibt = racks("planner.name=pibt");
    for planner in ["planner.name=pbs", "planner.name=lacam"] {
        let summary = racks(planner);
        assert!(20 * summary.planner_fallbacks <= summary.replans, "{summary:?}");
        assert!(summary.ppm > 1.2 * pibt.ppm, "{planner}: {} against {}", summary.ppm, pibt.ppm);
        assert_eq!(summary.collisions, 0);
    }
}

#[test]
fn the_default_window_has_time_for_three_turns_and_a_given_one_is_kept() {
    let replans = |planner: &str| {
        let fleet = "robots = 1, unladen_mps = 1.0, laden_mps = 1.0, accel_mps2 = 0.5, turn_s = 5.0";
        let planner = format!("name = 'pbs', replan = 'period'{planner}");
        run(&format!(
            "duration_s = 100\nfloor.rows = 'L....U'\nfleet = {{ {fleet} }}\nplanner = {{ {planner} }}"
        ))
        .replans
    };
    // Twelve cells of 1 s, and three turns of 5 s with 1 s of braking, are 30 s. A period is a third of that.
    assert_eq!(replans(""), 10);
    assert_eq!(replans(", window_s = 15"), 20);
}
