//! Lifts, which take robots from level to level.
//!
//! A robot whose next stop is on another level makes its [`choice`] of a lift, and joins the [`line`] at its landing. The lift's
//! [`control`] decides where the [`car`] goes and who gets in. Planners know none of this: they are given a landing as a goal, and
//! find the robot on another level when it has ridden.
//!
//! # Why a lift cannot deadlock
//!
//! Like any place with a capacity, it lets a robot in only with a way out. The car's cell at a stop can be entered by nobody but a
//! rider, so that is always free. From there the rider drives like any robot, and those that wait hold nothing: they stand on the
//! open floor, where they must make way, even on the landing itself. Where they do not, a rescue moves them.

mod car;
mod choice;
mod control;
mod figures;
mod keys;
mod laying;
mod line;
mod section;
mod twin;

use bevy_ecs::prelude::*;

use self::car::{Car, Cars};
use self::choice::Journeys;
use self::keys::{LiftList, LiftSettings};
use super::feature::{Feature, SectionKeys};
use crate::floor::{Grid, name_key};
use crate::scenario::Settings;
use crate::sim::metrics::Gauges;
use crate::sim::model::{Bottleneck, Clock, Lull};
use crate::sim::schedule::{Phase, Setup};

pub(super) const FEATURE: Feature =
    Feature { keys: SectionKeys::of::<LiftList>("lifts", &["control", "only"]), install, ..figures::OUTPUTS };

fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let Some(lifts) = scenario.settings.section::<LiftList>() else { return };
    let cars = lifts.in_use().enumerate().map(|(number, (_, settings))| Car::new(scenario, number, settings));
    world.insert_resource(Cars(cars.collect()));
    world.insert_resource(Journeys::new(scenario));
    world.resource_mut::<Gauges>().0.push(Box::new(figures::Meter));
    (rules.may_delay_robots, rules.may_pause_robots, rules.waits_for) = (true, true, Some(Bottleneck::Lift));

    systems.add(Phase::Queue, choice::choose_lifts);
    systems.add(Phase::Queue, line::keep_lines);
    systems.add_if(Phase::Prepare, is_any_due, car::work);
    systems.add_if(Phase::Drive, is_any_due, car::carry_riders);
    systems.add(Phase::LookAhead, await_rest);
}

/// A plant's lifts are in use, with the usual times, unless the scenario lists them.
pub(super) fn adopt(settings: &mut Settings, grid: &Grid) {
    let listed = settings.section::<LiftList>().map_or(&[][..], |lifts| &lifts.0);
    let is_listed =
        |name: &str| listed.iter().flat_map(|lift| &lift.name).any(|own| name_key(own) == name_key(name));
    let names = grid
        .graph()
        .into_iter()
        .flat_map(|tracks| &tracks.hoistways)
        .map(|(name, _)| name)
        .filter(|name| !is_listed(name));
    for lift in
        Vec::from_iter(names.map(|name| LiftSettings { name: Some(name.clone()), ..LiftSettings::default() }))
    {
        settings.imply::<LiftList>();
        settings.section_mut::<LiftList>().into_iter().for_each(|lifts| lifts.0.push(lift.clone()));
    }
}

/// The cells of the cars that are in use, as the scenario gives them.
#[cfg(feature = "viewer")]
pub(crate) fn stops(settings: &Settings) -> impl Iterator<Item = crate::scenario::Xy> {
    settings
        .section::<LiftList>()
        .into_iter()
        .flat_map(LiftList::in_use)
        .flat_map(|(_, lift)| lift.stops.iter().copied())
}

fn is_any_due(cars: Res<Cars>, clock: Res<Clock>) -> bool {
    cars.0.iter().any(|car| car.rests_until_s() <= clock.now_s())
}

fn await_rest(mut lull: ResMut<Lull>, cars: Res<Cars>) {
    cars.0.iter().for_each(|car| lull.end_by(car.rests_until_s()));
}
