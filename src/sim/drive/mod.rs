//! Drive: a controller takes each robot along its route.

mod doors;
mod free;
mod lockstep;
mod slice;
mod strict;
mod zoned;

use bevy_ecs::prelude::*;

pub(crate) use self::free::FreeDriving;
pub(crate) use self::lockstep::RescueMoves;
use self::strict::Odometers;
use crate::floor::Cell;
use crate::scenario::{Controller, Model, Scenario};
use crate::sim::model::{Body, ZoneEntries};
use crate::sim::schedule::{Phase, Setup};

pub(crate) fn install(
    Setup { scenario, world, rules, systems }: &mut Setup,
    starts: &[Cell],
    bodies: &[Body],
) {
    let Scenario { settings, floor, .. } = scenario;
    world.insert_resource(Odometers::new(starts.len(), Body::widest_radius(bodies)));
    world.init_resource::<RescueMoves>();
    if let Some(driving) = FreeDriving::new(settings, &floor.grid, starts) {
        world.insert_resource(driving);
    }
    let in_order = || (strict::read_odometers, lockstep::foresee_moves, strict::drive).chain();
    match (settings.motion.model, settings.controller.name) {
        _ if rules.seen_every_s.is_some() => {}
        _ if let Some(zones) = floor.grid.zones() => {
            world.insert_resource(doors::Doors::new(zones, starts.len()));
            world.insert_resource(ZoneEntries::new(zones, starts));
            systems
                .add(Phase::Drive, (strict::read_odometers, doors::work, zoned::drive, zoned::count_exits));
        }
        _ if lockstep::is_unbreakable(settings, rules) => systems.add(
            Phase::Drive,
            (
                lockstep::march.run_if(not(lockstep::has_rescue_moves)),
                (in_order(), lockstep::note_rescue_moves).chain().run_if(lockstep::has_rescue_moves),
            ),
        ),
        (Model::Grid, _) => systems.add(Phase::Drive, in_order()),
        (Model::Continuous, Controller::Strict) => {
            systems.add(Phase::Drive, (strict::read_odometers, strict::drive))
        }
        (Model::Continuous, _) => systems.add(Phase::Drive, (free::feel_forces, free::drive)),
    }
}
