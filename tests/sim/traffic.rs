//! No robot waits for nothing at a cap, a door or a passage, and one that waits long is named.

use waresim::{Status, Summary};

use crate::{case, column, number, run};

fn traffic(name: &str, planner: &str, seed: u64) -> Summary {
    let summary =
        case(&format!("traffic/{name}"), &[&format!("planner.name={planner}"), &format!("seed={seed}")]);
    let is_sound = summary.status == Status::Complete
        && summary.collisions == 0
        && column(&summary, "depleted").as_u64().unwrap_or(0) == 0;
    assert!(is_sound, "{name}, {planner}, seed {seed}: {summary:#?}");
    summary
}

#[test]
fn a_cap_before_a_port_passes_as_much_as_one_round_it() {
    for planner in ["flow", "pibt"] {
        let [before, round] =
            ["cap-before-port", "port-inside-zone"].map(|name| traffic(name, planner, 1).ppm);
        assert!(before > 0.95 * round, "{planner}: {before} against {round}");
    }
}

#[test]
fn flow_keeps_up_with_pibt_where_caps_meet_ports_pods_storage_and_batteries() {
    for name in
        ["cap-before-port", "flat-battery", "starved", "pods", "cap-hall-gap", "three-robots", "door-for-one"]
    {
        let [flow, pibt] = ["flow", "pibt"]
            .map(|planner| (1..=2).map(|seed| traffic(name, planner, seed).packages).sum::<u64>() as f64);
        assert!(flow >= 0.95 * pibt, "{name}: {flow} against {pibt}");
    }
}

#[test]
fn a_robot_that_goes_to_charge_keeps_nobody_waiting_at_an_empty_crossing() {
    let summary = case("traffic/empty-crossing", &["duration_s=7200", "motion.tick_s=0.4"]);
    assert!(number(&summary, "longest_stand_s") < 120.0, "{summary:#?}");
}

#[test]
fn no_robot_is_passed_over_for_good_at_a_zone_with_two_entrances() {
    let summary = traffic("two-entrances", "pibt", 1019);
    assert!(summary.fewest_by_one_robot >= summary.packages / 12 / 2, "{summary:#?}");
}

#[test]
fn a_door_stays_open_for_those_that_queue_for_it() {
    // If it opened anew for each crossing, two openings of 10 s would allow 3 packages a minute.
    let summary = case("traffic/door-for-one", &["duration_s=600"]);
    assert!(summary.ppm > 5.0, "{summary:#?}");
}

/// Four robots take turns through ten cells at 0.1 m/s.
const CRAWL: &str = "floor.rows = '''\nL...@@@@@@@@@@...U\n..................\n....@@@@@@@@@@....'''\nduration_s = 1500\n\
    zones = [{ name = 'ramp', areas = [{ from = [4, 1], to = [13, 1] }], max_robots = 1, speed_mps = 0.1 }]";

#[test]
fn a_long_stand_is_named_with_its_place_and_cause() {
    for planner in ["flow", "pibt"] {
        let summary = run(&format!("{CRAWL}\nfleet.robots = 4\nplanner.name = '{planner}'"));
        let words = column(&summary, "standstill").to_string();
        // Somebody waits for two crossings of 100 s at least.
        assert!(number(&summary, "longest_stand_s") > 190.0, "{summary:#?}");
        assert!(words.contains("stood at (") && words.contains("`ramp`"), "{words}");
        assert_eq!(column(&summary, "bottleneck"), "zone");
    }
}

#[test]
fn a_crowd_keeps_a_long_passage_for_one_robot_nine_tenths_busy() {
    let hall = |row: &str| row.replace('|', &"@".repeat(10)).replace('-', &".".repeat(10));
    let rows = [".........|.........", "L........|........U", ".........|.........", ".........-........."];
    let rows: Vec<String> = rows.iter().chain(rows[..3].iter().rev()).map(|row| hall(row)).collect();
    let site = format!(
        "floor.rows = {:?}\nfleet.robots = 14\nduration_s = 1500\nzones = [{{ areas = [{{ from = [9, 3], to = [18, 3] }}], max_robots = 1 }}]",
        rows.join("\n")
    );
    // A package takes the passage for 11 m at 1 m/s, and for as many at 1.5 m/s.
    let capacity = 60.0 / (11.0 + 11.0 / 1.5);
    for (planner, share) in [("flow", 0.9), ("pibt", 0.85)] {
        let summary = run(&format!("planner.name = '{planner}'\n{site}"));
        assert!(summary.ppm > share * capacity, "{summary:#?}");
    }
}

#[test]
fn a_slow_passage_for_one_robot_is_kept_busy() {
    // There is time for 29 crossings of 101 s, and a package takes two.
    let summary = run(&format!("{}\nfleet.robots = 4", CRAWL.replace("1500", "3000")));
    assert!(summary.packages >= 14, "{summary:#?}");
}

#[test]
fn a_robot_that_is_served_or_idle_does_not_stand() {
    let keys = "fleet.robots = 1\nports.load_s = 200\ntasks = { source = 'poisson', per_minute = 0.1 }";
    let summary = run(&format!("{CRAWL}\n{keys}"));
    assert!(summary.packages > 0 && number(&summary, "longest_stand_s") < 2.0, "{summary:#?}");
    assert_eq!(column(&summary, "standstill"), "");
}
