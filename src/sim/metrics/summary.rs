//! The figures of a whole run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::record::{Recorder, ratio, rounded, totals};
use crate::floor::PortKind;
use crate::sim::Simulation;
use crate::sim::replan::{PlannerTally, Planning};
use crate::sim::robot::{Activity, Halt};

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It ran for its whole duration.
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
    pub(crate) setup_time_s: f64,
    pub(crate) planner_counters: BTreeMap<String, u64>,
}

pub(in crate::sim) fn summarise(simulation: &Simulation) -> Summary {
    let Simulation { scenario, world, setup_time, step_time, .. } = simulation;
    let (settings, totals) = (&scenario.settings, totals(world));
    let (recorder, tally) = (world.resource::<Recorder>(), world.resource::<PlannerTally>());
    let utilisation = |kind: PortKind| {
        let ports =
            scenario.floor.ports.iter().zip(&recorder.port_busy_s).filter(|(port, _)| port.kind == kind);
        ratio(ports.clone().map(|(_, busy_s)| busy_s).sum(), ports.count() as f64 * totals.time_s)
    };
    let mut summary = Summary {
        scenario: settings.name.clone(),
        planner: settings.planner.name.clone(),
        controller: settings.controller.name.name().to_owned(),
        robots: settings.fleet.robots,
        seed: settings.seed,
        sim_time_s: rounded(totals.time_s),
        packages: totals.packages,
        ppm: totals.ppm(),
        collisions: totals.collisions,
        wall_collisions: totals.wall_collisions,
        runtime_s: rounded((*setup_time + *step_time).as_secs_f64()),
        planner_time_s: rounded(tally.time.as_secs_f64()),
        replans: tally.replans,
        planner_fallbacks: tally.fallbacks,
        efficiency: ratio(totals.ideal_s, totals.spent_s),
        reproducible: settings.planner.step_time_limit_s.is_none(),
        state_hash: format!("{:016x}", recorder.hash.0),
        waresim_version: env!("CARGO_PKG_VERSION").to_owned(),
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
        busiest_port_utilisation: ratio(
            recorder.port_busy_s.iter().copied().fold(0.0, f64::max),
            totals.time_s,
        ),
        distance_per_package_m: ratio(totals.distance * scenario.floor.cell_m, totals.packages as f64),
        fewest_by_one_robot: recorder.packages_by_robot.iter().copied().min().unwrap_or(0),
        setup_time_s: rounded(setup_time.as_secs_f64()),
        planner_counters: world.resource::<Planning>().planner.counters(),
    };
    summary.bottleneck = summary.find_bottleneck();
    summary
}

impl Summary {
    /// While robots lose little time to each other, more of them is the way to more packages. Otherwise
    /// the larger loss is to blame: standing in queues, or standing and detouring elsewhere.
    fn find_bottleneck(&self) -> Bottleneck {
        const TOLERABLE_LOSS: f64 = 0.2;
        const BUSY_PORT: f64 = 0.7;
        let slowed = if self.packages > 0 { (1.0 - self.efficiency) * (1.0 - self.idle_share) } else { 0.0 };
        let lost = (slowed - self.stalled_share).max(self.blocked_share + self.queueing_share);
        if self.status == Status::Gridlocked {
            Bottleneck::Congestion
        } else if lost < TOLERABLE_LOSS {
            Bottleneck::FleetSize
        } else if self.queueing_share > lost / 2.0 || self.busiest_port_utilisation > BUSY_PORT {
            Bottleneck::Ports
        } else {
            Bottleneck::Congestion
        }
    }
}
