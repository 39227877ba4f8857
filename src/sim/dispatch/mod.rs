//! Assign: orders go from the book to robots.

mod access;
mod assigner;
mod jobs;
mod quota;

use std::time::Instant;

use bevy_ecs::prelude::*;

pub(crate) use self::access::Access;
pub(crate) use self::jobs::{Jobs, Worker};
use self::quota::Quota;
use crate::floor::{Bfs, Cell, DistanceTables, Grid};
use crate::planning::assignment::{self, Assignment, Match};
use crate::planning::rematch::{Offer, rematch, rematch_by_planner};
use crate::planning::{Assigner, Planner, Planners};
use crate::scenario::{Scenario, Types};
use crate::sim::model::{
    Availability, Body, Clock, Halt, Job, JobStep, Order, OrderBook, RobotId, Route, Status,
};
use crate::sim::routing::Planning;
use crate::sim::schedule::{Phase, Setup};

/// However short its orders are, a robot holds no more steps than this.
const MOST_STEPS_HELD: usize = 16;

/// Under the League's clock a large fleet gets its first tasks in rounds, since each needs distance tables. The first round
/// is of so many robots, and none begins after this share of the step's time.
const FIRST_ROUND: usize = 32;
const LAST_ROUND_SHARE: f64 = 0.5;

/// A round that takes less than this share is followed by one of twice the size.
const QUICK_ROUND_SHARE: f64 = 0.08;

#[derive(Resource)]
pub(crate) struct Dispatcher {
    preview_s: f64,
    assignment: Assignment,
    /// As in [`Rules`].
    is_pool: bool,
    /// The user's own, in place of `assignment`.
    pub(crate) assigner: Option<Box<dyn Assigner>>,
    /// If some robots cannot do some orders, or must choose among them.
    pub(crate) access: Option<Access>,
    /// The types that take on orders along their way, which must be open for that.
    pub(crate) carriers: Types,
    bfs: Bfs,
    /// Once the planner has asked for one.
    quota: Option<Quota>,
}

pub(crate) fn install(setup: &mut Setup, planners: &Planners, bodies: &[Body]) {
    let Scenario { settings, floor, .. } = setup.scenario;
    let assigner = settings.tasks.assigner.as_ref().and_then(|name| planners.assigner(name));
    let mut robots = setup.world.query::<(&Body, &Job)>();
    let carriers = robots
        .iter(&setup.world)
        .filter(|(body, job)| body.capacity > 1 || job.availability == Availability::Reserved);
    let carriers = Types(carriers.fold(0, |types, (body, _)| types | Types::only(body.kind.into()).0));
    setup.world.insert_resource(Dispatcher {
        carriers,
        preview_s: settings.tasks.preview_s.unwrap_or(0.0),
        assignment: settings.tasks.assignment.unwrap_or_default(),
        is_pool: setup.rules.is_pool,
        assigner: assigner.map(|build| build()),
        access: Access::new(setup.scenario, bodies),
        bfs: Bfs::new(&floor.grid),
        quota: None,
    });
    let has_orders = |book: Res<OrderBook>| !book.open.is_empty() || !book.dealt.is_empty();
    setup.systems.add_if(Phase::Assign, has_orders, assign_orders);
}

/// A robot that could take an order, and the cell from which it would set off.
pub(crate) type FreeRobot = (RobotId, Cell);

/// Who may take what. The first `held` robots are on their way to the first `held` orders.
#[derive(Default)]
struct Market {
    robots: Vec<FreeRobot>,
    orders: Vec<Order>,
    held: usize,
}

impl Dispatcher {
    /// Whether a feature that chooses the stops of orders may choose their robots too.
    pub(crate) fn leaves_choice(&self) -> bool {
        self.assigner.is_none() && self.assignment == Assignment::Interleaved
    }

    /// Whether a robot has no step left beyond the end of its route, or will reach the last within the preview.
    #[inline]
    pub(crate) fn wants_order(&self, job: &Job, route: &Route, body: &Body) -> bool {
        let steps = job.steps();
        let is_kept_away = job.off_duty.is_some() || job.availability == Availability::Reserved;
        if steps.is_empty() || self.is_pool || is_kept_away {
            return (steps.is_empty() || job.availability == Availability::Covered) && !is_kept_away;
        }
        let time_to_last_s = || {
            let add_leg = |(time_s, from, dwell_s): (f64, Cell, f64), step: &JobStep| {
                let driving_s = f64::from(step.table.distance(from)) / body.speed(step.is_laden);
                (time_s + dwell_s + driving_s, step.cell, step.dwell_s)
            };
            steps.iter().fold((0.0, route.end, 0.0), add_leg).0
        };
        (steps.len() == 1 && job.step_at(0, route.end).is_some())
            || (self.preview_s > 0.0
                && steps.len() < MOST_STEPS_HELD
                && !steps.iter().any(|step| step.is_tentative)
                && time_to_last_s() <= self.preview_s)
    }

    /// Leaves of the free robots those on which no open order has a claim.
    pub(crate) fn honour_claims(&self, grid: &Grid, book: &OrderBook, free: &mut Vec<FreeRobot>) {
        for order in &book.open {
            let is_able = |&(robot, _): &FreeRobot| {
                self.access.as_ref().is_none_or(|access| access.lets(grid, robot, order))
            };
            match free.iter().rposition(is_able) {
                Some(place) => _ = free.remove(place),
                None if free.is_empty() => return,
                None => {}
            }
        }
    }

    /// Those that want an order, by their numbers.
    pub(crate) fn free_robots<'a>(
        &self,
        robots: impl Iterator<Item = (&'a RobotId, &'a Job, &'a Route, &'a Body)>,
    ) -> Vec<FreeRobot> {
        let wanting = robots.filter(|(_, job, route, body)| self.wants_order(job, route, body));
        wanting.map(|(&robot, job, route, _)| (robot, last_cell(job, route))).collect()
    }

    fn matches(
        &mut self,
        Market { robots, orders, held }: &Market,
        (grid, tables): (&Grid, &mut DistanceTables),
        planner: &mut dyn Planner,
        clock: &Clock,
    ) -> Vec<Match> {
        let cells: Vec<Cell> = robots.iter().map(|&(_, cell)| cell).collect();
        let pickups: Vec<Cell> = orders.iter().map(Order::origin).collect();
        match self.assignment {
            _ if *held == 0 && cells.len().min(pickups.len()) > assignment::MOST_MATCHED_WITH_CARE => {
                assignment::roughly(grid, &cells, &pickups)
            }
            Assignment::Nearest | Assignment::Interleaved => {
                assignment::nearest(grid, tables, &mut self.bfs, &cells, &pickups)
            }
            Assignment::Optimal => assignment::optimal(grid, tables, &cells, &pickups, *held),
            Assignment::Rematch => {
                let offer = |order: &Order| Offer {
                    pickup: order.origin(),
                    next: order.stops.get(1).map_or(order.origin(), |stop| stop.cell),
                    length: order.stops.windows(2).map(|leg| grid.manhattan(leg[0].cell, leg[1].cell)).sum(),
                    waited_s: waited(order, clock),
                };
                let offers: Vec<Offer> = orders.iter().map(offer).collect();
                let numbered: Vec<(usize, Cell)> =
                    robots.iter().map(|&(robot, cell)| (robot.index(), cell)).collect();
                rematch_by_planner(grid, tables, planner, &numbered, &offers, *held).unwrap_or_else(|| {
                    rematch(grid, tables, &cells, &offers, *held, clock.plan_step as usize)
                })
            }
        }
    }
}

/// Where a robot will be once it has done all that it knows of.
fn last_cell(job: &Job, route: &Route) -> Cell {
    job.steps().back().map_or(route.end, |step| step.cell)
}

/// In seconds, or on the grid in plan steps.
fn waited(order: &Order, clock: &Clock) -> f64 {
    (clock.now_s() - order.released_s) / if clock.is_discrete { clock.plan_step_s } else { 1.0 }
}

fn assign_orders(
    mut book: ResMut<OrderBook>,
    mut dispatcher: ResMut<Dispatcher>,
    mut planning: ResMut<Planning>,
    mut halt: ResMut<Halt>,
    mut jobs: Jobs,
) {
    jobs.tables.0.prepare(&jobs.site.grid, book.dealt.iter().map(|(_, order)| order.origin()));
    for (robot, order) in book.dealt.drain(..) {
        jobs.give(robot, order);
    }
    if let Some(access) = &dispatcher.access {
        let before = book.open.len();
        book.open.retain(|order| access.has_robot_for(&jobs.site.grid, order));
        book.withheld.stranded += (before - book.open.len()) as u64;
    }
    let is_paced = planning.planner.usable_robots().is_none() && dispatcher.assigner.is_none();
    let period = planning.overtime.period.filter(|_| is_paced);
    let mut round = period.map_or(usize::MAX, |_| FIRST_ROUND);
    while !book.open.is_empty() {
        let (began, mut free) = (period.map(|_| Instant::now()), jobs.free_robots(&dispatcher));
        let is_last = free.len() <= round;
        free.truncate(round);
        if !free.is_empty() {
            hold_market(free, (&mut book, &mut dispatcher), (&mut planning, &mut halt), &mut jobs);
        }
        let Some((period, began)) = period.zip(began).filter(|_| !is_last) else { break };
        if planning.step_began.elapsed() > period.mul_f64(LAST_ROUND_SHARE) {
            break;
        }
        round *= if began.elapsed() < period.mul_f64(QUICK_ROUND_SHARE) { 2 } else { 1 };
    }
}

/// Offers the open orders to these free robots.
fn hold_market(
    free: Vec<FreeRobot>,
    (book, dispatcher): (&mut OrderBook, &mut Dispatcher),
    (planning, halt): (&mut Planning, &mut Halt),
    jobs: &mut Jobs,
) {
    let is_users = dispatcher.assigner.is_some();
    let mut market = Market::default();
    let is_choosy = dispatcher.access.is_some();
    if is_users || (!is_choosy && matches!(dispatcher.assignment, Assignment::Optimal | Assignment::Rematch))
    {
        (market.robots, market.orders) = jobs.robots_on_their_way(dispatcher);
        market.held = market.robots.len();
    }
    let offered = if is_users || is_choosy || dispatcher.is_pool {
        book.open.len()
    } else {
        book.open.len().min(free.len())
    };
    market.robots.extend(free);
    market.orders.extend(book.open.drain(..offered));

    let is_metered =
        dispatcher.is_pool && dispatcher.assignment == Assignment::Rematch && !is_users && !is_choosy;
    let busy = jobs.fleet.0.len() - market.robots.len();
    let room =
        planning.planner.usable_robots().filter(|_| is_metered).map(|usable| usable.saturating_sub(busy));
    let floor = (&jobs.site.grid, &mut jobs.tables.0);
    let mut matches = match &mut dispatcher.assigner {
        Some(assigner) => {
            assigner::ask(&mut **assigner, &market, floor, jobs.clock.now_s()).unwrap_or_else(|cause| {
                let message = format!("the assigner failed at {:.1} s: {cause}", jobs.clock.now_s());
                halt.0 = Some((Status::PlannerFailed, message));
                (0..market.held).map(|robot| Match { robot, pickup: robot }).collect()
            })
        }
        None if let Some(access) = &dispatcher.access => access.matches(&market, floor),
        None if let Some(room) = room => {
            let quota = dispatcher.quota.get_or_insert_with(|| Quota::new(floor.0));
            quota.matches(&market, room, floor, |order| waited(order, &jobs.clock))
        }
        None => dispatcher.matches(&market, floor, &mut *planning.planner, &jobs.clock),
    };
    matches.retain(|&pair| {
        dispatcher.access.as_ref().is_none_or(|access| access.allows(&jobs.site.grid, &market, pair))
    });
    settle(market, matches, jobs).into_iter().flatten().rev().for_each(|order| book.reopen(order));
    if room.is_some() && !book.open.is_empty() {
        jobs.hold_idle_robots_back();
    }
}

/// Moves orders between robots as they have been matched, and returns those that are left.
fn settle(
    Market { robots, orders, held }: Market,
    matches: Vec<Match>,
    jobs: &mut Jobs,
) -> Vec<Option<Order>> {
    let mut orders: Vec<Option<Order>> = orders.into_iter().map(Some).collect();
    let kept = matches.iter().filter(|pair| pair.robot == pair.pickup && pair.robot < held);
    kept.for_each(|kept| orders[kept.pickup] = None);
    (0..held).filter(|&at| orders[at].is_some()).for_each(|at| jobs.take_back(robots[at].0));
    let stops = matches.iter().flat_map(|pair| &orders[pair.pickup]).flat_map(|order| &*order.stops);
    jobs.tables.0.prepare(&jobs.site.grid, stops.map(|stop| stop.cell));
    for Match { robot, pickup } in matches {
        if let Some(order) = orders[pickup].take() {
            jobs.give(robots[robot].0, order);
        }
    }
    orders
}
