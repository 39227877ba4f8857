//! `size` and `why`, on floors whose answers arithmetic gives.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// Three docks on each side of a hall, 19 steps apart.
fn hall(keys: &str) -> Sandbox {
    let (sandbox, rows) = (Sandbox::new(), "L..................U\n....................\n".repeat(3));
    sandbox.write(
        "a.toml",
        format!("motion.model = 'grid'\nplanner.name = 'pibt'\nfloor.rows = '''\n{rows}'''\n{keys}"),
    );
    sandbox
}

fn sizes(found: &Value) -> Vec<(u64, bool)> {
    let sizes = found["sizes"].as_array().unwrap().iter();
    sizes.map(|size| (size["robots"].as_u64().unwrap(), size["meets"] == true)).collect()
}

#[test]
fn the_fleet_for_a_rate_is_the_rate_times_a_trip_and_the_same_on_any_number_of_cores() {
    // A trip is 38 steps across, 4 at ports, and 2 to 4 along the walls: 1.3 to 1.4 a minute for each robot.
    let sandbox = hall("");
    let found = sandbox.ok("size a.toml --ppm 4.7 --out a --jobs 1 --json").json();
    assert_eq!((&found["robots"], &found["is_settled"]), (&4.into(), &true.into()), "{found}");
    assert!([(3, false), (4, true), (5, true)].iter().all(|size| sizes(&found).contains(size)), "{found}");
    assert!(found["warmup_s"].as_f64() >= Some(88.0));
    let again = sandbox.ok("size a.toml --per-hour 282 --out b --jobs 5 --json").json();
    assert_eq!(again["sizes"], found["sizes"]);

    sandbox.ok("report a");
    let page = sandbox.read("a/report.html");
    let places =
        ["It takes 4 robots to move 282 packages an hour", "Assumptions", "The fleets that were tried"]
            .map(|words| page.find(words));
    assert!(places.is_sorted() && places[0].is_some(), "{places:?}");
}

#[test]
fn a_study_carries_on_from_its_journal_and_keeps_out_of_other_folders() {
    let sandbox = hall("");
    let whole = sandbox.ok("size a.toml --ppm 4.7 --out a").stdout;
    let journal = sandbox.read("a/journal.jsonl");
    let kept: String = journal.lines().take(3).map(|line| format!("{line}\n")).collect();
    sandbox.write("a/journal.jsonl", format!("{kept}[12,[\"cut sho"));
    assert_eq!(sandbox.ok("size a.toml --ppm 4.7 --out a").stdout, whole);
    assert!(sandbox.read("a/journal.jsonl").starts_with(&kept));
    assert_eq!(sandbox.read("a/journal.jsonl").lines().count(), journal.lines().count() + 1);

    sandbox.refuses("size a.toml --ppm 6 --out a", &["another question", "--overwrite"]);
    sandbox.refuses("why a.toml --out a/base", &["holds no study"]);
    sandbox.ok("why a.toml --out a --overwrite");
}

#[test]
fn a_rate_beyond_the_ports_has_no_fleet_and_the_ports_are_named() {
    // Three docks at 60 s a robot.
    let output = hall("ports.load_s = 60").run("size a.toml --ppm 3.5 --json");
    let found = output.json();
    assert_eq!((output.status, &found["robots"]), (1, &Value::Null));
    assert!(found["answer"].as_str().unwrap().contains("add loading ports"), "{found}");
}

#[test]
fn a_target_between_two_fleets_that_the_seeds_cannot_tell_apart_is_a_tie() {
    let sandbox = hall("fleet.delay_probability = 0.1");
    let found = sandbox.ok("size a.toml --ppm 4.3 --max-seeds 4 --duration 900 --json").json();
    let four = found["sizes"].as_array().unwrap().iter().find(|size| size["robots"] == 4).unwrap();
    let found =
        sandbox.ok(&format!("size a.toml --ppm {} --max-seeds 4 --duration 900 --json", four["mean"])).json();
    assert_eq!(
        (&found["tie"], &found["robots"], &found["is_settled"]),
        (&[4, 5].into(), &5.into(), &false.into()),
        "{found}"
    );
}

#[test]
fn a_burst_of_orders_needs_a_robot_for_each_to_be_on_time() {
    let sandbox = hall("tasks = { source = 'file', file = 'a.csv' }");
    sandbox.write("a.csv", "time,from,to\n0,L0,U0\n0,L1,U1\n0,L2,U2");
    // One order takes at most 50 s, and two in a row at least 65.
    for target in ["--p95 60", "--on-time 100 --within 60"] {
        assert_eq!(sandbox.ok(&format!("size a.toml {target} --json")).json()["robots"], 3, "{target}");
    }
    assert!(sandbox.run("size a.toml --p95 20").stdout.contains("No fleet can"));
}

#[test]
fn a_target_that_makes_no_sense_is_refused() {
    let sandbox = hall("");
    for (words, phrase) in [
        ("--ppm 0", "--ppm"),
        ("--ppm -3", "above 0"),
        ("--p95 nan", "--p95"),
        ("--on-time 0.98", "such as 98"),
        ("", "--ppm"),
        ("--ppm 3 --p95 60", "cannot be used with"),
        ("--p95 60", "--p95: this target is about waiting"),
        ("--on-time 98 --set tasks.source=poisson --set tasks.per_minute=2", "--within"),
    ] {
        sandbox.refuses(&format!("size a.toml {words}"), &[phrase]);
    }
    assert!(!sandbox.path("results").exists());
}

fn gain(found: &Value, lever: &str) -> f64 {
    found["remedies"].as_array().unwrap().iter().find(|remedy| remedy["lever"] == lever).unwrap()["gain"]
        .as_f64()
        .unwrap()
}

#[test]
fn a_lone_robot_gains_from_each_remedy_what_arithmetic_says() {
    let sandbox = Sandbox::new();
    let floor = "floor.rows = '''\n..........\nL........U\n..........'''\nplanner.name = 'pibt'";
    sandbox.write("a.toml", format!("{floor}\nports = {{ load_s = 4, unload_s = 1 }}\nfleet.robots = 1"));
    let found = sandbox.ok("why a.toml --out a --duration 1800 --max-seeds 2 --json").json();
    // One more robot is twice the fleet, so each time is halved. A trip is 6 s back, 4 s, 9 s there, and 1 s.
    for (lever, trip_s) in [("speed", 12.5), ("loading", 18.0), ("unloading", 19.5), ("traffic", 20.0)] {
        assert!((gain(&found, lever) - (20.0 / trip_s - 1.0)).abs() < 0.02, "{lever}: {found}");
    }
    assert_eq!(found["remedies"][0]["lever"], "robots");
    sandbox.ok("verify a/base");
}

#[test]
fn why_names_a_slow_port_and_a_narrow_door() {
    let sandbox = Sandbox::with_copy_of("tests/floors");
    let port = sandbox.ok("why one-port.toml --planner pibt --duration 1200 --max-seeds 2 --json").json();
    assert_eq!((&port["remedies"][0]["lever"], &port["ports"][0]["port"]), (&"loading".into(), &"L0".into()));
    assert!(gain(&port, "traffic").abs() < 0.03 && gain(&port, "robots").abs() < 0.03, "{port}");

    let door = sandbox
        .ok("why door.toml --planner pibt --robots 20 --duration 900 --max-seeds 2 --out a --json")
        .json();
    assert_eq!(door["remedies"][0]["lever"], "traffic");
    assert!(!door["aisles"].as_array().unwrap().is_empty());
    sandbox.ok("report a");
    assert!(sandbox.read("a/report.html").contains("The best remedy is no traffic"));
}

#[test]
fn with_given_demand_remedies_are_judged_by_package_time() {
    let found =
        hall("tasks = { source = 'poisson', per_minute = 3.6 }").ok("why a.toml --robots 3 --json").json();
    assert_eq!(
        (&found["measure"], &found["remedies"][0]["lever"]),
        (&"latency_mean_s".into(), &"robots".into())
    );
    assert!(gain(&found, "robots") > 0.3, "{found}");
}
