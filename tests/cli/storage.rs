//! Pallet storage, on floors whose answers can be counted.

use serde_json::Value;

use crate::loads::Replay;
use crate::sandbox::{Sandbox, shared};

/// One lane, three stacks deep, whose mouth is three cells from each port.
const LANE: &str = "L.....U\n@@@B@@@\n@@@B@@@\n@@@B@@@";

/// One robot on `L0`, at a cell a second. Ports take 2 s, handling 15 s and a shift 20 s.
fn site(rows: &str, stock: &str, orders: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let keys = "fleet = { robots = 1, starts = [[0, 0]], unladen_mps = 1, laden_mps = 1 }\n\
                storage = { stock = 'stock.csv', height = 2 }\ntasks = { source = 'file', file = 'orders.csv' }";
    sandbox
        .write("a.toml", format!("floor.rows = '''\n{rows}'''\n{keys}"))
        .write("stock.csv", format!("sku,quantity,x,y\n{stock}"))
        .write("orders.csv", format!("time,from,to,sku\n{orders}"));
    sandbox
}

fn run(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.ok(&format!("run a.toml --out a --overwrite --json {flags}")).json()
}

/// The cell and the SKU of each such action in storage.
fn moves(sandbox: &Sandbox, action: &str) -> Vec<String> {
    let loads = sandbox.read("a/loads.csv");
    let rows = loads.lines().map(|row| row.split(',').collect::<Vec<_>>());
    rows.filter(|row| row[3] == action && !row[6].is_empty()).map(|row| row[4..8].join(" ")).collect()
}

#[test]
fn a_lane_fills_from_the_back_and_the_robot_drives_in_as_far_as_the_stacks() {
    let sandbox = site(LANE, "", "0,L0,storage,a\n100,L0,storage,a\n200,L0,storage,a");
    let summary = run(&sandbox, "--trace trace.csv");
    assert_eq!(moves(&sandbox, "drop"), ["3 3 0 a", "3 3 1 a", "3 2 0 a"]);
    assert_eq!((&summary["fill_share"], &summary["wall_collisions"]), (&0.5.into(), &0.into()));
    let trace = sandbox.read("trace.csv");
    let ys = trace.lines().skip(1).map(|row| row.split(',').nth(3).unwrap().parse::<f64>().unwrap());
    assert_eq!(ys.fold(0.0, f64::max), 2.5, "it stops in the cell before the last");
}

#[test]
fn a_buried_pallet_costs_a_shift_for_each_in_front_of_it_or_on_top() {
    let stock = "a,1,3,3\nb,1,3,3\nb,2,3,2\nc,1,3,1";
    for (sku, shifts) in [("c", 0), ("b", 1), ("a", 4)] {
        let sandbox = site(LANE, stock, &format!("0,storage,U0,{sku}"));
        let summary = run(&sandbox, "");
        let expected_s = 3.0 + 15.0 + 20.0 * f64::from(shifts) + 3.0 + 2.0;
        assert_eq!(summary["shifts"], shifts);
        assert!((summary["latency_mean_s"].as_f64().unwrap() - expected_s).abs() < 1.1, "{summary}");
        let replay = Replay::of(&sandbox.path("a/loads.csv"), LANE, 2);
        assert_eq!((replay.stored, replay.lying_on(b'U'), replay.lying_on(b'.')), (4, 1, 0));
    }
    let rack = site("L.....U\n@@@R@@@", "a,1,3,1\nb,1,3,1", "0,storage,U0,a");
    assert_eq!(run(&rack, "")["shifts"], 0);
}

#[test]
fn an_order_with_no_stock_or_no_room_waits_and_holds_up_no_other() {
    // The lane is full until the fourth order, and `b` comes in only then. `c` never does.
    let sandbox = site(LANE, "a,6,,", "0,storage,U0,c\n0,storage,U0,b\n0,L0,storage,b\n50,storage,U0,a");
    let output = sandbox.ok("run a.toml --out a --json");
    let figures = ["packages", "waited_for_stock", "waited_for_room", "unserved"]
        .map(|name| output.json()[name].clone());
    assert_eq!(figures, [3, 2, 1, 1]);
    assert!(output.stderr.contains("1 order still had no stock or no room"), "{}", output.stderr);
    assert!(output.stderr.contains("`c` is neither in stock nor put away"), "{}", output.stderr);
}

#[test]
fn the_rules_choose_where_a_pallet_is_put_and_which_is_taken() {
    let rows = "L.U.........\n@R@@@@@@@@R@";
    let sandbox = site(rows, "a,1,10,1", "0,L0,storage,a\n19,storage,U0,a");
    for (rule, taken) in [("nearest", "1 1 0 a"), ("oldest", "10 1 0 a")] {
        run(&sandbox, &format!("--set storage.take={rule}"));
        assert_eq!(moves(&sandbox, "pick"), [taken]);
    }
    let sandbox = site(rows, "", "0,L0,storage,slow\n100,L0,storage,fast\n200,storage,U0,fast");
    for (rule, first) in [("nearest", "1 1 0 slow"), ("turnover", "10 1 0 slow")] {
        run(&sandbox, &format!("--set storage.put={rule} --set storage.height=1"));
        assert_eq!(moves(&sandbox, "drop")[0], first);
    }
}

#[test]
fn a_robot_that_has_put_a_pallet_away_takes_a_retrieval_nearby() {
    let (rows, stock) = ("L..................U\n@R@@@@@@@@@@@@@@R@R@", "far,2,1,1\nnear,2,18,1");
    let sandbox = site(rows, stock, "0,L0,storage,new\n5,storage,U0,far\n6,storage,U0,near");
    run(&sandbox, "");
    assert!(moves(&sandbox, "pick")[0].ends_with("near"));
}

fn assert_generated_demand_loses_no_pallet(variants: &[String]) {
    let sandbox = Sandbox::new();
    let rows = include_str!("../../scenarios/pallets.toml").split("\"\"\"").nth(1).unwrap().trim();
    for flags in variants {
        let summary =
            sandbox.ok(&format!("run pallets --duration 3000 --out a --overwrite --json {flags}")).json();
        let replay = Replay::of(&sandbox.path("a/loads.csv"), rows, 2);
        let places = 2 * rows.matches(['B', 'R']).count();
        assert!(
            (summary["fill_share"].as_f64().unwrap() - replay.stored as f64 / places as f64).abs() < 1e-6
        );
        assert!(replay.lying_on(b'U') > 15 && replay.lying_on(b'.') == 0, "{flags}: {summary}");
        assert_eq!(
            ["collisions", "wall_collisions", "depleted"].map(|name| &summary[name]),
            [0; 3],
            "{flags}"
        );
    }
    sandbox.ok("verify a");
    sandbox.ok("report a");
    let page = sandbox.read("a/report.html");
    for words in ["places (%)", "the lowest robot", "charger use", "energy a pallet", "for each in its way"] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn generated_demand_loses_no_pallet() {
    let crowded =
        "--planner pibt --set storage.fill=0.98 --set storage.take=oldest --set fleet.breakdowns_per_hour=1";
    assert_generated_demand_loses_no_pallet(&[String::new(), crowded.to_owned()]);
}

#[test]
fn it_loses_none_under_any_planner_or_motion() {
    let planners = waresim::Planners::default();
    let planners =
        planners.safe_names().into_iter().map(|name| format!("--planner {name} --set planner.budget=5000"));
    let others =
        ["motion.model=grid", "motion.pass_through=true", "storage.put=turnover", "tasks.assignment=optimal"];
    assert_generated_demand_loses_no_pallet(
        &planners.chain(others.map(|key| format!("--set {key}"))).collect::<Vec<_>>(),
    );
}

#[test]
#[ignore = "needs ../shared"]
fn wepa_gets_through_its_fullest_day() {
    let sandbox = Sandbox::new();
    let summary = sandbox
        .ok("run $SHARED/data/wepa/site.toml --set tasks.span_s=[5540000,5600000] --out a --json")
        .json();
    let map = std::fs::read_to_string(shared().join("data/wepa/floor.map")).unwrap();
    let replay =
        Replay::of(&sandbox.path("a/loads.csv"), map.split_once("map\n").map_or(&map, |(_, rows)| rows), 3);
    assert!(replay.most_stored > 19_200 && replay.lying_on(b'.') == 0, "{}", replay.most_stored);
    assert_eq!(summary["packages"], summary["released"]);
    assert_eq!(["collisions", "wall_collisions", "unserved"].map(|name| &summary[name]), [0; 3]);
}

#[test]
fn impossible_storage_is_refused_with_its_cause() {
    site(LANE, "a,7,,", "0,storage,U0,a").refuses("run a.toml", &["7 pallets does not fit the 6 places"]);
    site(LANE, "a,3,3,3", "0,storage,U0,a").refuses("run a.toml", &["stock.csv:2", "too high"]);
    site(LANE, "a,1,0,0", "0,storage,U0,a").refuses("run a.toml", &["stock.csv:2", "no storage at (0, 0)"]);
    site(LANE, "a,1,,", "0,storage,storage,a").refuses("run a.toml", &["orders.csv:2", "storage to storage"]);
    site("L..U\n@@@@\n@BB@", "", "0,L0,U0,").refuses("run a.toml", &["a.toml:4", "(1, 2) is out of reach"]);
    site(LANE, "", "0,L0,U0,")
        .refuses("run a.toml --set storage.lanes=east-west", &["out of reach", "other way"]);
}
