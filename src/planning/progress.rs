//! Whether a robot is getting nearer its goal.

use crate::floor::Cell;
use crate::mapf::{Agent, Step};

/// One robot's approach to its next goal. Driving to and fro is no progress: only a new best counts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    pub(super) goal: Option<Cell>,
    best_distance: u32,
    /// Plan steps since the last new best.
    pub(super) stuck: Step,
}

impl Progress {
    /// Takes note of one plan step. Returns whether the robot's goal has changed.
    pub(super) fn observe(&mut self, agent: &Agent) -> bool {
        let leg = agent.legs.first();
        let (goal, distance) =
            (leg.map(|leg| leg.goal()), leg.map_or(0, |leg| leg.table.distance(agent.start)));
        let changed = goal != self.goal;
        if changed || goal.is_none() || distance < self.best_distance {
            *self = Self { goal, best_distance: distance, stuck: 0 };
        } else if !is_held(agent) {
            self.stuck = self.stuck.saturating_add(1);
        }
        changed
    }
}

/// Whether a robot has more than one move's worth of work before it: it is being served, has stalled,
/// or is behind one that has. Others should plan round it rather than count on it.
pub(super) fn is_held(agent: &Agent) -> bool {
    agent.ready > agent.pace(0) + 2 * agent.turn
}
