//! One run, as the rest of the program and the library's users hold it.

use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemState;

use super::dispatch::{Assigner, Dispatcher};
use super::metrics::{CellUse, PortUse, Summary, Tally, Traffic};
use super::model::{
    Clock, Event, Events, Fleet, Halt, Interval, Load, OrderBook, OrderDesk, Rules, Status, Stop,
};
use super::snapshot::{Snapshot, Snapshotter};
use super::state::{LoadState, PortState, RobotState};
use super::{metrics, setup};
use crate::floor::{Cell, Grid, PortId};
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario, free_cell, port_named};

/// One run of a scenario.
///
/// # Example
///
/// Between ticks a program can read the run, and add orders to it.
///
/// ```
/// use waresim::{Event, Planners, Scenario, Simulation};
///
/// let scenario = Scenario::load("demo", &["tasks.source=submitted", "fleet.robots=2"])?;
/// let mut simulation = Simulation::new(&scenario, &Planners::default())?;
/// let order = simulation.submit("L0", "U1")?;
/// let is_delivery = |event: &Event| matches!(event, Event::Delivered(package) if package.order == order);
/// while simulation.step() && !simulation.events().iter().any(is_delivery) {
///     if let Some(robot) = simulation.robots().find(|robot| robot.laden) {
///         println!("{:.1} s: robot {} has it at {:?}", simulation.time_s(), robot.id, robot.position);
///     }
/// }
/// assert_eq!(simulation.ports().iter().map(|port| port.served).sum::<u64>(), 2);
/// # Ok::<(), waresim::InputError>(())
/// ```
pub struct Simulation {
    scenario: Scenario,
    world: World,
    schedule: Schedule,
    /// Whether a program has had a hand in the run, which the scenario alone then cannot repeat.
    is_steered: bool,
    setup_time: Duration,
    step_time: Duration,
}

impl Simulation {
    /// Places the robots and starts the planner that the scenario names.
    pub fn new(scenario: &Scenario, planners: &Planners) -> Result<Self, InputError> {
        let started = Instant::now();
        let (world, schedule) = setup::build(scenario, planners)?;
        Ok(Self {
            scenario: scenario.clone(),
            world,
            schedule,
            is_steered: false,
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
        self.world.resource_mut::<Events>().begin_tick();
        for _ in 0..self.clock().parts {
            self.schedule.run(&mut self.world);
        }
        self.world.resource_mut::<Events>().end_tick();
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
        let status = self.status().unwrap_or(Status::Partial);
        let mut summary =
            metrics::summarise(&self.world, &self.scenario, status, [self.setup_time, self.step_time]);
        summary.reproducible &= !self.is_steered;
        summary
    }

    /// How the run ended, once it has.
    pub fn status(&self) -> Option<Status> {
        let halted = self.world.resource::<Halt>().0.as_ref().map(|(status, _)| *status);
        halted.or((self.clock().is_over() || self.has_done_its_list()).then_some(Status::Complete))
    }

    /// Whether a run with no duration has delivered every order. It still outlasts its warm-up.
    fn has_done_its_list(&self) -> bool {
        let (settings, book) = (&self.scenario.settings, || self.world.resource::<OrderBook>());
        settings.duration_s.is_none()
            && self.tally().delivered == book().released() + book().unreleased
            && self.time_s() > settings.warmup_s
    }

    fn clock(&self) -> &Clock {
        self.world.resource()
    }

    /// The time simulated so far.
    pub fn time_s(&self) -> f64 {
        self.clock().now_s()
    }

    /// The floor.
    pub fn grid(&self) -> &Grid {
        &self.scenario.floor.grid
    }

    /// The side of a cell, in metres.
    pub fn cell_m(&self) -> f64 {
        self.scenario.floor.cell_m
    }

    /// What happened in the last tick, in order.
    pub fn events(&self) -> &[Event] {
        self.world.resource::<Events>().of_last_tick()
    }

    /// The robots, in order.
    pub fn robots(&self) -> impl ExactSizeIterator<Item = RobotState> + '_ {
        self.world.resource::<Fleet>().0.iter().map(|&entity| RobotState::of(self.world.entity(entity)))
    }

    /// The ports, in order.
    pub fn ports(&self) -> Vec<PortState> {
        self.port_use()
            .into_iter()
            .zip(0..)
            .map(|(row, port)| PortState::of(&self.world, PortId(port), row))
            .collect()
    }

    /// The loads that are waiting or on their way, oldest first. Of a long `poisson` backlog, only the front has any.
    pub fn loads(&self) -> Vec<LoadState> {
        let Some(mut query) = self.world.try_query::<&Load>() else { return Vec::new() };
        let state = |load: &Load| LoadState { order: load.order.0, whereabouts: load.whereabouts };
        let mut loads: Vec<LoadState> = query.iter(&self.world).map(state).collect();
        loads.sort_unstable_by_key(|load| load.order);
        loads
    }

    /// Releases an order now, between two ports by their names, and returns its number. With
    /// `tasks.source = "submitted"` a run has no other orders.
    ///
    /// # Errors
    ///
    /// If there is no such port, or the run is over, or its source is a benchmark's, which takes no other orders.
    pub fn submit(&mut self, from: &str, to: &str) -> Result<u64, InputError> {
        let floor = &self.scenario.floor;
        let cell = |name: &str| port_named(floor, name).map(|port| floor.ports[port.0].cell);
        self.release([cell(from)?, cell(to)?])
    }

    /// As [`Self::submit`], between any two free cells, each given as `[x, y]`.
    ///
    /// # Errors
    ///
    /// As for [`Self::submit`], and if a cell is not free.
    pub fn submit_between(&mut self, from: [u32; 2], to: [u32; 2]) -> Result<u64, InputError> {
        self.release([
            free_cell(self.grid(), from, "the pickup")?,
            free_cell(self.grid(), to, "the destination")?,
        ])
    }

    fn release(&mut self, stops: [Cell; 2]) -> Result<u64, InputError> {
        if self.world.resource::<Rules>().has_own_demand {
            return Err(InputError::new(
                "this task source takes no other orders",
                "set tasks.source = \"submitted\"",
            ));
        }
        if self.status().is_some() {
            return Err(InputError::new("the run is over", "submit orders sooner, or raise duration_s"));
        }
        self.is_steered = true;
        let (now_s, mut state) = (self.time_s(), SystemState::<OrderDesk>::new(&mut self.world));
        let mut desk = state.get_mut(&mut self.world).expect("every run has an order book");
        let order = desk.release(None, Stop::through(&stops), now_s);
        state.apply(&mut self.world);
        Ok(order.0)
    }

    /// From now on, this decides which robot takes which order.
    pub fn set_assigner(&mut self, assigner: impl Assigner + 'static) {
        self.is_steered = true;
        self.world.resource_mut::<Dispatcher>().assigner = Some(Box::new(assigner));
    }

    pub(crate) fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// To be called with one snapshotter at time 0 and after each tick.
    pub(crate) fn snapshots<'a>(&self, snapshotter: &'a mut Snapshotter) -> &'a [Snapshot] {
        snapshotter.look(&self.world)
    }

    /// How busy each port has been.
    pub(crate) fn port_use(&self) -> Vec<PortUse> {
        metrics::port_use(&self.world)
    }

    /// For each port, the stops that it has served since the warm-up, and their time.
    pub(crate) fn port_service(&self) -> &[(u64, f64)] {
        metrics::port_service(&self.world)
    }

    pub(crate) fn tally(&self) -> Tally {
        metrics::tally(&self.world)
    }

    /// Where robots have been, and where they have waited.
    pub(crate) fn traffic(&self) -> impl Iterator<Item = CellUse> {
        self.world.resource::<Traffic>().rows(self.grid())
    }

    /// The part of an interval with which the run ended, if any.
    pub(crate) fn last_interval(&self) -> Option<Interval> {
        metrics::unfinished_interval(&self.world)
    }
}
