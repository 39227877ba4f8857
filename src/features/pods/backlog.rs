//! Customers' orders, from their release to their last unit.
//!
//! An order is first promised its units, and waits aside if there are too few. It then waits for a station, which chooses
//! among those at the front.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::catalogue::Lines;
use crate::scenario::Sku;
use crate::sim::model::{Order, OrderId};

pub(super) type Rank = (u32, u64, OrderId);

#[derive(Debug, Default)]
pub(super) struct Request {
    pub(super) order: Order,
    /// What is not yet reserved on a pod.
    pub(super) needs: Lines,
    pub(super) lines: usize,
    pub(super) units: u32,
    pub(super) unpicked: u32,
    /// How many orders had gone to stations when it came to the front.
    overtaken_from: u64,
    /// When it went to a station, and when its first unit was picked.
    pub(super) assigned_s: f64,
    pub(super) begun_s: Option<f64>,
}

/// What the orders at the front want of one SKU.
#[derive(Clone, Debug, Default)]
pub(super) struct Demand {
    pub(super) orders: Vec<OrderId>,
    /// Those of them that are of one unit in all.
    pub(super) singles: u32,
}

#[derive(Debug, Default)]
pub(super) struct Backlog {
    pub(super) requests: FxHashMap<OrderId, Request>,
    pub(super) front: BTreeSet<Rank>,
    behind: BTreeSet<Rank>,
    pub(super) window: usize,
    /// By SKU.
    pub(super) demand: Vec<Demand>,
    /// By SKU, the units on pods that no order has been promised.
    pub(super) spare: Vec<u32>,
    /// The orders that wait for stock, oldest first; and how many ever did.
    pub(super) short: Vec<OrderId>,
    pub(super) waited_for_stock: u64,
    assigned: u64,
}

impl Backlog {
    pub(super) fn new(spare: Vec<u32>, window: usize) -> Self {
        Self { window, demand: vec![Demand::default(); spare.len()], spare, ..Self::default() }
    }

    /// Those that wait for a station.
    pub(super) fn waiting(&self) -> usize {
        self.front.len() + self.behind.len()
    }

    pub(super) fn request(&mut self, order: OrderId) -> &mut Request {
        self.requests.get_mut(&order).expect("an order is kept until it is done")
    }

    /// Returns whether there is stock for it.
    pub(super) fn add(&mut self, order: Order, needs: Lines) -> bool {
        let (id, lines, units) = (order.id, needs.len(), needs.iter().map(|line| line.1).sum());
        let request = Request { order, needs, lines, units, unpicked: units, ..Request::default() };
        self.requests.insert(id, request);
        let has_stock = self.promise(id);
        if !has_stock {
            self.short.push(id);
            self.waited_for_stock += 1;
        }
        has_stock
    }

    fn promise(&mut self, order: OrderId) -> bool {
        let Request { order, needs, .. } = &self.requests[&order];
        let has_stock = needs.iter().all(|&(sku, units)| self.spare[sku.index()] >= units);
        if has_stock {
            needs.iter().for_each(|&(sku, units)| self.spare[sku.index()] -= units);
            self.behind.insert(order.rank());
        }
        has_stock
    }

    pub(super) fn add_stock(&mut self, sku: Sku, units: u32) {
        self.spare[sku.index()] += units;
        let mut short = std::mem::take(&mut self.short);
        short.retain(|&order| !self.promise(order));
        self.short = short;
    }

    /// Moves an order to the front, if there is room or it is more urgent than one there.
    pub(super) fn bring_forward(&mut self) -> Option<OrderId> {
        let is_due = |next: &&Rank| self.front.len() < self.window || self.front.last() > Some(next);
        let rank @ (.., id) = *self.behind.first().filter(is_due)?;
        self.behind.pop_first();
        self.front.insert(rank);
        self.request(id).overtaken_from = self.assigned;
        let request = &self.requests[&id];
        for (sku, _) in &request.needs {
            self.demand[sku.index()].orders.push(id);
            self.demand[sku.index()].singles += u32::from(request.units == 1);
        }
        Some(id)
    }

    /// How many orders have gone to stations while this one was at the front.
    pub(super) fn overtaken(&self, order: OrderId) -> u64 {
        self.assigned - self.requests[&order].overtaken_from
    }

    /// It leaves the front for a station.
    pub(super) fn assign(&mut self, order: OrderId, now_s: f64) {
        self.request(order).assigned_s = now_s;
        let request = &self.requests[&order];
        self.front.remove(&request.order.rank());
        for (sku, _) in &request.needs {
            self.demand[sku.index()].orders.retain(|&other| other != order);
            self.demand[sku.index()].singles -= u32::from(request.units == 1);
        }
        self.assigned += 1;
    }
}
