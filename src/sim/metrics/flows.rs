//! Time and lateness for each origin and destination.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::histogram::Histogram;
use crate::floor::{Cell, Floor, PortId, legend};
use crate::scenario::Scenario;
use crate::sim::model::{INSTANT_S, Order, Package};
use crate::words::ratio;

/// Further pairs share one row, so that memory does not grow with the square of the ports.
const MOST_FLOWS: usize = 10_000;

/// A row of `flows.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FlowUse {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) packages: u64,
    pub(crate) latency_mean_s: Option<f64>,
    pub(crate) latency_p95_s: Option<f64>,
    pub(crate) on_time_share: Option<f64>,
}

/// What has become of some orders.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Deliveries {
    pub(crate) latency_s: Histogram,
    total_latency_s: f64,
    /// Of the orders that have a due time: those that were late, and all that are delivered or overdue.
    pub(crate) late: [u64; 2],
}

impl Deliveries {
    pub(super) fn add(&mut self, package: &Package) {
        self.latency_s.add(package.delivered_s - package.released_s);
        self.total_latency_s += package.delivered_s - package.released_s;
        if let Some(due_s) = package.due_s {
            self.late[0] += u64::from(package.delivered_s > due_s + INSTANT_S);
            self.late[1] += 1;
        }
    }

    pub(super) fn add_overdue(&mut self, orders: u64) {
        self.late = self.late.map(|count| count + orders);
    }

    pub(super) fn mean_s(&self) -> Option<f64> {
        let packages = self.latency_s.count();
        (packages > 0).then(|| ratio(self.total_latency_s, packages as f64))
    }

    pub(super) fn quantile_s(&self, share: f64) -> Option<f64> {
        self.latency_s.quantile(share).map(|time_s| (time_s * 100.0).round() / 100.0)
    }

    pub(super) fn on_time_share(&self) -> Option<f64> {
        let [late, judged] = self.late;
        (judged > 0).then(|| ratio((judged - late) as f64, judged as f64))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Port(PortId),
    /// At the stock, or on any other cell.
    Elsewhere,
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Flows {
    floor: Arc<Floor>,
    has_stock: bool,
    picks_units: bool,
    by_ends: BTreeMap<[End; 2], Deliveries>,
}

impl Flows {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self {
            floor: Arc::clone(&scenario.floor),
            has_stock: scenario.logs_loads(),
            picks_units: scenario.settings.picks_units(),
            by_ends: BTreeMap::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.by_ends.clear();
    }

    fn between(&mut self, [from, to]: [Cell; 2]) -> &mut Deliveries {
        let end = |cell: Cell| self.floor.port_at(cell).map_or(End::Elsewhere, End::Port);
        let ends = [if self.picks_units { End::Elsewhere } else { end(from) }, end(to)];
        let has_row = self.by_ends.len() < MOST_FLOWS || self.by_ends.contains_key(&ends);
        self.by_ends.entry(if has_row { ends } else { [End::Other; 2] }).or_default()
    }

    pub(super) fn add(&mut self, package: &Package) {
        self.between([package.from, package.to]).add(package);
    }

    pub(super) fn rows<'a>(mut self, overdue: impl Iterator<Item = &'a Order>) -> Vec<FlowUse> {
        for order in overdue {
            self.between([order.origin(), order.stops[order.stops.len() - 1].cell]).add_overdue(1);
        }
        let name = |end: End| match end {
            End::Port(port) => self.floor.port_name(port),
            End::Elsewhere if self.has_stock => legend::STOCK,
            End::Elsewhere => "floor",
            End::Other => "other",
        };
        let row = |(&[from, to], deliveries): (&[End; 2], &Deliveries)| FlowUse {
            from: name(from).to_owned(),
            to: name(to).to_owned(),
            packages: deliveries.latency_s.count(),
            latency_mean_s: deliveries.mean_s(),
            latency_p95_s: deliveries.quantile_s(0.95),
            on_time_share: deliveries.on_time_share(),
        };
        self.by_ends.iter().map(row).collect()
    }
}
