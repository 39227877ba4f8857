//! The figures of a whole run.

use std::time::Duration;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::gauge::Gauges;
use super::load::LoadLog;
use super::record::{Recorder, Totals, distance_m, ratio, rounded, totals};
use super::row::Summary;
use super::verdict::Verdict;
use crate::floor::{PortId, PortKind};
use crate::scenario::Scenario;
use crate::sim::model::{
    Activity, Bottleneck, Clock, Fleet, Halt, HeldOrders, OrderBook, Rules, Site, Status,
};
use crate::sim::routing::{PlannerTally, Planning};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");
pub(crate) const COMMIT: &str = env!("WARESIM_COMMIT");

/// A row of `ports.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PortUse {
    pub(crate) port: String,
    pub(crate) kind: String,
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) served: u64,
    pub(crate) utilisation: f64,
    pub(crate) servers: usize,
    pub(crate) changeover_s: f64,
    pub(crate) occupancy: f64,
}

pub(crate) fn port_use(world: &World) -> Vec<PortUse> {
    let (floor, measured) = (world.resource::<Site>(), &world.resource::<Recorder>().measured);
    let measured_s = world.resource::<Clock>().now_s() - measured.since.time_s;
    let (log, whole) = (world.resource::<LoadLog>(), world.resource::<LoadLog>().whole());
    let ports = floor.ports.iter().zip(floor.port_names()).zip(&measured.ports).zip(0..);
    let rows = ports.map(|(((port, name), &(served, busy_s)), id)| {
        let ((x, y), servers) = (floor.grid.xy(port.cell), floor.servers(PortId(id)));
        let utilisation = ratio(busy_s, measured_s * servers as f64);
        PortUse {
            port: name.to_owned(),
            kind: port.kind.name().to_owned(),
            x,
            y,
            served,
            utilisation,
            servers,
            changeover_s: rounded(log.ports[id].changeover_s()),
            occupancy: if port.is_charger() {
                utilisation
            } else {
                ratio(log.ports[id].taken_s(whole.ports[id]), measured_s)
            },
        }
    });
    rows.collect()
}

/// Below capacity the queue of tasks stays within chance of empty. Above it, it grows with the run.
fn is_overloaded(totals: &Totals, book: &OrderBook) -> bool {
    (totals.unassigned - book.withheld.stranded) as f64 > 2.0 * (totals.released as f64).sqrt()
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
        let ports = ports.iter().filter(|port| port.kind == kind.name());
        ratio(ports.clone().map(|port| port.utilisation).sum(), ports.count() as f64)
    };
    let package_ports = || ports.iter().filter(|port| port.kind != PortKind::Charging.name());
    let latency_s = |share| measured.latency_s.quantile(share).map(|time_s| (time_s * 100.0).round() / 100.0);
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
        bottleneck: Bottleneck::FleetSize,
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
        demand_exceeds_capacity: settings.tasks.source.is_timed() && is_overloaded(&whole, world.resource()),
        latency_median_s: latency_s(0.5),
        latency_p95_s: latency_s(0.95),
        setup_time_s: rounded(setup_time.as_secs_f64()),
        assignment_time_s: rounded(tally.assignment_time.as_secs_f64()),
        planner_counters: world.resource::<Planning>().counters(tally),
        unreleased: world.resource::<OrderBook>().unreleased,
        task_source: serde_json::to_value(settings.tasks.source)
            .ok()
            .and_then(|name| Some(name.as_str()?.to_owned()))
            .unwrap_or_default(),
        latency_mean_s: (totals.packages > 0)
            .then(|| ratio(measured.total_latency_s, totals.packages as f64)),
        on_time_share: on_time_share(world, measured.on_time),
        peak_backlog: world.resource::<LoadLog>().peak_backlog,
        busiest_port_occupancy: package_ports().map(|port| port.occupancy).fold(0.0, f64::max),
        close_second: None,
        verdict: String::new(),
        held_back_share: ratio(totals.held_back_s, totals.robot_s.iter().sum()),
        fallback_share: ratio(tally.fallback_steps as f64, world.resource::<Clock>().plan_step as f64),
        charging_share: totals.share(Activity::Charging),
        awaiting_charger_share: totals.share(Activity::AwaitingCharger),
        unserved: Some(world.resource::<OrderBook>().withheld.stranded).filter(|&orders| orders > 0),
        ..Summary::default()
    };
    Gauges::each(world).for_each(|gauge| gauge.summary(world, &mut summary));
    let verdict = Verdict::of(scenario, world.resource(), &summary, world.resource::<Rules>().waits_for);
    (summary.bottleneck, summary.close_second, summary.verdict) =
        (verdict.bottleneck, verdict.close_second, verdict.words);
    summary
}

/// An order that is overdue at the end is late. So is the backlog behind one, which has not been drawn.
fn on_time_share(world: &World, [on_time, delivered]: [u64; 2]) -> Option<f64> {
    let (book, now_s) = (world.resource::<OrderBook>(), world.resource::<Clock>().now_s());
    let held = world.resource::<Fleet>().0.iter().filter_map(|&robot| world.get::<HeldOrders>(robot));
    let orders = held.flat_map(|held| &held.orders).map(|held| &held.order).chain(&book.open);
    let overdue = orders.filter(|order| order.due_s.is_some_and(|due_s| due_s < now_s)).count() as u64;
    let overdue = overdue + Gauges::each(world).map(|gauge| gauge.overdue(world)).sum::<u64>();
    let is_front_overdue = book.open.back().and_then(|order| order.due_s).is_some_and(|due_s| due_s < now_s);
    let judged = delivered + overdue + if is_front_overdue { book.undrawn } else { 0 };
    (judged > 0).then(|| ratio(on_time as f64, judged as f64))
}
