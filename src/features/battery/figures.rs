//! What the outputs say of batteries.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde_json::json;

use super::chargers::Chargers;
use super::duty::Policies;
use super::energy::Battery;
use super::keys::BatterySettings;
use crate::features::feature::{Feature, Mishap, ShareChart, Table};
use crate::floor::PortKind;
use crate::scenario::{HOUR_S, Scenario};
use crate::sim::metrics::{Gauge, Gauges, Summary};
use crate::sim::model::{Body, Clock, Fixed, Fleet, INSTANT_S, Interval, Lull, Timesheet};
use crate::sim::schedule::{Phase, Systems};
use crate::words::{count, duration, figure, percent, ratio, rounded, whole_percent};

pub(super) const OUTPUTS: Feature = Feature {
    assumptions: |scenario| Vec::from_iter(assumptions(scenario).map(|words| ("Batteries", words))),
    result: |summary| Some(("batteries", result(summary)?)),
    left_out: |scenario| {
        Vec::from_iter(scenario.settings.energy().is_none().then_some("batteries and charging"))
    },
    cards: &[
        ("charger use", "charger_utilisation", percent),
        ("energy a package", "energy_per_package_wh", |energy_wh| format!("{} Wh", figure(energy_wh))),
    ],
    chart: Some(ShareChart {
        title: "Charge",
        y_title: "of a full battery (%)",
        lines: &[("the fleet's mean", "charge_mean"), ("the lowest robot", "charge_least")],
    }),
    tables: &[Table {
        file: "batteries.csv",
        blank_row: |settings| settings.section::<BatterySettings>().map(|_| json!(BatteryUse::default())),
        last_rows: |simulation| {
            let rows = batteries(simulation.world()).into_iter();
            rows.map(|row| json!(BatteryUse { r#type: simulation.type_of(row.robot).to_owned(), ..row }))
                .collect()
        },
        ..Table::BLANK
    }],
    mishap: Some(Mishap { count: "depleted", clue: "charger_utilisation", words: ran_flat }),
    ..Feature::NONE
};

/// A row of `batteries.csv`.
#[derive(Default, Serialize)]
struct BatteryUse {
    robot: usize,
    start_wh: f64,
    charged_wh: f64,
    used_wh: f64,
    end_wh: f64,
    charges: u64,
    depleted: u64,
    r#type: String,
}

/// What the fleet had used when the warm-up ended.
#[derive(Resource, Debug)]
struct WarmUp {
    ends_s: f64,
    used_j: Option<f64>,
}

pub(super) fn install(scenario: &Scenario, world: &mut World, systems: &mut Systems) {
    world.resource_mut::<Gauges>().0.push(Box::new(Meter));
    world.insert_resource(WarmUp { ends_s: scenario.settings.warmup_s, used_j: None });
    systems.add(Phase::Release, note_warm_up);
    systems.add(Phase::LookAhead, await_warm_up);
}

fn await_warm_up(mut lull: ResMut<Lull>, warm_up: Res<WarmUp>) {
    if warm_up.used_j.is_none() {
        lull.end_by(warm_up.ends_s);
    }
}

fn note_warm_up(
    mut warm_up: ResMut<WarmUp>,
    (policies, clock): (Fixed<Policies>, Res<Clock>),
    robots: Query<(&Battery, &Timesheet, &Body)>,
) {
    if warm_up.used_j.is_none() && clock.now_s() >= warm_up.ends_s - INSTANT_S {
        let accounts = robots
            .iter()
            .map(|(battery, timesheet, body)| battery.account(&policies.of(body).settings, timesheet));
        warm_up.used_j = Some(accounts.map(|account| account.used_j).sum());
    }
}

struct Meter;

impl Gauge for Meter {
    fn interval(&self, world: &World, interval: &mut Interval) {
        let charges = self.charges(world);
        interval.charge_mean = Some(ratio(charges.iter().sum(), charges.len() as f64));
        interval.charge_least = charges.into_iter().reduce(f64::min).map(rounded);
    }

    fn summary(&self, world: &World, summary: &mut Summary) {
        let (batteries, chargers) = (batteries(world), world.resource::<Chargers>().count());
        let used_wh: f64 = batteries.iter().map(|battery| battery.used_wh).sum();
        let measured_wh = world.resource::<WarmUp>().used_j.map(|before_j| used_wh - before_j / HOUR_S);
        summary.depleted = batteries.iter().map(|battery| battery.depleted).sum();
        summary.chargers = Some(chargers);
        summary.charger_utilisation =
            Some(ratio(summary.charging_share * summary.robots as f64, chargers as f64).min(1.0));
        summary.fleet_draw_w =
            measured_wh.map(|used_wh| ratio(HOUR_S * used_wh, summary.sim_time_s - summary.warmup_s));
        summary.energy_per_package_wh = measured_wh
            .filter(|_| summary.packages > 0)
            .map(|used_wh| ratio(used_wh, summary.packages as f64));
    }

    fn charges(&self, world: &World) -> Vec<f64> {
        let bodies = world.resource::<Fleet>().0.iter().filter_map(|&robot| world.get::<Body>(robot));
        let share = |(battery, body): (&BatteryUse, &Body)| {
            battery.end_wh / world.resource::<Policies>().of(body).settings.capacity_wh
        };
        batteries(world).iter().zip(bodies).map(share).collect()
    }
}

fn batteries(world: &World) -> Vec<BatteryUse> {
    let row = |(robot, &entity): (usize, &Entity)| {
        let (battery, timesheet, body) = world.entity(entity).components::<(&Battery, &Timesheet, &Body)>();
        let account = battery.account(&world.resource::<Policies>().of(body).settings, timesheet);
        let [start_wh, charged_wh, used_wh, end_wh] =
            [battery.start_j, account.charged_j, account.used_j, account.left_j]
                .map(|energy_j| rounded(energy_j / HOUR_S));
        let &Battery { charges, depleted, .. } = battery;
        BatteryUse { robot, start_wh, charged_wh, used_wh, end_wh, charges, depleted, r#type: String::new() }
    };
    world.resource::<Fleet>().0.iter().enumerate().map(row).collect()
}

fn assumptions(scenario: &Scenario) -> Option<String> {
    let (fleet, battery) = (&scenario.settings.fleet, scenario.settings.section::<BatterySettings>()?);
    if !battery.has_types() {
        return Some(describe(battery, scenario.floor.port_cells(PortKind::Charging).len()));
    }
    let of_type = |(name, kind): (String, u32)| {
        format!(
            "{name}: {}",
            describe(&battery.of_type(fleet, kind).0, battery.chargers_of(scenario, kind).len())
        )
    };
    Some(fleet.names().into_iter().zip(0..).map(of_type).collect::<Vec<_>>().join(". "))
}

fn describe(battery: &BatterySettings, chargers: usize) -> String {
    let [capacity, unladen, laden, idle, charge] =
        [battery.capacity_wh, battery.unladen_w, battery.laden_w, battery.idle_w, battery.charge_w]
            .map(figure);
    let mut words = format!(
        "{capacity} Wh, drawing {unladen} W empty, {laden} W laden and {idle} W standing; {} of {charge} W; charged from {} to {}",
        count(chargers, "charger"),
        percent(battery.charge_below),
        percent(battery.charge_to)
    );
    words.extend(battery.when_idle.then_some(", and when idle"));
    words.extend(battery.recall_from.map(|level| format!("; called back from {}", percent(level))));
    words.extend(battery.swap_s.map(|swap_s| format!("; changed in {} if flat", duration(swap_s))));
    words
}

fn result(summary: &Summary) -> Option<String> {
    let energy =
        summary.energy_per_package_wh.map(|energy_wh| format!("{} Wh a package; ", figure(energy_wh)));
    Some(format!(
        "{}{} in use for {} of the time; {} ran flat",
        energy.unwrap_or_default(),
        count(summary.chargers?, "charger"),
        whole_percent(summary.charger_utilisation?),
        summary.depleted
    ))
}

fn ran_flat(most: usize, charger_utilisation: Option<f64>) -> String {
    let remedy = match charger_utilisation > Some(0.5) {
        true => "More chargers",
        false => "The chargers were mostly free, so a larger battery",
    };
    let noun = if most == 1 { "battery" } else { "batteries" };
    format!("{most} {noun} ran flat. {remedy} or a higher battery.charge_below would prevent that.")
}
