//! Goods to person: robots bring pods to pickers, who take the units that orders ask for.
//!
//! An order waits in the [`backlog`] until [`allocation`] gives it to a station and reserves its units on pods that are on
//! their way there. [`pod_choice`] finds the next pod for a free robot, and [`restock`] the next to be refilled. To the
//! core, each of these [`trips`] is an order of three stops. At the second, the [`picker`] works.

mod allocation;
mod backlog;
mod catalogue;
mod figures;
mod picker;
mod pod_choice;
mod pods;
mod restock;
mod station;
mod trips;

use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::backlog::Backlog;
use self::catalogue::Catalogue;
use self::figures::Figures;
use self::pod_choice::Pace;
use self::pods::Pods;
use self::restock::Restock;
use self::station::Station;
use crate::floor::{Cell, DistanceTables, Grid, PortId, PortKind};
use crate::scenario::{ListedOrder, PickingSettings};
use crate::sim::demand::{Gather, Itineraries};
use crate::sim::metrics::Gauges;
use crate::sim::model::{Events, OrderBook, OrderId, Stop};
use crate::sim::schedule::{Phase, Setup};

#[derive(Resource, Debug)]
struct Warehouse {
    /// On the grid, its times are whole steps.
    settings: PickingSettings,
    pace: Pace,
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

pub(super) fn plugin(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(mut settings) = scenario.settings.picking.clone() else { return };
    let hold_s = settings.hold_s();
    for time_s in
        [&mut settings.lift_s, &mut settings.pick_s, settings.hold_s.insert(hold_s), &mut settings.refill_s]
    {
        *time_s = scenario.settings.motion.in_whole_steps(*time_s);
    }
    let (floor, mut catalogue) = (&scenario.floor, Catalogue::new(scenario, &settings));
    let pods = Pods::new(scenario, &settings, &mut catalogue, world);
    pods.announce(&mut world.resource_mut::<Events>());
    let ports = |kind| (0..floor.ports.len()).filter(move |&port| floor.ports[port].kind == kind).map(PortId);
    let refills = ports(PortKind::Loading).filter(|_| settings.refill);
    let stations =
        ports(PortKind::Unloading).chain(refills).map(|port| Station::new(scenario, port)).collect();
    let mut book = world.resource_mut::<OrderBook>();
    (book.inbox, book.wanted) = (Some(Vec::new()), settings.backlog);
    world.insert_resource(Warehouse {
        pace: Pace::new(&scenario.settings),
        list: Arc::clone(&scenario.orders),
        backlog: Backlog::new(pods.stock(), settings.backlog.unwrap_or(1)),
        pickers: ports(PortKind::Unloading).count(),
        restock: Restock::new(&catalogue.bundles),
        figures: Figures::new(scenario.settings.warmup_s),
        has_news: false,
        settings,
        catalogue,
        pods,
        stations,
    });
    world.insert_resource(Itineraries(Box::new(NoStops)));
    world.resource_mut::<Gauges>().0.push(Box::new(figures::Meter));
    rules.may_delay_robots = true;
    systems.add(Phase::Release, trips::dispatch);
    systems.add(Phase::Assign, trips::settle_steps);
    systems.add(Phase::Prepare, (trips::begin_steps, picker::work));
    if scenario.pass_through.is_none() {
        systems.add(Phase::DetectCollisions, pods::detect_contacts);
    }
    systems.add(Phase::Serve, trips::finish_steps);
    systems.add(Phase::LookAhead, picker::expect_end_of_work);
}

/// A customer's order leads no robot anywhere, and has no load of its own.
#[derive(Debug)]
struct NoStops;

impl Gather for NoStops {
    fn itineraries(
        &self,
        _: (&Grid, &mut DistanceTables),
        _: OrderId,
        _: Vec<Cell>,
        _: Cell,
    ) -> Vec<Arc<[Stop]>> {
        vec![Stop::through(&[Cell::STORAGE])]
    }
}
