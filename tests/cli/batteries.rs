//! Batteries in a run's files, and in the studies.

use crate::sandbox::Sandbox;

/// Eight robots that draw 300 W as they drive, and four chargers that keep two at work each.
fn hall() -> Sandbox {
    let (sandbox, rows) = (Sandbox::new(), "L..................U\n....................\n".repeat(4));
    sandbox.write(
        "a.toml",
        format!(
            "motion.model = 'grid'\nplanner.name = 'pibt'\nfloor.rows = '''\n{rows}....C...C...C...C...'''\n\
             ports = {{ load_s = 0, unload_s = 0 }}\nfleet.robots = 8\n\
             battery = {{ capacity_wh = 100, unladen_w = 300, laden_w = 300, idle_w = 0, charge_w = 600 }}"
        ),
    );
    sandbox
}

#[test]
fn energy_balances_and_is_what_the_trace_shows() {
    let sandbox = hall();
    let flags =
        "--set battery.laden_w=500 --set battery.idle_w=40 --duration 4000 --out a --trace trace.csv --json";
    let summary = sandbox.ok(&format!("run a.toml --set battery.capacity_wh=200 {flags}")).json();
    // The last column of each is a name.
    let table = |name: &str| -> Vec<Vec<f64>> {
        let cells = |row: &str| {
            row.rsplit_once(',').unwrap().0.split(',').map(|cell| cell.parse().unwrap()).collect()
        };
        sandbox.read(name).lines().skip(1).map(cells).collect()
    };
    let (batteries, trace) = (table("a/batteries.csv"), table("trace.csv"));
    for row in &batteries {
        let [_, start, charged, used, end, charges, _] = row[..] else { panic!("{row:?}") };
        assert!((start + charged - used - end).abs() < 3e-6 && charges > 0.0, "{row:?}");
    }
    let charging_s = summary["charging_share"].as_f64().unwrap() * 8.0 * 4000.0;
    let step_j = |(before, now): (&Vec<f64>, &Vec<f64>)| match (before[2..4] == now[2..4], before[4] == 1.0) {
        (true, _) => 40.0,
        (false, false) => 300.0,
        (false, true) => 500.0,
    };
    let drawn_j = trace.iter().zip(&trace[8..]).map(step_j).sum::<f64>() - 40.0 * charging_s;
    for (column, expected_j) in [(2, 600.0 * charging_s), (3, drawn_j)] {
        let total_j = 3600.0 * batteries.iter().map(|row| row[column]).sum::<f64>();
        assert!((total_j / expected_j - 1.0).abs() < 1e-5, "{total_j} and {expected_j}");
    }
}

#[test]
fn size_finds_the_chargers_that_the_formula_asks_for() {
    // A robot at work moves 1.45 a minute, so 4.5 take over three robots, and so two chargers.
    let (sandbox, length) = (hall(), "--duration 9000 --set warmup_s=1800 --max-seeds 4");
    let found = sandbox.ok(&format!("size a.toml --chargers --ppm 4.5 {length} --out a --json")).json();
    assert_eq!((&found["chargers"], &found["robots"]), (&2.into(), &8.into()), "{found}");
    sandbox.ok("report a");
    assert!(sandbox.read("a/report.html").contains("It takes 2 chargers for 8 robots"));

    let output = sandbox.run(&format!("size a.toml --chargers --ppm 12 {length} --json"));
    assert!(output.status == 1 && output.json()["chargers"].is_null(), "{}", output.stdout);
    sandbox.refuses("size demo --chargers --ppm 1", &["--chargers", "no batteries"]);
}

#[test]
fn why_names_charging_where_one_charger_is_the_limit() {
    let flags = "--set battery.chargers=1 --duration 9000 --set warmup_s=3600 --max-seeds 2 --json";
    let found = hall().ok(&format!("why a.toml {flags}")).json();
    let best = &found["remedies"][0];
    // It is a quarter quicker, as ten robots are a quarter more than eight.
    assert!(best["lever"] == "charging" && (best["gain"].as_f64().unwrap() - 0.25).abs() < 0.04, "{found}");
}

#[test]
fn impossible_batteries_are_refused_with_their_cause() {
    let sandbox = hall();
    sandbox.refuses("run a.toml --set battery.charge_to=0.2", &["battery.charge_to", "greater than"]);
    sandbox.refuses("run a.toml --set battery.capacity_wh=3", &["too small for the longest trip"]);
    sandbox.refuses("run a.toml --set battery.chargers=5", &["the floor has 4"]);
    sandbox.refuses("run demo --set battery.idle_w=1", &["no charger"]);
    sandbox.write("b.toml", "floor.rows = '''\nL..U\n@@@@\n.C..'''\n[battery]");
    sandbox.refuses("run b.toml", &["b.toml:4", "(1, 2)"]);
}
