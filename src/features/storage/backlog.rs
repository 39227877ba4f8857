//! Orders that have no robot yet.
//!
//! Each is promised a pallet or a place before it joins its port's queue. One that cannot be waits aside, and holds up no
//! other.

use std::collections::{BTreeMap, VecDeque};

use bevy_ecs::prelude::*;

use super::stock::Stock;
use crate::floor::Cell;
use crate::scenario::Sku;
use crate::sim::model::Order;

/// What an order has to do with storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    PutAway(Sku),
    Retrieval(Sku),
    /// From port to port.
    Transfer,
}

impl Kind {
    pub(super) fn of(order: &Order) -> Self {
        match order.sku {
            Some(sku) if order.origin() == Cell::UNCHOSEN => Self::Retrieval(sku),
            Some(sku) => Self::PutAway(sku),
            None => Self::Transfer,
        }
    }

    pub(super) fn sku(self) -> Option<Sku> {
        let (Self::PutAway(sku) | Self::Retrieval(sku)) = self else { return None };
        Some(sku)
    }
}

/// An order's two ends.
pub(super) type Ends = [Cell; 2];

#[derive(Resource, Debug, Default)]
pub(super) struct Backlog {
    /// Each from the first to be served, and none empty.
    pub(super) queues: BTreeMap<Ends, VecDeque<Order>>,
    pub(super) queued: u64,
    /// By SKU, the pallets that no order has been promised; and the places.
    spare_pallets: Vec<usize>,
    spare_places: usize,
    short_of_stock: BTreeMap<Sku, VecDeque<Order>>,
    short_of_room: VecDeque<Order>,
    /// How many are in those two now, and how many ever were.
    pub(super) stranded: u64,
    pub(super) waited_for_stock: u64,
    pub(super) waited_for_room: u64,
    /// Whether anything has happened that may let an order go.
    pub(super) has_news: bool,
}

impl Backlog {
    pub(super) fn new(stock: &Stock) -> Self {
        Self {
            spare_pallets: stock.by_sku.clone(),
            spare_places: stock.places - stock.pallets,
            ..Self::default()
        }
    }

    pub(super) fn orders(&self) -> impl Iterator<Item = &Order> {
        self.queues.values().chain(self.short_of_stock.values()).flatten().chain(&self.short_of_room)
    }

    pub(super) fn add(&mut self, order: Order) {
        let (spare, aside, waited) = match Kind::of(&order) {
            Kind::Transfer => return self.enqueue(order),
            Kind::PutAway(_) => (&mut self.spare_places, &mut self.short_of_room, &mut self.waited_for_room),
            Kind::Retrieval(sku) => (
                &mut self.spare_pallets[sku.index()],
                self.short_of_stock.entry(sku).or_default(),
                &mut self.waited_for_stock,
            ),
        };
        if *spare > 0 {
            *spare -= 1;
            return self.enqueue(order);
        }
        order.join(aside);
        *waited += 1;
        self.stranded += 1;
    }

    /// A pallet has been put away, or has left its place.
    pub(super) fn note_done(&mut self, done: Kind) {
        let (spare, waiting) = match done {
            Kind::Transfer => return,
            Kind::Retrieval(_) => (&mut self.spare_places, self.short_of_room.pop_front()),
            Kind::PutAway(sku) => (
                &mut self.spare_pallets[sku.index()],
                self.short_of_stock.get_mut(&sku).and_then(VecDeque::pop_front),
            ),
        };
        let Some(order) = waiting else { return *spare += 1 };
        self.stranded -= 1;
        self.enqueue(order);
    }

    fn enqueue(&mut self, order: Order) {
        let ends = [order.origin(), order.stops[1].cell];
        order.join(self.queues.entry(ends).or_default());
        (self.queued, self.has_news) = (self.queued + 1, true);
    }

    pub(super) fn take(&mut self, ends: Ends, place: usize) -> Option<Order> {
        let queue = self.queues.get_mut(&ends)?;
        let order = queue.remove(place)?;
        if queue.is_empty() {
            self.queues.remove(&ends);
        }
        self.queued -= 1;
        Some(order)
    }
}
