//! Storage: pallets are put away in lanes and racks, and retrieved by SKU.
//!
//! An order first waits in the [`backlog`] for stock or room, and then for its port. [`dispatch`] gives it a lane, by the
//! rules of [`choice`], and a robot. The core takes the robot to the lane's mouth, and [`visit`] takes it in and out.

mod backlog;
mod choice;
mod dispatch;
mod figures;
mod first_stock;
mod geography;
mod inventory;
mod keys;
mod lanes;
mod skus;
mod stock;
mod visit;

use self::backlog::Backlog;
use self::choice::Chooser;
use self::dispatch::PalletMoves;
use self::keys::StorageSettings;
use self::skus::SkuDraw;
use super::feature::{Feature, SectionKeys};
use crate::sim::metrics::Gauges;
use crate::sim::model::{Events, OrderBook, PassableWalls};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::{has_step_ended, is_any_at_gate};

pub(super) const FEATURE: Feature = Feature {
    keys: SectionKeys::of::<StorageSettings>("storage", &["put", "take", "lanes"]),
    imply: |settings, floor| {
        if floor.is_some_and(|floor| !floor.shelving.is_empty()) {
            settings.imply::<StorageSettings>();
        }
    },
    install,
    ..figures::OUTPUTS
};

fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(settings) = scenario.settings.section::<StorageSettings>() else { return };
    let chooser = Chooser::new(scenario, settings);
    let stock = first_stock::place(scenario, &chooser);
    let mut passable = PassableWalls(vec![false; scenario.floor.grid.cell_count()]);
    stock.lanes.iter().for_each(|lane| lane.note_passable(&scenario.floor.grid, &mut passable));
    first_stock::announce(&stock, &scenario.floor.grid, &mut world.resource_mut::<Events>());
    world.insert_resource(Backlog::new(&stock));
    world.insert_resource(PalletMoves::new(scenario, &stock, &chooser));
    world.insert_resource(SkuDraw::new(scenario));
    world.init_resource::<visit::Visits>();
    world.insert_resource(passable);
    world.insert_resource(chooser);
    world.insert_resource(stock);
    world.resource_mut::<OrderBook>().inbox = Some(Vec::new());
    world.resource_mut::<Gauges>().0.push(Box::new(figures::Fill));
    rules.may_delay_robots = true;
    systems.add(Phase::Release, dispatch::dispatch);
    systems.add_if(Phase::Prepare, is_any_at_gate, visit::begin);
    systems.add_if(Phase::Drive, visit::carry_on, visit::handle_pallets);
    systems.add_if(Phase::Serve, has_step_ended, dispatch::note_stops);
}
