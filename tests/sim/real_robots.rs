//! `flow` with robots that speed up, brake and turn slowly.

use waresim::{Scenario, Status, Summary};

use crate::{case, column, number, run, share_against_the_traffic};

fn sound(name: &str, changes: &[&str]) -> Summary {
    let summary = case(name, changes);
    assert!(summary.status == Status::Complete && summary.collisions == 0, "{name}: {summary:#?}");
    summary
}

#[test]
fn between_racks_it_moves_half_as_much_again_as_pibt() {
    let with = |changes: &[&str]| {
        sound(
            "racks",
            &[&["fleet.robots=80", "duration_s=800", "tasks.assignment=nearest"], changes].concat(),
        )
    };
    let (flow, pibt) = (with(&[]), with(&["planner.name=pibt"]));
    assert!(flow.ppm > 1.5 * pibt.ppm && flow.planner_fallbacks == 0, "{} against {}", flow.ppm, pibt.ppm);
}

#[test]
fn convoys_pass_a_door_and_robots_that_it_has_no_room_for_wait_aside_in_turns() {
    let [enough, too_many] =
        ["fleet.robots=35", "fleet.robots=70"].map(|robots| sound("door", &[robots, "duration_s=1200"]));
    // Robots that took turns one by one would each need five cells at 1.5 m/s and a turn, so 7 packages a minute at most.
    assert!(enough.ppm > 12.0 && too_many.ppm > 0.93 * enough.ppm, "{} and {}", enough.ppm, too_many.ppm);
    assert!(number(&too_many, "held_back_share") > 0.3 && number(&too_many, "fewest_by_one_robot") >= 1.0);
    assert_eq!(column(&too_many, "bottleneck"), "congestion", "more ports would not help");
}

#[test]
fn a_crowd_that_starts_and_turns_at_once_passes_a_door_in_convoys_too() {
    let floor = include_str!("../floors/door.toml")
        .replace("accel_mps2 = 1.0\nturn_s = 1.0", "")
        .replace("1800", "1200");
    let [few, many] =
        ["robots = 40", "robots = 80"].map(|robots| run(&floor.replace("robots = 30", robots)).ppm);
    assert!(few > 20.0 && many > 0.9 * few, "{few} and {many}");
}

#[test]
fn robots_drive_straight_through_a_busy_port_so_that_the_next_can_follow_at_once() {
    let one_induct = ["ports.loading=[[0, 13]]", "fleet.robots=25", "duration_s=400"];
    // Loading takes 2.5 s, and one cell from rest to rest 1.1 s. A turn on the port would add 0.5 s.
    let ppm = sound("sorter", &one_induct).ppm;
    assert!((60.0 / 4.0..60.0 / 3.5).contains(&ppm), "{ppm}");
}

#[test]
fn three_robots_pass_each_other_in_a_lane_with_two_bays_as_well_as_under_pibt() {
    let [flow, pibt] =
        ["planner.name=flow", "planner.name=pibt"].map(|name| sound("two-bays", &[name, "fleet.robots=3"]));
    assert!(flow.ppm >= 0.97 * pibt.ppm && flow.planner_fallbacks == 0, "{} against {}", flow.ppm, pibt.ppm);
}

#[test]
fn a_lone_truck_loses_no_time_and_takes_little_search() {
    let summary = sound("pallets", &["fleet.robots=1"]);
    let work = column(&summary, "planner_counters")["work"].as_u64().unwrap();
    assert!(summary.efficiency > 0.97, "{summary:#?}");
    // The floor has 350 cells, each with four headings, and a package takes two trips.
    assert!(work < 1400 * summary.packages, "{work} for {}", summary.packages);
}

#[test]
fn stalls_breakdowns_and_a_mixed_fleet_leave_it_ahead_of_pibt() {
    let mishaps = [
        "fleet.robots=40",
        "duration_s=900",
        "fleet.delay_probability=0.03",
        "fleet.breakdowns_per_hour=1",
        "fleet.types=[{}, { laden_mps = 0.8, turn_s = 4 }]",
        "tasks.assignment=nearest",
    ];
    let [flow, pibt] = ["planner.name=flow", "planner.name=pibt"]
        .map(|name| sound("racks", &[&mishaps[..], &[name]].concat()));
    assert!(flow.ppm > 1.2 * pibt.ppm, "{} against {}", flow.ppm, pibt.ppm);
}

#[test]
fn with_lanes_a_wide_aisle_is_driven_one_way_on_each_side() {
    let [with, without] = ["", "'lanes'"].map(|parts| {
        let toml = format!(
            "duration_s = 300\nfloor.rows = {:?}\nfleet = {{ robots = 14, accel_mps2 = 1, turn_s = 1 }}\n\
             planner.without = [{parts}]",
            format!("L{}U\n", ".".repeat(20)).repeat(4)
        );
        share_against_the_traffic(&Scenario::from_toml(&toml).unwrap())
    });
    assert!(with < 0.5 * without, "{with} against {without}");
}

fn crowded_aisles(without: &str) -> Summary {
    let fleet = "fleet={ robots = 20, accel_mps2 = 1, turn_s = 2 }";
    sound(
        "aisles",
        &[fleet, "tasks.between=cells", "duration_s=600", &format!("planner.without=[{without}]")],
    )
}

#[test]
fn evictions_get_more_through_crowded_aisles() {
    let [with, without] = ["", "'evictions'"].map(crowded_aisles);
    assert!(with.ppm > 1.15 * without.ppm, "{} against {}", with.ppm, without.ppm);
}

#[test]
fn metering_gets_more_through_a_door_by_holding_robots_back() {
    let [with, without] = ["", "'metering'"]
        .map(|parts| sound("door", &["duration_s=400", "warmup_s=0", &format!("planner.without=[{parts}]")]));
    assert!(with.ppm > 1.25 * without.ppm, "{} against {}", with.ppm, without.ppm);
    assert!(with.held_back_share > 0.0 && without.held_back_share == 0.0);
}

/// With real times, neither has shown a gain beyond the noise between seeds, so there is no more to assert.
#[test]
fn jams_and_urgency_can_be_switched_off() {
    let [whole, others @ ..] = ["", "'jams'", "'urgency'"].map(|parts| crowded_aisles(parts).state_hash);
    assert!(!others.contains(&whole));
}
