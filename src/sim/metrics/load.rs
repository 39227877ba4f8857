//! How hard the fleet and each port have been worked, kept apart by how busy the site was.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;

use super::resources::Waits;
use crate::floor::PortId;
use crate::scenario::Scenario;
use crate::sim::model::{Berth, Body, Clock, Lull, OrderBook, Places, StepLog, StepTimes};
use crate::sim::routing::Queue;

/// Time is sorted by the orders under way for each robot, in so many steps from none to one.
const BANDS: usize = 5;

/// The busy period is the busiest time that holds this share of the packages.
const BUSY_SHARE: f64 = 0.25;

#[derive(Resource, Debug, Default)]
pub(super) struct LoadLog {
    pub(super) warmup_s: f64,
    robots: usize,
    /// From the quietest. Where work never runs out there is one.
    bands: Vec<Period>,
    pub(super) ports: Vec<PortLog>,
    /// The time for which orders have waited for a robot, and the most that did at once.
    pub(super) unassigned_s: f64,
    pub(super) peak_backlog: u64,
    /// The parts of that time in which they were kept back for a port, and could not be done at all.
    pub(super) withheld_s: f64,
    pub(super) stranded_s: f64,
}

/// Sums over the steps that ended in some part of the run.
#[derive(Clone, Debug, Default)]
pub(super) struct Period {
    pub(super) time_s: f64,
    pub(super) packages: f64,
    /// Driving as on an empty floor, and stalls.
    pub(super) free_s: f64,
    pub(super) served_s: f64,
    pub(super) queued_s: f64,
    /// Standing and detours because of other robots.
    pub(super) lost_s: f64,
    /// By port, the robots served and their time there.
    pub(super) ports: Vec<[f64; 2]>,
}

impl Period {
    fn add(&mut self, other: &Self) {
        self.time_s += other.time_s;
        self.packages += other.packages;
        self.free_s += other.free_s;
        self.served_s += other.served_s;
        self.queued_s += other.queued_s;
        self.lost_s += other.lost_s;
        self.ports.resize(other.ports.len(), [0.0; 2]);
        for (sum, part) in self.ports.iter_mut().flatten().zip(other.ports.iter().flatten()) {
            *sum += part;
        }
    }
}

/// The time that a port takes to change robots is measured when the next one had been waiting.
#[derive(Debug)]
pub(super) struct PortLog {
    pub(super) servers: usize,
    pub(super) waits: Waits,
    /// When each server last finished, oldest first. A server that has a cell of its own has a list of its own.
    ends_s: Vec<VecDeque<f64>>,
    /// Their count and their sum. They start as one guess.
    changeovers: [f64; 2],
    /// A longer gap is the fault of traffic elsewhere.
    longest_s: f64,
}

impl PortLog {
    pub(super) fn changeover_s(&self) -> f64 {
        self.changeovers[1] / self.changeovers[0]
    }

    /// The time for which so many robots, with so much service, kept each server from others.
    pub(super) fn taken_s(&self, [robots, served_s]: [f64; 2]) -> f64 {
        (served_s + robots * self.changeover_s()) / self.servers as f64
    }

    fn note(&mut self, step: &StepTimes, berth: usize) {
        let lists = self.ends_s.len();
        let ends_s = &mut self.ends_s[berth % lists];
        if step.follows {
            return ends_s.back_mut().into_iter().for_each(|end_s| *end_s = step.at_s);
        }
        let is_full = ends_s.len() == self.servers / lists;
        if let Some(end_s) = ends_s.pop_front_if(|_| is_full).filter(|_| step.waited_s > 0.0) {
            self.changeovers[0] += 1.0;
            self.changeovers[1] += (step.at_s - step.served_s - end_s).clamp(0.0, self.longest_s);
        }
        ends_s.push_back(step.at_s);
    }
}

fn driving_s(bodies: &[Body], moves: u32, turns: f64) -> f64 {
    let of_body = |body: &Body| body.gait(true).straight_s(moves.into()) + turns * body.quarter_turn_s;
    // Types take turns in the fleet, so a few robots are a fair sample.
    bodies.iter().take(64).map(of_body).sum::<f64>() / bodies.len().min(64) as f64
}

/// One robot turns about and drives out of a place so many cells deep, and the next comes round a corner and in.
pub(super) fn longest_changeover_s(bodies: &[Body], depth: u32) -> f64 {
    2.0 * driving_s(bodies, depth + 2, 1.5)
}

impl LoadLog {
    pub(super) fn new(Scenario { settings, floor, .. }: &Scenario, world: &World, bodies: &[Body]) -> Self {
        let port = |port: PortId| {
            let depth = world.get::<Queue>(world.resource::<Places>().of(port)).map_or(0, Queue::depth);
            let servers = floor.servers(port);
            let lists = if servers == floor.cells_of(port).len() { servers } else { 1 };
            PortLog {
                servers,
                waits: Waits::default(),
                ends_s: vec![VecDeque::new(); lists],
                changeovers: [1.0, driving_s(bodies, 1 + 2 * depth, 1.0)],
                longest_s: longest_changeover_s(bodies, depth),
            }
        };
        let period = Period { ports: vec![[0.0; 2]; floor.ports.len()], ..Period::default() };
        Self {
            warmup_s: settings.warmup_s,
            robots: bodies.len(),
            bands: vec![period; if settings.tasks.source.is_timed() { BANDS } else { 1 }],
            ports: floor.port_ids().map(port).collect(),
            ..Self::default()
        }
    }

    /// Returns the band that it belongs to.
    fn add_time(&mut self, time_s: f64, book: &OrderBook, unfinished: u64) -> usize {
        let robots = self.robots;
        self.unassigned_s += book.unassigned() as f64 * time_s;
        self.withheld_s += book.withheld.for_ports as f64 * time_s;
        self.stranded_s += book.hopeless(robots) as f64 * time_s;
        self.peak_backlog = self.peak_backlog.max(book.unassigned());
        let (under_way, last) = ((unfinished - book.hopeless(robots)) as usize, self.bands.len() - 1);
        let band = (last * under_way / robots).min(last);
        self.bands[band].time_s += time_s;
        band
    }

    /// All since the warm-up.
    pub(super) fn whole(&self) -> Period {
        let mut whole = Period::default();
        self.bands.iter().for_each(|band| whole.add(band));
        whole
    }

    pub(super) fn busy_period(&self) -> Period {
        let (mut busy, packages) = (Period::default(), self.whole().packages);
        for band in self.bands.iter().rev() {
            busy.add(band);
            if busy.packages >= BUSY_SHARE * packages {
                break;
            }
        }
        busy
    }
}

/// Takes in the ticks of a lull, by which so many packages have been `delivered`.
pub(super) fn log_lull(log: &mut LoadLog, lull: &Lull, delivered: u64, book: &OrderBook, clock: &Clock) {
    if clock.now_s() > log.warmup_s {
        log.add_time(lull.ticks as f64 * clock.tick_s, book, book.released() - delivered);
    }
}

/// The same for one tick.
pub(super) fn log_load(log: &mut LoadLog, steps: &StepLog, delivered: u64, book: &OrderBook, clock: &Clock) {
    if clock.now_s() <= log.warmup_s {
        return;
    }
    // Those that were delivered in this tick were under way in it.
    let ended = steps.0.iter().filter(|step| step.is_last).count() as u64;
    let band = log.add_time(clock.tick_s, book, book.released() - delivered + ended);
    let band = &mut log.bands[band];
    for step in &steps.0 {
        band.packages += f64::from(step.is_last);
        band.free_s += step.free_s;
        band.served_s += step.served_s;
        band.queued_s += step.queued_s;
        band.lost_s += step.spent_s - step.free_s - step.served_s - step.queued_s;
        if let Some(Berth { port: PortId(port), index }) = step.berth {
            band.ports[port] =
                [band.ports[port][0] + f64::from(!step.follows), band.ports[port][1] + step.served_s];
            log.ports[port].note(step, index);
        }
    }
}
