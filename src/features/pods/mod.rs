//! Goods to person: robots bring pods to pickers, who take the units that orders ask for.
//!
//! An order waits in the [`backlog`] until [`allocation`] gives it to a station and reserves its units on pods that are on
//! their way there. [`pod_choice`] finds the next pod for a free robot, and [`restock`] the next to be refilled. To the
//! core, each of these [`trips`] is an order of three stops. At the second, the [`picker`] works.

mod allocation;
mod backlog;
mod catalogue;
mod figures;
mod keys;
mod outputs;
mod picker;
mod places;
mod pod_choice;
mod restock;
mod site;
mod station;
mod trips;

use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::backlog::Backlog;
use self::catalogue::Catalogue;
use self::figures::Figures;
use self::keys::PickingSettings;
use self::places::Pods;
use self::pod_choice::Pace;
use self::restock::Restock;
use self::station::Station;
use super::feature::{Feature, SectionKeys};
use crate::floor::{Cell, Floor, PortKind};
use crate::scenario::{ListedOrder, Settings, Source, Types};
use crate::sim::demand::Itineraries;
use crate::sim::metrics::Gauges;
use crate::sim::model::{Events, OrderBook, Stop};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::{has_step_ended, is_any_at_gate};

#[derive(Resource, Debug)]
struct Warehouse {
    /// On the grid, its times are whole steps.
    settings: PickingSettings,
    pace: Pace,
    /// Those that may carry a pod.
    types: Types,
    catalogue: Catalogue,
    /// By [`OrderId`], if orders come from a file.
    list: Arc<[ListedOrder]>,
    pods: Pods,
    backlog: Backlog,
    /// Those for picking come first.
    stations: Vec<Station>,
    pickers: usize,
    restock: Restock,
    figures: Figures,
    /// Whether anything has happened that may give a free robot a trip.
    has_news: bool,
}

pub(super) const FEATURE: Feature = Feature {
    keys: SectionKeys::of::<PickingSettings>("picking", &["order_rule", "pod_rule", "return_rule"]),
    imply,
    install,
    ..outputs::OUTPUTS
};

/// The source `picking` tells what an order is. When orders come is by one of the usual sources, which the other keys settle.
fn imply(settings: &mut Settings, floor: Option<&Floor>) {
    let is_source = settings.tasks.source == Source::Picking;
    if is_source || floor.is_some_and(|floor| floor.grid.unladen_only_cells().next().is_some()) {
        settings.imply::<PickingSettings>();
    }
    if is_source {
        settings.tasks.source = match (&settings.tasks.file, settings.tasks.per_minute) {
            (Some(_), _) => Source::File,
            (None, Some(_)) => Source::Poisson,
            (None, None) => Source::Saturated,
        };
    }
}

fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(mut settings) = scenario.settings.section::<PickingSettings>().cloned() else { return };
    let hold_s = settings.hold_s();
    for time_s in
        [&mut settings.lift_s, &mut settings.pick_s, settings.hold_s.insert(hold_s), &mut settings.refill_s]
    {
        *time_s = scenario.settings.motion.in_whole_steps(*time_s);
    }
    let (floor, mut catalogue) = (&scenario.floor, Catalogue::new(scenario, &settings));
    let pods = Pods::new(scenario, &settings, &mut catalogue, world);
    pods.announce(&mut world.resource_mut::<Events>());
    let refills = floor.ports_of(PortKind::Loading).filter(|_| settings.refill);
    let (ports, breaks) = (floor.ports_of(PortKind::Unloading).chain(refills), scenario.breaks_by_port());
    let stations = ports.map(|port| Station::new(scenario, port, &breaks[port.0])).collect();
    let mut book = world.resource_mut::<OrderBook>();
    (book.inbox, book.wanted) = (Some(Vec::new()), settings.backlog);
    world.insert_resource(Warehouse {
        pace: Pace::new(&scenario.settings),
        types: scenario.stock_types(),
        list: Arc::clone(&scenario.orders),
        backlog: Backlog::new(pods.stock(), settings.backlog.unwrap_or(1)),
        pickers: floor.ports_of(PortKind::Unloading).count(),
        restock: Restock::new(&catalogue.bundles),
        figures: Figures::new(scenario.settings.warmup_s),
        has_news: false,
        settings,
        catalogue,
        pods,
        stations,
    });
    // A customer's order leads no robot anywhere, and has no load of its own.
    world.insert_resource(Itineraries(Box::new(|_, _, _, _| vec![Stop::through(&[Cell::UNCHOSEN])])));
    world.resource_mut::<Gauges>().0.push(Box::new(figures::Meter));
    rules.may_delay_robots = true;
    systems.add(Phase::Release, trips::dispatch);
    systems.add(Phase::Assign, trips::settle_steps);
    systems.add_if(Phase::Prepare, is_any_at_gate, trips::begin_steps);
    systems.add(Phase::Prepare, picker::work);
    if scenario.pass_through.is_none() {
        systems.add(Phase::DetectCollisions, places::detect_contacts);
    }
    systems.add_if(Phase::Serve, has_step_ended, trips::finish_steps);
    systems.add(Phase::LookAhead, picker::expect_end_of_work);
}
