//! The default planner.

use waresim::{Status, Summary};

use crate::{column, number, run};

const MOTIONS: [&str; 4] = [
    "motion.model = 'grid'",
    "motion = { model = 'grid', turning = true }",
    "",
    "fleet.accel_mps2 = 2\nfleet.turn_s = 0.3",
];

fn crowd(keys: &str) -> Summary {
    let floor = "floor = { layout = 'random', width = 20, height = 16, obstacle_share = 0.1 }\ntasks.between = 'cells'";
    run(&format!(
        "duration_s = 200\n{floor}\nports = {{ load_s = 0, unload_s = 0 }}\nfleet.robots = 100\n{keys}"
    ))
}

fn on_threads(threads: usize, run: impl FnOnce() -> Summary + Send) -> Summary {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run)
}

#[test]
#[ignore = "slow"]
fn a_lone_robot_loses_no_time_on_a_small_floor_a_large_one_or_a_very_long_one() {
    for (width, height) in [(20, 12), (90, 70), (2000, 4)] {
        for motion in MOTIONS {
            let ports =
                format!("ports = {{ loading = [[0, 0]], unloading = [[{}, {}]] }}", width - 1, height - 1);
            let floor = format!("floor = {{ width = {width}, height = {height}, obstacles = [[5, 0, 3]] }}");
            let summary =
                run(&format!("duration_s = {}\nfleet.robots = 1\n{floor}\n{ports}\n{motion}", 5 * width));
            assert!(
                summary.packages > 0 && number(&summary, "efficiency") > 0.97,
                "{width} wide, {motion}: {summary:#?}"
            );
        }
    }
}

#[test]
#[ignore = "slow"]
fn in_a_crowd_it_delivers_a_fifth_more_than_pibt_and_every_robot_takes_part() {
    for motion in MOTIONS {
        let [flow, pibt] = ["flow", "pibt"].map(|name| {
            let keys = format!("{motion}\ntasks.assignment = 'nearest'\nplanner.name = '{name}'");
            [1, 2, 3].map(|seed| crowd(&format!("seed = {seed}\n{keys}")))
        });
        let [ours, theirs] = [&flow, &pibt].map(|runs| runs.iter().map(|run| run.packages).sum::<u64>());
        assert!(5 * ours > 6 * theirs, "{motion}: {ours} against {theirs}");
        for run in flow {
            assert!(run.collisions == 0 && number(&run, "fewest_by_one_robot") >= 1.0, "{run:#?}");
        }
    }
}

#[test]
#[ignore = "slow"]
fn more_effort_delivers_more() {
    let [little, usual] =
        [0.02, 1.0].map(|effort| crowd(&format!("{}\nplanner.effort = {effort:?}", MOTIONS[1])).packages);
    assert!(usual > little, "{usual} against {little}");
}

#[test]
fn a_run_is_the_same_on_any_number_of_threads() {
    let toml = "duration_s = 60\nfloor = { layout = 'traditional', width = 100, height = 60 }\nfleet.robots = 150\n\
                tasks.between = 'cells'\nmotion = { model = 'grid', turning = true }";
    let [one, three] = [1, 3].map(|threads| on_threads(threads, || run(toml)));
    assert!(one.packages > 0);
    assert_eq!(one.state_hash, three.state_hash);
}

#[test]
#[ignore = "slow"]
fn threads_that_race_under_a_time_limit_make_only_legal_moves() {
    for keys in [MOTIONS[1], MOTIONS[3], "fleet.radius_m = 0.49"] {
        let summary = on_threads(4, || crowd(&format!("{keys}\nplanner.step_time_limit_s = 0.004")));
        assert!(summary.status == Status::Complete && summary.collisions == 0, "{summary:#?}");
    }
}

#[test]
#[ignore = "slow"]
fn each_part_can_be_switched_off() {
    let without =
        |parts: &str| crowd(&format!("{}\nplanner = {{ effort = 0.3, without = [{parts}] }}", MOTIONS[1]));
    let whole = without("");
    for part in ["lanes", "rehearsal", "jams", "evictions", "urgency"] {
        assert_ne!(without(&format!("'{part}'")).state_hash, whole.state_hash, "{part}");
    }
    assert_eq!(without("'annealing'").state_hash, whole.state_hash, "a part that is gone may still be named");
    assert_eq!(column(&without("'evictions'"), "planner_counters")["evictions"], 0);
}
