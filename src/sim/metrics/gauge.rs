//! Figures that only a plugin knows. They are read when an output wants them.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::row::Summary;
use crate::sim::model::Interval;

pub(crate) trait Gauge: Send + Sync {
    /// Fills in its columns.
    fn interval(&self, world: &World, interval: &mut Interval);

    fn summary(&self, world: &World, summary: &mut Summary);

    /// How many of the orders that the plugin keeps were due before now.
    fn overdue(&self, _: &World) -> u64 {
        0
    }

    /// By robot.
    fn batteries(&self, _: &World) -> Vec<BatteryUse> {
        Vec::new()
    }

    /// The pallets in each storage lane, or the pods on each place.
    fn lanes(&self, _: &World) -> Vec<u32> {
        Vec::new()
    }
}

#[derive(Resource, Default)]
pub(crate) struct Gauges(pub(crate) Vec<Box<dyn Gauge>>);

impl Gauges {
    pub(crate) fn each(world: &World) -> impl Iterator<Item = &dyn Gauge> {
        world.resource::<Self>().0.iter().map(|gauge| &**gauge)
    }

    pub(crate) fn complete_interval(world: &World, mut interval: Interval) -> Interval {
        Self::each(world).for_each(|gauge| gauge.interval(world, &mut interval));
        interval
    }
}

/// A row of `batteries.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct BatteryUse {
    pub(crate) robot: usize,
    pub(crate) start_wh: f64,
    pub(crate) charged_wh: f64,
    pub(crate) used_wh: f64,
    pub(crate) end_wh: f64,
    pub(crate) charges: u64,
    pub(crate) depleted: u64,
}
