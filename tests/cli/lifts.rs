//! Lifts, against their closed forms and with each planner.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// The car needs 6 s for the 8 m, its door 4 s, and a robot 5 s to get in or out. It is entered from the north.
const LIFT: &str = "speed_mps = 2.0\naccel_mps2 = 1.0\ndoor_s = 4.0\ntransfer_s = 5.0";

/// Two halls, each with a port of each kind and two shafts.
fn building(keys: &str, lifts: [&str; 2]) -> Sandbox {
    let hall = "'''\nL............U\n..............\n..............\n..............\n..............\n@@@@.@@@@.@@@@\n'''";
    let lifts = [4, 9].into_iter().zip(lifts).filter(|(_, own)| *own != "none").map(|(x, own)| {
        format!("[[lifts]]\nname = 'x{x}'\nstops = [[{x}, 5], [{x}, 5, 'upper']]\n{LIFT}\n{own}\n")
    });
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        format!(
            "floor.rows = {hall}\n{keys}\n[[floor.levels]]\nname = 'upper'\nheight_m = 8.0\nrows = {hall}\n{}",
            String::from_iter(lifts)
        ),
    );
    sandbox
}

fn upwards(per_hour: u32) -> String {
    format!("tasks.source = 'table'\ntasks.flows = [{{ from = 'L0', to = 'U1', per_hour = {per_hour} }}]")
}

fn run(sandbox: &Sandbox, flags: &str) -> Value {
    let summary = sandbox.ok(&format!("run a.toml --out a --overwrite --json {flags}")).json();
    assert_eq!([&summary["collisions"], &summary["wall_collisions"]], [0, 0], "{flags}: {summary}");
    summary
}

fn first_lift(sandbox: &Sandbox, column: &str) -> f64 {
    sandbox.table("a/resources.csv").iter().find(|row| row.text("resource") == "x4").unwrap().number(column)
}

fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 0.03, "{found} for {expected}");
}

#[test]
fn a_ride_in_one_direction_takes_a_round_trip_of_the_car() {
    let sandbox = building(&upwards(400), ["only = 'up'", "only = 'down'"]);
    for planner in ["pibt", "flow"] {
        run(&sandbox, &format!("--robots 10 --duration 4000 --set warmup_s=400 --planner {planner}"));
        assert_near(first_lift(&sandbox, "passages"), 3600.0 / (2.0 * 6.0 + 4.0 * 4.0 + 2.0 * 5.0));
    }
}

#[test]
fn rides_that_alternate_share_the_door_and_the_way() {
    let sandbox = building(&upwards(400), ["control = 'collective'", "none"]);
    for planner in ["pibt", "flow"] {
        run(&sandbox, &format!("--robots 10 --duration 4000 --set warmup_s=400 --planner {planner}"));
        assert_near(first_lift(&sandbox, "passages"), 3600.0 / (6.0 + 2.0 * 4.0 + 2.0 * 5.0));
    }
}

#[test]
fn the_mean_wait_is_that_of_a_queue_with_a_fixed_service_time() {
    // Lindley's recursion on the run's own releases, so that a short run will do.
    let keys = format!("{}\nports.load_s = 0\nports.unload_s = 0", upwards(60));
    let sandbox = building(&keys, ["only = 'up'\nreturns_to = 'ground'", "only = 'down'\nrobots = 6"]);
    run(&sandbox, "--robots 12 --duration 20000 --planner pibt");
    let mut loaded_s =
        Vec::from_iter(sandbox.table("a/packages.csv").iter().map(|row| row.number("loaded_s")));
    loaded_s.sort_by(f64::total_cmp);
    let waits_s = loaded_s.windows(2).scan(0.0, |wait_s: &mut f64, pair| {
        *wait_s = (*wait_s + 38.0 - (pair[1] - pair[0])).max(0.0);
        Some(*wait_s)
    });
    assert_near(first_lift(&sandbox, "wait_mean_s"), waits_s.sum::<f64>() / loaded_s.len() as f64);
}

#[test]
fn every_kind_of_planner_takes_robots_between_levels() {
    let sandbox = building(
        "fleet.robots = 5\nduration_s = 900",
        ["robots = 2", "breakdowns_per_hour = 10\nrepair_s = 60"],
    );
    let on_grid = ["pibt", "flow", "pbs"].map(|name| format!("--planner {name} --set motion.model=grid"));
    let others = ["pibt", "flow", "pbs", "lacam", "eecbs"].map(|name| format!("--planner {name}"));
    for flags in on_grid.into_iter().chain(others) {
        run(&sandbox, &flags);
        let packages = sandbox.table("a/packages.csv");
        let crossing = packages.iter().filter(|row| row.text("from_level") != row.text("to_level"));
        assert!(crossing.count() >= 15, "{flags}");
    }
}

#[test]
fn a_trace_has_no_level_during_a_ride_and_a_car_holds_no_more_than_it_may() {
    let sandbox = building("fleet.robots = 8\nduration_s = 600\nmotion.tick_s = 0.5", ["robots = 3", "none"]);
    run(&sandbox, "--trace t.csv");
    let trace = sandbox.table("t.csv");
    let riders = trace.chunks(8).map(|tick| tick.iter().filter(|row| row.text("level").is_empty()).count());
    assert_eq!(riders.max(), Some(3));
    for robot in 0..8 {
        let levels = Vec::from_iter(trace.iter().skip(robot).step_by(8).map(|row| row.text("level")));
        assert!(levels.windows(2).all(|pair| pair[0] == pair[1] || pair.contains(&"")), "robot {robot}");
    }
}

#[test]
fn robots_share_two_lifts_unless_one_is_closed_to_them() {
    let keys = format!("{}\nfleet.types = [{{ name = 'fork' }}]", upwards(400));
    let rides = |second: &str| {
        let sandbox = building(&keys, ["", second]);
        let summary = run(&sandbox, "--robots 8 --duration 1800");
        [first_lift(&sandbox, "passages"), summary["lift_rides"].as_f64().unwrap()]
    };
    let ([first, both], [alone, all]) = (rides(""), rides("closed_to = ['fork']"));
    assert!(
        (0.35..0.65).contains(&(first / both)) && both > 1.5 * all && alone == all,
        "{first} {both} {alone} {all}"
    );
}

#[test]
fn a_busy_lift_is_the_verdict_and_why_asks_for_another() {
    for second in ["in_use = false", "none"] {
        let sandbox =
            building(&format!("{}\nfleet.robots = 6\nplanner.name = 'pibt'", upwards(400)), ["", second]);
        assert_eq!(run(&sandbox, "--duration 1800")["bottleneck"], "lift");
        let resources = sandbox.table("a/resources.csv");
        assert!(
            resources.iter().all(|row| (row.text("kind") == "lift") == (row.number("wait_mean_s") > 5.0)),
            "{resources:?}"
        );
        let why = sandbox.ok("why a.toml --duration 1800 --max-seeds 2 --json").json();
        assert!(
            why["remedies"][0]["lever"] == "lift" && why["remedies"][0]["gain"].as_f64() > Some(0.4),
            "{why}"
        );
    }
}

#[test]
fn a_lift_that_cannot_work_is_refused_with_its_place() {
    let refuses = |lifts, flags: &str, phrases: &[&str]| {
        building("", lifts).refuses(&format!("run a.toml {flags}"), phrases)
    };
    refuses(["in_use = false", "none"], "", &["a.toml:", "no lift reaches the level `upper`"]);
    refuses(["none", "none"], "", &["a.toml:", "no lift reaches the level `upper`"]);
    refuses(["only = 'up'", "none"], "", &["a.toml:", "no lift leads back"]);
    refuses(["returns_to = 'uper'", "none"], "", &["a.toml:", "upper"]);
    refuses(["", "none"], "--set lifts[0].stops=[[3,5],[4,5,'upper']]", &["(3, 5)", "wall"]);
    refuses(["", "none"], "--set lifts[0].stops=[[4,5],[9,5]]", &["two stops on one level"]);
    refuses(["", "none"], "--set controller.name=dull", &["`strict`"]);
    refuses(["", "none"], "--set motion.pass_through=true", &["would not wait for a lift"]);
}

#[test]
fn flow_stops_on_a_landing_that_another_robot_is_to_cross_later() {
    let flags = "--set fleet.types[0].robots=9 --seed 16 --duration 500 --set warmup_s=0 --json";
    let summary = Sandbox::new().ok(&format!("run mezzanine {flags}")).json();
    assert!(summary["standstill"] == "" && summary["lift_rides"].as_u64() > Some(4), "{summary}");
}
