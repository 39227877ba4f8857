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
mod traffic;
mod verdicts;
mod where_features_meet;
mod zones;

use std::collections::HashMap;

use waresim::{Event, Planners, Scenario, Simulation, Summary};

fn run(toml: &str) -> Summary {
    let scenario = Scenario::from_toml(toml).unwrap_or_else(|error| panic!("{error}\n{toml}"));
    Simulation::new(&scenario, &Planners::default()).unwrap().run()
}

fn path_of(name: &str) -> String {
    format!("{}/tests/floors/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// Runs a scenario of `tests/floors/`.
fn case(name: &str, changes: &[&str]) -> Summary {
    let scenario = Scenario::load(path_of(name), changes).unwrap_or_else(|error| panic!("{error}"));
    Simulation::new(&scenario, &Planners::default()).unwrap().run()
}

/// Checks that the events never show an order with two robots, and counts the times that one is taken back.
fn orders_taken_back(toml: &str) -> usize {
    let mut simulation = Simulation::new(&Scenario::from_toml(toml).unwrap(), &Planners::default()).unwrap();
    let (mut holders, mut taken_back) = (HashMap::new(), 0);
    while simulation.step() {
        for event in simulation.events() {
            match *event {
                Event::OrderAssigned { order, robot, .. } => assert_eq!(holders.insert(order, robot), None),
                Event::OrderTakenBack { order, robot, .. } => {
                    assert_eq!(holders.remove(&order), Some(robot));
                    taken_back += 1;
                }
                _ => {}
            }
        }
    }
    taken_back
}

/// The share of all moves that went against the more usual way between their two cells: 0 where every way is a lane.
fn share_against_the_traffic(scenario: &Scenario) -> f64 {
    let mut simulation = Simulation::new(scenario, &Planners::default()).unwrap();
    let cells = |simulation: &Simulation| -> Vec<[u32; 2]> {
        simulation.robots().map(|robot| [robot.position.x as u32, robot.position.y as u32]).collect()
    };
    let (mut before, mut moves) = (cells(&simulation), HashMap::new());
    while simulation.step() {
        let now = cells(&simulation);
        for (&from, &to) in before.iter().zip(&now).filter(|(from, to)| from != to) {
            moves.entry([from.min(to), from.max(to)]).or_insert([0, 0])[usize::from(from < to)] += 1;
        }
        before = now;
    }
    let against: u32 = moves.values().map(|&[one_way, other_way]| u32::min(one_way, other_way)).sum();
    f64::from(against) / f64::from(moves.values().flatten().sum::<u32>())
}

/// A column of the summary that has no public field.
fn column(summary: &Summary, name: &str) -> serde_json::Value {
    serde_json::to_value(summary).unwrap().get(name).unwrap_or_else(|| panic!("no column {name}")).clone()
}

fn number(summary: &Summary, name: &str) -> f64 {
    column(summary, name).as_f64().unwrap()
}
