//! The floor, and the places on it at which robots are served.

use std::ops::Deref;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use rand::RngExt;

use super::chance::Stream;
use super::order_id::OrderId;
use crate::floor::{Cell, DistanceTables, Floor, PortId};
use crate::scenario::PortTime;

#[derive(Resource, Clone, Debug)]
pub(crate) struct Site(pub(crate) Arc<Floor>);

impl Deref for Site {
    type Target = Floor;

    fn deref(&self) -> &Floor {
        &self.0
    }
}

#[derive(Resource, Debug, Default)]
pub(crate) struct Tables(pub(crate) DistanceTables);

/// An entity for each port. Its queue is a component of its own.
#[derive(Component, Debug)]
pub(crate) struct Place {
    /// Its berths: a robot may be served on any of them.
    pub(crate) cells: Vec<Cell>,
    /// How many robots it serves at once.
    pub(crate) servers: usize,
    /// In place of the usual times, whatever the work.
    pub(crate) own_time: Option<PortTime>,
}

impl Place {
    /// Whether a robot on a berth may still have to wait for a server.
    pub(crate) fn is_short_of_servers(&self) -> bool {
        self.servers < self.cells.len()
    }
}

/// One of a place's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Berth {
    pub(crate) port: PortId,
    /// In [`Place::cells`].
    pub(crate) index: usize,
}

#[derive(Resource, Clone, Debug)]
pub(crate) struct Places {
    /// By [`PortId`].
    pub(crate) entities: Arc<[Entity]>,
    /// By type, the usual times to pick and to drop, also for a stop on a cell that belongs to no place.
    pub(crate) usual_s: Arc<[[f64; 2]]>,
    pub(crate) seed: u64,
}

impl Places {
    /// The time of one stop of one order. It is the same whatever the fleet and the planner.
    pub(crate) fn draw_s(&self, time: PortTime, order: OrderId, stop: usize) -> f64 {
        let mut rng = Stream::PortTimes.of(self.seed);
        rng.set_word_pos(u128::from(order.0 << 20 | (stop as u64) << 2));
        time.draw_s([rng.random(), rng.random()])
    }

    pub(crate) fn of(&self, port: PortId) -> Entity {
        self.entities[port.0]
    }
}
