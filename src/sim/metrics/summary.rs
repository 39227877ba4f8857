//! The figures of a whole run.

use std::time::Duration;

use bevy_ecs::prelude::*;

use super::flows::{Deliveries, FlowUse};
use super::gauge::Gauges;
use super::load::LoadLog;
use super::ports::port_use;
use super::record::{Recorder, Totals, distance_m, totals};
use super::row::Summary;
use super::stands::Stands;
use super::steadiness::{self, Trend};
use super::verdict::Verdict;
use super::zones::ZoneLog;
use crate::floor::PortKind;
use crate::scenario::{Scenario, Turns};
use crate::sim::model::{Activity, Clock, Fleet, Halt, HeldOrders, Order, OrderBook, Status};
use crate::sim::routing::{PlannerTally, Planning};
use crate::words::{ratio, rounded};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");
pub(crate) const COMMIT: &str = env!("WARESIM_COMMIT");

/// Below capacity the queue of tasks stays within chance of empty. Above it, it grows with the run.
fn is_overloaded(totals: &Totals, book: &OrderBook, robots: usize) -> bool {
    (totals.unassigned - book.hopeless(robots)) as f64 > 2.0 * (totals.released as f64).sqrt()
}

pub(crate) fn summarise(
    world: &World,
    scenario: &Scenario,
    status: Status,
    [setup_time, step_time]: [Duration; 2],
) -> Summary {
    let (recorder, tally) = (world.resource::<Recorder>(), world.resource::<PlannerTally>());
    let (settings, whole, ports) = (&scenario.settings, totals(world), port_use(world));
    let (measured, totals) = (&recorder.measured, whole.since(recorder.measured.since));
    let utilisation = |kind: PortKind| {
        let ports = ports
            .iter()
            .zip(&scenario.floor.ports)
            .filter(|(_, port)| port.kind.serves(kind))
            .map(|(row, _)| row);
        ratio(ports.clone().map(|port| port.utilisation).sum(), ports.count() as f64)
    };
    let package_ports = || ports.iter().filter(|port| port.kind != PortKind::Charging.name());
    let deliveries = deliveries(world);
    let mut summary = Summary {
        scenario: settings.name.clone(),
        planner: settings.planner.name.clone(),
        controller: settings.controller.name.name().to_owned(),
        robots: settings.fleet.robots,
        seed: settings.seed,
        sim_time_s: rounded(whole.time_s),
        packages: totals.packages,
        ppm: totals.ppm(),
        collisions: whole.collisions,
        wall_collisions: whole.wall_collisions,
        runtime_s: rounded((setup_time + step_time).as_secs_f64()),
        planner_time_s: rounded(tally.time.as_secs_f64()),
        replans: tally.replans,
        planner_fallbacks: tally.fallbacks,
        efficiency: ratio(totals.ideal_s, totals.spent_s),
        reproducible: settings.planner.step_time_limit_s.is_none(),
        state_hash: recorder.hash.to_string(),
        waresim_version: VERSION.to_owned(),
        waresim_commit: COMMIT.to_owned(),
        status,
        message: world.resource::<Halt>().0.as_ref().map(|(_, message)| message.clone()).unwrap_or_default(),
        driving_laden_share: totals.share(Activity::DrivingLaden),
        driving_unladen_share: totals.share(Activity::DrivingUnladen),
        blocked_share: totals.share(Activity::Blocked),
        queueing_share: totals.share(Activity::Queueing),
        at_port_share: totals.share(Activity::AtPort),
        stalled_share: totals.share(Activity::Stalled),
        idle_share: totals.share(Activity::Idle),
        loading_utilisation: utilisation(PortKind::Loading),
        unloading_utilisation: utilisation(PortKind::Unloading),
        busiest_port_utilisation: package_ports().map(|port| port.utilisation).fold(0.0, f64::max),
        distance_per_package_m: ratio(distance_m(world), totals.packages as f64),
        fewest_by_one_robot: measured.packages_by_robot.iter().copied().min().unwrap_or(0),
        warmup_s: rounded(measured.since.time_s),
        released: totals.released,
        backlog: whole.waiting,
        demand_exceeds_capacity: settings.tasks.source.is_timed()
            && is_overloaded(&whole, world.resource(), settings.fleet.robots),
        latency_median_s: deliveries.quantile_s(0.5),
        latency_p95_s: deliveries.quantile_s(0.95),
        setup_time_s: rounded(setup_time.as_secs_f64()),
        assignment_time_s: rounded(tally.assignment_time.as_secs_f64()),
        planner_counters: world.resource::<Planning>().counters(tally),
        unreleased: world.resource::<OrderBook>().unreleased,
        task_source: serde_json::json!(settings.tasks.source).as_str().unwrap_or_default().to_owned(),
        latency_mean_s: deliveries.mean_s(),
        on_time_share: deliveries.on_time_share(),
        peak_backlog: world.resource::<LoadLog>().peak_backlog,
        busiest_port_occupancy: package_ports().map(|port| port.occupancy).fold(0.0, f64::max),
        held_back_share: ratio(totals.held_back_s, totals.robot_s.iter().sum()),
        fallback_share: ratio(tally.fallback_steps as f64, world.resource::<Clock>().plan_step as f64),
        charging_share: totals.share(Activity::Charging),
        awaiting_charger_share: totals.share(Activity::AwaitingCharger),
        riding_share: totals.share(Activity::Riding),
        unserved: Some(world.resource::<OrderBook>().withheld.stranded).filter(|&orders| orders > 0),
        engine: world.resource::<Planning>().engine().to_owned(),
        ..Summary::default()
    };
    Gauges::each(world).for_each(|gauge| gauge.summary(world, &mut summary));
    let verdict = Verdict::of(world, scenario, &summary);
    (summary.bottleneck, summary.close_second, summary.verdict) =
        (verdict.bottleneck, verdict.close_second, verdict.words);
    let of_features = Gauges::each(world).filter_map(|gauge| gauge.verdict(world, &summary));
    if let Some((bottleneck, words)) = of_features.last().filter(|_| status != Status::Gridlocked) {
        (summary.bottleneck, summary.close_second, summary.verdict) = (bottleneck, None, words);
    }
    world.resource::<Stands>().judge(&scenario.floor, &mut summary);
    steadiness::judge(scenario, &measured.trend, &mut summary);
    summary
}

fn overdue(world: &World) -> impl Iterator<Item = &Order> {
    let held = world.resource::<Fleet>().0.iter().filter_map(|&robot| world.get::<HeldOrders>(robot));
    let held = held.flat_map(|held| &held.orders).map(|held| &held.order);
    let (kept, now_s) =
        (Gauges::each(world).flat_map(|gauge| gauge.orders(world)), world.resource::<Clock>().now_s());
    let all = held.chain(&world.resource::<OrderBook>().open).chain(kept);
    all.filter(move |order| order.due_s.is_some_and(|due_s| due_s < now_s))
}

/// An order that is overdue at the end is late. So is the backlog behind one, which has not been drawn.
pub(crate) fn deliveries(world: &World) -> Deliveries {
    let (book, now_s) = (world.resource::<OrderBook>(), world.resource::<Clock>().now_s());
    let is_front_overdue = book.open.back().and_then(|order| order.due_s).is_some_and(|due_s| due_s < now_s);
    let mut deliveries = world.resource::<Recorder>().measured.deliveries.clone();
    deliveries.add_overdue(overdue(world).count() as u64 + if is_front_overdue { book.undrawn } else { 0 });
    deliveries
}

pub(crate) fn flow_use(world: &World) -> Vec<FlowUse> {
    world.resource::<Recorder>().flows.clone().rows(overdue(world))
}

pub(crate) fn trend(world: &World) -> Trend {
    world.resource::<Recorder>().measured.trend
}

/// As measured.
pub(crate) fn turns(world: &World) -> Turns {
    let tick_s = world.resource::<Clock>().tick_s;
    Turns {
        changeover_s: port_use(world).iter().map(|port| port.changeover_s).collect(),
        passage_s: world.get_resource::<ZoneLog>().map(|log| log.passage_s(tick_s)).unwrap_or_default(),
    }
}
