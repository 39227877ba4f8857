//! Line feeding: each station uses up a bin at each takt from its buffer, calls for more, and stops when it has none.

mod calendar;
mod figures;
mod keys;
mod section;
mod station;

use bevy_ecs::prelude::*;
use rustc_hash::FxHashMap;

use self::keys::LineSettings;
use self::station::{Need, Station};
use super::feature::{Feature, SectionKeys};
use crate::scenario::{Source, Terms};
use crate::sim::dispatch::{Dispatcher, Jobs};
use crate::sim::metrics::Gauges;
use crate::sim::model::{
    Availability, Clock, Fixed, Fleet, Job, JobStep, Lull, OrderBook, OrderDesk, OrderId, RobotId, Site,
    StepLog, Stop,
};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::has_step_ended;

pub(super) const FEATURE: Feature =
    Feature { keys: SectionKeys::of::<LineSettings>("line", &[]), install, ..figures::OUTPUTS };

#[derive(Resource, Debug)]
struct Line {
    stations: Vec<Station>,
    /// The station of each full bin that has been called for.
    on_order: FxHashMap<OrderId, usize>,
    /// Full bins that have been loaded for a station that swaps, each with its robot.
    loaded: Vec<(usize, RobotId, OrderId)>,
    /// The empties that have just been released for such robots, each with the order of the full bin.
    swaps: Vec<(OrderId, OrderId)>,
    /// A run that lasts until its list is done would never end if the line went on.
    ends_with_list: bool,
}

fn install(Setup { scenario, world, systems, .. }: &mut Setup) {
    let settings = &scenario.settings;
    // With work that never runs out, the line gives only its mix of trips.
    let Some(line) = settings.section::<LineSettings>().filter(|_| !scenario.own_flows.is_empty()) else {
        return;
    };
    let plans = line.stations(settings, &scenario.floor).expect("the stations have been checked");
    world.insert_resource(Line {
        stations: plans.into_iter().map(|plan| Station::new(plan, settings.warmup_s)).collect(),
        on_order: FxHashMap::default(),
        loaded: Vec::new(),
        swaps: Vec::new(),
        ends_with_list: settings.duration_s.is_none() && settings.tasks.source == Source::File,
    });
    world.resource_mut::<OrderBook>().is_ranked = true;
    world.resource_mut::<Gauges>().0.push(Box::new(figures::Meter));
    systems.add(Phase::Release, release_orders);
    systems.add_if(Phase::Release, |line: Res<Line>| !line.swaps.is_empty(), add_swaps);
    systems.add_if(Phase::Serve, has_step_ended, take_deliveries);
    systems.add(Phase::LookAhead, expect_next_takt);
}

fn release_orders(
    (mut line, mut desk): (ResMut<Line>, OrderDesk),
    (clock, dispatcher, site, fleet): (Res<Clock>, Res<Dispatcher>, Fixed<Site>, Fixed<Fleet>),
    robots: Query<&Job>,
) {
    let (Line { stations, on_order, loaded, swaps, ends_with_list }, now_s) = (&mut *line, clock.now_s());
    if *ends_with_list && desk.book.unreleased == 0 {
        return stations.iter_mut().for_each(|station| station.close(now_s));
    }
    for (number, station) in stations.iter_mut().enumerate() {
        station.work_until(now_s);
        let plan = &station.plan;
        for need in station.needs.drain(..) {
            match (need, plan.empties_to) {
                (Need::Full { at_s, due_s }, _) => {
                    let terms = Terms { due_s: Some(due_s - at_s), ..plan.terms };
                    on_order.insert(
                        desk.release_on((terms, None), None, Stop::through(&[plan.from, plan.cell]), at_s),
                        number,
                    );
                }
                (Need::Empty { at_s }, Some(to)) => {
                    _ = desk.release_on((plan.terms, None), None, Stop::through(&[plan.cell, to]), at_s)
                }
                (Need::Empty { .. }, None) => {}
            }
        }
    }
    for (number, robot, full) in loaded.drain(..) {
        let station = &mut stations[number];
        let Some(to) = station.plan.empties_to.filter(|_| station.empties > 0) else { continue };
        station.empties -= 1;
        let empty = desk.release_on(
            (station.plan.terms, None),
            Some(robot),
            Stop::through(&[station.plan.cell, to]),
            now_s,
        );
        // A milk run takes it as it takes whatever waits. A robot that may not carry it leaves it to another.
        let is_free =
            robots.get(fleet.0[robot.index()]).is_ok_and(|job| job.availability != Availability::Reserved);
        let is_left = |(_, order): &mut (RobotId, _)| {
            !is_free
                || dispatcher.access.as_ref().is_some_and(|access| !access.lets(&site.grid, robot, order))
        };
        match desk.book.dealt.pop_if(is_left) {
            Some((_, order)) => desk.book.reopen(order),
            None => swaps.push((empty, full)),
        }
    }
}

/// A robot picks the empty as soon as it has dropped the full bin, and keeps it until it needs the room.
fn add_swaps(mut line: ResMut<Line>, mut book: ResMut<OrderBook>, mut jobs: Jobs) {
    for (empty, full) in line.swaps.drain(..) {
        let Some(place) = book.dealt.iter().position(|(_, order)| order.id == empty) else { continue };
        let worker = jobs.of(book.dealt[place].0);
        let steps = worker.job.steps();
        let Some(dropped) = steps.iter().position(|step| step.order == full && step.is_last) else {
            continue;
        };
        let mut loads = worker.held.aboard;
        let is_full = |(at, step): (usize, &JobStep)| {
            loads = (loads + usize::from(step.index == 0)).saturating_sub(step.is_last.into());
            at > dropped && loads >= worker.body.capacity.into()
        };
        let needs_room = steps.iter().enumerate().position(is_full).unwrap_or(steps.len());
        let (robot, order) = book.dealt.remove(place);
        jobs.insert(robot, (&order, 0), dropped + 1);
        jobs.insert(robot, (&order, 1), needs_room + 1);
        jobs.hold(robot, order);
    }
}

fn take_deliveries(mut line: ResMut<Line>, log: Res<StepLog>) {
    let Line { stations, on_order, loaded, .. } = &mut *line;
    for step in &log.0 {
        let Some(&number) = on_order.get(&step.order) else { continue };
        if step.is_last {
            on_order.remove(&step.order);
            stations[number].take_delivery(step.at_s);
        } else if stations[number].plan.swap {
            loaded.push((number, step.robot, step.order));
        }
    }
}

fn expect_next_takt(mut lull: ResMut<Lull>, line: Res<Line>) {
    line.stations.iter().for_each(|station| lull.end_by(station.next_need_s()));
}
