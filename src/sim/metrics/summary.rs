//! The figures of a whole run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::record::{Recorder, Totals, ratio, rounded, totals};
use crate::floor::PortKind;
use crate::scenario::Source;
use crate::sim::Simulation;
use crate::sim::clock::Clock;
use crate::sim::replan::{PlannerTally, Planning};
use crate::sim::robot::{Activity, Halt};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");
pub(crate) const COMMIT: &str = env!("WARESIM_COMMIT");

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It ran for its whole duration, or until its order list was done.
    Complete,
    /// It was stopped early from outside.
    #[default]
    Partial,
    /// The fleet stopped making progress.
    Gridlocked,
    /// The planner gave an error or an illegal move.
    PlannerFailed,
}

/// What most keeps a floor from moving more packages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Bottleneck {
    #[default]
    FleetSize,
    Ports,
    Congestion,
    Demand,
    Handovers,
}

impl Bottleneck {
    /// Its name, what it means, and what to do about it.
    pub(crate) fn explain(self) -> &'static str {
        match self {
            Self::FleetSize => "fleet size: robots seldom hinder each other, so more would deliver more",
            Self::Ports => "ports: robots queue for them; add ports or speed them up",
            Self::Congestion => {
                "congestion: robots are in each other's way; try wider aisles or another planner"
            }
            Self::Demand => "demand: robots stand idle, so the floor could take more",
            Self::Handovers => {
                "handovers: robots wait for their partners; try more robots or direct delivery"
            }
        }
    }
}

/// The row of `summary.csv`. `docs/outputs.md` defines each column; serialise it to read them all.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// The scenario's name.
    pub scenario: String,
    /// The planner's name.
    pub planner: String,
    /// The controller's name.
    pub controller: String,
    /// The size of the fleet.
    pub robots: usize,
    /// The run's seed.
    pub seed: u64,
    /// The time simulated.
    pub sim_time_s: f64,
    /// Finished tasks.
    pub packages: u64,
    /// Packages per minute.
    pub ppm: f64,
    /// Contacts between two robots.
    pub collisions: u64,
    /// Contacts between a robot and a wall.
    pub wall_collisions: u64,
    /// Wall time of the simulation, without reading and writing files.
    pub runtime_s: f64,
    /// The part of `runtime_s` spent in the planner's steps.
    pub planner_time_s: f64,
    /// How often the planner planned afresh.
    pub replans: u64,
    /// How many of the replans a fallback had to stand in for.
    pub planner_fallbacks: u64,
    /// The finished tasks' time on an empty floor, over the time that they took.
    pub efficiency: f64,
    /// Whether the same scenario gives this same run again.
    pub reproducible: bool,
    /// A fingerprint of every position at every tick, and of every stop served.
    pub state_hash: String,
    /// The version that made the run.
    pub waresim_version: String,
    pub(crate) waresim_commit: String,
    /// How the run ended.
    pub status: Status,
    /// Why it ended early, if it did.
    pub message: String,
    pub(crate) bottleneck: Bottleneck,
    pub(crate) driving_laden_share: f64,
    pub(crate) driving_unladen_share: f64,
    pub(crate) blocked_share: f64,
    pub(crate) queueing_share: f64,
    pub(crate) at_port_share: f64,
    pub(crate) stalled_share: f64,
    pub(crate) idle_share: f64,
    pub(crate) loading_utilisation: f64,
    pub(crate) unloading_utilisation: f64,
    pub(crate) busiest_port_utilisation: f64,
    pub(crate) distance_per_package_m: f64,
    pub(crate) fewest_by_one_robot: u64,
    pub(crate) warmup_s: f64,
    pub(crate) released: u64,
    pub(crate) backlog: u64,
    pub(crate) demand_exceeds_capacity: bool,
    pub(crate) latency_median_s: Option<f64>,
    pub(crate) latency_p95_s: Option<f64>,
    pub(crate) setup_time_s: f64,
    pub(crate) planner_counters: BTreeMap<String, u64>,
    /// The share of plan steps in which a fallback moved the fleet.
    pub fallback_share: f64,
    pub(crate) held_back_share: f64,
    /// The orders of a list whose time had not come when the run ended.
    pub unreleased: u64,
}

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
}

pub(in crate::sim) fn port_use(simulation: &Simulation) -> Vec<PortUse> {
    let (floor, measured) = (&simulation.scenario.floor, &simulation.world.resource::<Recorder>().measured);
    let ports = floor.ports.iter().zip(floor.port_names()).zip(&measured.ports);
    let rows = ports.map(|((port, name), &(served, busy_s))| {
        let ((x, y), utilisation) =
            (floor.grid.xy(port.cell), ratio(busy_s, simulation.time_s() - measured.since.time_s));
        PortUse { port: name.to_owned(), kind: port.kind.name().to_owned(), x, y, served, utilisation }
    });
    rows.collect()
}

/// Below capacity the queue of tasks stays within chance of empty. Above it, it grows with the run.
fn is_overloaded(totals: &Totals) -> bool {
    totals.unassigned as f64 > 2.0 * (totals.released as f64).sqrt()
}

pub(in crate::sim) fn summarise(simulation: &Simulation) -> Summary {
    let Simulation { scenario, world, setup_time, step_time, .. } = simulation;
    let (recorder, tally) = (world.resource::<Recorder>(), world.resource::<PlannerTally>());
    let (settings, whole, ports) = (&scenario.settings, totals(world), port_use(simulation));
    let (measured, totals) = (&recorder.measured, whole.since(recorder.measured.since));
    let utilisation = |kind: PortKind| {
        let ports = ports.iter().filter(|port| port.kind == kind.name());
        ratio(ports.clone().map(|port| port.utilisation).sum(), ports.count() as f64)
    };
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
        runtime_s: rounded((*setup_time + *step_time).as_secs_f64()),
        planner_time_s: rounded(tally.time.as_secs_f64()),
        replans: tally.replans,
        planner_fallbacks: tally.fallbacks,
        efficiency: ratio(totals.ideal_s, totals.spent_s),
        reproducible: settings.planner.step_time_limit_s.is_none(),
        state_hash: recorder.hash.to_string(),
        waresim_version: VERSION.to_owned(),
        waresim_commit: COMMIT.to_owned(),
        status: simulation.status().unwrap_or(Status::Partial),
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
        busiest_port_utilisation: ports.iter().map(|port| port.utilisation).fold(0.0, f64::max),
        distance_per_package_m: ratio(totals.distance * scenario.floor.cell_m, totals.packages as f64),
        fewest_by_one_robot: measured.packages_by_robot.iter().copied().min().unwrap_or(0),
        warmup_s: rounded(measured.since.time_s),
        released: totals.released,
        backlog: whole.waiting,
        demand_exceeds_capacity: settings.tasks.source.is_timed() && is_overloaded(&whole),
        latency_median_s: latency_s(0.5),
        latency_p95_s: latency_s(0.95),
        setup_time_s: rounded(setup_time.as_secs_f64()),
        planner_counters: world.resource::<Planning>().counters(tally),
        unreleased: match settings.tasks.source {
            Source::File => (scenario.orders.len() as u64).saturating_sub(whole.released),
            _ => 0,
        },
        held_back_share: ratio(totals.held_back_s, totals.robot_s.iter().sum()),
        fallback_share: ratio(tally.fallback_steps as f64, world.resource::<Clock>().plan_step as f64),
    };
    summary.bottleneck = summary.find_bottleneck(settings.tasks.has_handovers());
    summary
}

impl Summary {
    /// Robots that stand idle are short of work. While robots lose little time to each other, more of them is
    /// the way to more packages. Otherwise the larger loss is to blame: queues, or standing and detours elsewhere.
    fn find_bottleneck(&self, has_handovers: bool) -> Bottleneck {
        const TOLERABLE_LOSS: f64 = 0.2;
        const TOLERABLE_IDLENESS: f64 = 0.05;
        const BUSY_PORT: f64 = 0.7;
        let slowed = if self.packages > 0 { (1.0 - self.efficiency) * (1.0 - self.idle_share) } else { 0.0 };
        let lost = (slowed - self.stalled_share).max(self.blocked_share + self.queueing_share);
        if self.status == Status::Gridlocked {
            Bottleneck::Congestion
        } else if self.idle_share > TOLERABLE_IDLENESS && !self.demand_exceeds_capacity {
            Bottleneck::Demand
        } else if lost < TOLERABLE_LOSS {
            Bottleneck::FleetSize
        } else if self.busiest_port_utilisation > BUSY_PORT {
            Bottleneck::Ports
        } else if self.queueing_share > lost / 2.0 {
            if has_handovers { Bottleneck::Handovers } else { Bottleneck::Ports }
        } else {
            Bottleneck::Congestion
        }
    }
}
