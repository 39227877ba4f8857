//! Fleets of several types: which type did what.
//!
//! The types themselves are the core's, since every part of a run must know a robot's speed and what it may do.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::feature::{Feature, Table};
use crate::scenario::{FleetSettings, Model, Scenario, Settings};
use crate::sim::Simulation;
use crate::sim::metrics::{Gauge, Gauges, RobotUse, Summary, robot_use};
use crate::sim::model::Activity;
use crate::sim::schedule::Setup;
use crate::words::{figure, percent, ratio, rounded};

pub(super) const FEATURE: Feature = Feature {
    install,
    assumptions: |scenario| vec![("Who does what", division(scenario))],
    result: |summary| {
        let each =
            summary.packages_by_type.as_ref()?.iter().map(|(name, packages)| format!("{name} {packages}"));
        Some(("packages by type", each.collect::<Vec<_>>().join(", ")))
    },
    tables: &[
        Table {
            file: "robots.csv",
            blank_row: |_| Some(json!(RobotRow::default())),
            last_rows: robots,
            may_be_missing: true,
            ..Table::BLANK
        },
        Table {
            file: "types.csv",
            blank_row: |settings| (settings.fleet.types.len() > 1).then(|| json!(TypeRow::default())),
            last_rows: types,
            may_be_missing: true,
            shown: Some((
                "Types of robot",
                &[
                    ("type", "type", None),
                    ("robots", "robots", Some(figure)),
                    ("packages", "packages", Some(figure)),
                    ("driving_laden_share", "driving laden", Some(percent)),
                    ("driving_unladen_share", "driving unladen", Some(percent)),
                    ("at_port_share", "handling", Some(percent)),
                    ("waiting_share", "waiting", Some(percent)),
                    ("riding_share", "in a lift", Some(percent)),
                    ("charging_share", "charging", Some(percent)),
                    ("idle_share", "idle", Some(percent)),
                ],
            )),
            ..Table::BLANK
        },
    ],
    ..Feature::NONE
};

#[derive(Default, Serialize)]
struct RobotRow<'a> {
    robot: usize,
    r#type: &'a str,
    length_m: f64,
    width_m: f64,
    pivot_m: f64,
    packages: u64,
    distance_m: f64,
}

#[derive(Default, Serialize)]
struct TypeRow {
    r#type: String,
    robots: usize,
    packages: u64,
    distance_m: f64,
    driving_laden_share: f64,
    driving_unladen_share: f64,
    at_port_share: f64,
    /// Blocked, or in any queue but that for a charger.
    waiting_share: f64,
    riding_share: f64,
    /// With the wait for a charger.
    charging_share: f64,
    stalled_share: f64,
    idle_share: f64,
}

fn install(Setup { scenario, world, .. }: &mut Setup) {
    if scenario.settings.fleet.types.len() > 1 {
        world.resource_mut::<Gauges>().0.push(Box::new(Meter(scenario.settings.fleet.clone())));
    }
}

struct Meter(FleetSettings);

impl Gauge for Meter {
    fn summary(&self, world: &World, summary: &mut Summary) {
        summary.packages_by_type =
            Some(self.0.by_name(by_type(world, &self.0).iter().map(|used| used.packages)));
    }
}

fn by_type(world: &World, fleet: &FleetSettings) -> Vec<RobotUse> {
    let mut sums = vec![RobotUse::default(); fleet.types.len()];
    for (used, build) in robot_use(world).zip(fleet.roster()) {
        let sum = &mut sums[build.kind as usize];
        (sum.packages, sum.distance_m) = (sum.packages + used.packages, sum.distance_m + used.distance_m);
        sum.seconds.iter_mut().zip(used.seconds).for_each(|(sum_s, time_s)| *sum_s += time_s);
    }
    sums
}

fn robots(simulation: &Simulation) -> Vec<Value> {
    let Settings { floor, fleet, motion, .. } = &simulation.scenario().settings;
    let rows = robot_use(simulation.world()).zip(fleet.roster()).enumerate().map(|(robot, (used, build))| {
        let [length_m, width_m] =
            if motion.model == Model::Grid { [floor.cell_m; 2] } else { build.size_m() };
        let (r#type, distance_m) = (simulation.type_of(robot), rounded(used.distance_m));
        json!(RobotRow {
            robot,
            r#type,
            length_m,
            width_m,
            pivot_m: build.body.pivot_m.unwrap_or(0.0),
            packages: used.packages,
            distance_m
        })
    });
    rows.collect()
}

fn types(simulation: &Simulation) -> Vec<Value> {
    let fleet = &simulation.scenario().settings.fleet;
    let each =
        by_type(simulation.world(), fleet).into_iter().zip(fleet.names()).zip(fleet.counts(fleet.robots));
    let rows = each.map(|((RobotUse { packages, distance_m, seconds }, name), robots)| {
        let share = |parts: &[Activity]| {
            ratio(parts.iter().map(|&part| seconds[part as usize]).sum(), seconds.iter().sum())
        };
        json!(TypeRow {
            r#type: name,
            robots,
            packages,
            distance_m: rounded(distance_m),
            driving_laden_share: share(&[Activity::DrivingLaden]),
            driving_unladen_share: share(&[Activity::DrivingUnladen]),
            at_port_share: share(&[Activity::AtPort]),
            waiting_share: share(&[Activity::Blocked, Activity::Queueing]),
            riding_share: share(&[Activity::Riding]),
            charging_share: share(&[Activity::Charging, Activity::AwaitingCharger]),
            stalled_share: share(&[Activity::Stalled]),
            idle_share: share(&[Activity::Idle]),
        })
    });
    rows.collect()
}

/// For each type, the share of the packages that it may do. Empty if all may do all.
fn division(scenario: &Scenario) -> String {
    let fleet = &scenario.settings.fleet;
    if fleet.types.len() < 2 || !scenario.divides_work() {
        return String::new();
    }
    let work = scenario.work_by_types();
    let of_type = |(name, kind): (String, u32)| {
        let share: f64 = work.iter().filter(|(types, _)| types.has(kind)).map(|(_, share)| share).sum();
        format!("{name} may carry {} of the loads", percent(share + 0.0))
    };
    fleet.names().into_iter().zip(0..).map(of_type).collect::<Vec<_>>().join("; ")
}
