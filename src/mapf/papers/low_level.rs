//! Space-time A* as the papers use it: an agent heeds its constraints and is blind to the other agents.

use super::guide::Guide;
use crate::floor::{Cell, Grid};
use crate::mapf::Step;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, ConstraintSet, Motion, Occupancy, Route, State};
use crate::mapf::tree::Context;

#[derive(Default)]
pub(super) struct LowLevel {
    /// The crowd to keep clear of, which stays empty.
    nobody: Occupancy,
}

impl LowLevel {
    /// A route, or `None` if the constraints leave none.
    pub(super) fn route(
        &mut self,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
        guide: Guide,
    ) -> Result<Option<Route>, Spent> {
        self.route_with_handicap(context, agent, constraints, guide, |_| 0)
    }

    /// [`Self::route`] with `handicap` added to each state's estimate. It must be 0 where a path ends.
    pub(super) fn route_with_handicap(
        &mut self,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
        guide: Guide,
        handicap: impl Fn(State) -> Step,
    ) -> Result<Option<Route>, Spent> {
        let problem = context.problem;
        self.nobody.reset(&problem);
        let estimate =
            |state, exact| guide.steps_left(&problem, agent as usize, state, exact) + handicap(state);
        let mut route = context.route(agent, constraints, &self.nobody, estimate)?;
        // A route cut short by the window is costed by its estimate, and this one is inflated.
        if let Some(route) = route.as_mut().filter(|_| guide == Guide::Weighted && problem.window.is_some()) {
            route.cost = context.with_motion(agent, constraints, std::iter::empty(), |motion, _| {
                cost_in_window(problem.grid, motion, &route.path)
            });
        }
        Ok(route)
    }
}

fn cost_in_window(grid: &Grid, motion: &Motion, path: &[Cell]) -> Step {
    let mut state = motion.start();
    for (step, pair) in (1..).zip(path.windows(2)) {
        if let Some(direction) = grid.direction(pair[0], pair[1]).filter(|_| !motion.is_done(state)) {
            let soonest = motion.stays(state, motion.moved(state, direction, pair[1])).1.from;
            state = motion.moved(State { time: state.time + step - soonest, ..state }, direction, pair[1]);
        }
    }
    if !motion.is_done(state) {
        state.time = state.time.max(path.len() as Step - 1);
    }
    state.time + motion.remaining(state).unwrap_or_default().steps
}
