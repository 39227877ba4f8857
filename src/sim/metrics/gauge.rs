//! Figures that only a feature knows. They are read when an output wants them.

use bevy_ecs::prelude::*;

use super::resources::ResourceUse;
use super::row::Summary;
use crate::sim::model::{Bottleneck, Interval, Order};

pub(crate) trait Gauge: Send + Sync {
    /// Fills in its columns.
    fn interval(&self, _: &World, _: &mut Interval) {}

    fn summary(&self, world: &World, summary: &mut Summary);

    /// What robots take turns at.
    fn resources(&self, _: &World) -> Vec<ResourceUse> {
        Vec::new()
    }

    /// The verdict in words, if the feature sets the pace and the fleet keeps up with it, or if it knows why not. The summary has
    /// the core's.
    fn verdict(&self, _: &World, _: &Summary) -> Option<(Bottleneck, String)> {
        None
    }

    /// The orders that the feature keeps.
    fn orders<'a>(&self, _: &'a World) -> Vec<&'a Order> {
        Vec::new()
    }

    /// Each robot's share of a full charge.
    fn charges(&self, _: &World) -> Vec<f64> {
        Vec::new()
    }

    /// The loads in each lane of shelving, or on each place for one.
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
