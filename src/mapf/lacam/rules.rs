//! What each agent wants and may do, when all move one step at a time.

use smallvec::SmallVec;

use super::guide::Guides;
use crate::floor::{Cell, Direction};
use crate::mapf::spacetime::State;
use crate::mapf::{Leg, Problem, Step};

/// In a window, a [`State`]'s time is the step at which the agent became free to act, or will. In a
/// one-shot problem it stays 0, and the leg counts only under guides.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) guides: Option<&'a Guides>,
}

impl Rules<'_> {
    /// `None` for an agent with nothing left to do.
    pub(super) fn goal(&self, agent: usize, state: State) -> Option<Cell> {
        self.leg(agent, state).map(Leg::goal)
    }

    /// An agent that has been to its goal has no more use for its guide.
    #[inline]
    pub(super) fn guides(&self, state: State) -> Option<&Guides> {
        self.guides.filter(|_| state.leg == 0)
    }

    #[inline]
    fn leg(&self, agent: usize, state: State) -> Option<&Leg> {
        self.problem.agents[agent].legs.get(self.problem.window.map_or(0, |_| state.leg.into()))
    }

    /// How far the agent would be from its goal on `cell`, by its guide if it has one.
    #[inline]
    pub(super) fn distance(&self, agent: usize, state: State, cell: Cell) -> u32 {
        if let Some(guides) = self.guides(state) {
            return guides.distance(agent, cell);
        }
        self.leg(agent, state).map_or(0, |leg| leg.table.distance(cell))
    }

    /// The steps that must pass after `step` before the agent can set off. Idle steps count towards a
    /// turn, since a path shows a turn only as a wait.
    #[inline]
    pub(super) fn delay(&self, agent: usize, state: State, step: Step, direction: Direction) -> Step {
        (state.time + state.heading.turns_to(direction) * self.problem.agents[agent].turn)
            .saturating_sub(step)
    }

    /// The state after going to `cell`, or staying on it, between `step` and the next.
    pub(super) fn advanced(&self, agent: usize, state: State, step: Step, cell: Cell) -> State {
        if self.guides.is_some() && self.goal(agent, state) == Some(cell) {
            return State { cell, leg: 1, ..state };
        }
        let direction = self.problem.window.and_then(|_| self.problem.grid.direction(state.cell, cell));
        let Some(heading) = direction else { return State { cell, ..state } };
        let agent = &self.problem.agents[agent];
        State { cell, heading, time: step + agent.pace(state.leg.into()), ..state }.served(agent, 0)
    }

    /// Every cell on which the agent could be at the next step.
    pub(super) fn options(&self, agent: usize, state: State, step: Step) -> SmallVec<[Cell; 5]> {
        let exits = self.problem.grid.exits(state.cell);
        let moves = exits.filter(|&(direction, _)| self.delay(agent, state, step, direction) == 0);
        moves.map(|(_, cell)| cell).chain([state.cell]).collect()
    }
}
