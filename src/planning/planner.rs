//! What the simulator asks of a planner.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::floor::{Direction, Grid, Spot};
use crate::mapf::Agent;

/// Chooses the fleet's moves, one plan step at a time.
///
/// The simulator calls [`Self::plan`] at every plan step: each second on the grid, and a few times a
/// cell in continuous motion. The actions of one step must be a legal joint move from the agents'
/// `start` cells: no two robots end in one cell or swap cells. The simulator checks that, and stops the
/// run if it does not hold.
///
/// Timing is a matter of throughput alone, never of safety. An action for a robot that is not yet
/// `ready` joins the end of its route, and robots pass through each cell in the order planned.
///
/// To keep runs repeatable, draw chance from the seed alone and heed the clock only when the request
/// has a deadline.
pub trait Planner: Send + Sync {
    /// Sets `actions[i]`, which starts as [`Action::Wait`], for each of `request.agents[i]`.
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError>;

    /// Counts of the planner's own, by name, for the `planner_counters` column.
    fn counters(&self) -> BTreeMap<String, u64> {
        BTreeMap::new()
    }
}

/// The fleet at one plan step, as it will stand once the moves planned so far are made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The floor. Every free cell can reach every other.
    pub grid: &'a Grid,
    /// The robots, in the same order at every step.
    pub agents: &'a [Agent],
    /// How many plan steps came before this one.
    pub step: u64,
    /// Whether a closed ring of robots may all move at once. Wide robots would jam at its corners.
    pub rings: bool,
    /// When the answer is due, if the user has set a time limit.
    pub deadline: Option<Instant>,
}

/// What one robot does in one plan step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Nothing new.
    #[default]
    Wait,
    /// Drive to the next cell, turning first if need be.
    Move(Direction),
    /// Turn on the spot.
    Face(Direction),
    /// Drive straight to a place off the grid. Only `rrt-star` does.
    Drive(Spot),
}

/// What a plan step took, for the `replans` and `planner_fallbacks` columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// The planner planned afresh.
    Replanned,
    /// It followed a plan made earlier.
    Followed,
    /// It found no plan of its own, and a safe fallback moves the fleet.
    FellBack,
}

/// Why a planner cannot go on. The run ends, and keeps its data so far.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PlannerError(String);

impl PlannerError {
    /// An error with this cause.
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}
