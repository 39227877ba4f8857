//! The typed, validated description of a run.

mod body;
mod cells;
mod check;
mod demand;
mod drawing;
mod energy;
mod error;
mod fleet;
mod graph;
mod inventory;
mod lever;
mod limits;
mod memory;
mod network;
mod notes;
mod order_list;
mod ports;
mod section;
mod service;
mod settings;
mod shape;
mod site;
mod starts;
mod turnover;
mod who_may;
mod workload;

use std::sync::Arc;

pub(crate) use cells::{free_cell, off_the_map, unused_cell};
pub(crate) use demand::{DAY_S, Flow, FlowSettings, HOUR_S, MOST_ORDERS, Terms, check_any_flow, grown};
#[cfg(feature = "viewer")]
pub(crate) use drawing::furnish;
pub(crate) use drawing::generate;
pub(crate) use energy::Energy;
pub use error::InputError;
pub(crate) use error::{Place, Subject, suggest};
pub(crate) use fleet::{Build, Figures, FleetSettings, Types};
pub(crate) use graph::{cells_named, draw_graph, make_one_way};
pub(crate) use inventory::{Counted, Inventory, Lot, Sku, StockKeys};
pub(crate) use lever::{Lever, Quickening};
pub(crate) use limits::{LONGEST_S, LONGEST_WAIT_S, MAX_ROBOTS, all_within, refuse, within};
pub(crate) use memory::{MEMORY_GB, check_tables};
pub(crate) use order_list::{ColumnNames, DateOrder, DecimalMark, TimeUnit};
pub(crate) use ports::{check_ends, port_named, stop_named};
pub(crate) use section::{Addition, Section};
pub(crate) use service::{BreakSettings, Distribution, PortTime};
pub(crate) use settings::*;
pub(crate) use site::working_area;
pub(crate) use turnover::{Course, Length, Pace, Turnover};
pub(crate) use workload::{PortLoad, Workload};

use crate::floor::{Cell, Floor, PortId, PortKind};
pub(crate) use settings::Draw;

/// Everything that a run needs, checked. The same scenario always gives the same run.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// With every default that depends on other keys filled in.
    pub(crate) settings: Settings,
    pub(crate) floor: Arc<Floor>,
    /// Where the robots start, if that is not left to the seed.
    pub(crate) starts: Option<Vec<Cell>>,
    /// The tasks in `tasks.file`.
    pub(crate) orders: Arc<[ListedOrder]>,
    /// The time of day at which the run starts, in seconds, if the orders have clock times.
    pub(crate) clock_s: Option<f64>,
    /// Empty on a site that keeps no stock.
    pub(crate) inventory: Arc<Inventory>,
    /// The from-to table.
    pub(crate) flows: Vec<Flow>,
    /// What features call for in the long run, before growth. They release those orders themselves.
    pub(crate) own_flows: Vec<Flow>,
    /// By port; empty if none has a time of its own.
    pub(crate) port_times: Vec<Option<PortTime>>,
    /// If robots are to pass through each other.
    pub(crate) pass_through: Option<Arc<Turns>>,
    /// How likely each port is to be drawn; empty if all are alike.
    pub(crate) port_weights: Vec<f64>,
    /// The files that the settings name, as they were read, so that a run folder can keep them.
    pub(crate) attachments: Vec<Attachment>,
    /// What the user should know of how its files were read.
    pub(crate) notes: Vec<String>,
    /// The keys that its file marks as guesses.
    pub(crate) guesses: Vec<String>,
}

/// What it costs to take turns, where robots otherwise pass through each other. What is not listed costs nothing.
#[derive(Debug, Default)]
pub(crate) struct Turns {
    /// By port, the time that it takes to change robots.
    pub(crate) changeover_s: Vec<f64>,
    /// By zone, for how long a robot holds its place.
    pub(crate) passage_s: Vec<f64>,
}

impl Turns {
    pub(crate) fn changeover_s(&self, port: PortId) -> f64 {
        self.changeover_s.get(port.0).copied().unwrap_or(0.0)
    }
}

/// A task from a file.
#[derive(Clone, Debug)]
pub(crate) struct ListedOrder {
    pub(crate) released_s: f64,
    pub(crate) stops: Vec<Cell>,
    pub(crate) terms: Terms,
    /// If it leads to the stock or from there.
    pub(crate) sku: Option<Sku>,
    /// If it is picked by the unit: each SKU once, with its units.
    pub(crate) lines: Box<[(Sku, u32)]>,
}

/// A file that a scenario names.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub(crate) key: String,
    pub(crate) file_name: String,
    pub(crate) bytes: Arc<[u8]>,
}

impl Attachment {
    pub(crate) fn of(key: &str, path: &std::path::Path, bytes: Arc<[u8]>) -> Self {
        Self {
            key: key.to_owned(),
            file_name: path.file_name().unwrap_or_default().display().to_string(),
            bytes,
        }
    }
}

impl Scenario {
    /// With none of the files that the settings name.
    pub(crate) fn on(mut settings: Settings, floor: Floor) -> Result<Self, InputError> {
        let starts = starts::listed(&settings, &floor)?;
        settings.resolve(&floor);
        site::check_demand(&settings, &floor)?;
        let port_weights = site::port_weights(&settings, &floor)?;
        Ok(Self {
            clock_s: None,
            inventory: Arc::default(),
            flows: demand::flows(&settings, &floor)?,
            own_flows: settings
                .sections()
                .map(|section| section.flows(&settings, &floor))
                .collect::<Result<Vec<_>, _>>()?
                .concat(),
            port_times: service::port_times(&settings.ports, &floor)?,
            pass_through: settings.motion.pass_through.then(Arc::default),
            settings,
            floor: Arc::new(floor),
            starts,
            orders: Arc::default(),
            port_weights,
            attachments: Vec::new(),
            notes: Vec::new(),
            guesses: Vec::new(),
        })
    }

    /// The cell of each port of a kind, and how likely it is to be drawn.
    pub(crate) fn weighted_ports(&self, kind: PortKind) -> impl Iterator<Item = (Cell, f64)> {
        let weight = move |port: PortId| self.port_weights.get(port.0).copied().unwrap_or(1.0);
        self.floor.ports_of(kind).map(move |port| (self.floor.ports[port.0].cell, weight(port)))
    }

    /// Whether a run tells where each load goes.
    pub(crate) fn logs_loads(&self) -> bool {
        self.settings.stock().is_some()
    }

    /// The time between two rows of the timeline. By default a long run has no more rows than one of a day.
    pub(crate) fn interval_s(&self) -> f64 {
        const MOST_ROWS: f64 = 10_000.0;
        let mut round_s = [10.0, 60.0, 300.0, 900.0, HOUR_S, 6.0 * HOUR_S].into_iter();
        let usual_s = round_s.find(|interval_s| self.expected_s() <= MOST_ROWS * interval_s);
        self.settings.interval_s.or(usual_s).unwrap_or(24.0 * HOUR_S)
    }

    /// About how long the run will be: its duration, or else until its last order is released.
    pub(crate) fn expected_s(&self) -> f64 {
        self.settings.duration_s.or(self.orders.last().map(|order| order.released_s)).unwrap_or_default()
    }
}
