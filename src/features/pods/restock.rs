//! Replenishment. Each SKU is ordered again a bundle at a time as it is picked, so the stock keeps its size and its mix.

use std::collections::VecDeque;

use super::Warehouse;
use super::places::Task;
use super::pod_choice::Choice;
use crate::floor::Grid;
use crate::scenario::Sku;
use crate::sim::dispatch::FreeRobot;

/// A pod is fetched once the bundles that wait would fill this share of one, or an order waits for them.
const WORTH_A_TRIP: f64 = 0.5;

/// A station is sent no more pods at once.
const MOST_PODS: usize = 3;

#[derive(Debug)]
pub(super) struct Restock {
    /// Those that wait for a pod, and their units in all.
    bundles: VecDeque<(Sku, u32)>,
    units: u32,
    /// By SKU: the units that have been picked and not ordered again, and those ordered and not yet on a pod.
    owed: Vec<i64>,
    pub(super) on_order: Vec<u32>,
}

impl Restock {
    /// The SKUs start at all stages between two bundles, as on a site in operation. So the first hour has its refills too.
    pub(super) fn new(bundles: &[u32]) -> Self {
        let owed = (0..).zip(bundles).map(|(sku, &bundle)| sku % i64::from(bundle)).collect();
        Self { bundles: VecDeque::new(), units: 0, owed, on_order: vec![0; bundles.len()] }
    }

    fn order(&mut self, sku: Sku, units: u32, is_urgent: bool) {
        self.bundles.insert(if is_urgent { 0 } else { self.bundles.len() }, (sku, units));
        self.units += units;
        self.owed[sku.index()] -= i64::from(units);
        self.on_order[sku.index()] += units;
    }
}

impl Warehouse {
    fn refills(&self) -> bool {
        self.stations.len() > self.pickers
    }

    pub(super) fn note_picked(&mut self, sku: Sku) {
        let bundle = self.catalogue.bundles[sku.index()];
        self.restock.owed[sku.index()] += 1;
        if self.refills() && self.restock.owed[sku.index()] >= bundle.into() {
            self.restock.order(sku, bundle, false);
        }
    }

    /// Orders what the orders that wait for stock need beyond what is coming, as far as the pods have room.
    pub(super) fn cover_shortages(&mut self) {
        if !self.refills() || self.backlog.short.is_empty() {
            return;
        }
        let (mut wanted, room) =
            (vec![0; self.backlog.spare.len()], self.pods.all.iter().map(|pod| pod.room).sum::<u32>());
        for &(sku, units) in self.backlog.short.iter().flat_map(|order| &self.backlog.requests[order].needs) {
            let (at, bundle) = (sku.index(), self.catalogue.bundles[sku.index()]);
            wanted[at] += units;
            while self.backlog.spare[at] + self.restock.on_order[at] < wanted[at] && self.restock.units < room
            {
                self.restock.order(sku, bundle, true);
            }
        }
    }

    /// Whether bundles wait that a robot should fetch a pod for.
    pub(super) fn wants_refill(&self) -> bool {
        let is_worth_it = f64::from(self.restock.units) >= WORTH_A_TRIP * f64::from(self.settings.pod_units);
        self.restock.units > 0
            && (is_worth_it || !self.backlog.short.is_empty())
            && self.pods.all.iter().any(|pod| pod.room > 0)
    }

    pub(super) fn is_stock_coming(&self) -> bool {
        self.wants_refill() || self.stations[self.pickers..].iter().any(|station| !station.pods.is_empty())
    }

    /// The pod that takes the most units for the time that it is carried.
    pub(super) fn choose_refill(&self, grid: &Grid, free: &[FreeRobot]) -> Option<Choice> {
        let stations = (self.pickers..self.stations.len()).filter(|_| self.restock.units > 0);
        let station = stations.min_by_key(|&station| {
            (self.stations[station].pods.len(), self.stations[station].free_s.to_bits())
        })?;
        (self.stations[station].pods.len() < MOST_PODS && self.wants_refill()).then_some(())?;
        let rates = self.pods.stored().filter(|(_, pod)| pod.room > 0).map(|(number, pod)| {
            let time_s = self.carry_s(pod, station) + self.pace.fetch_s;
            (f64::from(pod.room.min(self.restock.units)) / time_s, number)
        });
        Some(self.choice(grid, free, rates.max_by(|a, b| a.0.total_cmp(&b.0))?.1, station))
    }

    /// Gives a pod the bundles that fit. Only its first may be split.
    pub(super) fn load_bundles(&mut self, pod: usize) {
        while let Some((sku, units)) = self.restock.bundles.front_mut() {
            let (sku, fitting) = (*sku, self.pods.all[pod].room.min(*units));
            if fitting < *units && !self.pods.trip(pod).tasks.is_empty() {
                return;
            }
            *units -= fitting;
            self.restock.bundles.pop_front_if(|bundle| bundle.1 == 0);
            self.restock.units -= fitting;
            self.pods.all[pod].room -= fitting;
            self.pods.trip_mut(pod).tasks.push_back(Task::Refill(sku, fitting));
        }
    }
}
