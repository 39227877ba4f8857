//! Drive: a controller takes each robot along its route.

mod doors;
mod free;
mod lockstep;
mod slice;
mod strict;
mod stride;
mod tracked;
mod vehicle;
mod zoned;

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
    if let Some(zones) = floor.grid.zones().filter(|_| rules.seen_every_s.is_none()) {
        world.insert_resource(doors::Doors::new(zones, starts.len()));
        world.insert_resource(ZoneEntries::new(zones, starts));
        if zones.list.iter().any(|zone| zone.door.is_some()) {
            systems.add(Phase::Drive, doors::work);
        }
    }
    match (settings.motion.model, settings.controller.name) {
        _ if rules.seen_every_s.is_some() => {}
        _ if floor.grid.network().is_some() => systems.add(Phase::Drive, tracked::drive),
        _ if floor.grid.zones().is_some() => systems.add(Phase::Drive, zoned::drive),
        _ if lockstep::is_unbreakable(settings, rules) => {
            systems.add_if(Phase::Drive, lockstep::is_kept, lockstep::march);
            systems.add_if(Phase::Drive, lockstep::is_broken, lockstep::drive);
            systems.add_if(Phase::Drive, lockstep::is_broken, lockstep::note_rescue_moves);
        }
        (Model::Grid, _) => systems.add(Phase::Drive, lockstep::drive),
        (Model::Continuous, Controller::Strict) => systems.add(Phase::Drive, strict::drive),
        (Model::Continuous, _) => {
            systems.add(Phase::Drive, free::feel_forces);
            systems.add(Phase::Drive, free::drive);
        }
    }
}
