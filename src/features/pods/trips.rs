//! A robot's trip: it lifts a pod, presents it at a station, and sets it down again.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::Warehouse;
use super::keys::ReturnRule;
use super::places::{PodTrip, Task};
use super::pod_choice::Choice;
use super::station::Visit;
use crate::floor::{Cell, MobilityClass};
use crate::sim::dispatch::Dispatcher;
use crate::sim::model::{
    Berth, Body, Cargo, Clock, Dwell, Event, Events, FeatureWork, Fixed, Fleet, INSTANT_S, Job, JobStep,
    LoadAction, LoadMove, Order, OrderBook, OrderId, Pose, RobotId, Route, Site, Stop, Tables, Work,
};
use crate::sim::service::{FinishedStep, FinishedSteps};

/// With no news, free robots look for a trip this often, since queues shorten as time passes.
const RETRY_S: f64 = 3.0;

/// What the latest trip counts for in the mean time of a fetch.
const RECENCY: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Act {
    Lift,
    Present,
    SetDown,
}

#[derive(Clone, Copy, Debug)]
struct PodWork {
    act: Act,
    pod: usize,
    likely_s: f64,
}

impl FeatureWork for PodWork {
    fn duration_s(&self) -> f64 {
        self.likely_s
    }

    fn leaves_laden(&self, _: bool) -> bool {
        self.act != Act::SetDown
    }
}

fn work_of(step: &JobStep) -> Option<PodWork> {
    step.work.of_kind().copied()
}

pub(super) fn dispatch(
    (warehouse, mut book): (ResMut<Warehouse>, ResMut<OrderBook>),
    (dispatcher, site, clock): (Res<Dispatcher>, Fixed<Site>, Res<Clock>),
    robots: Query<(&RobotId, &Job, &Route, &Body)>,
    // How many robots were left without a trip the last time.
    mut left: Local<usize>,
) {
    let (warehouse, now_s) = (warehouse.into_inner(), clock.now_s());
    warehouse.take_in(book.inbox.as_mut().map(std::mem::take).unwrap_or_default());
    warehouse.allocate(now_s);
    let mut free =
        dispatcher.free_robots(robots.iter().filter(|(.., body)| warehouse.types.has(body.kind.into())));
    // Trips that robots have given back have a claim on as many.
    free.truncate(free.len().saturating_sub(book.open.len()));
    let is_new_period = (now_s / RETRY_S).floor() > (clock.last_plan_s() / RETRY_S).floor();
    if is_new_period || free.len() > *left || warehouse.has_urgent_news() {
        while !free.is_empty()
            && let Some(choice) = warehouse
                .choose_refill(&site.grid, &free)
                .or_else(|| warehouse.choose_pod(&site.grid, &free, now_s))
            && let Some(order) = warehouse.begin_trip(choice, now_s)
        {
            book.dealt.push((free.remove(choice.robot).0, order));
        }
        warehouse.has_news = false;
    }
    *left = free.len();

    // An order at a station still waits for a robot while any of its units has no pod.
    let Warehouse { backlog, stations, .. } = warehouse;
    let open = stations.iter().flat_map(|station| &station.open);
    let unserved = open.filter(|order| !backlog.requests[order].needs.is_empty()).count();
    let waiting = (backlog.waiting() + unserved) as u64;
    (book.withheld.for_robots, book.withheld.for_ports) =
        if free.is_empty() { (waiting, 0) } else { (0, waiting) };
    (book.withheld.stranded, book.wanted) = (backlog.short.len() as u64, Some(backlog.window + unserved));
    book.withheld.is_stock_coming = !backlog.short.is_empty() && warehouse.is_stock_coming();
}

impl Warehouse {
    /// With a long backlog, one more order changes little, and the next look is soon enough.
    fn has_urgent_news(&self) -> bool {
        self.has_news && 2 * self.backlog.front.len() <= self.backlog.window
    }

    fn take_in(&mut self, orders: Vec<Order>) {
        let mut has_stock = true;
        for order in orders {
            let lines = match self.list.get(order.id.0 as usize) {
                Some(listed) => listed.lines[..].into(),
                None => self.catalogue.draw_lines(&self.backlog.spare),
            };
            has_stock &= self.backlog.add(order, lines);
        }
        if !has_stock {
            self.cover_shortages();
        }
    }

    /// `None` if the pod turns out to have nothing to do there.
    fn begin_trip(&mut self, Choice { pod, station, fetch_s, .. }: Choice, now_s: f64) -> Option<Order> {
        let arrival_s = now_s + fetch_s;
        let place = self.stations[station]
            .pods
            .partition_point(|&other| self.pods.trip(other).arrival_s <= arrival_s);
        self.pods.all[pod].trip =
            Some(PodTrip { station, arrival_s, tasks: VecDeque::new(), destination: None });
        self.stations[station].pods.insert(place, pod);
        if station < self.pickers {
            self.stations[station].has_news = true;
            self.allocate(now_s);
            self.pace.fetch_s +=
                (fetch_s - self.pace.fetch_s) * if self.pace.fetch_s > 0.0 { RECENCY } else { 1.0 };
        } else {
            self.load_bundles(pod);
        }
        let id = match self.pods.trip(pod).tasks.front() {
            Some(&Task::Pick(order, _)) => order,
            Some(Task::Refill(..)) => OrderId::NONE,
            None => {
                self.stations[station].pods.remove(place);
                self.pods.all[pod].trip = None;
                return None;
            }
        };
        let stop = |act, cell, likely_s| Stop {
            cell,
            work: Work::Feature(Arc::new(PodWork { act, pod, likely_s })),
            likely_s: None,
        };
        let (home, lift_s) = (self.pods.all[pod].cell, self.settings.lift_s);
        let stops = [
            stop(Act::Lift, home, lift_s),
            stop(Act::Present, self.stations[station].cell, self.work_s(pod)[1]),
            stop(Act::SetDown, home, lift_s),
        ];
        Some(Order { id, stops: stops.into(), released_s: now_s, types: self.types, ..Order::default() })
    }

    /// A pod that has not been lifted keeps its place, so there is always one for each that has.
    fn claim_destination(&mut self, pod: usize, is_lifted: bool) -> Cell {
        let (trip, home) = (self.pods.trip(pod), self.pods.all[pod].cell);
        let may_move = is_lifted && self.settings.return_rule == ReturnRule::Nearest;
        let mut places = self.stations[trip.station].places.iter().copied().filter(|_| may_move);
        let cell = trip
            .destination
            .or_else(|| places.find(|place| !self.pods.is_claimed[place.index()]))
            .unwrap_or(home);
        (self.pods.is_claimed[cell.index()], self.pods.trip_mut(pod).destination) = (true, Some(cell));
        cell
    }
}

/// A robot lifts a pod only where its route ends, since the moves beyond would have been planned for an unladen one. The
/// place to set it down is chosen as late as it can be: before the route leads on from the station.
pub(super) fn settle_steps(
    (mut warehouse, mut tables): (ResMut<Warehouse>, ResMut<Tables>),
    (site, fleet): (Fixed<Site>, Fixed<Fleet>),
    mut robots: Query<(&mut Job, &Route, &Pose)>,
) {
    let mut robots = robots.iter_many_mut(&*fleet.0);
    while let Some((mut job, route, pose)) = robots.fetch_next() {
        let leads_on_from =
            |cell| route.cells(pose).zip(route.cells(pose).skip(1)).any(|(from, _)| from == cell);
        for at in 0..job.steps().len() {
            let step = &job.steps()[at];
            let Some(PodWork { act, pod, .. }) = work_of(step) else { continue };
            let station = &warehouse.stations[warehouse.pods.trip(pod).station];
            let (cell, berth) = match act {
                Act::Present if !step.is_tentative => {
                    if station.visit.is_none_or(|visit| visit.pod != pod) {
                        job.expect(at, warehouse.work_s(pod)[1].max(INSTANT_S));
                    }
                    continue;
                }
                _ if !step.is_tentative => continue,
                Act::Lift if !leads_on_from(step.cell) => (step.cell, None),
                Act::Present => (step.cell, Some(Berth { port: station.port, index: 0 })),
                Act::SetDown if at <= 2 && route.cells(pose).any(|cell| cell == station.cell) => {
                    (warehouse.claim_destination(pod, at < 2), None)
                }
                Act::Lift | Act::SetDown => continue,
            };
            let table = tables.0.for_robot(&site.grid, cell, act != Act::Lift, MobilityClass::UNRESTRICTED);
            job.redirect(at, table, berth);
        }
    }
}

pub(super) fn begin_steps(
    mut warehouse: ResMut<Warehouse>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &mut Job, &Pose, &mut Dwell)>,
) {
    let now_s = clock.now_s();
    for (&robot, mut job, pose, mut dwell) in &mut robots {
        let step = job.step_under(0, pose).filter(|_| matches!(*dwell, Dwell::NotBegun));
        let Some(PodWork { act, pod, likely_s }) = step.and_then(work_of) else { continue };
        let station = warehouse.pods.trip(pod).station;
        let here = &mut warehouse.stations[station];
        if act != Act::Present {
            *dwell = job.begin(likely_s, 0.0);
        } else if here.visit.is_none() && now_s >= here.ready_s && !job.steps()[1].is_tentative {
            (here.visit, here.has_news) = (Some(Visit { robot, pod, began_s: now_s, held_s: now_s }), true);
            here.pods.sort_by_key(|&other| other != pod);
            warehouse.pods.trip_mut(pod).arrival_s = now_s;
            warehouse.figures.at(now_s).pod_visits += u64::from(station < warehouse.pickers);
        }
    }
}

pub(super) fn finish_steps(
    (warehouse, mut events): (ResMut<Warehouse>, ResMut<Events>),
    (finished, clock, fleet): (Res<FinishedSteps>, Res<Clock>, Fixed<Fleet>),
    mut cargoes: Query<&mut Cargo>,
) {
    let (warehouse, end_s) = (warehouse.into_inner(), clock.now_s() + clock.tick_s);
    for FinishedStep { robot, step, order } in &finished.0 {
        let (Some(PodWork { act, pod, .. }), Ok(mut cargo)) =
            (work_of(step), cargoes.get_mut(fleet.0[robot.index()]))
        else {
            continue;
        };
        let (pods, place) = (&mut warehouse.pods, step.cell.index());
        let moved =
            |action| Event::LoadMoved(LoadMove::new(end_s, pod as u64, Some(*robot), action, step.cell));
        match act {
            Act::Lift => {
                cargo.0.push(pods.all[pod].entity);
                pods.is_standing[place] = false;
                pods.is_claimed[place] = warehouse.settings.return_rule == ReturnRule::Home
                    || pods.trip(pod).destination.is_some();
                events.push(moved(LoadAction::Pick));
            }
            Act::Present => {
                let here = &mut warehouse.stations[pods.trip(pod).station];
                here.pods.retain(|&other| other != pod);
                (here.visit, here.ready_s) = (None, end_s + here.changeover_s);
                warehouse.cover_shortages();
            }
            Act::SetDown => {
                cargo.0.clear();
                (pods.is_standing[place], pods.all[pod].cell, pods.all[pod].trip) = (true, step.cell, None);
                events.push(moved(LoadAction::Drop));
                let figures = warehouse.figures.at(end_s);
                figures.spent_s += order.as_ref().map_or(0.0, |order| order.spent_s);
                figures.ideal_s += order.as_ref().map_or(0.0, |order| order.ideal_s);
                warehouse.has_news = true;
            }
        }
    }
}
