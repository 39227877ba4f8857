//! Batteries: robots draw by what they do, and go to charge by the scenario's policy.
//!
//! [`energy`] keeps the accounts, [`duty`] decides who may take orders and who has run flat, and [`chargers`] who charges
//! when.

mod chargers;
mod duty;
mod energy;

use bevy_ecs::prelude::*;

use self::chargers::Chargers;
use self::duty::{Duty, Policy};
use self::energy::Battery;
use crate::scenario::{HOUR_S, Scenario};
use crate::sim::metrics::{BatteryUse, Gauge, Gauges, Summary, ratio, rounded};
use crate::sim::model::{Clock, Fleet, INSTANT_S, Interval, Timesheet};
use crate::sim::schedule::{Phase, Setup, Systems};

pub(super) fn plugin(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(settings) = scenario.settings.battery else { return };
    let (policy, fleet) = (Policy::new(scenario, settings), world.resource::<Fleet>().0.clone());
    // A fleet that started full would all go to charge at once, as no site in operation does.
    let spread =
        |robot: usize| policy.full_j - (policy.full_j - policy.low_j) * robot as f64 / fleet.len() as f64;
    let start_j = |robot| {
        settings.start_charge.map_or_else(|| spread(robot), |share| share * settings.capacity_wh * HOUR_S)
    };
    let parts = fleet
        .iter()
        .enumerate()
        .map(|(robot, &entity)| (entity, (Battery::new(start_j(robot)), Duty::Working)));
    world.insert_batch(parts.collect::<Vec<_>>());
    world.insert_resource(policy);
    world.insert_resource(Chargers::new(scenario));
    world.resource_mut::<Gauges>().0.push(Box::new(Meter));
    (rules.may_delay_robots, rules.may_pause_robots) = (true, true);
    systems.add(Phase::Release, duty::review);
    systems.add(Phase::Assign, chargers::send_and_recall);
    systems.add(Phase::Prepare, chargers::plug_in);
    systems.add(Phase::Serve, chargers::unplug);
    systems.add(Phase::LookAhead, duty::expect_low_charge);
    if scenario.settings.duration_s.is_none() && settings.swap_s.is_none() {
        systems.add(Phase::Assign, duty::end_hopeless_run);
    }
    note_warm_up(scenario, world, systems);
}

/// What the fleet had used when the warm-up ended.
#[derive(Resource, Debug)]
struct WarmUp {
    ends_s: f64,
    used_j: Option<f64>,
}

fn note_warm_up(scenario: &Scenario, world: &mut World, systems: &mut Systems) {
    world.insert_resource(WarmUp { ends_s: scenario.settings.warmup_s, used_j: None });
    let note = |mut warm_up: ResMut<WarmUp>,
                (policy, clock): (Res<Policy>, Res<Clock>),
                robots: Query<(&Battery, &Timesheet)>| {
        if warm_up.used_j.is_none() && clock.now_s() >= warm_up.ends_s - INSTANT_S {
            warm_up.used_j = Some(
                robots
                    .iter()
                    .map(|(battery, timesheet)| battery.account(&policy.settings, timesheet).used_j)
                    .sum(),
            );
        }
    };
    systems.add(Phase::Release, note);
}

struct Meter;

impl Gauge for Meter {
    fn interval(&self, world: &World, interval: &mut Interval) {
        let capacity_wh = world.resource::<Policy>().settings.capacity_wh;
        let charges: Vec<f64> =
            self.batteries(world).iter().map(|battery| battery.end_wh / capacity_wh).collect();
        interval.charge_mean = Some(ratio(charges.iter().sum(), charges.len() as f64));
        interval.charge_least = charges.into_iter().reduce(f64::min).map(rounded);
    }

    fn summary(&self, world: &World, summary: &mut Summary) {
        let (batteries, chargers) = (self.batteries(world), world.resource::<Chargers>().count());
        let used_wh: f64 = batteries.iter().map(|battery| battery.used_wh).sum();
        let measured_wh = world.resource::<WarmUp>().used_j.map(|before_j| used_wh - before_j / HOUR_S);
        summary.depleted = batteries.iter().map(|battery| battery.depleted).sum();
        summary.chargers = Some(chargers);
        summary.charger_utilisation =
            Some(ratio(summary.charging_share * summary.robots as f64, chargers as f64).min(1.0));
        summary.energy_per_package_wh = measured_wh
            .filter(|_| summary.packages > 0)
            .map(|used_wh| ratio(used_wh, summary.packages as f64));
    }

    fn batteries(&self, world: &World) -> Vec<BatteryUse> {
        let settings = &world.resource::<Policy>().settings;
        let row = |(robot, &entity): (usize, &Entity)| {
            let (battery, timesheet) = world.entity(entity).components::<(&Battery, &Timesheet)>();
            let account = battery.account(settings, timesheet);
            let [start_wh, charged_wh, used_wh, end_wh] =
                [battery.start_j, account.charged_j, account.used_j, account.left_j]
                    .map(|energy_j| rounded(energy_j / HOUR_S));
            BatteryUse {
                robot,
                start_wh,
                charged_wh,
                used_wh,
                end_wh,
                charges: battery.charges,
                depleted: battery.depleted,
            }
        };
        world.resource::<Fleet>().0.iter().enumerate().map(row).collect()
    }
}
