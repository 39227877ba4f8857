//! Running totals, and the timeline.

use bevy_ecs::prelude::*;

use super::flows::{Deliveries, Flows};
use super::hash::StateHash;
use super::load::{LoadLog, log_load, log_lull};
use super::steadiness::Trend;
use crate::scenario::Scenario;
use crate::sim::model::{
    Activity, Cargo, Clock, Event, Events, Fleet, HeldOrders, INSTANT_S, Interval, Lull, Metronome,
    OrderBook, Position, Site, StepLog, Timesheet, columns,
};
use crate::sim::routing::PlannerTally;
use crate::words::{ratio, rounded};

#[derive(Resource, Debug)]
pub(crate) struct Recorder {
    totals: Totals,
    pub(super) hash: StateHash,
    pub(super) measured: Measured,
    pub(super) flows: Flows,
    /// Infinite for a run that lasts until its list is done.
    duration_s: f64,
    /// The hash of where the robots were in the last tick.
    places: u64,
    /// `None` once the warm-up is over.
    warmup_s: Option<f64>,
    interval_s: f64,
    intervals: Metronome,
    /// The totals when the current interval began.
    at_interval: Totals,
}

/// What starts afresh when the warm-up ends.
#[derive(Debug)]
pub(super) struct Measured {
    pub(super) since: Totals,
    /// For each port, the stays that it has served and their time.
    pub(super) ports: Vec<(u64, f64)>,
    pub(super) packages_by_robot: Vec<u64>,
    /// By robot, when the warm-up ended. Empty if there was none.
    timesheets: Vec<Timesheet>,
    pub(super) deliveries: Deliveries,
    pub(super) trend: Trend,
}

impl Measured {
    fn new(since: Totals, ports: usize, robots: usize) -> Self {
        Self {
            since,
            ports: vec![(0, 0.0); ports],
            packages_by_robot: vec![0; robots],
            timesheets: Vec::new(),
            deliveries: Deliveries::default(),
            trend: Trend::default(),
        }
    }

    fn add_stay(&mut self, port: usize, dwell_s: f64, end_s: f64) {
        let (stays, busy_s) = &mut self.ports[port];
        *stays += 1;
        *busy_s += dwell_s.min(end_s - self.since.time_s);
    }
}

/// Everything that adds up over time, and the packages under way at its end.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub(super) time_s: f64,
    pub(super) released: u64,
    pub(super) packages: u64,
    pub(super) collisions: u64,
    pub(super) wall_collisions: u64,
    pub(super) spent_s: f64,
    pub(super) ideal_s: f64,
    pub(super) robot_s: [f64; Activity::COUNT],
    pub(super) held_back_s: f64,
    /// In cells.
    pub(super) distance: f64,
    /// Released and not yet loaded; and of those, the ones that no robot holds.
    pub(super) waiting: u64,
    pub(super) unassigned: u64,
    pub(super) carried: u64,
}

type Accounts = (&'static Timesheet, &'static Cargo, &'static HeldOrders);

impl Totals {
    /// With what the robots and the book hold added up, which is too slow for every tick.
    fn with<'a>(
        mut self,
        book: &OrderBook,
        robots: impl Iterator<Item = (&'a Timesheet, &'a Cargo, &'a HeldOrders)>,
    ) -> Self {
        (self.released, self.unassigned, self.waiting) =
            (book.released(), book.unassigned(), book.unassigned());
        self.carried = 0;
        for (timesheet, cargo, held) in robots {
            self.robot_s.iter_mut().zip(timesheet.seconds()).for_each(|(total, seconds)| *total += seconds);
            self.distance += timesheet.distance;
            self.held_back_s += timesheet.held_back_s;
            self.carried += cargo.0.len() as u64;
            self.waiting += (held.orders.len() - held.aboard) as u64;
        }
        self
    }

    pub(super) fn since(self, earlier: Self) -> Self {
        Self {
            time_s: self.time_s - earlier.time_s,
            released: self.released - earlier.released,
            packages: self.packages - earlier.packages,
            collisions: self.collisions - earlier.collisions,
            wall_collisions: self.wall_collisions - earlier.wall_collisions,
            spent_s: self.spent_s - earlier.spent_s,
            ideal_s: self.ideal_s - earlier.ideal_s,
            robot_s: std::array::from_fn(|activity| self.robot_s[activity] - earlier.robot_s[activity]),
            distance: self.distance - earlier.distance,
            held_back_s: self.held_back_s - earlier.held_back_s,
            ..self
        }
    }

    pub(super) fn ppm(&self) -> f64 {
        ratio(60.0 * self.packages as f64, self.time_s)
    }

    pub(super) fn share(&self, activity: Activity) -> f64 {
        ratio(self.robot_s[activity as usize], self.robot_s.iter().sum())
    }
}

impl Recorder {
    pub(crate) fn new(scenario @ Scenario { settings, floor, .. }: &Scenario) -> Self {
        Self {
            totals: Totals::default(),
            hash: StateHash::default(),
            measured: Measured::new(Totals::default(), floor.ports.len(), settings.fleet.robots),
            flows: Flows::new(scenario),
            duration_s: settings.duration_s.unwrap_or(f64::INFINITY),
            warmup_s: Some(settings.warmup_s).filter(|&warmup_s| warmup_s > 0.0),
            interval_s: scenario.interval_s(),
            places: 0,
            intervals: Metronome::default(),
            at_interval: Totals::default(),
        }
    }

    fn count(&mut self, event: &Event) {
        match event {
            Event::StopServed { order, robot, port, dwell_s, at_s, .. } => {
                [*order, *robot as u64, at_s.to_bits()].into_iter().for_each(|word| self.hash.add(word));
                port.inspect(|&port| self.measured.add_stay(port, *dwell_s, *at_s));
            }
            Event::Charged { port, dwell_s, at_s, .. } => self.measured.add_stay(*port, *dwell_s, *at_s),
            Event::Delivered(package) => {
                self.totals.packages += 1;
                self.totals.spent_s += package.spent_s;
                self.totals.ideal_s += package.ideal_s;
                self.measured.packages_by_robot[package.robot] += 1;
                self.measured.deliveries.add(package);
                self.flows.add(package);
                let since_s = self.measured.since.time_s;
                let progress = (package.delivered_s - since_s) / (self.duration_s - since_s);
                self.measured.trend.add(progress, package.delivered_s - package.released_s);
            }
            Event::RobotsCollided { .. } => self.totals.collisions += 1,
            Event::WallHit { .. } => self.totals.wall_collisions += 1,
            _ => {}
        }
    }

    fn interval_until(&self, now: Totals) -> Interval {
        let change = now.since(self.at_interval);
        Interval {
            time_s: rounded(now.time_s),
            packages: change.packages,
            ppm: change.ppm(),
            collisions: change.collisions,
            wall_collisions: change.wall_collisions,
            driving_laden_share: change.share(Activity::DrivingLaden),
            driving_unladen_share: change.share(Activity::DrivingUnladen),
            blocked_share: change.share(Activity::Blocked),
            queueing_share: change.share(Activity::Queueing),
            at_port_share: change.share(Activity::AtPort),
            stalled_share: change.share(Activity::Stalled),
            idle_share: change.share(Activity::Idle),
            released: now.released,
            waiting: now.waiting,
            carried: now.carried,
            delivered: now.packages,
            charging_share: change.share(Activity::Charging),
            awaiting_charger_share: change.share(Activity::AwaitingCharger),
            riding_share: change.share(Activity::Riding),
            ..Interval::default()
        }
    }
}

pub(super) fn record(
    mut recorder: ResMut<Recorder>,
    (mut events, mut load): (ResMut<Events>, ResMut<LoadLog>),
    (clock, book, steps): (Res<Clock>, Res<OrderBook>, Res<StepLog>),
    positions: Query<&Position>,
    accounts: Query<Accounts>,
) {
    let (recorder, now_s) = (&mut *recorder, clock.now_s());
    recorder.totals.time_s = now_s;
    events.unrecorded().iter().for_each(|event| recorder.count(event));
    let places = columns(&positions).iter().enumerate().fold(0_u64, |sum, (robot, Position(point))| {
        let mut hash = StateHash(robot as u64);
        hash.add(point.x.to_bits());
        hash.add(point.y.to_bits());
        sum.wrapping_add(hash.0)
    });
    recorder.hash.add(places);
    recorder.places = places;
    let totals = recorder.totals;
    let now = || totals.with(&book, accounts.iter());
    if recorder.warmup_s.take_if(|warmup_s| now_s >= *warmup_s - INSTANT_S).is_some() {
        recorder.measured = Measured::new(now(), recorder.measured.ports.len(), positions.iter().len());
        recorder.measured.timesheets = accounts.iter().map(|(timesheet, ..)| timesheet.clone()).collect();
        recorder.flows.clear();
    }
    if recorder.intervals.beats(now_s, recorder.interval_s) > 0 {
        let now = now();
        events.push(Event::IntervalEnded(recorder.interval_until(now)));
        recorder.at_interval = now;
    }
    log_load(&mut load, &steps, recorder.totals.packages, &book, &clock);
}

pub(super) fn expect_next_row(mut lull: ResMut<Lull>, recorder: Res<Recorder>) {
    lull.end_by(recorder.intervals.next_s(recorder.interval_s));
}

pub(super) fn catch_up(
    (mut recorder, mut load): (ResMut<Recorder>, ResMut<LoadLog>),
    (lull, book, clock): (Res<Lull>, Res<OrderBook>, Res<Clock>),
) {
    log_lull(&mut load, &lull, recorder.totals.packages, &book, &clock);
    let Recorder { hash, places, .. } = &mut *recorder;
    (0..lull.ticks).for_each(|_| hash.add(*places));
}

pub(super) fn totals(world: &World) -> Totals {
    let robots =
        world.resource::<Fleet>().0.iter().map(|&robot| world.entity(robot).components::<Accounts>());
    world.resource::<Recorder>().totals.with(world.resource(), robots)
}

/// All driving since the warm-up.
pub(crate) fn distance_m(world: &World) -> f64 {
    totals(world).since(world.resource::<Recorder>().measured.since).distance
        * world.resource::<Site>().cell_m
}

/// What one robot has done since the warm-up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RobotUse {
    pub(crate) packages: u64,
    pub(crate) distance_m: f64,
    pub(crate) seconds: [f64; Activity::COUNT],
}

/// By robot.
pub(crate) fn robot_use(world: &World) -> impl Iterator<Item = RobotUse> {
    let (measured, cell_m) = (&world.resource::<Recorder>().measured, world.resource::<Site>().cell_m);
    let timesheets = world.resource::<Fleet>().0.iter().filter_map(|&robot| world.get::<Timesheet>(robot));
    timesheets.zip(&measured.packages_by_robot).enumerate().map(move |(robot, (now, &packages))| {
        let before = measured.timesheets.get(robot).cloned().unwrap_or_default();
        let seconds = Activity::ALL.map(|activity| now.time_s(activity) - before.time_s(activity));
        RobotUse { packages, distance_m: (now.distance - before.distance) * cell_m, seconds }
    })
}

/// The running totals that cost nothing to read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub(crate) time_s: f64,
    pub(crate) delivered: u64,
    /// The time since the warm-up, and the packages delivered in it.
    pub(crate) measured_s: f64,
    pub(crate) packages: u64,
    pub(crate) collisions: u64,
    pub(crate) wall_collisions: u64,
    pub(crate) planner_time_s: f64,
    pub(crate) fallbacks: u64,
}

impl Tally {
    /// Collisions of both kinds.
    pub(crate) fn contacts(&self) -> u64 {
        self.collisions.saturating_add(self.wall_collisions)
    }
}

pub(crate) fn tally(world: &World) -> Tally {
    let (Recorder { totals, measured, .. }, planner) = (world.resource(), world.resource::<PlannerTally>());
    Tally {
        time_s: totals.time_s,
        delivered: totals.packages,
        measured_s: totals.time_s - measured.since.time_s,
        packages: totals.packages - measured.since.packages,
        collisions: totals.collisions,
        wall_collisions: totals.wall_collisions,
        planner_time_s: planner.time.as_secs_f64(),
        fallbacks: planner.fallbacks,
    }
}

/// For each port, the stays that it has served since the warm-up, and their time.
pub(crate) fn port_service(world: &World) -> &[(u64, f64)] {
    &world.resource::<Recorder>().measured.ports
}

pub(crate) fn unfinished_interval(world: &World) -> Option<Interval> {
    let (recorder, now) = (world.resource::<Recorder>(), totals(world));
    (now.time_s > recorder.at_interval.time_s + INSTANT_S).then(|| recorder.interval_until(now))
}
