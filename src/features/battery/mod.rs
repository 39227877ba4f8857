//! Batteries: robots draw by what they do, and go to charge by the scenario's policy.
//!
//! [`energy`] keeps the accounts, [`duty`] decides who may take orders and who has run flat, and [`chargers`] who charges
//! when.

mod chargers;
mod duty;
mod energy;
mod figures;
mod keys;
mod longest_job;
mod section;

use rand::RngExt;

use self::chargers::Chargers;
use self::duty::{Duty, Policies};
use self::energy::Battery;
use self::keys::BatterySettings;
use super::feature::{Feature, SectionKeys};
use crate::scenario::HOUR_S;
use crate::sim::model::{Activity, Body, Fleet, Job, Stream};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::{has_step_ended, is_any_at_gate};

pub(super) const FEATURE: Feature =
    Feature { keys: SectionKeys::of::<BatterySettings>("battery", &[]), install, ..figures::OUTPUTS };

fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(settings) = scenario.settings.section::<BatterySettings>() else { return };
    let (policies, fleet) = (Policies::new(scenario, settings), world.resource::<Fleet>().0.clone());
    let mut rng = Stream::Charges.of(scenario.settings.seed);
    let parts = fleet.iter().enumerate().map(|(robot, &entity)| {
        let policy = policies.of(world.entity(entity).components::<&Body>());
        // A fleet that started full would all go to charge at once, as no site in operation does.
        let ([used, of], duty) = match settings.start_charging {
            None => ([robot, fleet.len()].map(|count| count as f64), Duty::Working),
            Some(share) => {
                ([rng.random(), 1.0], if rng.random_bool(share) { Duty::Low } else { Duty::Working })
            }
        };
        let spread_j = policy.full_j - (policy.full_j - policy.low_j) * used / of;
        let start_j =
            settings.start_charge.map_or(spread_j, |share| share * policy.settings.capacity_wh * HOUR_S);
        if duty == Duty::Low
            && let Some(mut job) = world.get_mut::<Job>(entity)
        {
            job.off_duty = Some(Activity::AwaitingCharger);
        }
        (entity, (Battery::new(start_j), duty))
    });
    let parts: Vec<_> = parts.collect();
    world.insert_batch(parts);
    world.insert_resource(policies);
    world.insert_resource(Chargers::new(scenario, settings));
    (rules.may_delay_robots, rules.may_pause_robots) = (true, true);
    systems.add(Phase::Release, duty::review);
    systems.add(Phase::Assign, chargers::send_and_recall);
    systems.add_if(Phase::Prepare, is_any_at_gate, chargers::plug_in);
    systems.add_if(Phase::Serve, has_step_ended, chargers::unplug);
    systems.add(Phase::LookAhead, duty::expect_low_charge);
    if scenario.settings.duration_s.is_none() && settings.swap_s.is_none() {
        systems.add_if(Phase::Assign, duty::is_any_flat, duty::end_hopeless_run);
    }
    figures::install(scenario, world, systems);
}
