//! `flow` in lock-step.
//!
//! Far ahead, each robot follows a heuristic table along its cheapest route under edge costs that the fleet's
//! own routes set, in which lanes form by themselves. Near ahead, all robots share one reservation table that
//! is always free of conflicts, and local search lowers the time that they lose against their heuristics.
//!
//! It draws on routing against opposing flow (Guided-PIBT: Chen et al., 2024), on local search over a window
//! (WPPL), and on chains in which each robot evicts at most one other (EPIBT). It is none of those methods.
//!
//! No bound on cost is guaranteed. A robot that is kept waiting counts for more and more, and if that does
//! not free it, `pibt` moves the fleet until it is on its way.

mod action_model;
mod bucket_queue;
mod chain;
mod guidance;
mod heuristic;
mod local_search;
mod parallel_search;
mod pockets;
mod reservation_table;
mod router;
mod saved;
mod search;
#[cfg(test)]
mod tests;
mod traffic;
mod tuning;
mod urgency;
mod window_shift;

use std::collections::BTreeMap;
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::action_model::ActionModel;
use self::guidance::Guidance;
use self::parallel_search::ParallelSearch;
use self::search::Scene;
use self::tuning::Tuning;
use self::urgency::Urgency;
use crate::planning::fallback::Fallback;
use crate::planning::{Action, Effort, Part, Planner, PlannerError, PlannerSetup, Request};

/// Of a time limit, the shares after which no more heuristic tables are made, and after which the search ends.
const HEURISTICS_SHARE: f32 = 0.6;
const SEARCHING_SHARE: f32 = 0.98;

pub(super) struct Lockstep {
    guidance: Guidance,
    urgency: Option<Urgency>,
    fallback: Fallback,
    models: Vec<ActionModel>,
    search: ParallelSearch,
    /// Whether the last step's actions came from the reservation table.
    is_following: bool,
    late_steps: u64,
}

impl Lockstep {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        let (tuning, mut rng) = (Tuning::new(setup), ChaCha8Rng::seed_from_u64(setup.seed));
        let for_fallback = PlannerSetup { window: tuning.window, period: setup.pace, ..*setup };
        Self {
            guidance: Guidance::new(setup, &tuning, &mut rng),
            urgency: setup.uses(Part::Urgency).then(|| Urgency::new(setup.grid, setup.robots)),
            fallback: Fallback::new(&for_fallback, tuning.patience_moves),
            models: vec![ActionModel::new(); setup.robots],
            search: ParallelSearch::new(setup, &tuning, &mut rng),
            is_following: false,
            late_steps: 0,
        }
    }

    fn follow_plans(&mut self, request: &Request, actions: &mut [Action]) {
        for ((robot, action), agent) in (0..).zip(actions).zip(request.agents) {
            let plan = self.search.table().plan(robot);
            let (now, next) = (plan[0].state, plan[1].state);
            *action = match request.grid.direction(now.cell(), next.cell()) {
                Some(way) => Action::Move(way),
                None if now != next => Action::Face(next.heading()),
                None => Action::Wait,
            };
            self.guidance.watch(agent, now.cell() == next.cell() && plan[0].cost > 0);
        }
    }
}

impl Planner for Lockstep {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        let (&Request { grid, agents, rings, deadline, .. }, started) = (request, Instant::now());
        let after =
            |share: f32| deadline.map(|end| started + end.saturating_duration_since(started).mul_f32(share));
        self.fallback.observe(request);
        if let Some(urgency) = &mut self.urgency {
            urgency.weigh(grid, agents, self.fallback.progress(), &mut self.models);
        }
        if !self.fallback.is_active() && self.fallback.must_go_on(agents) {
            self.fallback.take_over();
        }
        let was_following = std::mem::replace(&mut self.is_following, !self.fallback.is_active());
        if !self.is_following {
            self.fallback.choose(request, actions);
            return Ok(Effort::FellBack);
        }
        self.guidance.update(request, self.fallback.progress(), &mut self.models, after(HEURISTICS_SHARE));
        let scene = Scene { grid, models: &self.models, rings };
        window_shift::shift_window(self.search.table_mut(), scene, agents, was_following);
        self.search.improve(scene, after(SEARCHING_SHARE));
        self.follow_plans(request, actions);
        self.late_steps += u64::from(deadline.is_some_and(|deadline| Instant::now() > deadline));
        Ok(Effort::Replanned)
    }

    fn accepts_rescue(&self) -> bool {
        true
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let Guidance { heuristics, reroutes, .. } = self.guidance;
        let own = [("charts", heuristics), ("reroutes", reroutes), ("late_steps", self.late_steps)];
        own.into_iter().chain(self.search.counters()).map(|(name, count)| (name.to_owned(), count)).collect()
    }
}
