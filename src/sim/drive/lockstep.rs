//! On the grid a robot may enter a cell in the very step in which another leaves it. So before anyone
//! drives, the odometers are set to where each robot is certain to be at the step's end.

use bevy_ecs::prelude::*;

use super::strict::Odometers;
use crate::sim::job::Job;
use crate::sim::robot::{Body, Pose, RobotId, Route};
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
