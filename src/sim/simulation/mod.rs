//! One run, as the rest of the program and the library's users hold it.

mod outlook;
#[cfg(feature = "python")]
pub(super) mod paused;

use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemState;

use self::outlook::{Lookout, Outlook};
use super::dispatch::Dispatcher;
use super::metrics::{
    CellUse, Deliveries, FlowUse, Gauges, PortUse, ResourceUse, Summary, Tally, Traffic, Trend,
};
use super::model::{
    Body, Clock, Event, Events, Fleet, Interval, Load, Lull, OrderDesk, Rules, Status, Stop, Whereabouts,
};
use super::routing::Planning;
use super::schedule::{Schedules, Setup};
use super::snapshot::{Snapshot, Snapshotter};
use super::state::{LoadState, PortState, RobotState};
use super::{metrics, setup};
use crate::floor::{Cell, Grid, Point, PortId};
use crate::planning::{Assigner, Planners};
use crate::scenario::{InputError, Scenario, Turns, check_ends, free_cell, stop_named};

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
    schedules: Schedules,
    lookout: Lookout,
    type_names: Vec<String>,
    /// Whether a program has had a hand in the run, which the scenario alone then cannot repeat.
    is_steered: bool,
    setup_time: Duration,
    step_time: Duration,
}

impl Simulation {
    pub(crate) fn with(
        scenario: &Scenario,
        planners: &Planners,
        add_features: fn(&mut Setup),
    ) -> Result<Self, InputError> {
        let started = Instant::now();
        let (mut world, schedules) = setup::build(scenario, planners, add_features)?;
        Ok(Self {
            scenario: scenario.clone(),
            type_names: scenario.settings.fleet.names(),
            lookout: Lookout::new(&mut world),
            world,
            schedules,
            is_steered: scenario.settings.tasks.assigner.is_some(),
            setup_time: started.elapsed(),
            step_time: Duration::ZERO,
        })
    }

    /// Simulates one tick. Returns `false`, and does nothing, once the run is over.
    pub fn step(&mut self) -> bool {
        self.step_to_event(0.0)
    }

    /// Simulates until a tick has [events](Self::events), or `until_s` is reached, and at least one tick. While no robot
    /// has anything to do that takes next to no time, and the run is the same as by [`Self::step`].
    pub fn step_to_event(&mut self, until_s: f64) -> bool {
        /// The caller gets its turn after so many, to show progress or to stop.
        const MOST_ROBOT_TICKS: usize = 10_000;
        if self.status().is_some() {
            return false;
        }
        let started = Instant::now();
        self.world.resource_mut::<Events>().begin_tick();
        let mut outlook = self.outlook();
        for _ in 0..MOST_ROBOT_TICKS.div_ceil(self.scenario.settings.fleet.robots) {
            if until_s > 0.0 && outlook.is_lull {
                self.world.resource_mut::<Lull>().until_s = until_s;
                self.schedules.lull.run(&mut self.world);
                outlook = self.outlook();
            }
            outlook = self.tick(outlook);
            if outlook.has_events || outlook.now_s >= until_s || outlook.status.is_some() {
                break;
            }
        }
        self.end_tick();
        self.step_time += started.elapsed();
        true
    }

    fn outlook(&mut self) -> Outlook {
        self.lookout.look(&self.world, &self.scenario.settings)
    }

    /// Runs to the end of the user's tick.
    fn tick(&mut self, mut outlook: Outlook) -> Outlook {
        loop {
            let Self { world, schedules, .. } = self;
            if outlook.is_plan_due {
                if !world.resource::<Planning>().overtime.is_waiting() {
                    schedules.briefing.run(world);
                }
                schedules.planning.run(world);
            }
            schedules.tick.run(world);
            outlook = self.outlook();
            if outlook.is_between_ticks {
                return outlook;
            }
        }
    }

    fn end_tick(&mut self) {
        let world = &mut self.world;
        let mut events = world.resource_mut::<Events>();
        events.end_tick();
        if let Some(interval) = events.last_interval().cloned() {
            let interval = Gauges::complete_interval(world, interval);
            if let Some(last) = world.resource_mut::<Events>().last_interval() {
                *last = interval;
            }
        }
    }

    /// Simulates to the end.
    pub fn run(mut self) -> Summary {
        while self.step_to_event(f64::INFINITY) {}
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
        let world = &self.world;
        outlook::status(
            world,
            &self.scenario.settings,
            (world.resource(), world.resource(), world.resource()),
        )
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

    /// For a feature to read its own.
    pub(crate) fn world(&self) -> &World {
        &self.world
    }

    /// The robots, in order.
    pub fn robots(&self) -> impl ExactSizeIterator<Item = RobotState> + '_ {
        let attitudes = self.world.get_resource();
        self.world
            .resource::<Fleet>()
            .0
            .iter()
            .map(move |&entity| RobotState::of(self.world.entity(entity), attitudes))
    }

    /// The name of a robot's type, or `robot` in a fleet that has no types.
    ///
    /// # Panics
    ///
    /// If there is no such robot.
    pub fn type_of(&self, robot: usize) -> &str {
        let body = self.world.entity(self.world.resource::<Fleet>().0[robot]).components::<&Body>();
        &self.type_names[usize::from(body.kind)]
    }

    /// The name of the level that a robot's position is on, and that position from the level's own top left corner. `None` during a
    /// ride in a lift.
    pub fn on_its_level(&self, position: Point) -> Option<(&str, Point)> {
        let (grid, cell) = (self.grid(), self.grid().cell_at(position));
        let ((_, row), level) = grid.on_its_level(cell);
        grid.level_of(cell)
            .map(|_| (level, Point { y: position.y - f64::from(grid.xy(cell).1 - row), ..position }))
    }

    /// The ports, in order.
    pub fn ports(&self) -> Vec<PortState> {
        self.port_use()
            .into_iter()
            .zip(0..)
            .map(|(row, port)| PortState::of(&self.world, PortId(port), row))
            .collect()
    }

    /// The loads that are waiting or on their way, oldest first. Of a long `poisson` backlog, only the front has any. One in
    /// storage is at its lane's mouth, from when the lane is chosen.
    pub fn loads(&self) -> Vec<LoadState> {
        let Some(mut query) = self.world.try_query::<&Load>() else { return Vec::new() };
        let state = |load: &Load| LoadState { order: load.order.0, whereabouts: load.whereabouts };
        let is_known = |load: &&Load| load.whereabouts != Whereabouts::At(Cell::UNCHOSEN);
        let mut loads: Vec<LoadState> = query.iter(&self.world).filter(is_known).map(state).collect();
        loads.sort_unstable_by_key(|load| load.order);
        loads
    }

    /// Releases an order now, between two ports by their names, and returns its number. Either may be `storage`, and
    /// then the SKU is drawn as for generated demand. With `tasks.source = "submitted"` a run has no other orders.
    ///
    /// # Errors
    ///
    /// If there is no such port, or the run is over, or its source is a benchmark's, which takes no other orders.
    pub fn submit(&mut self, from: &str, to: &str) -> Result<u64, InputError> {
        let stops = [stop_named(&self.scenario.floor, from)?, stop_named(&self.scenario.floor, to)?];
        check_ends(stops)?;
        self.release(stops)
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
        if self.world.resource::<Rules>().has_own_demand || self.scenario.settings.picks_units() {
            return Err(InputError::new(
                "this task source takes no other orders",
                "set tasks.source = \"submitted\"",
            ));
        }
        if self.grid().network().is_some()
            && stops.iter().any(|&stop| stop != Cell::UNCHOSEN && self.scenario.floor.port_at(stop).is_none())
        {
            let cause =
                format!("with {}, packages go between ports", self.scenario.settings.network_cause().0);
            return Err(InputError::new(cause, "submit the order by the ports' names"));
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

    /// Each robot's share of a full charge, in order. Empty if the scenario has no batteries.
    pub fn charges(&self) -> Vec<f64> {
        Gauges::each(&self.world).flat_map(|gauge| gauge.charges(&self.world)).collect()
    }

    /// The loads in each lane of shelving, or on each place for one.
    pub(crate) fn lane_stock(&self) -> Vec<u32> {
        Gauges::each(&self.world).flat_map(|gauge| gauge.lanes(&self.world)).collect()
    }

    /// From now on, this decides which robot takes which order.
    pub fn set_assigner(&mut self, assigner: impl Assigner + 'static) {
        self.is_steered = true;
        self.world.resource_mut::<Dispatcher>().assigner = Some(Box::new(assigner));
    }

    /// The wall time of the last plan step unless it was only a wait, and the steps that the League's clock has cost.
    pub(crate) fn step_timing(&self) -> (Option<Duration>, u64) {
        let overtime = &self.world.resource::<Planning>().overtime;
        (overtime.step_time, overtime.timeouts())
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

    /// The same for all that robots take turns at.
    pub(crate) fn resource_use(&self) -> Vec<ResourceUse> {
        metrics::resource_use(&self.world)
    }

    pub(crate) fn turns(&self) -> Turns {
        metrics::turns(&self.world)
    }

    pub(crate) fn flow_use(&self) -> Vec<FlowUse> {
        metrics::flow_use(&self.world)
    }

    /// What has become of the orders since the warm-up: in all, and as the run went on.
    pub(crate) fn outcome(&self) -> (Deliveries, Trend) {
        (metrics::deliveries(&self.world), metrics::trend(&self.world))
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
            .map(|interval| Gauges::complete_interval(&self.world, interval))
    }
}
