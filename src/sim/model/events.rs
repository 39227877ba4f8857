//! What has happened. Metrics and outputs read events, and never steer.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::robot::RobotId;
use crate::floor::{Cell, Point};
use crate::scenario::Sku;

/// Something that has happened. Robots, orders and ports are numbered from 0, and points are in cells.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// An order is open to the robots.
    #[non_exhaustive]
    OrderReleased {
        /// Its number.
        order: u64,
        /// The cells that it leads to, in order. A port of several cells has its first, and a stop in storage is left out.
        stops: Vec<Cell>,
        /// When.
        at_s: f64,
    },
    /// A robot has been given an order, which it may lose again until it has picked up.
    #[non_exhaustive]
    OrderAssigned {
        /// Its number.
        order: u64,
        /// The robot's number.
        robot: usize,
        /// When.
        at_s: f64,
    },
    /// A robot has lost an order that it had not picked up. It may be given another in the same tick.
    #[non_exhaustive]
    OrderTakenBack {
        /// Its number.
        order: u64,
        /// The robot's number.
        robot: usize,
        /// When.
        at_s: f64,
    },
    /// A robot is through with one stop of an order.
    #[non_exhaustive]
    StopServed {
        /// The order's number.
        order: u64,
        /// The robot's number.
        robot: usize,
        /// Which of the order's stops, from 0.
        index: usize,
        /// The port's number, if it was at one.
        port: Option<usize>,
        /// How long it took.
        dwell_s: f64,
        /// When it ended.
        at_s: f64,
    },
    /// An order is done.
    Delivered(Package),
    /// On a floor with storage or pods, a load has begun somewhere, or been picked up or set down.
    LoadMoved(LoadMove),
    /// Units of a SKU are on a pod at the start, or have been picked from it or added to it.
    UnitsMoved(UnitMove),
    /// A robot is through with charging.
    #[non_exhaustive]
    Charged {
        /// The robot's number.
        robot: usize,
        /// The charger's number among the ports.
        port: usize,
        /// How long it charged.
        dwell_s: f64,
        /// When it ended.
        at_s: f64,
    },
    /// Two robots have touched.
    #[non_exhaustive]
    RobotsCollided {
        /// Midway between them.
        at: Point,
    },
    /// A robot has touched a wall.
    #[non_exhaustive]
    WallHit {
        /// The robot's centre.
        at: Point,
    },
    /// Something of a feature's own.
    #[non_exhaustive]
    Feature {
        /// What it is, such as `"handover"`.
        name: &'static str,
        /// Where.
        at: Point,
    },
    /// Another `interval_s` has passed.
    IntervalEnded(Interval),
}

/// A row of `loads.csv`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LoadMove {
    /// When, to within a tick.
    pub at_s: f64,
    /// The load's number. The first stock comes first.
    pub load: u64,
    /// The robot that moved it.
    pub robot: Option<usize>,
    /// What happened to it.
    pub action: LoadAction,
    /// Where. A port of several cells has its first.
    pub cell: Cell,
    /// In storage, how high up it is, from 0.
    pub level: Option<u32>,
    pub(crate) sku: Option<Sku>,
}

impl LoadMove {
    /// With no level and no SKU.
    pub(crate) fn new(at_s: f64, load: u64, robot: Option<RobotId>, action: LoadAction, cell: Cell) -> Self {
        Self { at_s, load, robot: robot.map(RobotId::index), action, cell, level: None, sku: None }
    }
}

/// What has happened to a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadAction {
    /// It is in the first stock, or has come in at a port.
    Start,
    /// A robot has taken it up.
    Pick,
    /// A robot has set it down.
    Drop,
}

/// A row of `units.csv`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct UnitMove {
    /// When, to within a tick.
    pub at_s: f64,
    /// The pod's number, as a load.
    pub pod: u64,
    /// How many it gains. A pick is -1.
    pub units: i64,
    /// The station's number among the ports, unless they are in the first stock.
    pub port: Option<usize>,
    /// The order that a unit is picked for.
    pub order: Option<u64>,
    pub(crate) sku: Sku,
}

/// An order that is done: a row of `packages.csv`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Package {
    /// The order's number.
    pub order: u64,
    /// The robot that delivered it.
    pub robot: usize,
    /// The order's first stop.
    pub from: Cell,
    /// The cell on which it was loaded. It differs from `from` at a port of several cells.
    pub loaded_on: Cell,
    /// The cell on which it was delivered.
    pub to: Cell,
    /// When it was released.
    pub released_s: f64,
    /// When it was last assigned.
    pub assigned_s: f64,
    /// When its loading ended.
    pub loaded_s: f64,
    /// When its unloading ended.
    pub delivered_s: f64,
    /// The robot's time on it.
    pub spent_s: f64,
    /// What that would have been on an empty floor.
    pub ideal_s: f64,
    /// When it was due, if it had a due time.
    pub due_s: Option<f64>,
    /// The lowest goes first.
    pub priority: Option<u32>,
}

/// A row of `timeline.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Interval {
    /// When it ended.
    pub time_s: f64,
    /// Delivered in it.
    pub packages: u64,
    /// Packages per minute.
    pub ppm: f64,
    /// Contacts between two robots.
    pub collisions: u64,
    /// Contacts between a robot and a wall.
    pub wall_collisions: u64,
    /// The share of robot time spent driving with a load.
    pub driving_laden_share: f64,
    /// The share of robot time spent driving to one.
    pub driving_unladen_share: f64,
    /// The share of robot time spent standing for others.
    pub blocked_share: f64,
    /// The share of robot time spent waiting for a port or a partner.
    pub queueing_share: f64,
    /// The share of robot time spent being served.
    pub at_port_share: f64,
    /// The share of robot time spent stalled or broken down.
    pub stalled_share: f64,
    /// The share of robot time spent with no order.
    pub idle_share: f64,
    /// Orders released since the start of the run.
    pub released: u64,
    /// Of those, the ones not yet loaded at its end.
    pub waiting: u64,
    /// The ones on a robot.
    pub carried: u64,
    /// The ones delivered.
    pub delivered: u64,
    /// The share of robot time spent on a charger.
    pub charging_share: f64,
    /// The share of robot time spent waiting for one.
    pub awaiting_charger_share: f64,
    /// With batteries: the mean robot's share of a full charge, at its end.
    pub charge_mean: Option<f64>,
    /// The same for the robot that has least.
    pub charge_least: Option<f64>,
    /// With storage: the share of its places that are taken, at its end.
    pub fill_share: Option<f64>,
    /// The share of robot time spent in a lift.
    pub riding_share: f64,
}

/// The events of the user's last tick, and after them those that will count towards the next.
#[derive(Resource, Debug, Default)]
pub(crate) struct Events {
    all: Vec<Event>,
    of_last_tick: usize,
    recorded: usize,
}

impl Events {
    pub(crate) fn push(&mut self, event: Event) {
        self.all.push(event);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(crate) fn begin_tick(&mut self) {
        self.all.drain(..std::mem::take(&mut self.of_last_tick));
        self.recorded = 0;
    }

    pub(crate) fn end_tick(&mut self) {
        self.of_last_tick = self.all.len();
    }

    /// The interval that has ended in the last tick, if one has.
    pub(crate) fn last_interval(&mut self) -> Option<&mut Interval> {
        self.all[..self.of_last_tick].iter_mut().rev().find_map(|event| match event {
            Event::IntervalEnded(interval) => Some(interval),
            _ => None,
        })
    }

    pub(crate) fn of_last_tick(&self) -> &[Event] {
        &self.all[..self.of_last_tick]
    }

    /// The events since the last call.
    pub(crate) fn unrecorded(&mut self) -> &[Event] {
        &self.all[std::mem::replace(&mut self.recorded, self.all.len())..]
    }
}
