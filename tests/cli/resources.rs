//! What robots take turns at, and the flows between ports.

use crate::sandbox::{Row, Sandbox};

/// Two rooms, and between them a gap of two cells with these rules.
fn rooms(rules: &str) -> Sandbox {
    let (sandbox, rows) = (Sandbox::new(), "....@@....\nL...@@...U\n..........\nL...@@...U\n....@@....");
    sandbox.write(
        "a.toml",
        format!(
            "duration_s = 1500\nwarmup_s = 100\nfloor.rows = '''\n{rows}'''\nplanner.name = 'pibt'\nmotion.tick_s = 0.25\n\
             [[zones]]\nname = 'gap'\nareas = [{{ from = [4, 2], to = [5, 2] }}]\n{rules}"
        ),
    );
    sandbox
}

fn gap(sandbox: &Sandbox) -> Row {
    sandbox.table("a/resources.csv").into_iter().find(|row| row.text("resource") == "gap").unwrap()
}

#[test]
fn a_lone_robot_waits_for_a_door_as_long_as_it_takes_to_open() {
    let sandbox = rooms("open_s = 6");
    let packages = sandbox.ok("run a.toml --robots 1 --out a --json").json()["packages"].as_f64().unwrap();
    let door = gap(&sandbox);
    assert!(
        door.text("kind") == "door" && (door.number("passages") - 2.0 * packages).abs() <= 2.0,
        "{door:?}"
    );
    assert!(
        ["wait_mean_s", "wait_max_s"].iter().all(|wait| (door.number(wait) - 6.0).abs() <= 0.5),
        "{door:?}"
    );
}

#[test]
fn a_slow_capped_zone_is_named_by_the_run_by_why_and_on_both_pages() {
    let sandbox = rooms("max_robots = 1\nspeed_mps = 0.1");
    let summary = sandbox.ok("run a.toml --robots 5 --out a --json").json();
    assert!(
        summary["bottleneck"] == "zone" && summary["verdict"].as_str().unwrap().contains("`gap`"),
        "{summary}"
    );
    // A passage takes 20 s. By Little's law, the robots that wait are the passages a second times the wait.
    let zone = gap(&sandbox);
    let waiting = zone.number("passages") / 1400.0 * zone.number("wait_mean_s");
    assert!(
        zone.number("utilisation") > 0.95 && (55.0..=70.0).contains(&zone.number("passages")),
        "{zone:?}"
    );
    assert!((2.5..4.0).contains(&waiting), "{zone:?}");

    let found = sandbox.ok("why a.toml --robots 5 --max-seeds 2 --duration 1500 --out b --json").json();
    let (best, next) = (&found["remedies"][0], &found["remedies"][1]);
    assert!(
        best["lever"] == "zone" && best["gain"].as_f64() > Some(0.12) && next["gain"].as_f64() < Some(0.1),
        "{found}"
    );
    for folder in ["a", "b"] {
        sandbox.ok(&format!("report {folder}"));
        assert!(sandbox.read(&format!("{folder}/report.html")).contains("longest wait"));
    }
}

#[test]
fn each_flow_has_its_own_time_and_lateness() {
    let sandbox = Sandbox::new();
    // The trips take 4 + 3 s and 4 + 9 s, and the robot is back at the dock in 3 s at the soonest.
    let floor = "floor.rows = 'L..U.....U'\nmotion.model = 'grid'\nplanner.name = 'pibt'\nfleet = { robots = 1, starts = [[0, 0]] }";
    sandbox.write("a.toml", format!("{floor}\ntasks = {{ source = 'file', file = 'a.csv', due_s = 12 }}"));
    sandbox.write("a.csv", "time,from,to\n0,L0,U0\n100,L0,U1\n200,L0,U1");
    assert_eq!(sandbox.ok("run a.toml --out a --json").json()["on_time_share"], 0.333333);
    let flows = sandbox.table("a/flows.csv");
    let figures =
        |row: &Row| (row.text("to").to_owned(), row.number("packages"), row.number("on_time_share"));
    assert_eq!(
        flows.iter().map(figures).collect::<Vec<_>>(),
        [("U0".into(), 1.0, 1.0), ("U1".into(), 2.0, 0.0)]
    );
    assert!(flows[0].number("latency_mean_s") < 9.0 && flows[1].number("latency_p95_s") > 13.0, "{flows:?}");
}

#[test]
fn port_utilisation_is_one_figure_on_the_page_and_in_the_files() {
    let sandbox = rooms("open_s = 1");
    sandbox.ok("run a.toml --robots 4 --out a");
    sandbox.ok("report a");
    let (page, ports) = (sandbox.read("a/report.html"), sandbox.table("a/ports.csv"));
    let [utilisation, occupancy] =
        ["Port utilisation", "Port occupancy"].map(|title| page.find(title).unwrap());
    for (column, chart) in [("utilisation", &page[utilisation..occupancy]), ("occupancy", &page[occupancy..])]
    {
        let shown = |port: &Row| chart.contains(&format!(">{:.0}", 100.0 * port.number(column)));
        assert!(ports.iter().all(shown), "{column}: {chart}");
    }
}

#[test]
fn robots_load_at_the_near_end_of_a_pooled_port() {
    // Its cells are in both ends of a long hall, and so are the chutes. One in two parcels must cross, and no robot need.
    let (sandbox, middle) = (Sandbox::new(), ".".repeat(24));
    let rows = format!("L..U{middle}U..L\n....{middle}....\n").repeat(3);
    let cells = "[[0, 0], [0, 2], [0, 4], [31, 0], [31, 2], [31, 4]]";
    let keys =
        "motion.model = 'grid'\nplanner.name = 'pibt'\nfleet.robots = 24\nduration_s = 600\nwarmup_s = 60";
    sandbox.write("a.toml", format!("{keys}\nfloor.rows = '''\n{rows}'''\nports.names.induct = {cells}"));
    sandbox.ok("run a.toml --out a");
    let packages = sandbox.table("a/packages.csv");
    let is_west = |row: &Row, column| row.number(column) < 16.0;
    let mut crossings = 0;
    for robot in 0..24 {
        let own: Vec<&Row> = packages.iter().filter(|row| row.number("robot") == f64::from(robot)).collect();
        crossings +=
            own.windows(2).filter(|pair| is_west(pair[0], "to_x") != is_west(pair[1], "loaded_x")).count();
    }
    assert!(
        packages.iter().any(|row| !is_west(row, "loaded_x")) && 50 * crossings < packages.len(),
        "{crossings}"
    );
}
