//! What the outputs say of lifts.

use bevy_ecs::prelude::*;

use super::car::Cars;
use super::keys::{LiftList, LiftSettings, Rule, Way};
use crate::features::feature::Feature;
use crate::floor::{Level, Levels, Lift};
use crate::scenario::Scenario;
use crate::sim::metrics::{Gauge, ResourceUse, Summary};
use crate::sim::model::Clock;
use crate::words::{count, duration, figure, percent, ratio, rough_duration, whole_percent};

pub(super) const OUTPUTS: Feature = Feature {
    assumptions,
    result: |summary| Some(("lifts", result(summary)?)),
    cards: &[
        ("busiest lift", "lift_utilisation", percent),
        ("wait for a lift", "lift_wait_mean_s", rough_duration),
    ],
    ..Feature::NONE
};

pub(super) struct Meter;

impl Gauge for Meter {
    fn summary(&self, world: &World, summary: &mut Summary) {
        let lifts = self.resources(world);
        let rides: u64 = lifts.iter().map(|lift| lift.passages).sum();
        summary.lift_rides = Some(rides);
        summary.lift_utilisation = lifts.iter().map(|lift| lift.utilisation).reduce(f64::max);
        summary.lift_wait_mean_s = Some(ratio(lifts.iter().map(ResourceUse::waited_s).sum(), rides as f64));
        let breakdowns: u64 = world.resource::<Cars>().0.iter().map(|car| car.breakdowns).sum();
        summary.lift_breakdowns = Some(breakdowns);
    }

    fn resources(&self, world: &World) -> Vec<ResourceUse> {
        let (cars, now_s) = (&world.resource::<Cars>().0, world.resource::<Clock>().now_s());
        cars.iter()
            .map(|car| car.waits.row(&car.lift.name, ResourceUse::LIFT, car.utilisation(now_s)))
            .collect()
    }
}

fn result(summary: &Summary) -> Option<String> {
    let breakdowns = summary
        .lift_breakdowns
        .filter(|&times| times > 0)
        .map(|times| format!("; {}", count(times as usize, "breakdown")));
    Some(format!(
        "{}, after a wait of {} on average; the busiest is taken {} of the time{}",
        count(summary.lift_rides? as usize, "ride"),
        rough_duration(summary.lift_wait_mean_s?),
        whole_percent(summary.lift_utilisation?),
        breakdowns.unwrap_or_default()
    ))
}

fn assumptions(Scenario { settings, floor, .. }: &Scenario) -> Vec<(&'static str, String)> {
    let Some((lifts, levels)) = settings.section::<LiftList>().zip(floor.grid.levels()) else {
        return Vec::new();
    };
    let level = |Level { name, height_m, .. }: &Level| format!("{name} at {} m", figure(*height_m));
    let each = lifts.in_use().zip(&levels.lifts).map(|((_, keys), lift)| describe(keys, lift, levels));
    vec![
        ("Levels", levels.list.iter().map(level).collect::<Vec<_>>().join(", ")),
        ("Lifts", each.collect::<Vec<_>>().join(". ")),
    ]
}

fn describe(keys: &LiftSettings, lift: &Lift, levels: &Levels) -> String {
    let stops: Vec<&str> = lift.stops.iter().map(|stop| &*levels.list[stop.level].name).collect();
    let mut words = format!(
        "{}: stops at {}; {} m/s, speeding up at {} m/s²; {} for the door and {} to drive in or out; room for {}; calls served {}",
        lift.name,
        stops.join(", "),
        figure(keys.speed_mps),
        figure(keys.accel_mps2),
        duration(keys.door_s),
        duration(keys.transfer_s),
        count(lift.seats.len(), "robot"),
        if keys.control == Rule::InOrder { "in order" } else { "collectively" }
    );
    words.extend(keys.only.map(|way| if way == Way::Up { "; only up" } else { "; only down" }));
    words.extend(keys.returns_to.as_ref().map(|level| format!("; returns to {level}")));
    words.extend(
        (!keys.closed_to.is_empty()).then(|| format!("; closed to {}", keys.closed_to.join(" and "))),
    );
    words.extend((keys.breakdowns_per_hour > 0.0).then(|| {
        format!("; {} breakdowns an hour, of {}", figure(keys.breakdowns_per_hour), duration(keys.repair_s))
    }));
    words
}
