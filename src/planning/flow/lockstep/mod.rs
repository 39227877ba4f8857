//! `flow` in lock-step.
//!
//! Far ahead, each robot follows a heuristic table along its cheapest route under edge costs that the fleet's
//! own routes set, in which lanes form by themselves. Near ahead, all robots share one reservation table that
//! is always free of conflicts, and local search lowers the time that they lose against their heuristics.
//!
//! A floor with more robots than it can use is metered, and one that is nearly full moves by joint moves instead.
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
mod idling;
mod joint_move;
mod local_search;
mod metering;
mod pacing;
mod packed;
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
use self::metering::Metering;
use self::packed::Packed;
use self::parallel_search::ParallelSearch;
use self::reservation_table::ReservationTable;
use self::search::Scene;
use self::tuning::Tuning;
use self::urgency::{Urgency, Weights};
use crate::planning::fallback::Fallback;
use crate::planning::{Action, Effort, Part, Planner, PlannerError, PlannerSetup, Request};

/// Of a time limit, the shares after which no more heuristic tables are made, and after which the search ends.
const HEURISTICS_SHARE: f32 = 0.6;
const SEARCHING_SHARE: f32 = 0.98;

pub(super) struct Lockstep {
    guidance: Guidance,
    urgency: Option<Urgency>,
    metering: Option<Metering>,
    fallback: Fallback,
    models: Vec<ActionModel>,
    mover: Mover,
    /// Whether the last step's actions came from the reservation table.
    is_following: bool,
    late_steps: u64,
}

/// What turns the heuristic tables into actions.
enum Mover {
    Window(ParallelSearch),
    Packed(Box<Packed>),
}

impl Lockstep {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        let (tuning, mut rng) = (Tuning::new(setup), ChaCha8Rng::seed_from_u64(setup.seed));
        let for_fallback = PlannerSetup { window: tuning.window, period: setup.pace, ..*setup };
        let mut guidance = Guidance::new(setup, &tuning, &mut rng);
        let metering =
            guidance.is_rehearsed.then(|| Metering::new(setup, &tuning, &mut guidance.traffic)).flatten();
        let weights = match metering {
            None => Weights::USUAL,
            Some(_) if tuning.is_nimble => Weights::METERED_NIMBLE,
            Some(_) => Weights::METERED,
        };
        Self {
            guidance,
            urgency: setup.uses(Part::Urgency).then(|| Urgency::new(setup.grid, setup.robots, weights)),
            metering,
            fallback: Fallback::new(&for_fallback, tuning.patience_moves),
            models: vec![ActionModel::new(); setup.robots],
            mover: match tuning.is_packed {
                true => Mover::Packed(Box::new(Packed::new(setup.grid, &tuning, &mut rng))),
                false => Mover::Window(ParallelSearch::new(setup, &tuning, &mut rng)),
            },
            is_following: false,
            late_steps: 0,
        }
    }

    fn weigh(&mut self, &Request { grid, agents, .. }: &Request) {
        let progress = self.fallback.progress();
        self.models.iter_mut().for_each(|model| model.weight = 1.0);
        if let Some(metering) = &mut self.metering {
            metering.weigh(agents, progress, &mut self.models);
        }
        if let Some(urgency) = &mut self.urgency {
            urgency.weigh(grid, agents, progress, &mut self.models);
        }
    }
}

fn follow_plans(
    request: &Request,
    table: &ReservationTable,
    guidance: &mut Guidance,
    is_metered: bool,
    actions: &mut [Action],
) {
    for ((robot, action), agent) in (0..).zip(actions).zip(request.agents) {
        let plan = table.plan(robot);
        let (now, next) = (plan[0].state, plan[1].state);
        *action = match request.grid.direction(now.cell(), next.cell()) {
            Some(way) => Action::Move(way),
            None if now != next => Action::Face(next.heading()),
            None => Action::Wait,
        };
        let is_idling = agent.legs.is_empty() && is_metered;
        guidance.watch(agent, now.cell() == next.cell() && plan[0].cost > 0 && !is_idling);
    }
}

impl Planner for Lockstep {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        let (&Request { grid, agents, rings, deadline, .. }, started) = (request, Instant::now());
        let after =
            |share: f32| deadline.map(|end| started + end.saturating_duration_since(started).mul_f32(share));
        self.fallback.observe(request);
        self.weigh(request);
        if !self.fallback.is_active() && self.fallback.must_go_on(agents) {
            self.fallback.take_over();
        }
        let was_following = std::mem::replace(&mut self.is_following, !self.fallback.is_active());
        if !self.is_following {
            self.fallback.choose(request, actions);
            return Ok(Effort::FellBack);
        }
        self.guidance.update(request, self.fallback.progress(), &mut self.models, after(HEURISTICS_SHARE));
        if let Some(metering) = &mut self.metering {
            metering.adapt(request, &mut self.guidance.traffic, &mut self.models);
        }
        let idling = self.metering.as_ref().map_or(&[][..], |metering| &metering.idling.costs);
        let scene = Scene { grid, models: &self.models, rings, idling };
        match &mut self.mover {
            Mover::Window(search) => {
                window_shift::shift_window(search.table_mut(), scene, agents, was_following);
                search.improve(scene, after(SEARCHING_SHARE));
                follow_plans(request, search.table(), &mut self.guidance, !idling.is_empty(), actions);
            }
            Mover::Packed(packed) => {
                packed.choose(request, scene, after(SEARCHING_SHARE), actions);
                for (agent, action) in agents.iter().zip(actions) {
                    self.guidance.watch(agent, !agent.legs.is_empty() && !matches!(action, Action::Move(_)));
                }
            }
        }
        self.late_steps += u64::from(deadline.is_some_and(|deadline| Instant::now() > deadline));
        Ok(Effort::Replanned)
    }

    fn accepts_rescue(&self) -> bool {
        true
    }

    fn usable_robots(&self) -> Option<usize> {
        self.metering.as_ref().map(Metering::usable)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let Guidance { heuristics, reroutes, .. } = self.guidance;
        let mut counts =
            vec![("charts", heuristics), ("reroutes", reroutes), ("late_steps", self.late_steps)];
        match &self.mover {
            Mover::Window(search) => counts.extend(search.counters()),
            Mover::Packed(packed) => {
                counts.extend([("work", packed.work()), ("changes", 0), ("evictions", 0)])
            }
        }
        counts.extend(self.metering.as_ref().map(|metering| ("usable_robots", metering.usable() as u64)));
        counts.into_iter().map(|(name, count)| (name.to_owned(), count)).collect()
    }
}
