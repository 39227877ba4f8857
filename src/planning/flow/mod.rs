//! `flow`: the default planner, built for throughput.
//!
//! This file chooses its engine. Robots on the grid act in lock-step, and [`lockstep`] plans them in one table of time
//! slots. Robots in continuous motion take their own time to speed up, brake and turn, and [`timed`] plans them with
//! those times. A dense crowd of them is planned in lock-step too. On a route graph, or with vehicles that have a shape, [`network`] plans.
//! Each engine has its tuned constants in a `tuning.rs`.

mod lockstep;
mod network;
mod next_gate;
mod timed;
mod traffic;

use super::{Capabilities, Footprint, Planner, PlannerSetup};
use crate::floor::capacity::has_gate_between;
use crate::floor::{Grid, Port};

/// Of both engines. A thread has a reservation table of its own, and a goal has tables of the cost to it.
const CAPABILITIES: Capabilities = Capabilities {
    accepts_rescue: true,
    drives_networks: true,
    prefers_rematch: true,
    counts_late_steps: true,
    memory: Footprint { a_cell: 260.0, a_robot: 100e3, a_cell_and_thread: 150.0, a_cell_and_goal: 256.0 },
    ..Capabilities::PLAIN
};

/// Robots that start and turn at once are a crowd when they are more than so many, or fill more than this share of the floor.
const MOST_INSTANT_ROBOTS: usize = 250;
const MOST_INSTANT_DENSITY: f64 = 0.2;

/// On a floor that is fuller than this, hardly a straight run is free.
const MOST_DENSITY: f64 = 0.42;

pub(super) fn capabilities(is_on_grid: bool) -> Capabilities {
    if is_on_grid { lockstep::CAPABILITIES } else { timed::CAPABILITIES }
}

pub(super) fn build(setup: &PlannerSetup) -> Box<dyn Planner> {
    if let Some(network) = setup.grid.network() {
        return Box::new(network::OnNetwork::new(setup, network));
    }
    let is_instant =
        setup.dynamics.iter().all(|robot| robot.acceleration.is_infinite() && robot.quarter_turn == 0.0);
    if !setup.dynamics.is_empty() && is_timed(setup.grid, setup.ports, setup.robots, is_instant) {
        Box::new(timed::Timed::new(setup))
    } else {
        Box::new(lockstep::Lockstep::new(setup))
    }
}

/// Whether the timed engine plans so many robots in continuous motion, which may start and turn at once.
///
/// A crowd passes through itself best by pushing, which the lock-step plans do. But only convoys get it through a door.
pub(super) fn is_timed(grid: &Grid, ports: &[Port], robots: usize, is_instant: bool) -> bool {
    // Only the timed engine plans for zones, and for cells that some robots may not cross.
    let has_rules = grid.has_unladen_only_cells() || grid.zones().is_some() || grid.network().is_some();
    let density = robots as f64 / grid.free_cells().count() as f64;
    let is_instant_crowd = is_instant && (robots > MOST_INSTANT_ROBOTS || density > MOST_INSTANT_DENSITY);
    has_rules || (density <= MOST_DENSITY && (!is_instant_crowd || has_gate_between(grid, ports)))
}
