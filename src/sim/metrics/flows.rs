//! Time and lateness for each origin and destination.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::histogram::Histogram;
use crate::floor::{Cell, Floor, PortId, legend};
use crate::scenario::{FleetSettings, Scenario};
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
    /// With several types of robot, the packages of each.
    pub(crate) types: String,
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
    /// With the packages by type.
    by_ends: BTreeMap<[End; 2], (Deliveries, BTreeMap<u32, u64>)>,
    /// By robot, and by type. Both are empty for a fleet of one type.
    kinds: Vec<u32>,
    type_names: Vec<String>,
}

impl Flows {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let fleet = Some(&scenario.settings.fleet).filter(|fleet| fleet.types.len() > 1);
        Self {
            kinds: fleet.iter().flat_map(|fleet| fleet.roster()).map(|build| build.kind).collect(),
            type_names: fleet.map(FleetSettings::names).unwrap_or_default(),
            floor: Arc::clone(&scenario.floor),
            has_stock: scenario.logs_loads(),
            picks_units: scenario.settings.picks_units(),
            by_ends: BTreeMap::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.by_ends.clear();
    }

    fn between(&mut self, [from, to]: [Cell; 2]) -> &mut (Deliveries, BTreeMap<u32, u64>) {
        let end = |cell: Cell| self.floor.port_at(cell).map_or(End::Elsewhere, End::Port);
        let ends = [if self.picks_units { End::Elsewhere } else { end(from) }, end(to)];
        let has_row = self.by_ends.len() < MOST_FLOWS || self.by_ends.contains_key(&ends);
        self.by_ends.entry(if has_row { ends } else { [End::Other; 2] }).or_default()
    }

    pub(super) fn add(&mut self, package: &Package) {
        let kind = self.kinds.get(package.robot).copied();
        let (deliveries, by_type) = self.between([package.from, package.to]);
        deliveries.add(package);
        kind.inspect(|&kind| *by_type.entry(kind).or_default() += 1);
    }

    pub(super) fn rows<'a>(mut self, overdue: impl Iterator<Item = &'a Order>) -> Vec<FlowUse> {
        for order in overdue {
            self.between([order.origin(), order.destination()]).0.add_overdue(1);
        }
        let name = |end: End| match end {
            End::Port(port) => self.floor.port_name(port),
            End::Elsewhere if self.has_stock => legend::STOCK,
            End::Elsewhere => "floor",
            End::Other => "other",
        };
        let of_type =
            |(&kind, packages): (&u32, &u64)| format!("{} {packages}", self.type_names[kind as usize]);
        let row =
            |(&[from, to], (deliveries, by_type)): (&[End; 2], &(Deliveries, BTreeMap<u32, u64>))| FlowUse {
                types: by_type.iter().map(of_type).collect::<Vec<_>>().join(", "),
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
