//! What the pickers have got done.

use bevy_ecs::prelude::*;

use super::Warehouse;
use crate::scenario::HOUR_S;
use crate::sim::metrics::{Gauge, Summary, distance_m};
use crate::sim::model::{Clock, Interval, Order, OrderBook, Site};
use crate::words::ratio;

#[derive(Debug)]
pub(super) struct Figures {
    warmup_s: f64,
    /// In the warm-up, and since.
    counts: [Counts; 2],
    /// The pickers' work since then, with all of each pick that has begun.
    work_s: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub(super) items: u64,
    pub(super) lines: u64,
    pub(super) pod_visits: u64,
    pub(super) refilled: u64,
    /// The time of the trips that have ended, and what an empty floor would have taken.
    pub(super) spent_s: f64,
    pub(super) ideal_s: f64,
}

impl Figures {
    pub(super) fn new(warmup_s: f64) -> Self {
        Self { warmup_s, counts: Default::default(), work_s: 0.0 }
    }

    pub(super) fn at(&mut self, time_s: f64) -> &mut Counts {
        &mut self.counts[usize::from(time_s >= self.warmup_s)]
    }

    pub(super) fn add_work(&mut self, span_s: [f64; 2]) {
        let [from_s, until_s] = span_s.map(|time_s| time_s.max(self.warmup_s));
        self.work_s += until_s - from_s;
    }
}

pub(super) struct Meter;

impl Gauge for Meter {
    /// The core counts trips, which are not what was released.
    fn interval(&self, world: &World, interval: &mut Interval) {
        let under_way = interval.released - interval.delivered;
        interval.waiting = world.resource::<OrderBook>().unassigned().min(under_way);
        interval.carried = under_way - interval.waiting;
    }

    fn summary(&self, world: &World, summary: &mut Summary) {
        let Warehouse { figures, stations, pickers, backlog, .. } = world.resource();
        let (counts, now_s) = (figures.counts[1], world.resource::<Clock>().now_s());
        let (measured_s, items) = (now_s - figures.warmup_s, counts.items as f64);
        let in_hand = stations.iter().filter(|station| station.in_hand.is_some());
        let work_s = figures.work_s - in_hand.map(|station| (station.free_s - now_s).max(0.0)).sum::<f64>();
        [summary.items, summary.lines, summary.pod_visits, summary.refilled_items] =
            [counts.items, counts.lines, counts.pod_visits, counts.refilled].map(Some);
        summary.items_per_hour = Some(ratio(HOUR_S * items, measured_s));
        summary.lines_per_hour = Some(ratio(HOUR_S * counts.lines as f64, measured_s));
        summary.items_per_visit = Some(ratio(items, counts.pod_visits as f64));
        summary.picker_idle_share =
            Some(ratio(*pickers as f64 * measured_s - work_s, *pickers as f64 * measured_s));
        summary.distance_per_item_m = Some(ratio(distance_m(world), items));
        summary.efficiency = ratio(counts.ideal_s, counts.spent_s);
        summary.backlog = world.resource::<OrderBook>().unassigned();
        (summary.waited_for_stock, summary.unserved) =
            (Some(backlog.waited_for_stock), Some(backlog.short.len() as u64));
    }

    fn orders<'a>(&self, world: &'a World) -> Vec<&'a Order> {
        world.resource::<Warehouse>().backlog.requests.values().map(|request| &request.order).collect()
    }

    fn lanes(&self, world: &World) -> Vec<u32> {
        let is_standing = &world.resource::<Warehouse>().pods.is_standing;
        world
            .resource::<Site>()
            .grid
            .unladen_only_cells()
            .map(|place| is_standing[place.index()].into())
            .collect()
    }
}
