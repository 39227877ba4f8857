//! `pibt`: priority inheritance with backtracking (Okumura, Machida, Défago and Tamura, 2022).
//!
//! Robots choose their next cell in order of priority, and one that wants an occupied cell lends its
//! priority to the occupant. The robot that has had its goal longest goes first, so where every link
//! lies on a loop each robot reaches its goal.
//!
//! Departures from the paper:
//! - A robot backs out of a dead end that is too full to enter, and draws its occupant out after it.
//! - A robot takes a detour round one that is broken down or being served for long.
//! - Robots differ in speed, so only some are ready at a step. All are planned, and only the moves of
//!   the ready ones are issued, with the moves that those depend on.
//! - Equal moves are ranked by turning, then by how much they hinder others, then by chance.
//! - A robot in a capped zone goes before all others, so that those who wait to enter let it out. Nobody enters
//!   one without a way out, or before a robot that has been passed over for long.

mod dead_end;
mod detour;
mod inherit;
mod priority;
mod state;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::priority::Priorities;
use self::state::Inheritance;
use super::progress::Progress;
use super::{Action, Capabilities, Effort, Footprint, Planner, PlannerError, PlannerSetup, Request};

pub(super) const CAPABILITIES: Capabilities = Capabilities {
    accepts_rescue: true,
    heeds_unladen_only_cells: true,
    memory: Footprint { a_cell: 100.0, a_robot: 5e3, ..Capabilities::PLAIN.memory },
    ..Capabilities::PLAIN
};

pub(super) struct Pibt {
    priorities: Priorities,
    inheritance: Inheritance,
}

impl Pibt {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        Self {
            priorities: Priorities::new(setup.robots),
            inheritance: Inheritance::new(setup.grid, ChaCha8Rng::seed_from_u64(setup.seed)),
        }
    }

    /// Must see every step, also those that another planner takes, to know who has waited longest.
    pub(super) fn observe(&mut self, request: &Request) {
        self.priorities.update(request.grid, request.agents);
    }

    pub(super) fn progress(&self) -> &[Progress] {
        &self.priorities.progress
    }

    pub(super) fn progress_mut(&mut self) -> &mut [Progress] {
        &mut self.priorities.progress
    }

    pub(super) fn choose(&mut self, request: &Request, actions: &mut [Action]) {
        self.priorities.unseat_stuck_leader(request.agents);
        self.inheritance.step(request, &self.priorities, actions);
    }
}

impl Planner for Pibt {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        self.observe(request);
        self.choose(request, actions);
        Ok(Effort::Replanned)
    }

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }
}
