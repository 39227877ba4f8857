//! Which orders a station works on, and from which of its pods each unit will come.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Warehouse;
use super::backlog::Rank;
use super::keys::{OrderRule, PodRule};
use super::places::Task;
use super::pod_choice::SINGLE;
use crate::scenario::Sku;
use crate::sim::model::OrderId;

/// An order waits for a good pod until this many backlogs have gone before it, or it is due within this time.
const PATIENCE_BACKLOGS: u64 = 6;
const URGENT_S: f64 = 1800.0;

/// What it counts for that another order which might be opened wants the same pod, and how many such count.
const WISH: f64 = 0.5;
const MOST_WISHES: f64 = 5.0;

/// In units a second: no pod is taken to be worse.
const LEAST_RATE: f64 = 1e-4;

/// Merits are compared to this many steps, and the oldest order wins a tie.
const MERIT_STEPS: f64 = 1000.0;

impl Warehouse {
    /// Fills the stations at which anything has changed.
    pub(super) fn allocate(&mut self, now_s: f64) {
        loop {
            while let Some(order) = self.backlog.bring_forward() {
                self.announce(order);
            }
            let mut changed: Vec<usize> =
                (0..self.pickers).filter(|&station| self.stations[station].has_news).collect();
            if changed.is_empty() {
                return;
            }
            changed.iter().for_each(|&station| self.reserve_for_open_orders(station));
            self.has_news = true;
            // One order at a time, so that it goes to the station that serves it best.
            while let Some((station, order, takes_slot)) = self.best_match(&mut changed, now_s) {
                self.backlog.assign(order, now_s);
                self.stations[station].open.extend(takes_slot.then_some(order));
                let whole = self.pod_with_all_of(station, order);
                let pods = whole.map_or_else(|| self.stations[station].pods.clone(), |pod| vec![pod]);
                pods.into_iter().for_each(|pod| self.reserve(order, pod, takes_slot));
            }
        }
    }

    /// Tells the stations that could take an order which has come to the front.
    fn announce(&mut self, order: OrderId) {
        let Self { backlog, pods, stations, pickers, settings, .. } = self;
        let holders = backlog.requests[&order].needs.iter().flat_map(|(sku, _)| &pods.holders[sku.index()]);
        holders
            .filter_map(|&pod| pods.all[pod].trip.as_ref())
            .for_each(|trip| stations[trip.station].has_news = true);
        if settings.order_rule != OrderRule::WithPod || settings.pod_rule != PodRule::Rate {
            stations[..*pickers]
                .iter_mut()
                .for_each(|station| station.has_news |= station.open.len() < settings.station_orders);
        }
        self.has_news = true;
    }

    fn reserve_for_open_orders(&mut self, station: usize) {
        let (pods, open) = (self.stations[station].pods.clone(), self.stations[station].open.clone());
        pods.into_iter().for_each(|pod| open.iter().for_each(|&order| self.reserve(order, pod, true)));
    }

    /// Units that complete an order with a slot are picked first, so that the slot is free while the pod is still there.
    fn reserve(&mut self, order: OrderId, pod: usize, has_slot: bool) {
        let (needs, mut picks) = (&mut self.backlog.request(order).needs, Vec::new());
        for (sku, wanted) in needs.iter_mut() {
            let units = self.pods.reserve(pod, *sku, *wanted);
            picks.extend((0..units).map(|_| Task::Pick(order, *sku)));
            *wanted -= units;
        }
        needs.retain(|need| need.1 > 0);
        let tasks = &mut self.pods.trip_mut(pod).tasks;
        match has_slot && needs.is_empty() {
            true => picks.into_iter().for_each(|pick| tasks.push_front(pick)),
            false => tasks.extend(picks),
        }
    }

    fn pod_with_all_of(&self, station: usize, order: OrderId) -> Option<usize> {
        self.stations[station].pods.iter().copied().find(|&pod| self.has_all_of(pod, order))
    }

    fn has_all_of(&self, pod: usize, order: OrderId) -> bool {
        self.backlog.requests[&order]
            .needs
            .iter()
            .all(|&(sku, units)| self.pods.all[pod].spare_of(sku) >= units)
    }

    /// The slots that any order may take. The last is kept for those that one pod completes, unless it is the only one.
    pub(super) fn free_slots(&self, station: usize) -> usize {
        let (slots, rule) = (self.settings.station_orders, self.settings.order_rule);
        (slots - usize::from(slots > 1 && rule != OrderRule::Fifo))
            .saturating_sub(self.stations[station].open.len())
    }

    /// Whether such orders pass through that slot one after another, and so are bound to their pod at once.
    pub(super) fn has_express_slot(&self) -> bool {
        self.settings.order_rule == OrderRule::WithPod && self.settings.station_orders > 1
    }

    /// Stations that want no more orders leave the list.
    fn best_match(&mut self, stations: &mut Vec<usize>, now_s: f64) -> Option<(usize, OrderId, bool)> {
        let mut best: Option<(Bid, usize)> = None;
        stations.retain(|&station| {
            let bid = self.bid(station, now_s);
            best = best.max(bid.map(|bid| (bid, station)));
            self.stations[station].has_news = false;
            bid.is_some()
        });
        best.map(|(bid, station)| (station, bid.rank.0.2, bid.takes_slot))
    }

    fn bid(&self, station: usize, now_s: f64) -> Option<Bid> {
        let (here, backlog, free_slots) = (&self.stations[station], &self.backlog, self.free_slots(station));
        let rule = self.settings.order_rule;
        let bid = |order: OrderId, merit: i64, takes_slot| Bid {
            merit,
            rank: Reverse(backlog.requests[&order].order.rank()),
            free_slots,
            takes_slot,
        };
        let &(priority, _, first) = backlog.front.first()?;
        let oldest = (free_slots > 0).then(|| bid(first, i64::MIN, true));
        if rule == OrderRule::Fifo {
            return oldest;
        }
        let skus = here.pods.iter().flat_map(|&pod| &self.pods.all[pod].spare);
        let served = skus.flat_map(|(sku, _)| &backlog.demand[sku.index()].orders).copied();
        let express = served.clone().filter(|&order| match rule {
            OrderRule::WithPod => self.has_express_slot() && self.pod_with_all_of(station, order).is_some(),
            _ => {
                here.open.len() < self.settings.station_orders
                    && here.visit.is_some_and(|visit| self.has_all_of(visit.pod, order))
            }
        });
        let express = express.map(|order| bid(order, i64::MAX, rule != OrderRule::WithPod)).max();
        if express.is_some() || free_slots == 0 {
            return express;
        }
        let is_pressing = backlog.overtaken(first) > PATIENCE_BACKLOGS * backlog.window as u64
            || backlog.front.last().is_some_and(|last| priority < last.0)
            || backlog.requests[&first].order.due_s.is_some_and(|due_s| due_s < now_s + URGENT_S);
        let units_at_hand = |order: OrderId| {
            backlog.requests[&order].units - self.missing(station, order).map(|need| need.1).sum::<u32>()
        };
        let best = match rule {
            OrderRule::WithPod if is_pressing => return oldest,
            OrderRule::WithPod => self.outlooks(station, served.collect(), now_s),
            _ => served.map(|order| (order, units_at_hand(order).into())).collect(),
        };
        let best =
            best.into_iter().map(|(order, merit)| bid(order, (merit * MERIT_STEPS) as i64, true)).max();
        // A rule that sees the backlog can let a slot wait for a pod.
        best.or(oldest.filter(|_| rule != OrderRule::WithPod || self.settings.pod_rule != PodRule::Rate))
    }

    /// What an order needs that the station's pods do not have.
    fn missing(&self, station: usize, order: OrderId) -> impl Iterator<Item = (Sku, u32)> {
        let at_hand =
            move |sku| self.stations[station].pods.iter().map(|&pod| self.pods.all[pod].spare_of(sku)).sum();
        let needs = self.backlog.requests[&order].needs.iter();
        needs.map(move |&(sku, units)| (sku, units.saturating_sub(at_hand(sku)))).filter(|need| need.1 > 0)
    }

    /// Slots are what limits the units of a visit, so the best order leaves its slot soonest and shares its other pods
    /// with the most orders. A line that is missing costs its share of the time to bring its best pod.
    fn outlooks(&self, station: usize, mut orders: Vec<OrderId>, now_s: f64) -> Vec<(OrderId, f64)> {
        orders.sort_unstable();
        orders.dedup();
        let holders = |sku: Sku| self.pods.holders[sku.index()].iter().copied();
        let (supplies, mut wishes) = (self.supplies(station, now_s), FxHashMap::<usize, f64>::default());
        for &order in &orders {
            let lines = self.missing(station, order).count() as f64;
            let pods = self.missing(station, order).flat_map(|(sku, _)| holders(sku));
            pods.for_each(|pod| *wishes.entry(pod).or_default() += 1.0 / lines);
        }
        let bring = |number: usize| {
            let (pod, for_open) =
                (&self.pods.all[number], supplies.get(&number).map_or(0, |supply| supply.units));
            let for_backlog =
                WISH * wishes[&number].min(MOST_WISHES) + SINGLE * f64::from(self.prospects(pod)[0]);
            (1.0 + f64::from(for_open) + for_backlog)
                / (self.pace.corners_s + self.pace.changeover_s + self.carry_s(pod, station))
        };
        let outlook = |order: OrderId| {
            let rate = |(sku, _)| holders(sku).map(bring).fold(LEAST_RATE, f64::max);
            let cost_s: f64 = self.missing(station, order).map(rate).map(f64::recip).sum();
            (order, -cost_s / f64::from(self.backlog.requests[&order].units))
        };
        orders.iter().copied().map(outlook).collect()
    }
}

/// A station's wish for an order. The greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Bid {
    merit: i64,
    rank: Reverse<Rank>,
    free_slots: usize,
    takes_slot: bool,
}
