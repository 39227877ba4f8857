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
mod convoys;
mod guidance;
mod heuristic;
mod idling;
mod joint_move;
mod local_search;
mod metering;
mod pacing;
mod packed;
mod parallel_search;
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

use self::action_model::{ActionModel, Scene};
use self::convoys::Convoys;
use self::guidance::Guidance;
use self::idling::Idling;
use self::metering::{Gauge, Metering};
use self::packed::Packed;
use self::parallel_search::ParallelSearch;
use self::reservation_table::ReservationTable;
use self::tuning::*;
use self::urgency::Urgency;
use crate::floor::Grid;
use crate::planning::fallback::Fallback;
use crate::planning::{Action, Capabilities, Effort, Part, Planner, PlannerError, PlannerSetup, Request};

pub(super) const CAPABILITIES: Capabilities =
    Capabilities { engine: Some("lockstep"), ..super::CAPABILITIES };

pub(super) struct Lockstep {
    guidance: Guidance,
    urgency: Option<Urgency>,
    gauge: Option<Gauge>,
    metering: Option<Metering>,
    convoys: Option<Convoys>,
    /// If either of those two keeps robots waiting.
    idling: Option<Idling>,
    fallback: Fallback,
    models: Vec<ActionModel>,
    mover: Mover,
    /// Whether the last step's actions came from the reservation table.
    is_following: bool,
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
        let gauge = Gauge::new(setup, &tuning).filter(|_| guidance.is_rehearsed);
        let metering = gauge.and_then(|gauge| gauge.after_rehearsal(setup.robots, &mut guidance.traffic));
        let convoys = (!tuning.is_packed).then(|| Convoys::new(setup)).flatten();
        let corridors = convoys.as_ref().map(|convoys| &convoys.gates);
        let mut planner = Self {
            idling: corridors.map(|corridors| Idling::new(setup.grid, Some(corridors))),
            convoys,
            guidance,
            urgency: setup.uses(Part::Urgency).then(|| Urgency::new(setup.grid, setup.robots)),
            gauge,
            metering: None,
            fallback: Fallback::new(&for_fallback, tuning.patience_moves),
            models: vec![ActionModel::new(); setup.robots],
            mover: match tuning.is_packed {
                true => Mover::Packed(Box::new(Packed::new(setup.grid, &tuning, &mut rng))),
                false => Mover::Window(ParallelSearch::new(setup, &tuning, &mut rng)),
            },
            is_following: false,
        };
        if let Some(metering) = metering {
            planner.begin_metering(setup.grid, metering);
        }
        planner
    }

    fn begin_metering(&mut self, grid: &Grid, metering: Metering) {
        (self.gauge, self.metering) = (None, Some(metering));
        self.idling.get_or_insert_with(|| Idling::new(grid, None));
        if let Some(urgency) = &mut self.urgency {
            urgency.weights =
                if self.guidance.tuning.is_holonomic { Weights::METERED_HOLONOMIC } else { Weights::METERED };
        }
    }

    fn weigh(&mut self, request @ &Request { grid, agents, .. }: &Request) {
        self.models.iter_mut().for_each(|model| model.weight = 1.0);
        if let Some(convoys) = &mut self.convoys {
            convoys.direct(request, self.fallback.progress(), &mut self.models);
            let held = self.models.iter().enumerate().filter(|(_, model)| model.is_held);
            held.for_each(|(robot, _)| self.fallback.excuse(robot));
        }
        let progress = self.fallback.progress();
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
    scene: Scene,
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
        let is_idling =
            (agent.legs.is_empty() || scene.models[robot as usize].is_held) && !scene.idling.is_empty();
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
        if let Some(metering) =
            self.gauge.as_mut().and_then(|gauge| gauge.watch(agents, &mut self.guidance.traffic))
        {
            self.begin_metering(grid, metering);
        }
        if let Some(metering) = &mut self.metering {
            metering.adapt(&mut self.guidance.traffic);
        }
        if let Some(idling) = &mut self.idling {
            let usable = self.metering.as_ref().map_or(1, Metering::usable);
            idling.update(request, &self.guidance.traffic, usable, &mut self.models);
        }
        let idling = self.idling.as_ref().map_or(&[][..], |idling| &idling.costs);
        let scene = Scene { grid, models: &self.models, rings, idling };
        match &mut self.mover {
            Mover::Window(search) => {
                window_shift::shift_window(search.table_mut(), scene, agents, was_following);
                search.improve(scene, after(SEARCHING_SHARE));
                follow_plans(request, search.table(), &mut self.guidance, scene, actions);
            }
            Mover::Packed(packed) => {
                packed.choose(request, scene, after(SEARCHING_SHARE), actions);
                for (agent, action) in agents.iter().zip(actions) {
                    self.guidance.watch(agent, !agent.legs.is_empty() && !matches!(action, Action::Move(_)));
                }
            }
        }
        Ok(Effort::Replanned)
    }

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }

    fn usable_robots(&self) -> Option<usize> {
        self.metering.as_ref().map(Metering::usable)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let Guidance { heuristics, reroutes, .. } = self.guidance;
        let mut counts = vec![("charts", heuristics), ("reroutes", reroutes)];
        match &self.mover {
            Mover::Window(search) => counts.extend(search.counters()),
            Mover::Packed(packed) => {
                counts.extend([("work", packed.work()), ("changes", 0), ("evictions", 0)])
            }
        }
        counts.extend(self.metering.as_ref().map(|metering| ("usable_robots", metering.usable() as u64)));
        counts.extend(self.convoys.as_ref().map(|convoys| ("held_steps", convoys.held_steps)));
        counts.into_iter().map(|(name, count)| (name.to_owned(), count)).collect()
    }
}
