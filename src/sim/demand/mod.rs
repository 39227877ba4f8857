//! Release: where orders come from.

mod generator;

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use self::generator::{Arrivals, Generator};
use crate::floor::{Cell, DistanceTables, Grid};
use crate::scenario::{ListedOrder, Source};
use crate::sim::dispatch::Dispatcher;
use crate::sim::model::{
    Availability, Body, Clock, Fixed, Fleet, INSTANT_S, Job, Lull, OrderBook, OrderDesk, OrderId, Route,
    Site, Stop, Tables,
};
use crate::sim::schedule::{Phase, Setup};

const SPARE_ORDERS: usize = 5;
const MOST_STRANDED: u64 = 10_000;

/// Where some robots cannot do some orders, they look so far into a backlog for one that they can. Endless work must keep
/// its mix of trips, and offers so many for each load that a robot can carry.
const DEEPEST_BACKLOG: usize = 10_000;
const CHOICE_OF_A_ROBOT: usize = 4;

/// How the items that a customer asks for at once reach their destination. Given the number of the first order, the
/// pickups and the destination, it gives the stops of an order for each pickup.
type Gather =
    dyn Fn((&Grid, &mut DistanceTables), OrderId, Vec<Cell>, Cell) -> Vec<Arc<[Stop]>> + Send + Sync;

/// A feature may insert its own. Without one, each item goes straight there.
#[derive(Resource)]
pub(crate) struct Itineraries(pub(crate) Box<Gather>);

/// The same arrivals twice: one counts them as they come, and one times them as they are drawn.
#[derive(Resource, Debug)]
struct Poisson {
    counted: Arrivals,
    timed: Arrivals,
}

/// Sorted by release.
#[derive(Resource, Debug)]
struct OrderList(Arc<[ListedOrder]>);

pub(crate) fn install(Setup { scenario, world, systems, .. }: &mut Setup) {
    systems.add(Phase::LookAhead, expect_orders);
    match scenario.settings.tasks.source {
        Source::Saturated => {
            world.insert_resource(Generator::new(scenario));
            systems.add(Phase::Release, keep_robots_busy);
        }
        Source::Table if scenario.flows.is_empty() => {}
        Source::Poisson | Source::Table => {
            world.insert_resource(Generator::new(scenario));
            world.insert_resource(Poisson {
                counted: Arrivals::new(scenario),
                timed: Arrivals::new(scenario),
            });
            systems.add_if(Phase::Release, has_arrival, release_arrivals);
        }
        Source::File => {
            world.resource_mut::<OrderBook>().unreleased = scenario.orders.len() as u64;
            world.insert_resource(OrderList(Arc::clone(&scenario.orders)));
            systems.add(Phase::Release, release_list);
        }
        _ => {}
    }
}

#[derive(SystemParam)]
struct Customers<'w, 's> {
    desk: OrderDesk<'w, 's>,
    generator: ResMut<'w, Generator>,
    itineraries: Option<Res<'w, Itineraries>>,
    site: Fixed<'s, Site>,
    tables: ResMut<'w, Tables>,
}

impl Customers<'_, '_> {
    /// Releases an order for each item of the next request.
    fn release_next(&mut self, released_s: f64) {
        let ((pickups, destination, terms), first) = (self.generator.next(), self.desk.book.next_id());
        let release = |stops| _ = self.desk.release_on((terms, None), None, stops, released_s);
        match &self.itineraries {
            Some(gather) => {
                let floor = (&self.site.grid, &mut self.tables.0);
                (gather.0)(floor, first, pickups, destination).into_iter().for_each(release);
            }
            None => pickups.into_iter().map(|pickup| Stop::through(&[pickup, destination])).for_each(release),
        }
    }
}

fn keep_robots_busy(
    mut customers: Customers,
    dispatcher: Res<Dispatcher>,
    clock: Res<Clock>,
    robots: Query<(&Job, &Route, &Body)>,
) {
    let is_wanting = |(job, route, body): &(&Job, &Route, &Body)| {
        job.availability == Availability::Reserved || dispatcher.wants_order(job, route, body)
    };
    let wanting = robots.iter().filter(is_wanting).count();
    // A feature that chooses among orders needs a few to choose from. It may also be able to do none of them.
    let book = &customers.desk.book;
    let wanted = if book.inbox.is_some() && wanting > 0 { wanting + SPARE_ORDERS } else { wanting };
    let choice = dispatcher.access.as_ref().map_or(0, |access| CHOICE_OF_A_ROBOT * access.capacity);
    let wanted = if wanting > 0 { wanted + choice } else { wanted };
    let wanted = if book.withheld.stranded < MOST_STRANDED { book.wanted.unwrap_or(wanted) } else { 0 };
    for _ in (book.at_hand()..wanted).step_by(customers.generator.items) {
        customers.release_next(clock.now_s());
    }
}

/// Whether an order has arrived that has yet to be drawn.
fn has_arrival(poisson: Res<Poisson>, clock: Res<Clock>) -> bool {
    poisson.timed.next_s <= clock.now_s() + INSTANT_S
}

fn release_arrivals(
    mut customers: Customers,
    mut poisson: ResMut<Poisson>,
    (clock, fleet, dispatcher): (Res<Clock>, Fixed<Fleet>, Res<Dispatcher>),
) {
    let (now_s, items) = (clock.now_s(), customers.generator.items as u64);
    while poisson.counted.next_by(now_s).is_some() {
        customers.desk.book.undrawn += items;
    }
    // An urgent order may be anywhere in the backlog.
    let depth = dispatcher.access.as_ref().map_or(0, |_| DEEPEST_BACKLOG);
    let wanted = customers.desk.book.wanted.unwrap_or(fleet.0.len().max(depth));
    while (customers.desk.book.is_ranked || customers.desk.book.at_hand() < wanted)
        && let Some(released_s) = poisson.timed.next_by(now_s)
    {
        customers.desk.book.undrawn -= items;
        customers.release_next(released_s);
    }
}

fn expect_orders(
    mut lull: ResMut<Lull>,
    book: Res<OrderBook>,
    list: Option<Res<OrderList>>,
    poisson: Option<Res<Poisson>>,
) {
    if book.at_hand() + book.dealt.len() > 0 || book.undrawn > 0 {
        lull.end_now();
    }
    let listed_s =
        list.and_then(|list| Some(list.0.get(list.0.len() - book.unreleased as usize)?.released_s));
    lull.end_by(listed_s.or(poisson.map(|poisson| poisson.counted.next_s)).unwrap_or(f64::INFINITY));
}

fn release_list(mut desk: OrderDesk, list: Res<OrderList>, clock: Res<Clock>) {
    let unreleased = &list.0[list.0.len() - desk.book.unreleased as usize..];
    for order in unreleased.iter().take_while(|order| order.released_s <= clock.now_s() + INSTANT_S) {
        desk.book.unreleased -= 1;
        desk.release_on((order.terms, order.sku), None, Stop::through(&order.stops), order.released_s);
    }
}
