//! On the grid a robot may enter a cell in the very step in which another leaves it. So before anyone
//! drives, the odometers are set to where each robot is certain to be at the step's end.

use bevy_ecs::prelude::*;

use super::slice::{Controller, TimeSlice};
use super::strict::Odometers;
use super::vehicle::{Columns, Vehicles};
use crate::floor::warm;
use crate::scenario::{Model, Settings};
use crate::sim::model::{Clock, Command, Fixed, RobotId, Route, Rules, Site, Waypoint};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prospect {
    Stays,
    Moves,
    /// It moves if this robot does.
    Follows(RobotId),
}

/// `strict` on the grid.
pub(super) fn drive(
    mut odometers: ResMut<Odometers>,
    mut prospects: Local<Vec<Prospect>>,
    (clock, site): (Res<Clock>, Fixed<Site>),
    mut robots: Vehicles,
) {
    let robots = Columns::of(&mut robots);
    odometers.read(robots.poses);
    foresee_moves(&mut odometers, &mut prospects, &robots);
    warm(&odometers.readings, odometers.readings.len());
    robots.drive(&clock, &site.grid, &mut &*odometers);
}

fn foresee_moves(odometers: &mut Odometers, prospects: &mut Vec<Prospect>, robots: &Columns) {
    prospects.resize(odometers.readings.len(), Prospect::Stays);
    for (robot, (body, job)) in robots.bodies.iter().zip(robots.jobs).enumerate() {
        let (pose, route, pause) = (&robots.poses[robot], &robots.routes[robot], &robots.pauses[robot]);
        let is_busy = pause.left_s > 0.0 || job.step_under(0, pose).is_some_and(|step| step.dwell_s > 0.0);
        let command = route
            .commands
            .first()
            .filter(|command| !is_busy && body.turn_s(pose.heading, command.heading) == 0.0);
        prospects[robot] = match command.and_then(|command| command.waypoint).map(|waypoint| waypoint.after) {
            None => Prospect::Stays,
            Some(None) => Prospect::Moves,
            Some(Some(visit)) => match odometers.readings[visit.robot.index()] - f64::from(visit.moves) {
                1.0.. => Prospect::Moves,
                0.0.. => Prospect::Follows(visit.robot),
                _ => Prospect::Stays,
            },
        };
    }
    let mut chain = Vec::new();
    for first in 0..prospects.len() {
        // A chain is marked as moving while it is walked, so one that comes back to itself, a ring, moves.
        let mut robot = first;
        while let Prospect::Follows(leader) = prospects[robot] {
            prospects[robot] = Prospect::Moves;
            chain.push(robot);
            robot = leader.index();
        }
        let outcome = prospects[robot];
        chain.drain(..).for_each(|follower| prospects[follower] = outcome);
        odometers.readings[first] += f64::from(prospects[first] == Prospect::Moves);
    }
}

/// Whether nothing but a rescue can hold a robot up, as in the benchmarks without turning. Each move is then made
/// in the step in which it is planned, and the order of visits keeps itself.
pub(crate) fn is_unbreakable(Settings { motion, ports, .. }: &Settings, rules: &Rules) -> bool {
    ports.times.is_empty()
        && motion.model == Model::Grid
        && !motion.turning
        && !rules.may_delay_robots
        && [ports.load_s, ports.unload_s] == [0.0; 2]
}

/// Whether a rescue has left robots with moves that must wait for others, which breaks any lockstep.
#[derive(Resource, Debug, Default)]
pub(crate) struct RescueMoves(pub(crate) bool);

pub(super) fn is_kept(rescue_moves: Res<RescueMoves>) -> bool {
    !rescue_moves.0
}

pub(super) fn is_broken(rescue_moves: Res<RescueMoves>) -> bool {
    rescue_moves.0
}

pub(crate) fn note_rescue_moves(mut rescue_moves: ResMut<RescueMoves>, routes: Query<&Route>) {
    rescue_moves.0 = routes.iter().any(|route| !route.commands.is_empty());
}

struct InStep;

impl Controller for InStep {
    fn advance(&mut self, slice: &mut TimeSlice, _: &Command, _: &Waypoint) -> bool {
        slice.spend_driving(slice.left_s);
        slice.robot.timesheet.distance += 1.0;
        true
    }
}

/// `strict`, where the lockstep [`is_unbreakable`] and there is no [`RescueMoves`].
pub(super) fn march(clock: Res<Clock>, site: Fixed<Site>, mut robots: Vehicles) {
    Columns::of(&mut robots).drive(&clock, &site.grid, &mut InStep);
}
