//! The default planner.

use waresim::{Planners, Scenario, Simulation, Status, Summary};

use crate::{case, column, number, path_of, run, share_against_the_traffic};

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
fn where_evictions_hardly_pay_it_spares_most_of_their_work_and_loses_little() {
    let [usual, lavish] = ["1.0", "50.0"].map(|effort| {
        let summary =
            case("pallets", &["duration_s=2400", "warmup_s=0", &format!("planner.effort={effort}")]);
        [column(&summary, "planner_counters")["work"].as_f64().unwrap(), number(&summary, "efficiency")]
    });
    assert!(usual[0] < lavish[0] / 3.0 && usual[1] > 0.96 * lavish[1], "{usual:?} against {lavish:?}");
}

#[test]
fn with_real_times_it_is_asked_once_a_move_and_at_least_every_two_seconds() {
    let replans = |keys: &str| {
        let fleet = "fleet = { robots = 3, unladen_mps = 1.0, laden_mps = 0.8 }";
        number(&run(&format!("duration_s = 120\n{fleet}\nfloor.layout = 'empty'\n{keys}")), "replans")
    };
    assert_eq!(["", "floor.cell_m = 3.0", "planner.name = 'pibt'"].map(replans), [120.0, 80.0, 480.0]);
}

#[test]
fn quick_pickers_get_their_next_orders_as_soon_as_under_any_planner() {
    let site = format!("{}/tests/pinned/sites/pods.toml", env!("CARGO_MANIFEST_DIR"));
    let replans = |changes: [&str; 2]| {
        let speeds = ["duration_s=60", "warmup_s=0", "fleet.unladen_mps=1.5", "fleet.laden_mps=1.0"];
        let scenario = Scenario::load(&site, &[&speeds[..], &changes].concat()).unwrap();
        number(&Simulation::new(&scenario, &Planners::default()).unwrap().run(), "replans")
    };
    let quick = replans(["picking.pick_s=0.5", "planner.name=flow"]);
    assert_eq!(quick, replans(["picking.pick_s=0.5", "planner.name=pibt"]));
    assert_eq!(quick, 2.0 * replans(["picking.pick_s=10", "planner.name=flow"]));
}

#[test]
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
fn threads_that_race_under_a_time_limit_make_only_legal_moves() {
    for keys in [MOTIONS[1], MOTIONS[3], "fleet.radius_m = 0.49"] {
        let summary = on_threads(4, || crowd(&format!("{keys}\nplanner.step_time_limit_s = 0.004")));
        assert!(summary.status == Status::Complete && summary.collisions == 0, "{summary:#?}");
    }
}

/// Robots that roam between the racks' aisles of one cell, on the grid.
fn between_racks(robots: u32, duration_s: u32, seed: u64, without: &str) -> Scenario {
    let changes = [
        "warmup_s=0",
        "tasks.between=cells",
        "ports={ load_s = 0, unload_s = 0 }",
        "motion={ model = 'grid', turning = true }",
        &format!("planner={{ effort = 0.3, without = [{without}] }}"),
        &format!("fleet.robots={robots}"),
        &format!("duration_s={duration_s}"),
        &format!("seed={seed}"),
    ];
    Scenario::load(path_of("racks"), &changes).unwrap()
}

fn crowd_without(parts: &str, seed: u64) -> Summary {
    crowd(&format!("seed = {seed}\n{}\nplanner = {{ effort = 0.3, without = [{parts}] }}", MOTIONS[1]))
}

#[test]
fn with_lanes_fewer_robots_drive_against_the_traffic() {
    let [with, without] =
        ["", "'lanes'"].map(|parts| share_against_the_traffic(&between_racks(100, 150, 1, parts)));
    assert!(with < 0.85 * without, "{with} against {without}");
}

#[test]
fn the_rehearsal_holds_a_crowd_back_from_its_first_step() {
    let [with, without] = ["", "'rehearsal'"].map(|parts| {
        let gap = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pinned/sites/gap.toml");
        let scenario = Scenario::load(gap, &["duration_s=2", &format!("planner.without=[{parts}]")]).unwrap();
        Simulation::new(&scenario, &Planners::default()).unwrap().run().held_back_share
    });
    assert!(with > 0.25 && without == 0.0, "{with} against {without}");
}

#[test]
fn heeding_jams_gets_more_through_overfull_aisles() {
    let packages = |parts, seed| {
        Simulation::new(&between_racks(150, 300, seed, parts), &Planners::default()).unwrap().run().packages
    };
    let [with, without] = ["", "'jams'"].map(|parts| (1..=3).map(|seed| packages(parts, seed)).sum::<u64>());
    assert!(10 * with > 11 * without, "{with} against {without}");
}

#[test]
fn evictions_get_half_as_much_again_through_a_crowd() {
    let [with, without] = ["", "'evictions'"].map(|parts| crowd_without(parts, 1));
    assert!(2 * with.packages > 3 * without.packages, "{} against {}", with.packages, without.packages);
    assert_eq!(column(&without, "planner_counters")["evictions"], 0);
}

#[test]
fn urgency_halves_the_longest_stands_in_a_crowd() {
    let [with, without] = ["", "'urgency'"]
        .map(|parts| (1..=4).map(|seed| number(&crowd_without(parts, seed), "longest_stand_s")).sum::<f64>());
    assert!(with < 0.5 * without, "{with} s against {without} s");
}

#[test]
fn a_part_that_is_gone_may_still_be_named() {
    assert_eq!(crowd_without("'annealing'", 1).state_hash, crowd_without("", 1).state_hash);
}
