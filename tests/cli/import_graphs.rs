//! `waresim import` on route graphs.

use serde_json::json;
use toml::{Table, Value};

use crate::sandbox::{Sandbox, shared};

/// A level of an Open-RMF nav graph: a two-way lane along vertices 30 m apart, which have these parameters.
fn level(name: &str, vertices: &[&str]) -> String {
    let lanes = (1..vertices.len()).map(|at| format!("[{at}, {0}, {{}}], [{0}, {at}, {{}}], ", at - 1));
    let vertices =
        vertices.iter().zip(0..).map(|(parameters, at)| format!("[{}, 0, {{{parameters}}}], ", 30 * at));
    format!(
        "  {name}:\n    vertices: [{}]\n    lanes: [{}]\n",
        String::from_iter(vertices),
        String::from_iter(lanes)
    )
}

fn with_graph(levels: &[String]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plant.txt", format!("levels:\n{}", levels.concat()));
    sandbox
}

fn scenario(levels: &[String]) -> Table {
    with_graph(levels).ok("import plant.txt").stdout.parse().unwrap()
}

fn stops(scenario: &Table) -> Vec<&str> {
    let places = &scenario["floor"]["places"];
    assert_eq!(places["loading"], places["unloading"]);
    let mut names = Vec::from_iter(places["loading"].as_array().unwrap().iter().filter_map(Value::as_str));
    names.sort_unstable();
    names
}

const DOCKS: [&str; 2] = ["name: in, pickup_dispenser: d", "name: out, dropoff_ingestor: i"];

#[test]
fn a_file_with_stations_needs_no_places_and_gets_a_robot_for_each_60_m() {
    let scenario = scenario(&[level("L", &[&DOCKS[..], &[""; 19]].concat())]);
    // 600 m of lane would take ten, but 21 nodes take five.
    assert_eq!((scenario["floor"].get("places"), &scenario["fleet"]["robots"]), (None, &5.into()));
}

#[test]
fn guessed_stations_are_far_apart_off_the_chargers_and_escaped() {
    let scenario = scenario(&[level("L", &[r#"name: "a\"\\\n""#, "", "", "name: z", "is_charger: true"])]);
    assert_eq!(stops(&scenario), ["a\"\\\n", "z"]);
}

#[test]
fn each_level_that_a_lift_reaches_gets_a_station() {
    let ground = level("G", &[&["lift: up"], &DOCKS[..]].concat());
    let levels = [ground, level("U", &["lift: up", "", "name: far"]), level("X", &["", ""])];
    assert_eq!(stops(&scenario(&levels)), ["far", "in", "out"]);
}

#[test]
fn the_scenario_names_the_graph_from_its_own_folder_and_has_the_factsheets_vehicle() {
    let sandbox = with_graph(&[level("L", &DOCKS)]);
    let sheet = json!({"physicalParameters": {"length": 2.4, "width": 1.1, "speedMax": 2}});
    sandbox.write("study/sheet.json", sheet.to_string());
    let summary =
        sandbox.ok("import plant.txt --factsheet study/sheet.json --out study/a.toml --json").json();
    assert_eq!([&summary["nodes"], &summary["edges"], &summary["stations"]], [2, 2, 2]);
    assert_eq!(summary["length_m"], 60.0);
    let scenario: Table = sandbox.read("study/a.toml").parse().unwrap();
    assert_eq!(scenario["floor"]["graph"].as_str().unwrap().replace('\\', "/"), "../plant.txt");
    let figures = ["length_m", "width_m", "laden_mps"].map(|key| scenario["fleet"][key].as_float().unwrap());
    assert_eq!(figures, [2.4, 1.1, 2.0]);
}

#[test]
fn flags_for_the_other_kind_of_file_and_writing_over_the_graph_are_refused() {
    let sandbox = with_graph(&[level("L", &DOCKS)]);
    sandbox.write("map.yaml", "image: a.pgm").write("other.json", "{}");
    sandbox.refuses("import plant.txt --cell-m 1", &["--cell-m", "route graph"]);
    sandbox.refuses("import map.yaml --json", &["--json", "route graphs"]);
    sandbox.refuses("import other.json", &["other.json", "no route graph"]);
    sandbox.refuses("import plant.txt --out plant.txt --overwrite", &["an input itself"]);
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_have_the_counts_and_lengths_that_an_independent_script_finds() {
    let sandbox = Sandbox::new();
    let rows = sandbox.table(shared().join("data/graphs/facts.csv").to_str().unwrap());
    assert!(rows.len() >= 25);
    for row in rows {
        let summary = sandbox.ok(&format!("import $SHARED/data/graphs/{} --json", row.text("file"))).json();
        for key in ["nodes", "edges", "length_m", "levels", "lifts"] {
            assert!(
                (summary[key].as_f64().unwrap() - row.number(key)).abs() < 0.02,
                "{key} of {row:?}: {summary}"
            );
        }
    }
}
