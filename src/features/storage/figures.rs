//! What the outputs say of storage.

use bevy_ecs::prelude::*;

use super::backlog::Backlog;
use super::keys::{PutRule, StorageSettings, TakeRule};
use super::stock::Stock;
use crate::features::feature::{Feature, ShareChart};
use crate::scenario::Scenario;
use crate::sim::metrics::{Gauge, Summary};
use crate::sim::model::{Interval, Order};
use crate::words::{count, duration, figure, percent, ratio};

pub(super) const OUTPUTS: Feature = Feature {
    assumptions: |scenario| Vec::from_iter(assumptions(scenario).map(|words| ("Storage", words))),
    result: |summary| Some(("storage", result(summary)?)),
    terms: |scenario| if scenario.floor.lanes.is_empty() { &[] } else { &[("package", "pallet")] },
    cards: &[("storage at its fullest", "peak_fill_share", percent)],
    chart: Some(ShareChart { title: "Storage", y_title: "places (%)", lines: &[("taken", "fill_share")] }),
    ..Feature::NONE
};

pub(super) struct Fill;

impl Gauge for Fill {
    fn interval(&self, world: &World, interval: &mut Interval) {
        let stock = world.resource::<Stock>();
        interval.fill_share = Some(ratio(stock.pallets as f64, stock.places as f64));
    }

    fn summary(&self, world: &World, summary: &mut Summary) {
        let (stock, backlog) = (world.resource::<Stock>(), world.resource::<Backlog>());
        [summary.fill_share, summary.peak_fill_share] = [stock.pallets, stock.most_pallets]
            .map(|pallets| Some(ratio(pallets as f64, stock.places as f64)));
        [summary.shifts, summary.waited_for_stock, summary.waited_for_room, summary.unserved] =
            [stock.shifts, backlog.waited_for_stock, backlog.waited_for_room, backlog.stranded].map(Some);
    }

    fn orders<'a>(&self, world: &'a World) -> Vec<&'a Order> {
        world.resource::<Backlog>().orders().collect()
    }

    fn lanes(&self, world: &World) -> Vec<u32> {
        world.resource::<Stock>().lanes.iter().map(|lane| lane.pallets().len() as u32).collect()
    }
}

fn assumptions(Scenario { settings, floor, inventory, .. }: &Scenario) -> Option<String> {
    let storage = settings.section::<StorageSettings>()?;
    Some(format!(
        "{} places, {} full at the start; {} to handle a pallet and {} for each in its way; put away {}, and the {} taken first",
        figure(floor.places() as f64),
        percent(inventory.pallets() as f64 / floor.places() as f64),
        duration(storage.handling_s),
        duration(storage.shift_s),
        if storage.put == PutRule::Nearest { "nearby" } else { "by turnover" },
        if storage.take == TakeRule::Nearest { "nearest" } else { "oldest" }
    ))
}

fn result(summary: &Summary) -> Option<String> {
    let [fill, peak] = [summary.fill_share?, summary.peak_fill_share?].map(percent);
    let waits = [(summary.waited_for_stock?, "stock"), (summary.waited_for_room?, "room")];
    let waits = waits.iter().filter(|(orders, _)| *orders > 0);
    Some(format!(
        "{fill} full, {peak} at the peak; {}{}",
        count(summary.shifts? as usize, "shift"),
        waits
            .map(|&(orders, what)| format!("; {} waited for {what}", count(orders as usize, "order")))
            .collect::<String>()
    ))
}
