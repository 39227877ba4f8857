//! Which pod a free robot fetches, and for which station.

use rustc_hash::FxHashMap;

use super::Warehouse;
use super::keys::{OrderRule, PodRule};
use super::places::Pod;
use crate::floor::{Cell, Grid, MobilityClass};
use crate::scenario::Settings;
use crate::sim::dispatch::FreeRobot;
use crate::sim::model::Body;

/// What a unit is worth beside one for an open order: if it is a whole order of the backlog, and if it begins one. Both
/// can wait for another pod, and an open order holds a slot.
pub(super) const SINGLE: f64 = 0.4;
const BEGINNING: f64 = 0.7;

/// A unit for an open order is worth twice as much after this long, so that none keeps its slot for ever.
const DOUBLING_S: f64 = 1500.0;

/// The share of a pod's way to its station that counts again, for the way back. It goes to the nearest free place.
const WAY_BACK: f64 = 0.5;

/// A station gets another robot once that would wait no longer than this.
const LONGEST_QUEUE_S: f64 = 40.0;

/// What a second of its oldest order's wait counts for, when a station is chosen.
const WAITED: f64 = 0.05;

/// A lone free robot weighs the best pods of so many stations, the neediest first.
const STATIONS_TRIED: usize = 4;

/// With more free robots than this, one is taken to be near any pod.
const FEW_ROBOTS: usize = 4;

/// The corners on a robot's way to a pod, and on a pod's way to a station or back.
const CORNERS: f64 = 3.0;

/// The fleet's usual times.
#[derive(Debug)]
pub(super) struct Pace {
    /// For a move, unladen and laden.
    move_s: [f64; 2],
    /// For the corners of one leg.
    pub(super) corners_s: f64,
    /// From one robot at a station to the next.
    pub(super) changeover_s: f64,
    /// The recent mean from the choice of a pod to its arrival.
    pub(super) fetch_s: f64,
}

impl Pace {
    pub(super) fn new(settings: &Settings) -> Self {
        let body = Body::new(settings.fleet.builds()[0], MobilityClass::UNRESTRICTED, settings);
        let (unladen, laden) = (body.gait(false), body.gait(true));
        Self {
            move_s: [unladen, laden].map(|gait| gait.speed.recip()),
            corners_s: CORNERS * (laden.quarter_turn_s + laden.speed / laden.acceleration),
            changeover_s: laden.quarter_turn_s + 2.0 * laden.straight_s(1.0),
            fetch_s: 0.0,
        }
    }

    fn leg_s(&self, moves: u32, is_laden: bool) -> f64 {
        f64::from(moves) * self.move_s[usize::from(is_laden)] + self.corners_s
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// Its place among the free.
    pub(super) robot: usize,
    pub(super) pod: usize,
    pub(super) station: usize,
    /// Until the pod is there.
    pub(super) fetch_s: f64,
}

/// What a pod can do for the orders that are open at a station.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Supply {
    pub(super) units: u32,
    /// The same, with those of old orders counting for more.
    worth: f64,
    /// The orders whose last needs it meets, and their units.
    orders: u32,
    completing: u32,
}

fn nearest(grid: &Grid, free: &[FreeRobot], cell: Cell) -> (u32, usize) {
    free.iter().map(|&(_, from)| grid.manhattan(from, cell)).zip(0..).min().unwrap_or_default()
}

impl Warehouse {
    pub(super) fn choose_pod(&self, grid: &Grid, free: &[FreeRobot], now_s: f64) -> Option<Choice> {
        match self.settings.pod_rule {
            PodRule::Rate => self.by_rate(grid, free, now_s),
            PodRule::MostOrders => {
                (0..free.len()).find_map(|robot| self.by_most_orders(grid, free, robot, now_s))
            }
        }
    }

    /// With the nearest of the robots.
    pub(super) fn choice(&self, grid: &Grid, free: &[FreeRobot], pod: usize, station: usize) -> Choice {
        let (moves, robot) = nearest(grid, free, self.pods.all[pod].cell);
        Choice { robot, pod, station, fetch_s: self.fetch_s(moves, &self.pods.all[pod], station) }
    }

    /// From the place of a robot that is so many moves away.
    fn fetch_s(&self, moves: u32, pod: &Pod, station: usize) -> f64 {
        self.pace.leg_s(moves, false) + self.carry_s(pod, station)
    }

    pub(super) fn carry_s(&self, pod: &Pod, station: usize) -> f64 {
        self.settings.lift_s + self.pace.leg_s(self.stations[station].way_here.distance(pod.cell), true)
    }

    /// By pod, of those that are stored. Two orders may count on the same unit.
    pub(super) fn supplies(&self, station: usize, now_s: f64) -> FxHashMap<usize, Supply> {
        let (mut supplies, mut of_order) =
            (FxHashMap::<usize, Supply>::default(), FxHashMap::<usize, u32>::default());
        for request in self.stations[station].open.iter().map(|order| &self.backlog.requests[order]) {
            for &(sku, units) in &request.needs {
                let stored =
                    self.pods.holders[sku.index()].iter().filter(|&&pod| self.pods.all[pod].trip.is_none());
                stored.for_each(|&pod| {
                    *of_order.entry(pod).or_default() += self.pods.all[pod].spare_of(sku).min(units)
                });
            }
            let wanted: u32 = request.needs.iter().map(|need| need.1).sum();
            for (pod, units) in of_order.drain() {
                let (supply, completes) = (supplies.entry(pod).or_default(), u32::from(units == wanted));
                supply.units += units;
                supply.worth += f64::from(units) * (1.0 + (now_s - request.assigned_s) / DOUBLING_S);
                supply.orders += completes;
                supply.completing += completes * units;
            }
        }
        supplies
    }

    fn by_most_orders(&self, grid: &Grid, free: &[FreeRobot], robot: usize, now_s: f64) -> Option<Choice> {
        /// The seconds of travel that are worth a unit.
        const UNIT_S: f64 = 3.0;
        let station = free[robot].0.index() % self.pickers;
        let merits = self.supplies(station, now_s).into_iter().map(|(pod, supply)| {
            let choice = Choice { robot, ..self.choice(grid, &free[robot..=robot], pod, station) };
            (supply.orders, f64::from(supply.units + supply.completing) - choice.fetch_s / UNIT_S, choice)
        });
        merits
            .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.pod.cmp(&b.2.pod)))
            .map(|best| best.2)
    }

    /// The units that a pod has for orders of one unit in the backlog, and the other orders there that it could begin.
    pub(super) fn prospects(&self, pod: &Pod) -> [u32; 2] {
        pod.spare.iter().fold([0; 2], |[singles, others], &(sku, units)| {
            let demand = &self.backlog.demand[sku.index()];
            let express = if self.has_express_slot() { demand.singles.min(units) } else { 0 };
            [singles + express, others + (demand.orders.len() as u32 - express).min(units - express)]
        })
    }

    /// A station gets no robot while its queue would still be long when that arrived. The later a pod is chosen, the more
    /// orders it can be chosen for.
    fn by_rate(&self, grid: &Grid, free: &[FreeRobot], now_s: f64) -> Option<Choice> {
        let with_room = (0..self.pickers)
            .map(|station| (self.busy_until_s(station, now_s) - now_s, station))
            .filter(|&(busy_s, _)| busy_s <= self.pace.fetch_s + LONGEST_QUEUE_S);
        let mut stations: Vec<(f64, f64, usize)> = Vec::from_iter(with_room.map(|(busy_s, station)| {
            let here = &self.stations[station];
            let oldest_s = here.open.first().map_or(now_s, |order| self.backlog.requests[order].assigned_s);
            let way_s =
                self.pace.leg_s(nearest(grid, &free[..free.len().min(FEW_ROBOTS)], here.cell).0, false);
            let way_s = if free.len() > FEW_ROBOTS { 0.0 } else { way_s };
            (busy_s + way_s - WAITED * (now_s - oldest_s), busy_s, station)
        }));
        stations.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sees_backlog = self.settings.order_rule == OrderRule::WithPod && !self.backlog.front.is_empty();
        stations.retain(|&(.., station)| sees_backlog || !self.stations[station].open.is_empty());
        stations.first()?;
        let candidates: Vec<(usize, [u32; 2], u32)> =
            Vec::from_iter(self.pods.stored().map(|(number, pod)| {
                let moves = if free.len() > FEW_ROBOTS { 0 } else { nearest(grid, free, pod.cell).0 };
                (number, if sees_backlog { self.prospects(pod) } else { [0; 2] }, moves)
            }));
        let best_for = |&(_, busy_s, station): &(f64, f64, usize)| {
            let (supplies, free_slots) = (self.supplies(station, now_s), self.free_slots(station) as u32);
            let rates = candidates.iter().filter_map(|&(number, [singles, others], moves)| {
                let (supply, pod) =
                    (supplies.get(&number).copied().unwrap_or_default(), &self.pods.all[number]);
                let begins = others.min(free_slots + supply.orders);
                let worth = supply.worth + SINGLE * f64::from(singles) + BEGINNING * f64::from(begins);
                let back_s =
                    || WAY_BACK * self.carry_s(pod, station) + self.pace.changeover_s + self.pace.corners_s;
                let time_s = || self.fetch_s(moves, pod, station).max(busy_s) + back_s();
                (worth > 0.0).then(|| (worth / time_s(), number, station))
            });
            rates.max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let tried = if free.len() > FEW_ROBOTS { 1 } else { STATIONS_TRIED };
        let (_, pod, station) =
            stations.iter().filter_map(best_for).take(tried).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.choice(grid, free, pod, station))
    }
}
