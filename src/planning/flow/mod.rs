//! `flow`: the default planner, built for throughput.
//!
//! Robots on the grid act in lock-step, and [`lockstep`] plans them in one table of time slots. Robots in
//! continuous motion take their own time to speed up, brake and turn, and [`timed`] plans them with those times.
//! A dense crowd of them is planned in lock-step too.

mod lockstep;
mod timed;

use serde::{Deserialize, Serialize};

use super::{Planner, PlannerSetup};

pub(crate) const FLOW: &str = "flow";

/// A technique that `planner.without` can switch off, to measure what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Part {
    /// Edge costs from the fleet's routes.
    Lanes,
    /// Made-up trips that form lanes before the first step.
    Rehearsal,
    /// Costs where robots wait, and new routes for those that are stuck.
    Jams,
    /// Plans that push other robots aside.
    Evictions,
    /// No longer a part. Scenarios may still name it.
    Annealing,
    /// More weight for robots that have been kept waiting.
    Urgency,
    /// Holding robots back until a port, a door or the floor has room for them.
    Metering,
}

/// Robots that start and turn at once are a crowd when they are more than so many, or fill more than this share of the floor.
const MOST_NIMBLE_ROBOTS: usize = 250;
const MOST_NIMBLE_DENSITY: f64 = 0.2;

/// On a floor that is fuller than this, hardly a straight run is free.
const MOST_DENSITY: f64 = 0.42;

pub(super) fn build(setup: &PlannerSetup) -> Box<dyn Planner> {
    if setup.dynamics.is_empty()
        || (is_crowd(setup) && !setup.grid.has_pod_places() && setup.grid.zones().is_none())
    {
        Box::new(lockstep::Lockstep::new(setup))
    } else {
        Box::new(timed::Timed::new(setup))
    }
}

/// A crowd passes through itself best by pushing, which the lock-step plans do. But only convoys get it through a door.
fn is_crowd(&PlannerSetup { grid, ports, robots, dynamics, .. }: &PlannerSetup) -> bool {
    let is_nimble =
        dynamics.iter().all(|robot| robot.acceleration.is_infinite() && robot.quarter_turn == 0.0);
    let density = robots as f64 / grid.free_cells().count() as f64;
    let is_nimble_crowd = is_nimble && (robots > MOST_NIMBLE_ROBOTS || density > MOST_NIMBLE_DENSITY);
    density > MOST_DENSITY || (is_nimble_crowd && !timed::has_gate_between(grid, ports))
}
