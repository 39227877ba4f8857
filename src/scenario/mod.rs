//! The typed, validated description of a run.

mod battery;
mod check;
mod demand;
mod drawing;
mod error;
mod fleet;
mod inventory;
mod league;
mod memory;
mod notes;
mod order_list;
mod picking;
mod ports;
mod service;
mod settings;
mod site;
mod starts;
mod storage;
mod zones;

use std::sync::Arc;

pub(crate) use battery::BatterySettings;
pub(crate) use check::{LONGEST_S, MAX_ROBOTS, within};
pub(crate) use demand::{Flow, FlowSettings, HOUR_S, MOST_ORDERS, Terms, check_any_flow, grown};
pub(crate) use drawing::generate;
pub use error::InputError;
pub(crate) use error::{Place, Subject, suggest};
pub(crate) use fleet::Build;
pub(crate) use inventory::{Inventory, Lot, Sku};
pub(crate) use league::{DelayEvents, DelayLengths, LeagueSettings, RecordedDelay};
pub(crate) use memory::{MEMORY_GB, check_tables};
pub(crate) use order_list::{ColumnNames, DateOrder, DecimalMark, TimeUnit};
pub(crate) use picking::{OrderRule, PickingSettings, PodRule, ReturnRule};
pub(crate) use ports::{check_ends, port_named, stop_named};
pub(crate) use service::{BreakSettings, Distribution, PortTime};
pub(crate) use settings::*;
pub(crate) use site::{free_cell, unused_cell};
pub(crate) use storage::{PutRule, StorageSettings, TakeRule};
pub(crate) use zones::{Area, ZoneSettings};
#[cfg(feature = "viewer")]
pub(crate) use {drawing::furnish, site::working_area};

use crate::floor::{Cell, Drawing, Floor};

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
    /// Empty with neither storage nor pods.
    pub(crate) inventory: Arc<Inventory>,
    /// Those of `league.delays_from`, in order.
    pub(crate) delays: Option<Arc<[RecordedDelay]>>,
    /// The from-to table.
    pub(crate) flows: Vec<Flow>,
    /// By port; empty if none has a time of its own.
    pub(crate) port_times: Vec<Option<PortTime>>,
    /// If robots are to pass through each other: for each port, the time that it takes to change robots.
    pub(crate) pass_through: Option<Arc<[f64]>>,
    /// How likely each port is to be drawn; empty if all are alike.
    pub(crate) port_weights: Vec<f64>,
    /// The files that the settings name, as they were read, so that a run folder can keep them.
    pub(crate) attachments: Vec<Attachment>,
    /// What the user should know of how its files were read.
    pub(crate) notes: Vec<String>,
}

/// A task from a file.
#[derive(Clone, Debug)]
pub(crate) struct ListedOrder {
    pub(crate) released_s: f64,
    pub(crate) stops: Vec<Cell>,
    pub(crate) terms: Terms,
    /// If it leads to storage or from there.
    pub(crate) sku: Option<Sku>,
    /// If it is picked from pods: each SKU once, with its units.
    pub(crate) lines: Box<[(Sku, u32)]>,
}

/// A file that a scenario names.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub(crate) key: &'static str,
    pub(crate) file_name: String,
    pub(crate) bytes: Arc<[u8]>,
}

impl Attachment {
    pub(crate) fn of(key: &'static str, path: &std::path::Path, bytes: Arc<[u8]>) -> Self {
        Self { key, file_name: path.file_name().unwrap_or_default().display().to_string(), bytes }
    }
}

impl Scenario {
    /// Checks the floor, with settings that have passed [`Settings::check`]. Starts and tasks from files are
    /// added afterwards, since they are checked against the floor.
    pub(crate) fn new(mut settings: Settings, drawing: Drawing) -> Result<Self, InputError> {
        let mut floor = site::floor(&settings, drawing)?;
        picking::arrange(&mut settings, &floor)?;
        storage::arrange(&mut settings, &mut floor)?;
        zones::check_reach(&settings, &floor)?;
        let starts = starts::listed(&settings, &floor)?;
        settings.resolve(&floor);
        site::check_demand(&settings, &floor)?;
        let port_weights = site::port_weights(&settings, &floor)?;
        let scenario = Self {
            clock_s: None,
            delays: None,
            inventory: Arc::default(),
            flows: demand::flows(&settings.tasks, &floor)?,
            port_times: service::port_times(&settings.ports, &floor)?,
            pass_through: settings.motion.pass_through.then(|| vec![0.0; floor.ports.len()].into()),
            settings,
            floor: Arc::new(floor),
            starts,
            orders: Arc::default(),
            port_weights,
            attachments: Vec::new(),
            notes: Vec::new(),
        };
        scenario.check_battery()?;
        Ok(scenario)
    }

    /// Whether a run tells where each load goes.
    pub(crate) fn logs_loads(&self) -> bool {
        self.settings.storage.is_some() || self.settings.picking.is_some()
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
