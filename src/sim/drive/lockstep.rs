//! On the grid a robot may enter a cell in the very step in which another leaves it. So before anyone
//! drives, the odometers are set to where each robot is certain to be at the step's end.

use bevy_ecs::prelude::*;

use super::strict::Odometers;
use super::{Controller, Driver, Turn};
use crate::scenario::{Model, Settings};
use crate::sim::clock::Clock;
use crate::sim::job::Job;
use crate::sim::robot::{Body, Command, Pose, RobotId, Route, Site, Waypoint};
use crate::sim::stalls::Stall;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) enum Prospect {
    Stays,
    Moves,
    /// It moves if this robot does.
    Follows(RobotId),
}

pub(in crate::sim) fn foresee_moves(
    mut odometers: ResMut<Odometers>,
    mut prospects: Local<Vec<Prospect>>,
    robots: Query<(&RobotId, &Body, &Pose, &Route, &Job, &Stall)>,
) {
    prospects.resize(odometers.readings.len(), Prospect::Stays);
    for (robot, body, pose, route, job, stall) in &robots {
        let is_busy = stall.left_s > 0.0 || job.stop_under(0, pose).is_some_and(|stop| stop.dwell_s > 0.0);
        let command = route
            .commands
            .first()
            .filter(|command| !is_busy && body.turn_s(pose.heading, command.heading) == 0.0);
        prospects[robot.index()] =
            match command.and_then(|command| command.waypoint).map(|waypoint| waypoint.after) {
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
pub(in crate::sim) fn is_unbreakable(Settings { motion, ports, fleet, tasks, .. }: &Settings) -> bool {
    let delays = [ports.load_s, ports.unload_s, fleet.delay_probability, fleet.breakdowns_per_hour];
    motion.model == Model::Grid && !motion.turning && !tasks.has_handovers() && delays == [0.0; 4]
}

/// Whether a rescue has left robots with moves that must wait for others, which breaks any lockstep.
#[derive(Resource, Debug, Default)]
pub(in crate::sim) struct Backlog(pub(in crate::sim) bool);

pub(in crate::sim) fn has_backlog(backlog: Res<Backlog>) -> bool {
    backlog.0
}

pub(in crate::sim) fn note_backlog(mut backlog: ResMut<Backlog>, routes: Query<&Route>) {
    backlog.0 = routes.iter().any(|route| !route.commands.is_empty());
}

struct InStep;

impl Controller for InStep {
    fn advance(&mut self, turn: &mut Turn, _: &Command, _: &Waypoint) -> bool {
        turn.spend(turn.driving(), turn.left_s);
        turn.robot.timesheet.distance += 1.0;
        true
    }
}

/// `strict`, where the lockstep [`is_unbreakable`] and there is no [`Backlog`].
pub(in crate::sim) fn march(clock: Res<Clock>, site: Res<Site>, mut robots: Query<Driver>) {
    for robot in &mut robots {
        let mut robot = Turn::take(robot, &clock, &mut InStep);
        robot.position.0 = site.grid.centre(robot.pose.cell);
    }
}
