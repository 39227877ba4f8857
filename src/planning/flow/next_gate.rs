//! Which narrow place a robot must queue for.

use crate::floor::Grid;
use crate::floor::capacity::{Crossing, GateId, Gates};
use crate::mapf::Agent;

/// The gate that a robot is in, and the next that it must enter on the way to its first goal.
#[derive(Clone, Copy, Default)]
pub(super) struct NextGate {
    inside: Option<GateId>,
    pub(super) crossing: Option<Crossing>,
}

impl NextGate {
    /// Returns whether the robot keeps its turn, which it does while it comes to the same side of the same gate.
    pub(super) fn update(&mut self, grid: &Grid, gates: &Gates, agent: &Agent, has_new_goal: bool) -> bool {
        let (inside, side) = (gates.at(agent.start), self.crossing.map(|crossing| crossing.side));
        if std::mem::replace(&mut self.inside, inside) != inside || has_new_goal {
            self.crossing = agent.table().and_then(|table| gates.next(grid, agent.start, table));
        }
        self.crossing.map(|crossing| crossing.side) == side
    }
}
