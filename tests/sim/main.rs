//! The simulation, through the library's public interface.

mod arithmetic;
mod batteries;
mod crowds;
mod demand;
mod flow;
mod library;
mod lulls;
mod places;
mod queues;
mod real_robots;
mod rescue;
mod robots;
mod safety;
mod small_floors;
mod solvers;
mod verdicts;
mod zones;

use waresim::{Planners, Scenario, Simulation, Summary};

fn run(toml: &str) -> Summary {
    let scenario = Scenario::from_toml(toml).unwrap_or_else(|error| panic!("{error}\n{toml}"));
    Simulation::new(&scenario, &Planners::default()).unwrap().run()
}

/// Runs a scenario of `tests/floors/`.
fn case(name: &str, changes: &[&str]) -> Summary {
    let path = format!("{}/tests/floors/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    let scenario = Scenario::load(&path, changes).unwrap_or_else(|error| panic!("{error}"));
    Simulation::new(&scenario, &Planners::default()).unwrap().run()
}

/// A column of the summary that has no public field.
fn column(summary: &Summary, name: &str) -> serde_json::Value {
    serde_json::to_value(summary).unwrap().get(name).unwrap_or_else(|| panic!("no column {name}")).clone()
}

fn number(summary: &Summary, name: &str) -> f64 {
    column(summary, name).as_f64().unwrap()
}
