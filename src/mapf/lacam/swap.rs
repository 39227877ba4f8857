//! Telling when two agents in a corridor can only pass by backing out to a junction together.
//!
//! The test is a heuristic: a wrong answer costs the search time, never a solution.

use super::rules::Rules;
use crate::floor::Cell;
use crate::mapf::spacetime::State;

/// What follows a cell, for an agent that has just entered it.
enum Ahead {
    DeadEnd,
    Corridor(Cell),
    Junction,
}

/// A configuration, seen from the floor.
pub(super) struct Scene<'a> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) states: &'a [State],
    pub(super) holders: &'a [u32],
}

impl Scene<'_> {
    /// The neighbour that the agent should back away with, instead of going on to `wanted`.
    pub(super) fn swap_partner(
        &self,
        agent: usize,
        wanted: Cell,
        is_undecided: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let here = self.states[agent].cell;
        if wanted == here || matches!(self.ahead(here, wanted), Ahead::Junction) {
            return None;
        }
        let oncoming = self
            .holder(wanted)
            .filter(|&other| is_undecided(other) && self.must_pass(agent, other, here, wanted));
        let overtaking = || {
            let behind = self.rules.problem.grid.predecessors(here).filter(|&cell| cell != wanted);
            behind
                .filter_map(|cell| self.holder(cell))
                .find(|&other| self.must_pass(other, agent, here, wanted))
        };
        oncoming.or_else(overtaking).filter(|_| self.leads_to_junction(wanted, here))
    }

    /// Whether pushing `front` on from the cell `to` would leave the two still in each other's way.
    fn must_pass(&self, pusher: usize, front: usize, mut from: Cell, mut to: Cell) -> bool {
        let distance = |agent: usize, cell| self.rules.distance(agent, self.states[agent], cell);
        let is_idle = |agent: usize| self.rules.goal(agent, self.states[agent]).is_none();
        while distance(pusher, to) < distance(pusher, from) {
            match self.ahead(from, to) {
                Ahead::Junction => return false,
                Ahead::DeadEnd => return is_idle(front) || distance(front, from) < distance(front, to),
                Ahead::Corridor(next) => (from, to) = (to, next),
            }
        }
        !is_idle(pusher) && distance(pusher, from) == 0 && distance(front, from) < distance(front, to)
    }

    fn leads_to_junction(&self, mut from: Cell, mut to: Cell) -> bool {
        // One-way moves can lead into a loop that never comes back to the first cell.
        let first = from;
        for _ in 0..self.holders.len() {
            match self.ahead(from, to) {
                Ahead::Junction => return true,
                Ahead::Corridor(next) if next != first => (from, to) = (to, next),
                _ => break,
            }
        }
        false
    }

    /// A niche in which an agent has parked is no room to pass.
    fn ahead(&self, from: Cell, to: Cell) -> Ahead {
        let grid = self.rules.problem.grid;
        let is_taken = |cell| {
            grid.degree(cell) == 1
                && self
                    .holder(cell)
                    .is_some_and(|agent| self.rules.goal(agent, self.states[agent]) == Some(cell))
        };
        let mut ways = grid.successors(to).filter(|&cell| cell != from && !is_taken(cell));
        match (ways.next(), ways.next()) {
            (None, _) => Ahead::DeadEnd,
            (Some(next), None) => Ahead::Corridor(next),
            _ => Ahead::Junction,
        }
    }

    fn holder(&self, cell: Cell) -> Option<usize> {
        Some(self.holders[cell.index()] as usize).filter(|&agent| agent < self.states.len())
    }
}
