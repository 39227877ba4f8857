//! Milk runs: robots drive a fixed round of stops, on a timetable or without a pause, and take whatever waits.
//!
//! An order is for a milk run if both its stops are on the round, and it allows the run's type. Robots of that type do nothing else.

mod figures;
mod keys;
mod rounds;

use self::keys::MilkRunList;
use self::rounds::Rounds;
use super::feature::{Feature, SectionKeys};
use crate::sim::metrics::Gauges;
use crate::sim::model::{Availability, Fleet, Job};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::is_any_at_gate;

pub(super) const FEATURE: Feature =
    Feature { keys: SectionKeys::of::<MilkRunList>("milk_runs", &[]), install, ..figures::OUTPUTS };

fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(runs) = scenario.settings.section::<MilkRunList>() else { return };
    let (rounds, fleet) = (Rounds::new(scenario, runs), world.resource::<Fleet>().0.clone());
    for train in &rounds.trains {
        world
            .get_mut::<Job>(fleet[train.robot.index()])
            .into_iter()
            .for_each(|mut job| job.availability = Availability::Reserved);
    }
    world.insert_resource(rounds);
    world.resource_mut::<Gauges>().0.push(Box::new(figures::Meter));
    rules.may_delay_robots = true;
    systems.add(Phase::Assign, rounds::set_off);
    systems.add_if(Phase::Prepare, is_any_at_gate, rounds::call_at_stops);
    systems.add(Phase::LookAhead, rounds::expect_departure);
}
