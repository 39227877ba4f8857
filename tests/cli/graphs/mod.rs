//! Route graphs, and vehicles with a shape.

mod closed_forms;
mod layouts;
mod plants;
mod refusals;
mod traffic;
mod vehicles;

use crate::sandbox::{Row, Sandbox};

/// Writes `a.yaml`, an Open-RMF nav graph, and `a.toml` on it. Nodes are `name x y`, with commas between them. Lanes are chains
/// such as `a>b>c`, where `=` leads both ways, each with any of its parameters after a colon.
fn site(nodes: &str, lanes: &str, keys: &str) -> Sandbox {
    let nodes: Vec<Vec<&str>> = nodes.split(',').map(|node| node.split_whitespace().collect()).collect();
    let number = |name: &str| nodes.iter().position(|node| node[0] == name).unwrap();
    let vertices: Vec<String> =
        nodes.iter().map(|node| format!("[{}, {}, {{name: {}}}]", node[1], node[2], node[0])).collect();
    let mut edges = Vec::new();
    for lane in lanes.split(',').map(str::trim) {
        let (chain, parameters) = lane.split_once(':').unwrap_or((lane, ""));
        let stops: Vec<usize> = chain.split(['>', '=']).map(number).collect();
        for (pair, link) in stops.windows(2).zip(chain.matches(['>', '='])) {
            edges.push(format!("[{}, {}, {{{parameters}}}]", pair[0], pair[1]));
            edges.extend((link == "=").then(|| format!("[{}, {}, {{{parameters}}}]", pair[1], pair[0])));
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.yaml",
        format!(
            "levels:\n  L1:\n    vertices: [{}]\n    lanes: [{}]\n",
            vertices.join(", "),
            edges.join(", ")
        ),
    );
    sandbox.write(
        "a.toml",
        format!("floor.graph = 'a.yaml'\nfleet.unladen_mps = 1\nfleet.laden_mps = 1\n{keys}"),
    );
    sandbox
}

fn stations(loading: &str, unloading: &str) -> String {
    let [loading, unloading] = [loading, unloading].map(|names| Vec::from_iter(names.split(' ')));
    format!("floor.places.loading = {loading:?}\nfloor.places.unloading = {unloading:?}\n")
}

/// The summary of a run of `a.toml` that is complete and has no collision.
fn sound_run(sandbox: &Sandbox, flags: &str) -> serde_json::Value {
    let summary = sandbox.ok(&format!("run a.toml --out a --overwrite --json {flags}")).json();
    assert_eq!([&summary["collisions"], &summary["wall_collisions"]], [0, 0], "{flags}");
    summary
}

fn figure(summary: &serde_json::Value, column: &str) -> f64 {
    summary[column].as_f64().unwrap_or_else(|| panic!("{column}: {summary}"))
}

/// The rows of one robot in `trace.csv`.
fn track(sandbox: &Sandbox, robot: usize) -> Vec<Row> {
    let mut rows = sandbox.table("trace.csv");
    rows.retain(|row| row.number("robot") == robot as f64);
    rows
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected, "{found} for {expected}");
}
