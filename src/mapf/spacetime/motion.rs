//! What one agent can do next, and what is left for it to do.

use super::{AgentId, ConstraintTable, Occupancy, Stay, Superiors};
use crate::floor::{Cell, Direction, DistanceTable, Grid};
use crate::mapf::{Agent, Leg, Path, Problem, Step};

/// An agent at a moment when it is free to act. Holds, dwells and turns lie between states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub(crate) cell: Cell,
    pub(crate) time: Step,
    /// How many legs are done.
    pub(crate) leg: u16,
    /// Never changes for an agent that turns in no time.
    pub(crate) heading: Direction,
}

impl State {
    pub(crate) fn first(agent: &Agent, soonest: Step) -> Self {
        Self { cell: agent.start, time: agent.ready, leg: 0, heading: agent.heading }.served(agent, soonest)
    }

    /// From the step `soonest` on, an agent that stands on its next goal is served at once.
    #[inline]
    pub(crate) fn served(mut self, agent: &Agent, soonest: Step) -> Self {
        while let Some(leg) = agent
            .legs
            .get(usize::from(self.leg))
            .filter(|leg| leg.goal() == self.cell && self.time >= soonest)
        {
            (self.time, self.leg) = (self.time + leg.dwell, self.leg + 1);
        }
        self
    }

    /// The state as a key for hashing. Cells take 26 bits; no search gets 2^24 steps or 2^12 legs deep.
    #[inline]
    pub(crate) fn key(self) -> u64 {
        let place = self.cell.0 << 2 | self.heading as u32;
        u64::from(place) | u64::from(self.time.min(0xFF_FFFF)) << 28 | u64::from(self.leg) << 52
    }
}

/// What lies ahead of a state on an empty floor.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Remaining {
    pub(crate) steps: Step,
    pub(crate) moves: u32,
}

/// The graph of one agent's states, less what its constraints and obstacles forbid.
pub(crate) struct Motion<'a> {
    pub(crate) id: AgentId,
    pub(crate) agent: &'a Agent,
    pub(super) window: Option<Step>,
    grid: &'a Grid,
    constraints: &'a ConstraintTable,
    obstacles: &'a [&'a Occupancy],
    superiors: Option<Superiors<'a>>,
    /// In a one-shot problem, an arrival at the goal before this step is only a visit.
    earliest_finish: Step,
    /// For each leg, its dwell and all the legs after it.
    after_arrival: Vec<Remaining>,
}

impl<'a> Motion<'a> {
    pub(crate) fn new(
        problem: &Problem<'a>,
        id: AgentId,
        constraints: &'a ConstraintTable,
        obstacles: &'a [&'a Occupancy],
    ) -> Self {
        let agent = &problem.agents[id as usize];
        let mut after_arrival = vec![Remaining::default(); agent.legs.len()];
        for (index, leg) in agent.legs.iter().enumerate().rev() {
            let mut rest = Remaining { steps: leg.dwell, moves: 0 };
            if let Some(next) = agent.legs.get(index + 1) {
                let moves = next.table.distance(leg.goal());
                let steps = next.travel.as_ref().map_or(moves * next.pace, |travel| travel.least(leg.goal()));
                rest.steps += steps + after_arrival[index + 1].steps;
                rest.moves += moves + after_arrival[index + 1].moves;
            }
            after_arrival[index] = rest;
        }
        let mut earliest_finish = 0;
        if problem.window.is_none() {
            let goal = agent.legs[0].goal();
            let vacated = obstacles.iter().map(|paths| paths.vacated(goal, id));
            earliest_finish = vacated.fold(constraints.earliest_finish(goal), Step::max);
        }
        let (grid, window) = (problem.grid, problem.window);
        Self {
            id,
            agent,
            window,
            grid,
            constraints,
            obstacles,
            superiors: None,
            earliest_finish,
            after_arrival,
        }
    }

    /// The same motion with these paths as further obstacles.
    pub(crate) fn below(mut self, superiors: Superiors<'a>) -> Self {
        if self.window.is_none() {
            self.earliest_finish = self.earliest_finish.max(superiors.vacated(self.agent.legs[0].goal()));
        }
        Self { superiors: Some(superiors), ..self }
    }

    /// The first state, whether or not the agent may hold its start until then.
    pub(crate) fn start(&self) -> State {
        State::first(self.agent, self.earliest_finish)
    }

    pub(crate) fn may_start(&self) -> bool {
        let State { cell, time, .. } = self.start();
        self.permits(Stay { cell, from: 0, until: time, previous: cell })
    }

    /// Calls `visit` with each state that one action leads to, whether or not [`Self::allows`] it.
    #[inline(always)]
    pub(crate) fn each_successor(&self, state: State, mut visit: impl FnMut(State)) {
        let moves = self.grid.exits(state.cell).map(|(direction, cell)| self.moved(state, direction, cell));
        for next in std::iter::once(State { time: state.time + 1, ..state }).chain(moves) {
            visit(next);
        }
    }

    /// The state after a move to the neighbour `cell`, which lies in `direction`.
    #[inline]
    pub(crate) fn moved(&self, state: State, direction: Direction, cell: Cell) -> State {
        let heading = if self.agent.turn == 0 { state.heading } else { direction };
        let time = state.time + self.turning(state.heading, heading) + self.agent.pace(state.leg.into());
        State { cell, time, heading, ..state }.served(self.agent, self.earliest_finish)
    }

    /// The stays of the action between two states: the turn, if there is one, and the rest.
    #[inline]
    pub(crate) fn stays(&self, from: State, to: State) -> (Option<Stay>, Stay) {
        let (previous, hop) = (from.cell, from.time + self.turning(from.heading, to.heading));
        let turn = Stay { cell: previous, from: from.time + 1, until: hop, previous };
        ((hop > from.time).then_some(turn), Stay { cell: to.cell, from: hop + 1, until: to.time, previous })
    }

    /// The path that ends in `state`, from the states before it, the latest first.
    pub(crate) fn path(&self, mut state: State, earlier: impl Iterator<Item = State>) -> Path {
        let mut path = vec![self.agent.start; self.window.unwrap_or(state.time) as usize + 1];
        let mut end = path.len();
        for before in earlier {
            let arrival = end.min(self.stays(before, state).1.from as usize);
            path[arrival..end].fill(state.cell);
            (state, end) = (before, arrival);
        }
        path
    }

    #[inline(always)]
    pub(crate) fn allows(&self, from: State, to: State) -> bool {
        let (turn, stay) = self.stays(from, to);
        self.permits(stay) && turn.is_none_or(|turn| self.permits(turn))
    }

    #[inline]
    pub(crate) fn is_done(&self, state: State) -> bool {
        usize::from(state.leg) == self.agent.legs.len()
    }

    /// Whether a path ends at this state.
    #[inline]
    pub(crate) fn is_last(&self, state: State) -> bool {
        self.window.map_or(self.is_done(state), |window| state.time >= window)
    }

    /// A consistent estimate, which is exact for an unhindered agent that turns in no time or has travel
    /// tables. For any other it counts only the first turn. `None` means that a one-way move has cut off the goal.
    #[inline(always)]
    pub(crate) fn remaining(&self, state: State) -> Option<Remaining> {
        let Some(leg) = self.agent.legs.get(usize::from(state.leg)) else {
            return Some(Remaining::default());
        };
        let moves = match leg.table.distance(state.cell) {
            DistanceTable::UNREACHABLE => return None,
            // On the goal too early, the agent must leave and come back.
            0 => 2,
            moves => moves,
        };
        let steps = match &leg.travel {
            Some(travel) => travel.steps(state.cell, state.heading)?,
            None if self.agent.turn > 0 => self.steps_with_first_turn(state, leg)?,
            None => moves * leg.pace,
        };
        let rest = self.after_arrival[usize::from(state.leg)];
        let steps = (steps + rest.steps).max(self.earliest_finish.saturating_sub(state.time));
        Some(Remaining { steps, moves: moves + rest.moves })
    }

    /// The costs that the constraints allow.
    pub(super) fn allowed_costs(&self) -> std::ops::RangeInclusive<Step> {
        self.earliest_finish..=self.constraints.latest_finish()
    }

    /// From this step on, time makes no difference to what is allowed.
    pub(crate) fn horizon(&self) -> Step {
        let obstacles = self.obstacles.iter().copied().chain(self.superiors.map(|superiors| superiors.paths));
        let obstacles = obstacles.map(Occupancy::horizon);
        self.window.map_or_else(|| obstacles.fold(self.constraints.horizon(), Step::max), |_| Step::MAX)
    }

    fn steps_with_first_turn(&self, state: State, leg: &Leg) -> Option<Step> {
        let via = self.grid.exits(state.cell).filter(|&(_, next)| leg.table.reaches_from(next));
        let steps_via = |(direction, next)| {
            self.turning(state.heading, direction) + (1 + leg.table.distance(next)) * leg.pace
        };
        via.map(steps_via).min()
    }

    #[inline]
    fn turning(&self, from: Direction, to: Direction) -> Step {
        if self.agent.turn == 0 { 0 } else { from.turns_to(to) * self.agent.turn }
    }

    #[inline(always)]
    fn permits(&self, stay: Stay) -> bool {
        let is_clear = |paths: &&Occupancy| paths.count_conflicts(stay, self.id) == 0;
        (!self.constraints.forbids(stay)
            && self.obstacles.iter().all(is_clear)
            && !self.superiors.is_some_and(|superiors| superiors.forbid(stay)))
            || self.window.is_some_and(|window| stay.from > window)
    }
}
