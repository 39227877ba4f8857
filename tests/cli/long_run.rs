//! Figures that hold over a whole shift, on floors whose long run arithmetic gives.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// A trip is 18 steps across and 0.9 along the walls: 3.2 a minute for a robot, and 5.7 kJ at 300 W.
fn hall(keys: &str) -> Sandbox {
    let (sandbox, rows) = (Sandbox::new(), "L........U\n..........\n".repeat(2));
    let floor = format!("floor.rows = '''\n{rows}.C..C..C..'''\nports.load_s = 0\nports.unload_s = 0");
    sandbox.write("a.toml", format!("motion.model = 'grid'\nplanner.name = 'pibt'\n{floor}\n{keys}"));
    sandbox
}

/// A robot works for 12 minutes and charges for as long. So a charger keeps one at work.
const BATTERIES: &str = "fleet.robots = 6\n\
    battery = { capacity_wh = 100, unladen_w = 300, laden_w = 300, idle_w = 0, charge_w = 300 }";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn a_run_on_its_starting_charge_warns_and_the_run_that_it_advises_is_steady() {
    let (sandbox, flags) = (hall(BATTERIES), "--set battery.chargers=1 --json");
    let short = sandbox.ok(&format!("run a.toml --duration 300 {flags}"));
    assert!(short.json()["is_steady"] == false && number(&short.json()["ppm"]) > 10.0, "{}", short.stdout);
    let advice = short.stderr.split_once("For the long run, use ").unwrap().1.trim().trim_end_matches('.');
    let long = sandbox.ok(&format!("run a.toml {advice} {flags}"));
    assert_eq!((&long.json()["is_steady"], long.stderr.as_str()), (&true.into(), ""));
    assert!((2.6..3.3).contains(&number(&long.json()["ppm"])), "{}", long.stdout);
    assert!((number(&long.json()["turnover_s"]) / 1440.0 - 1.0).abs() < 0.1, "{}", long.stdout);
}

#[test]
fn a_run_with_no_steady_state_says_so_and_one_with_no_slow_state_says_nothing() {
    let sandbox = hall("");
    let plain = sandbox.ok("run a.toml --json");
    assert_eq!((&plain.json()["is_steady"], plain.stderr.as_str()), (&true.into(), ""));
    let behind = sandbox.ok("run a.toml --set tasks.source=poisson --set tasks.per_minute=20 --duration 600");
    assert!(behind.stderr.contains("no steady state. The backlog grows"), "{}", behind.stderr);
}

#[test]
fn size_buys_the_robots_and_the_chargers_of_the_long_run() {
    // 4.5 a minute keep 1.4 robots at work, and as many on chargers.
    let sandbox =
        hall(&format!("{BATTERIES}\nfleet.types = [{{ name = 'a', share = 3 }}, {{ name = 'b' }}]"));
    let found = sandbox.ok("size a.toml --ppm 5 --max-seeds 4 --json").json();
    assert_eq!(
        [&found["robots"], &found["chargers_needed"], &found["fleet"]["a"], &found["fleet"]["b"]],
        [4, 2, 3, 1]
    );
    let [low, mean, high] = ["low", "mean", "high"].map(|field| number(&found["confirmed"][field]));
    assert!(low < mean && mean < high && (5.0..6.4).contains(&mean) && found["is_steady"] == true, "{found}");

    let found = sandbox.ok("size a.toml --ppm 5 --max-seeds 4 --chargers --duration 300 --json").json();
    assert_eq!([&found["is_steady"], &found["is_settled"]], [false; 2]);
    assert!(found["warnings"][0].as_str().unwrap().contains("a battery cycle takes"), "{found}");
}

#[test]
fn the_seeds_that_confirm_an_answer_are_not_those_of_the_search() {
    let sandbox = hall("");
    let found = sandbox.ok("size a.toml --ppm 5 --max-seeds 4 --duration 600 --out a --json").json();
    let rows = sandbox.table("a/summary.csv");
    let named = rows.iter().filter(|row| row.number("robots") == number(&found["robots"]));
    let fresh: Vec<f64> = named.filter(|row| row.number("seed") > 4.0).map(|row| row.number("ppm")).collect();
    assert_eq!((fresh.len(), rows.iter().filter(|row| row.number("seed") > 4.0).count()), (4, 4));
    assert!((fresh.iter().sum::<f64>() / 4.0 - number(&found["confirmed"]["mean"])).abs() < 1e-9);
}

#[test]
fn what_arithmetic_rules_out_is_refused_with_its_sum_and_no_run() {
    let sandbox = hall(BATTERIES);
    for (flags, sum) in [
        (
            "--per-hour 720 --robots 12 --chargers",
            "at least 1.58 Wh, so 720 an hour needs 1.14 kW, and 3 chargers can give 0.9 kW",
        ),
        (
            "--per-hour 300 --robots 2 --chargers",
            "at least 38 s with its charging, so 300 an hour needs 3.17 robots",
        ),
        (
            "--per-hour 300 --set ports.unload_s=30",
            "takes 30 s for each of its 50% of the packages, so 300 an hour would keep it busy 125%",
        ),
        ("--p95 60 --set tasks.source=poisson --set tasks.per_minute=12", "720 an hour needs 1.14 kW"),
    ] {
        let output = sandbox.run(&format!("size a.toml {flags} --out a --overwrite --json"));
        assert!(
            output.status == 1 && output.json()["runs"] == 0 && output.stdout.contains(sum),
            "{}",
            output.stdout
        );
        sandbox.ok("report a");
        assert!(sandbox.read("a/report.html").contains(sum));
    }
}

#[test]
fn storage_that_fills_has_no_mean() {
    let sandbox = Sandbox::new();
    let flows =
        "[{ from = 'L0', to = 'storage', per_hour = 30 }, { from = 'storage', to = 'U0', per_hour = 20 }]";
    let floor = "floor.rows = '''\nL.RRRRRRRRRR.U\n..............\n..............'''\nplanner.name = 'pibt'";
    let storage = "storage = { height = 4, fill = 0.5 }";
    sandbox.write("a.toml", format!("{floor}\n{storage}\ntasks = {{ source = 'table', flows = {flows} }}"));
    // 20 places are free, and 10 more are taken each hour.
    let cause = "30 pallets an hour go into storage and 20 come out, so it is full after about 2 h";
    assert!(sandbox.ok("run a.toml").stderr.contains(cause));
    for (study, mean) in [("size a.toml --p95 300", "confirmed"), ("why a.toml", "base")] {
        let output = sandbox.run(&format!("{study} --out a --overwrite --json"));
        assert!(
            output.status == 1 && output.stdout.contains(cause) && output.json()[mean].is_null(),
            "{}",
            output.stdout
        );
        sandbox.ok("report a");
    }
    sandbox.ok("size a.toml --p95 300 --duration 1800 --max-seeds 2");
    assert!(
        sandbox.run("size pods --ppm 1 --set picking.refill=false").stdout.contains("their stock runs out")
    );
}

#[test]
fn a_study_measures_whole_rounds_of_a_break() {
    // The docks rest for a third of each shift, which leaves a robot 2 a minute of its 3.
    let sandbox = hall("duration_s = 1800\nports.breaks = [{ at_s = 1200, for_s = 600 }]");
    let found = sandbox.ok("size a.toml --set ports.load_s=1 --ppm 2.5 --max-seeds 2 --json").json();
    assert_eq!(found["robots"], 2, "{found}");
    assert_eq!(["warmup_s", "duration_s"].map(|field| number(&found[field]) % 1800.0), [0.0; 2]);
}

#[test]
fn runs_with_no_late_order_leave_doubt_and_percentiles_are_pooled() {
    let sandbox = hall("tasks = { source = 'poisson', per_minute = 3 }");
    let found =
        sandbox.ok("size a.toml --on-time 99.9 --within 300 --max-seeds 4 --duration 900 --json").json();
    let [low, mean, high] = ["low", "mean", "high"].map(|field| number(&found["confirmed"][field]));
    assert!(low < 0.999 && mean == 1.0 && high <= 1.0 && found["is_settled"] == false, "{found}");

    let found = sandbox.ok("size a.toml --p95 70 --max-seeds 2 --duration 3000 --json").json();
    let mut times_s: Vec<f64> = Vec::new();
    for seed in [3, 4] {
        sandbox.ok(&format!(
            "run a.toml --robots {} --duration 3000 --seed {seed} --out {seed}",
            found["robots"]
        ));
        let packages = sandbox.table(&format!("{seed}/packages.csv"));
        times_s.extend(packages.iter().map(|row| row.number("delivered_s") - row.number("released_s")));
    }
    times_s.sort_by(f64::total_cmp);
    let pooled_s = times_s[(95 * times_s.len()).div_ceil(100) - 1];
    assert!((number(&found["confirmed"]["mean"]) / pooled_s - 1.0).abs() < 1e-3, "{pooled_s}: {found}");
}

#[test]
fn why_judges_an_overloaded_fleet_by_its_rate() {
    let sandbox = hall("tasks = { source = 'poisson', per_minute = 9 }");
    let found = sandbox.ok("why a.toml --robots 2 --max-seeds 2 --duration 1200 --out a --json").json();
    assert_eq!((&found["measure"], &found["is_overloaded"]), (&"ppm".into(), &true.into()));
    assert!(
        (5.5..6.5).contains(&number(&found["base"])) && found["remedies"][0]["lever"] == "robots",
        "{found}"
    );
    sandbox.ok("verify a/base");
}

#[test]
fn on_the_grid_a_quicker_port_is_a_whole_step_quicker() {
    // With the step that changes robots, a package takes the port 5 s in place of 6.
    let sandbox = Sandbox::new();
    let floor =
        "floor.rows = '''\n........\n.......U\n..L....U\n.......U\n........'''\nmotion.model = 'grid'";
    sandbox
        .write("a.toml", format!("{floor}\nplanner.name = 'pibt'\nports = {{ load_s = 5, unload_s = 1 }}"));
    let found =
        sandbox.ok("why a.toml --robots 10 --max-seeds 2 --duration 900 --set warmup_s=100 --json").json();
    let best = &found["remedies"][0];
    assert!(
        best["change"] == "loading in 4 s in place of 5" && (number(&best["gain"]) - 0.2).abs() < 0.03,
        "{found}"
    );
}

#[test]
fn a_small_store_is_blamed_only_where_robots_keep_up() {
    let sandbox = Sandbox::new();
    let flows =
        "[{ from = 'L0', to = 'storage', per_hour = 100 }, { from = 'storage', to = 'U0', per_hour = 100 }]";
    let floor = "floor.rows = '''\nL.RRRRRRRR.U\n............\n............'''\nplanner.name = 'pibt'";
    let storage = "storage = { skus = 1, handling_s = 30 }\nduration_s = 14400";
    sandbox.write("a.toml", format!("{floor}\n{storage}\ntasks = {{ source = 'table', flows = {flows} }}"));
    // A robot moves under 100 an hour. And of 800 orders, one kind outnumbers the other by about 28, with 8 places.
    let [few, many] = [1, 5].map(|robots| sandbox.ok(&format!("run a.toml --robots {robots} --json")).json());
    assert!(few["bottleneck"] == "fleet_size" && few["demand_exceeds_capacity"] == true, "{few}");
    assert!(many["bottleneck"] == "storage" && many["is_steady"] == false, "{many}");
    let found = sandbox.ok("why a.toml --robots 5 --max-seeds 2 --duration 5400 --json").json();
    assert!(
        found["base"].is_null() && found["answer"].as_str().unwrap().starts_with("Storage is a limit"),
        "{found}"
    );
    sandbox.refuses("size a.toml --on-time 95 --within 400 --duration 300", &["before any order is due"]);
}
