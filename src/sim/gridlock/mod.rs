//! Robots that get nowhere: noticing them, freeing them, and ending the run if nothing can.

mod attempt;
mod patience;
mod rescue;
mod verdict;
mod watchdog;

use bevy_ecs::prelude::*;

use self::rescue::Rescues;
use self::watchdog::Watchdog;
use crate::scenario::Scenario;
use crate::sim::model::{Body, Lull};
use crate::sim::routing::Planning;
use crate::sim::schedule::{Phase, Setup};

pub(crate) fn install(Setup { scenario, world, rules, systems }: &mut Setup, bodies: &[Body]) {
    let Scenario { settings, floor, .. } = scenario;
    let planner = world.resource::<Planning>().planner.capabilities();
    world.insert_resource(Rescues::new(settings, planner, bodies.len()));
    world.insert_resource(Watchdog::new(rules, &floor.grid, bodies));
    systems.add_if(Phase::Foresee, rescue::is_due, rescue::free_stuck_robots);
    systems.add_if(Phase::Record, watchdog::is_due, watchdog::check);
    systems.add_if(Phase::Record, watchdog::is_due, verdict::watch_for_gridlock);
    systems.add(Phase::LookAhead, await_calm);
    systems.add(Phase::CatchUp, watchdog::catch_up);
}

/// Checks may be passed over once they would find nothing new.
fn await_calm(mut lull: ResMut<Lull>, watchdog: Res<Watchdog>, rescues: Res<Rescues>) {
    if !rescues.is_calm() || watchdog.robots.iter().any(|robot| robot.step.is_some()) {
        lull.end_now();
    }
}
