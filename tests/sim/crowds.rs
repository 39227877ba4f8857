//! `flow` on the grid, with more robots than the floor can use.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use waresim::{Status, Summary};

use crate::{column, number, run};

/// 115 robots on 120 cells.
fn packed(keys: &str) -> Summary {
    run(&format!(
        "floor = {{ width = 12, height = 10 }}\nfleet.robots = 115\ntasks.between = 'cells'\n\
         ports = {{ load_s = 0, unload_s = 0 }}\nmotion.model = 'grid'\n{keys}"
    ))
}

/// Two halls of 10 × 12 with a gap of two cells between them, and a pool of tasks between the first `columns`.
fn halls(columns: u32, keys: &str) -> Summary {
    let row = |y| format!("{0}{1}{0}\n", ".".repeat(10), if y == 5 || y == 6 { '.' } else { '@' });
    let (rows, mut rng): (String, _) = ((0..12).map(row).collect(), ChaCha8Rng::seed_from_u64(1));
    let mut cell = || loop {
        let (x, y) = (rng.random_range(0..columns), rng.random_range(0..12));
        if x != 10 {
            break 21 * y + x;
        }
    };
    let mut tasks = "3000\n".to_owned();
    (0..3000).for_each(|_| writeln!(tasks, "{},{},{}", cell(), cell(), cell()).unwrap());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, tasks).unwrap();
    run(&format!(
        "duration_s = 600\nfloor.rows = {rows:?}\nfleet.robots = 130\nmotion = {{ model = 'grid', turning = true }}\n\
         ports = {{ load_s = 0, unload_s = 0 }}\n\
         tasks = {{ source = 'lorr-2024', file = {:?}, reveal = 1.5 }}\nplanner.effort = 0.5\n{keys}",
        file.path()
    ))
}

/// A benchmark's run on the grid, in which each goal is a cell drawn afresh.
fn roaming(rows: &str, robots: u32, planner: &str) -> Summary {
    run(&format!(
        "duration_s = 500\nfloor.rows = {rows:?}\nfleet.robots = {robots}\ntasks.between = 'cells'\n\
         ports = {{ load_s = 0, unload_s = 0 }}\nmotion.model = 'grid'\n\
         tasks.assignment = 'nearest'\nplanner.name = '{planner}'"
    ))
}

#[test]
fn a_long_corridor_is_served_in_convoys() {
    let row = |y| format!("{0}{1}{0}\n", ".".repeat(10), if y == 5 { "." } else { "@" }.repeat(10));
    let rows: String = (0..10).map(row).collect();
    let [flow, pibt] = ["flow", "pibt"].map(|planner| roaming(&rows, 40, planner));
    assert!(5 * flow.packages > 6 * pibt.packages, "{} against {}", flow.packages, pibt.packages);
    assert!(number(&flow, "planner_fallbacks") < 50.0 && flow.fewest_by_one_robot > 0, "{flow:#?}");
}

fn usable_robots(summary: &Summary) -> u64 {
    column(summary, "planner_counters")["usable_robots"].as_u64().unwrap()
}

#[test]
fn on_a_packed_floor_it_moves_half_as_much_again_as_pibt_and_every_robot_has_its_turn() {
    for turning in [false, true] {
        let keys = format!("duration_s = 1500\nmotion.turning = {turning}\nplanner.effort = 0.1");
        let [flow, pibt] = ["flow", "pibt"].map(|name| packed(&format!("{keys}\nplanner.name = '{name}'")));
        assert!(2 * flow.packages > 3 * pibt.packages, "{} against {}", flow.packages, pibt.packages);
        assert!(flow.collisions == 0 && number(&flow, "fewest_by_one_robot") >= 1.0, "{flow:#?}");
        assert_eq!(number(&flow, "planner_fallbacks"), 0.0);
    }
}

#[test]
fn a_packed_floor_makes_only_legal_moves_with_stalls_and_under_a_time_limit() {
    for keys in ["", "planner.step_time_limit_s = 0.002"] {
        let summary = packed(&format!(
            "duration_s = 200\nmotion.turning = true\nfleet.delay_probability = 0.01\n{keys}"
        ));
        assert!(
            summary.status == Status::Complete && summary.collisions == 0 && summary.packages > 0,
            "{summary:#?}"
        );
    }
}

#[test]
fn a_pool_behind_a_narrow_gap_gives_more_when_robots_are_held_back() {
    let [metered, unmetered] = ["", "planner.without = ['metering']"].map(|keys| halls(21, keys));
    assert!(
        5 * metered.packages > 6 * unmetered.packages,
        "{} against {}",
        metered.packages,
        unmetered.packages
    );
    let idle = 1.0 - usable_robots(&metered) as f64 / 130.0;
    assert!((number(&metered, "held_back_share") - idle).abs() < 0.1, "{metered:#?}");
    assert_eq!(number(&unmetered, "held_back_share"), 0.0);
}

#[test]
fn more_robots_are_led_when_no_task_needs_the_gap() {
    let [both_halls, one_hall] = [21, 10].map(|columns| usable_robots(&halls(columns, "")));
    assert!(one_hall > both_halls, "{one_hall} against {both_halls}");
}
