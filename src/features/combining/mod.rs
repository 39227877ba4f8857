//! Robots that carry several loads take on more orders along their way.
//!
//! The core gives a free robot the order that is first in line, as it gives any. Orders that are still open after that are put among
//! its steps where that saves most driving, as in Solomon's insertion heuristic (1987). No order is made late by that. So orders are
//! combined only while robots are short, and each round begins with the order that has waited longest.

mod tour;

use bevy_ecs::prelude::*;

use self::tour::{Insertion, Tour};
use super::feature::Feature;
use crate::sim::dispatch::{Dispatcher, Jobs};
use crate::sim::model::{OrderBook, RobotId};
use crate::sim::schedule::{Phase, Setup};

/// So many orders are weighed, from the first in line.
const ORDERS_WEIGHED: usize = 32;
/// A round takes on no more than this many carloads, or orders, so that it ends and the oldest order gets a robot.
const MOST_CARLOADS: usize = 2;
const MOST_ORDERS: usize = 40;

pub(super) const FEATURE: Feature = Feature { install, ..Feature::NONE };

/// The robots with room for several loads, each with its job's revision and the orders released when it last looked.
#[derive(Resource, Debug)]
struct Carriers(Vec<(RobotId, Option<(u32, u64)>)>);

fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let fleet = &scenario.settings.fleet;
    if fleet.carries_several() {
        let carriers = fleet.roster().zip(0..).filter(|(build, _)| build.capacity > 1);
        world.insert_resource(Carriers(carriers.map(|(_, robot)| (RobotId(robot), None)).collect()));
        rules.may_delay_robots = true;
        // A user's own assigner decides alone who takes what.
        let has_choice = |book: Res<OrderBook>, dispatcher: Res<Dispatcher>| {
            !book.open.is_empty() && dispatcher.assigner.is_none()
        };
        systems.add_if(Phase::Assign, has_choice, combine);
    }
}

fn combine(
    mut carriers: ResMut<Carriers>,
    mut book: ResMut<OrderBook>,
    dispatcher: Res<Dispatcher>,
    mut jobs: Jobs,
) {
    for (robot, seen) in &mut carriers.0 {
        let news = |jobs: &Jobs, book: &OrderBook| Some((jobs.of(*robot).job.revision(), book.next_id().0));
        if *seen == news(&jobs, &book) {
            continue;
        }
        while let Some((place, Insertion { pick, drop, .. })) = best(*robot, &book, &dispatcher, &mut jobs)
            && let Some(order) = book.open.remove(place)
        {
            jobs.insert(*robot, (&order, 0), pick);
            jobs.insert(*robot, (&order, 1), drop + 1);
            jobs.hold(*robot, order);
        }
        *seen = news(&jobs, &book);
    }
}

/// The order that a robot should take on next, by its place in the book.
fn best(
    robot: RobotId,
    book: &OrderBook,
    dispatcher: &Dispatcher,
    jobs: &mut Jobs,
) -> Option<(usize, Insertion)> {
    let worker = jobs.of(robot);
    let most = (MOST_CARLOADS * usize::from(worker.body.capacity)).min(MOST_ORDERS);
    let tour = (worker.held.joined + 1 < most).then(|| Tour::of(worker, jobs.clock.now_s()))??;
    let (mut best, mut weighed): (Option<(usize, Insertion)>, _) = (None, 0);
    for (place, order) in book.open.iter().enumerate() {
        // One that is less urgent does not take the room of one that fits.
        if weighed == ORDERS_WEIGHED
            || best.is_some_and(|(best, _)| book.open[best].priority != order.priority)
        {
            break;
        }
        if Tour::may_take(order)
            && dispatcher.access.as_ref().is_none_or(|access| access.lets(&jobs.site.grid, robot, order))
        {
            weighed += 1;
            let better = tour
                .cheapest(order, jobs)
                .filter(|new| best.is_none_or(|(_, best)| new.saved_s > best.saved_s));
            best = better.map(|insertion| (place, insertion)).or(best);
        }
    }
    best
}
