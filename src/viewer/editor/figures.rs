//! The figures of a site that the editor sets besides its floor.

use std::ops::RangeInclusive;

use crate::scenario::{Model, Scenario, Settings, Source};
use crate::scene::Words;

/// A key of a number.
pub(super) struct Field {
    pub(super) label: &'static str,
    pub(super) unit: &'static str,
    pub(super) key: [&'static str; 2],
    pub(super) range: RangeInclusive<f64>,
    /// `None` where the key would have no effect.
    read: fn(&Settings) -> Option<f64>,
}

/// Robots in steps have no speed, and types may have their own.
fn speed(settings: &Settings, speed_mps: f64) -> Option<f64> {
    (settings.motion.model != Model::Grid && settings.fleet.types.is_empty()).then_some(speed_mps)
}

pub(super) const FIELDS: [Field; 5] = [
    Field {
        label: "Cell size",
        unit: " m",
        key: ["floor", "cell_m"],
        range: 0.05..=100.0,
        read: |own| Some(own.floor.cell_m),
    },
    Field {
        label: "Speed, empty",
        unit: " m/s",
        key: ["fleet", "unladen_mps"],
        range: 0.05..=10.0,
        read: |own| speed(own, own.fleet.unladen_mps),
    },
    Field {
        label: "Speed, laden",
        unit: " m/s",
        key: ["fleet", "laden_mps"],
        range: 0.05..=10.0,
        read: |own| speed(own, own.fleet.laden_mps),
    },
    Field {
        label: "Time to load",
        unit: " s",
        key: ["ports", "load_s"],
        range: 0.0..=3600.0,
        read: |own| Some(own.ports.load_s),
    },
    Field {
        label: "Time to unload",
        unit: " s",
        key: ["ports", "unload_s"],
        range: 0.0..=3600.0,
        read: |own| Some(own.ports.unload_s),
    },
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Demand {
    Unlimited,
    PerHour(f64),
    /// A list, a table or a rule, which only the file can give.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Figures {
    /// Those of [`FIELDS`].
    pub(super) values: [Option<f64>; FIELDS.len()],
    pub(super) demand: Demand,
}

impl Figures {
    pub(super) fn of(settings @ Settings { tasks, .. }: &Settings) -> Self {
        let demand = match (tasks.source, tasks.per_minute) {
            _ if tasks.file.is_some() || tasks.profile.is_some() => Demand::Other,
            (Source::Saturated, _) => Demand::Unlimited,
            (Source::Poisson, Some(per_minute)) => Demand::PerHour(60.0 * per_minute),
            _ => Demand::Other,
        };
        Self { values: FIELDS.each_ref().map(|field| (field.read)(settings)), demand }
    }
}

/// What the robots carry, and between where. Rates of runs that differ in this do not compare.
pub(super) fn work(scenario @ Scenario { floor, .. }: &Scenario) -> String {
    let between = match () {
        _ if floor.grid.has_unladen_only_cells() => "picked at ports from what robots bring",
        _ if !floor.lanes.is_empty() => "put away and retrieved",
        _ => "taken from port to port",
    };
    Words::of(scenario).say(&format!("packages {between}"))
}
