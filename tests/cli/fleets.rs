//! Types of robot, several loads at once, and milk runs.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// A ring of one-way lanes, 48 moves round, with ports on it.
const RING: &str = "floor.rows = '''\n>>L>>>>>>>>>U>>>>>>>v\n^@@@@@@@@@@@@@@@@@@@v\n^@@@@@@@@@@@@@@@@@@@v\n^@@@@@@@@@@@@@@@@@@@v\n^<<<<<<<<<U<<<<<<<<<<\n'''";
const HALL: &str = "floor.rows = '''\nL..................U\n....................\n....................\nL..................U\n'''";

fn site(floor: &str, keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", format!("planner.name = 'pibt'\n{floor}\n{keys}"));
    sandbox
}

fn run(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.ok(&format!("run a.toml --out a --overwrite --json {flags}")).json()
}

fn flows(rows: &[(&str, &str, u32, &str)]) -> String {
    let rows = rows.iter().map(|(from, to, per_hour, types)| {
        format!("{{ from = '{from}', to = '{to}', per_hour = {per_hour}, types = [{types}] }}")
    });
    format!("tasks.source = 'table'\ntasks.flows = [{}]", Vec::from_iter(rows).join(", "))
}

const TWO_TYPES: &str = "fleet.types = [{ name = 'fork', robots = 2, cost = 9 }, { name = 'tug', robots = 1, cost = 4, load_s = 7 }]";

#[test]
fn a_flow_is_done_only_by_its_types_and_each_output_says_so() {
    let demand = flows(&[("L0", "U0", 60, "'fork'"), ("L1", "U1", 40, "'Tug'")]);
    let sandbox = site(HALL, &format!("{TWO_TYPES}\n{demand}"));
    let summary = run(&sandbox, "--duration 1800");
    let (packages, robots) = (sandbox.table("a/packages.csv"), sandbox.table("a/robots.csv"));
    for row in &packages {
        let kind = if row.number("from_y") == 0.0 { "fork" } else { "tug" };
        assert_eq!([row.text("type"), robots[row.number("robot") as usize].text("type")], [kind; 2]);
    }
    for row in sandbox.table("a/types.csv") {
        let own = packages.iter().filter(|package| package.text("type") == row.text("type")).count();
        assert!(own > 10 && row.number("packages") == own as f64, "{row:?} {summary}");
    }
    let tugs_port = &sandbox.table("a/ports.csv").into_iter().find(|row| row.text("port") == "L1").unwrap();
    assert!(
        (tugs_port.number("utilisation") * 1800.0 / tugs_port.number("served") - 7.0).abs() < 0.4,
        "{tugs_port:?}"
    );
}

#[test]
fn an_order_may_name_its_types() {
    let sandbox = site(
        HALL,
        &format!(
            "{TWO_TYPES}\ntasks.source = 'file'\ntasks.file = 'orders.csv'\ntasks.columns.types = 'types'"
        ),
    );
    sandbox.write("orders.csv", "time,from,to,types\n0,L0,U0,tug\n0,L0,U1,tug\n0,L1,U1,FORK\n");
    run(&sandbox, "");
    let mut packages = sandbox.table("a/packages.csv");
    packages.sort_by_key(|row| row.number("package") as u32);
    assert_eq!(Vec::from_iter(packages.iter().map(|row| row.text("type"))), ["tug", "tug", "fork"]);
    sandbox
        .write("orders.csv", "time,from,to,types\n0,L0,U0,tog\n")
        .refuses("run a.toml", &["orders.csv:2", "tug"]);
}

#[test]
fn a_flow_that_no_type_may_do_is_refused() {
    let zone = "zones = [{ areas = [{ from = [10, 0], to = [10, 3] }], closed_to = ['tug'] }]";
    let demand = flows(&[("L0", "U0", 60, "'tug'")]);
    site(HALL, &format!("{TWO_TYPES}\n{zone}\n{demand}")).refuses("run a.toml", &["a.toml:", "L0", "U0"]);
}

#[test]
fn a_robot_with_room_for_four_shares_its_drive_among_them() {
    let sandbox = site(
        HALL,
        &format!("fleet.robots = 1\nfleet.unladen_mps = 1.0\n{}", flows(&[("L0", "U0", 600, "")])),
    );
    for (capacity, round_s) in [(1.0, 2.0 * 19.0 + 4.0), (4.0, 2.0 * 19.0 + 4.0 * 4.0)] {
        let summary =
            run(&sandbox, &format!("--duration 5000 --set warmup_s=500 --set fleet.capacity={capacity}"));
        assert!(
            (summary["ppm"].as_f64().unwrap() * round_s / (60.0 * capacity) - 1.0).abs() < 0.02,
            "{summary}"
        );
    }
}

#[test]
fn no_order_is_made_late_by_taking_on_another() {
    let sandbox = site(
        HALL,
        "fleet.robots = 1\nfleet.capacity = 2\nfleet.starts = [[0, 1]]\nports.load_s = 20\ntasks.source = 'file'\ntasks.file = 'o.csv'\ntasks.columns.due = 'due'",
    );
    let first_delivery_s = |due_s: u32| {
        sandbox.write("o.csv", format!("time,from,to,due\n0,L0,U0,{due_s}\n0,L1,U0,999\n"));
        assert_eq!(run(&sandbox, "")["on_time_share"], 1.0);
        sandbox.table("a/packages.csv")[0].number("delivered_s")
    };
    assert!(first_delivery_s(50) < 45.0 && first_delivery_s(200) > 60.0);
}

#[test]
fn a_round_is_never_longer_than_the_battery_lasts() {
    let floor = HALL.replace("\nL..................U\n'''", "\nL.C................U\n'''");
    let sandbox = site(
        &floor,
        "fleet.robots = 1\nfleet.capacity = 20\nports.load_s = 10\nbattery = { capacity_wh = 20, idle_w = 200 }",
    );
    let summary = run(&sandbox, "--duration 3600");
    assert!(summary["depleted"] == 0 && summary["packages"].as_u64() > Some(60), "{summary}");
}

fn milk_run(keys: &str) -> Sandbox {
    let demand = flows(&[("L0", "U0", 30, ""), ("L0", "U1", 30, "")]);
    let fleet = "fleet = { robots = 1, capacity = 6, unladen_mps = 1.0, laden_mps = 1.0 }";
    site(RING, &format!("{fleet}\n{demand}\n[[milk_runs]]\nstops = ['L0', 'U0', 'U1']\nstop_s = 5\n{keys}"))
}

#[test]
fn a_milk_runs_round_is_its_drive_its_stops_and_its_loads() {
    let sandbox = milk_run("");
    for planner in ["pibt", "flow"] {
        let summary = run(&sandbox, &format!("--duration 7200 --planner {planner}"));
        let row = &sandbox.table("a/milk_runs.csv")[0];
        let round_s = 48.0 + 3.0 * 5.0 + 4.0 * row.number("loads") / row.number("rounds");
        assert!(
            (row.number("round_mean_s") / round_s - 1.0).abs() < 0.02 && row.number("loads") > 100.0,
            "{row:?}"
        );
        assert_eq!(summary["left_behind"], 0);
    }
}

#[test]
fn a_timetable_sets_the_rounds_and_a_full_train_leaves_loads_behind() {
    let sandbox = milk_run("every_s = 600");
    let summary = run(&sandbox, "--duration 7200");
    let row = &sandbox.table("a/milk_runs.csv")[0];
    assert_eq!(["rounds", "most_aboard", "late_starts"].map(|column| row.number(column)), [12.0, 6.0, 0.0]);
    assert!(summary["verdict"].as_str().unwrap().contains("run it more often"), "{summary}");
}

#[test]
fn size_buys_the_cheapest_mix() {
    // A round takes 42 s, so one robot moves 86 loads an hour, and one with room for four 267.
    let keys = |cost: u32| {
        format!(
            "fleet.unladen_mps = 1.0\nfleet.types = [{{ name = 'one', cost = 10 }}, {{ name = 'four', capacity = 4, cost = {cost} }}]\n{}",
            flows(&[("L0", "U0", 100, "")])
        )
    };
    for (cost, fleet) in [(25, [0, 1]), (35, [3, 0])] {
        let found = site(HALL, &keys(cost))
            .ok("size a.toml --per-hour 220 --duration 1800 --max-seeds 4 --json")
            .json();
        assert_eq!([&found["fleet"]["one"], &found["fleet"]["four"]], fleet, "{found}");
    }
}

#[test]
fn each_type_has_its_own_battery_and_chargers() {
    let floor = HALL.replace("\nL..................U\n'''", "\nL.C.C..............U\n'''");
    let battery = "[battery]\ncapacity_wh = 60\n[battery.types.tug]\ncapacity_wh = 200\nchargers = ['C1']\n[battery.types.fork]\nchargers = ['C0']";
    let sandbox = site(&floor, &format!("{TWO_TYPES}\n{battery}"));
    assert_eq!(run(&sandbox, "--duration 7200")["depleted"], 0);
    let (batteries, ports) = (sandbox.table("a/batteries.csv"), sandbox.table("a/ports.csv"));
    for (kind, charger, most_wh) in [("fork", "C0", 60.0), ("tug", "C1", 200.0)] {
        let own = || batteries.iter().filter(|row| row.text("type") == kind);
        let (charges, served) = (
            own().map(|row| row.number("charges")).sum::<f64>(),
            ports.iter().find(|row| row.text("port") == charger).unwrap().number("served"),
        );
        assert!(charges > 1.0 && (charges - served).abs() <= 1.0, "{kind}: {charges} and {served}");
        let each_wh = own().map(|row| row.number("charged_wh")).sum::<f64>() / charges;
        assert!((0.4..0.8).contains(&(each_wh / most_wh)), "{kind}: {each_wh}");
    }
}

#[test]
fn handling_in_a_rack_takes_longer_with_each_level() {
    let keys = "fleet.robots = 1\nstorage = { height = 4, fill = 0.0, handling_s = 10, level_s = 5 }\nports.load_s = 0\ntasks.source = 'file'\ntasks.file = 'o.csv'";
    let sandbox = site("floor.rows = '''\nL...R\nU...@\n'''", keys);
    sandbox.write("o.csv", format!("time,from,to\n{}", "0,L0,storage\n".repeat(4)));
    run(&sandbox, "");
    let handling_s = Vec::from_iter(
        sandbox
            .table("a/packages.csv")
            .iter()
            .map(|row| (row.number("delivered_s") - row.number("loaded_s") - 3.0).round()),
    );
    assert_eq!(handling_s, [10.0, 15.0, 20.0, 25.0]);
}
