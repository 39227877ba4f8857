//! The simulation: robots as bevy_ecs entities, and the one schedule that moves them.
//!
//! `schedule.rs` lists the phases of a tick, and each phase has a file of its own. Lengths are in cells
//! here, and become metres only in the outputs.

mod assign;
mod bins;
mod chance;
mod clock;
mod collisions;
mod demand;
mod drive;
mod events;
mod handover;
mod job;
mod ledger;
mod metrics;
mod outlook;
mod progress;
mod queues;
mod replan;
mod rescue;
mod robot;
mod schedule;
mod serve;
mod setup;
mod sighting;
mod stalls;
mod telemetry;

use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;

use self::clock::Clock;
pub(crate) use self::demand::TaskId;
use self::events::Events;
pub(crate) use self::events::{Event, Package};
pub(crate) use self::metrics::{Bottleneck, COMMIT, CellUse, Interval, PortUse, StateHash, Tally, VERSION};
pub use self::metrics::{Status, Summary};
pub(crate) use self::robot::{Activity, RobotId, RobotState};
use self::robot::{Fleet, Halt};
pub(crate) use self::sighting::{Errand, Lookout, Sighting};
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario};

/// One run of a scenario.
pub struct Simulation {
    scenario: Scenario,
    world: World,
    schedule: Schedule,
    setup_time: Duration,
    step_time: Duration,
}

impl Simulation {
    /// Places the robots and starts the planner that the scenario names.
    pub fn new(scenario: &Scenario, planners: &Planners) -> Result<Self, InputError> {
        let started = Instant::now();
        let world = setup::world(scenario, planners)?;
        let schedule = schedule::tick(scenario);
        Ok(Self {
            scenario: scenario.clone(),
            world,
            schedule,
            setup_time: started.elapsed(),
            step_time: Duration::ZERO,
        })
    }

    /// Simulates one tick. Returns `false`, and does nothing, once the run is over.
    pub fn step(&mut self) -> bool {
        if self.status().is_some() {
            return false;
        }
        let started = Instant::now();
        self.world.resource_mut::<Events>().clear();
        for _ in 0..self.clock().parts {
            self.schedule.run(&mut self.world);
        }
        self.step_time += started.elapsed();
        true
    }

    /// Simulates to the end.
    pub fn run(mut self) -> Summary {
        while self.step() {}
        self.summary()
    }

    /// The figures so far.
    pub fn summary(&self) -> Summary {
        metrics::summarise(self)
    }

    /// How the run ended, once it has.
    fn status(&self) -> Option<Status> {
        let halted = self.world.resource::<Halt>().0.as_ref().map(|(status, _)| *status);
        halted.or((self.clock().is_over() || self.has_done_its_list()).then_some(Status::Complete))
    }

    /// Whether a run with no duration has delivered every order. It still outlasts its warm-up.
    fn has_done_its_list(&self) -> bool {
        let Scenario { settings, orders, .. } = &self.scenario;
        settings.duration_s.is_none()
            && self.tally().delivered >= orders.len() as u64
            && self.time_s() > settings.warmup_s
    }

    fn clock(&self) -> &Clock {
        self.world.resource()
    }

    pub(crate) fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub(crate) fn time_s(&self) -> f64 {
        self.clock().now_s()
    }

    /// What happened in the last tick, in order.
    pub(crate) fn events(&self) -> &[Event] {
        self.world.resource::<Events>().as_slice()
    }

    /// The robots, in order.
    pub(crate) fn robots(&self) -> impl Iterator<Item = RobotState> + '_ {
        self.world.resource::<Fleet>().0.iter().map(|&entity| RobotState::of(self.world.entity(entity)))
    }

    /// How busy each port has been.
    pub(crate) fn port_use(&self) -> Vec<PortUse> {
        metrics::port_use(self)
    }

    /// For each port, the stays that it has served since the warm-up, and their time.
    pub(crate) fn port_service(&self) -> &[(u64, f64)] {
        metrics::port_service(&self.world)
    }

    pub(crate) fn tally(&self) -> Tally {
        metrics::tally(&self.world)
    }

    /// Where robots have been, and where they have waited.
    pub(crate) fn traffic(&self) -> impl Iterator<Item = CellUse> {
        self.world.resource::<metrics::Traffic>().rows(&self.scenario.floor.grid)
    }

    /// The part of an interval with which the run ended, if any.
    pub(crate) fn last_interval(&self) -> Option<Interval> {
        metrics::unfinished_interval(&self.world)
    }
}
