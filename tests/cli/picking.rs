//! Goods to person.

use serde_json::Value;

use crate::pods::run_and_replay;
use crate::sandbox::{Sandbox, shared};

const PEERS_RULES: &str = "--set picking.order_rule=pod-match --set picking.pod_rule=most-orders";
const MISHAPS: &str = "--set fleet.delay_probability=0.03 --set fleet.breakdowns_per_hour=1";

/// One robot at a cell a second, and a pod on every place.
fn site(rows: &str, stock: &str, lines: &str) -> Sandbox {
    let (sandbox, pods) = (Sandbox::new(), rows.matches('P').count());
    let keys = format!(
        "fleet = {{ robots = 1, starts = [[0, 0]], unladen_mps = 1, laden_mps = 1, radius_m = 0.35 }}\n\
         picking = {{ stock = 'stock.csv', pods = {pods}, lift_s = 2 }}\ntasks = {{ source = 'picking', file = 'lines.csv' }}"
    );
    sandbox
        .write("a.toml", format!("floor.rows = '''\n{rows}'''\n{keys}"))
        .write("stock.csv", format!("sku,quantity\n{stock}"))
        .write("lines.csv", format!("order,time,sku,quantity\n{lines}"));
    sandbox
}

const SHOP: &str = "......U\n.PPP...\n.......";

#[test]
fn a_stock_list_counts_units_and_leaves_its_totals_out() {
    let sandbox = site(SHOP, "", "A,0,mug,2");
    let stock = "sku,pallets,units\nmug,1,40\ncup,1,20\nChina total,2,60\nTotal Care soap,1,7\nGesamt,3,67";
    let notes = sandbox.write("stock.csv", stock).ok("run a.toml").stderr;
    assert!(
        notes.contains("67 units of 3 SKUs") && notes.contains("`units`") && notes.contains("2 rows"),
        "{notes}"
    );
}

#[test]
fn returns_and_subtotals_are_left_out_and_an_order_number_may_come_again_on_another_day() {
    let lines = "1,2026-12-20 08:00,mug,1\n2,2026-12-20 23:59,mug,1\n2,2026-12-21 00:01,cup,2\nR7,2026-12-21 07:00,mug,-1\n\
        Subtotal,2026-12-21 07:00,all,4\n1,2026-12-21 08:00,cup,1";
    let output = site(SHOP, "mug,9\ncup,9", lines).ok("run a.toml --planner pibt --json");
    assert!(output.json()["packages"] == 3 && output.json()["items"] == 5, "{}", output.stdout);
    assert!(output.stderr.contains("returns") && output.stderr.contains("several days"), "{}", output.stderr);
}

#[test]
fn order_lines_run_with_no_stock_file() {
    let sandbox = site(SHOP, "", "A,0,mug,6\nA,0,kettle,1\nB,5,mug,2");
    sandbox.write("a.toml", sandbox.read("a.toml").replace("stock = 'stock.csv', ", ""));
    let output = sandbox.ok("run a.toml --out a --json");
    assert!(
        output.json()["items"] == 9 && output.stderr.contains("of the list's 2 SKUs"),
        "{}",
        output.stderr
    );
    sandbox.ok("verify a");
}

/// The built-in floor with no one-way aisle.
fn two_way() -> Sandbox {
    let (sandbox, parts) =
        (Sandbox::new(), Vec::from_iter(include_str!("../../scenarios/pods.toml").split("\"\"\"")));
    sandbox
        .write("a.toml", [parts[0], &parts[1].replace(['<', '>', '^', 'v'], "."), parts[2]].join("\"\"\""));
    sandbox
}

fn figure(summary: &Value, name: &str) -> f64 {
    summary[name].as_f64().unwrap()
}

#[test]
fn one_visit_serves_every_order_that_the_pod_can_and_takes_the_time_that_arithmetic_says() {
    let sandbox = site("....P.....U", "a,5\nb,5", "A,0,a,2\nB,0,b,1\nA,0,b,1");
    for planner in ["flow", "pibt"] {
        let summary = run_and_replay(&sandbox, "a.toml", &format!("--planner {planner}"));
        assert_eq!(["packages", "lines", "items", "pod_visits"].map(|name| &summary[name]), [2, 3, 4, 1]);
        // To the pod, up, to the station, and four units.
        let expected_s = 4.0 + 2.0 + 6.0 + 40.0;
        assert!((0.0..2.5).contains(&(figure(&summary, "sim_time_s") - expected_s)), "{summary}");
        assert!(
            (figure(&summary, "picker_idle_share") - (1.0 - 40.0 / figure(&summary, "sim_time_s"))).abs()
                < 0.01
        );
    }
}

#[test]
fn an_unladen_robot_passes_under_pods_and_a_laden_one_drives_round() {
    for planner in ["flow", "pibt"] {
        let sandbox = site(".PPPPP.U\n........", "a,1", "A,0,a,1");
        let summary =
            run_and_replay(&sandbox, "a.toml", &format!("--planner {planner} --set picking.hold_s=10"));
        let lifted = sandbox.read("a/loads.csv").lines().find(|row| row.contains("pick")).unwrap().to_owned();
        let x: f64 = lifted.split(',').nth(4).unwrap().parse().unwrap();
        let driven_m = x + (7.0 - x) + if x < 5.0 { 2.0 } else { 0.0 };
        assert!((figure(&summary, "distance_per_item_m") - driven_m).abs() < 0.2, "{x}: {summary}");
    }
}

#[test]
fn an_order_for_more_than_is_in_stock_waits_for_replenishment_or_is_reported() {
    let lines = "A,0,a,30\nB,5,b,1";
    let summary = run_and_replay(&site("L.PP..U\n.......", "a,3\nb,1", lines), "a.toml", "");
    assert_eq!(
        ["packages", "items", "waited_for_stock", "unserved"].map(|name| &summary[name]),
        [2, 31, 1, 0]
    );
    let summary = run_and_replay(&site("..PP..U\n.......", "a,3\nb,1", lines), "a.toml", "");
    assert_eq!(["packages", "unserved"].map(|name| &summary[name]), [1, 1]);
}

#[test]
fn no_pod_or_unit_is_lost_with_stalls_and_nearly_every_place_taken() {
    let (sandbox, full) =
        (two_way(), format!("--duration 500 --set picking.pods=384 --set picking.skus=50 {MISHAPS}"));
    for (scenario, flags) in
        [("pods", ""), ("a.toml", "--planner flow --set planner.effort=0.1"), ("a.toml", "--planner pibt")]
    {
        let summary = run_and_replay(&sandbox, scenario, &format!("{full} {flags}"));
        assert!(figure(&summary, "items") > 120.0 && figure(&summary, "refilled_items") > 0.0, "{summary}");
    }
    sandbox.ok("verify a");
    sandbox.ok("report a");
    assert!(
        ["units a pod visit", "6 pick stations"]
            .iter()
            .all(|words| sandbox.read("a/report.html").contains(words))
    );
}

#[test]
fn none_is_lost_under_any_rule_planner_or_crowd() {
    let (sandbox, chargers) =
        (two_way(), "--set ports.charging=[[20,0],[30,21]] --set battery.capacity_wh=120");
    let rules = [
        &format!("{PEERS_RULES} --robots 50"),
        "--set picking.order_rule=fifo --set picking.return_rule=home",
        "--set picking.order_rule=pod-match --set picking.pods=392",
        "--set picking.pod_rule=most-orders --set picking.station_orders=3",
        "--set picking.station_orders=1 --set tasks.per_minute=4",
        chargers,
    ];
    for (scenario, planner) in [("pods", "flow"), ("pods", "pibt"), ("a.toml", "flow"), ("a.toml", "pibt")] {
        for rule in rules {
            let flags =
                format!("--planner {planner} --set planner.effort=0.1 --duration 900 {MISHAPS} {rule}");
            assert!(figure(&run_and_replay(&sandbox, scenario, &flags), "items") > 50.0, "{flags}");
        }
    }
    run_and_replay(&sandbox, "pods", "--set motion.model=grid --set motion.turning=true");
}

#[test]
fn replenishment_keeps_the_stock_for_a_day() {
    let summary = Sandbox::new()
        .ok("run pods --duration 86400 --set warmup_s=43200 --set motion.model=grid --json")
        .json();
    assert!((figure(&summary, "refilled_items") / figure(&summary, "items") - 1.0).abs() < 0.02, "{summary}");
    assert!(figure(&summary, "picker_idle_share") < 0.4 && summary["unserved"] == 0, "{summary}");
}

#[test]
#[ignore = "needs ../shared"]
fn rawsim_os_rules_give_its_figures_on_its_floor_and_ours_give_more() {
    let (sandbox, page) =
        (Sandbox::new(), std::fs::read_to_string(shared().join("reference/rawsim-o.md")).unwrap());
    let keys = "duration_s = 3600\ntasks.source = 'picking'\npicking = { pods = 428, refill = false }\n\
                fleet = { radius_m = 0.35, laden_mps = 1.5, accel_mps2 = 1, turn_s = 0.625 }";
    sandbox.write("a.toml", format!("floor.rows = '''{}'''\n{keys}", page.rsplit("```").nth(1).unwrap()));
    let mean = |flags: &str, name: &str| {
        let run = |seed| sandbox.ok(&format!("run a.toml --seed {seed} {flags} --json")).json();
        (1..=3).map(|seed| figure(&run(seed), name)).sum::<f64>() / 3.0
    };
    for (robots, units) in [(4, 534.0), (8, 1054.0)] {
        let [theirs, ours] =
            [PEERS_RULES, ""].map(|rules| mean(&format!("--robots {robots} {rules}"), "items") / units);
        assert!((theirs - 1.0).abs() < 0.1 && ours > 1.15, "{robots} robots: {theirs}, {ours}");
    }
}

#[test]
fn why_names_picking_where_the_pickers_are_never_idle() {
    let sandbox = Sandbox::new();
    let flags = "--set floor.layout=pods --set floor.width=26 --set floor.height=6 --robots 5";
    sandbox.write("a.toml", "motion.model = 'grid'\npicking = { skus = 50, lines = [1], units = [1] }");
    let found = sandbox.ok(&format!("why a.toml {flags} --duration 3000 --max-seeds 2 --json")).json();
    let best = &found["remedies"][0];
    // A pick takes 8 s in place of 10, and nothing else holds the picker up.
    assert!(best["lever"] == "unloading" && (figure(best, "gain") - 0.25).abs() < 0.01, "{found}");
    // The picker can do 360 units an hour.
    let sized =
        sandbox.run(&format!("size a.toml {flags} --per-hour 380 --duration 2000 --max-seeds 2 --json"));
    assert!(sized.status == 1 && sized.json()["robots"].is_null(), "{}", sized.stdout);
}

#[test]
fn the_layout_runs_at_any_size() {
    let sandbox = Sandbox::new();
    for size in ["16x6", "23x8", "31x13", "60x11"] {
        sandbox.write("a.toml", sandbox.ok(&format!("new pods --size {size}")).stdout);
        assert!(figure(&sandbox.ok("run a.toml --duration 200 --json").json(), "items") > 5.0, "{size}");
    }
    assert_eq!(sandbox.ok("new pods").stdout, include_str!("../../scenarios/pods.toml"));
    sandbox.refuses("new pods --size 15x20", &["at least 16 cells wide"]);
}

#[test]
fn impossible_pods_are_refused_with_their_cause() {
    let (line, sandbox) = ("A,0,a,1", Sandbox::new());
    sandbox.refuses("run pods --set picking.pods=393", &["393 pods do not fit the floor's 392 places"]);
    sandbox.refuses(
        "run pods --planner cbs",
        &["`cbs` would send laden robots through pods", "`flow` or `pibt`"],
    );
    sandbox.refuses("run pods --planner flow --set motion.model=grid", &["on the grid", "continuous motion"]);
    sandbox.refuses("run demo --set tasks.source=picking", &["no place for a pod"]);
    site(".....\n.PPP.\n.PPP.\n.PPP.\n....U", "a,1", line)
        .refuses("run a.toml", &["a.toml:4", "bring the pod at (2, 2) out"]);
    site("..P..", "a,1", line).refuses("run a.toml", &["no pick station"]);
    site("..P.U", "a,1", "A,0,a,1\nA,0,zz,1").refuses("run a.toml", &["lines.csv:3", "no SKU `zz`"]);
    site("..P.U", "a,1", "A,0,a,1.5").refuses("run a.toml", &["lines.csv:2", "quantity"]);
    site("..P.U", "a,101", line).refuses("run a.toml", &["101 units does not fit"]);
}
