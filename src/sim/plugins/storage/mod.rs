//! Storage: pallets are put away in lanes and racks, and retrieved by SKU.
//!
//! An order first waits in the [`backlog`] for stock or room, and then for its port. [`dispatch`] gives it a lane, by the
//! rules of [`choice`], and a robot. The core takes the robot to the lane's mouth, and [`visit`] takes it in and out.

mod backlog;
mod choice;
mod dispatch;
mod first_stock;
mod geography;
mod skus;
mod stock;
mod visit;

use bevy_ecs::prelude::*;

use self::backlog::Backlog;
use self::choice::Chooser;
use self::dispatch::Trips;
use self::skus::SkuDraw;
use self::stock::Stock;
use crate::sim::metrics::{Gauge, Gauges, Summary, ratio};
use crate::sim::model::{Clearings, Clock, Events, Interval, OrderBook};
use crate::sim::schedule::{Phase, Setup};

pub(super) fn plugin(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(settings) = &scenario.settings.storage else { return };
    let chooser = Chooser::new(scenario, settings);
    let stock = first_stock::place(scenario, &chooser);
    let mut clearings = Clearings(vec![false; scenario.floor.grid.cell_count()]);
    stock.lanes.iter().for_each(|lane| lane.note_clearings(&scenario.floor.grid, &mut clearings));
    first_stock::announce(&stock, &scenario.floor.grid, &mut world.resource_mut::<Events>());
    world.insert_resource(Backlog::new(&stock));
    world.insert_resource(Trips::new(scenario, &stock, &chooser));
    world.insert_resource(SkuDraw::new(scenario));
    world.insert_resource(visit::Visits::new(settings));
    world.insert_resource(clearings);
    world.insert_resource(chooser);
    world.insert_resource(stock);
    world.resource_mut::<OrderBook>().inbox = Some(Vec::new());
    world.resource_mut::<Gauges>().0.push(Box::new(Fill));
    rules.may_delay_robots = true;
    systems.add(Phase::Release, dispatch::dispatch);
    systems.add(Phase::Prepare, visit::begin);
    systems.add(Phase::Drive, visit::carry_on);
    systems.add(Phase::Serve, dispatch::note_stops);
}

struct Fill;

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

    fn overdue(&self, world: &World) -> u64 {
        let now_s = world.resource::<Clock>().now_s();
        world
            .resource::<Backlog>()
            .orders()
            .filter(|order| order.due_s.is_some_and(|due_s| due_s < now_s))
            .count() as u64
    }

    fn lanes(&self, world: &World) -> Vec<u32> {
        world.resource::<Stock>().lanes.iter().map(|lane| lane.pallets().len() as u32).collect()
    }
}
