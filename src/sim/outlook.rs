//! Where each robot will stand with its work once it has driven its route.

use bevy_ecs::prelude::*;

use super::clock::Clock;
use super::job::{Job, Stay};
use super::robot::{Body, Pose, Route};
use super::stalls::Stall;
use crate::floor::Cell;

#[derive(Component, Clone, Copy, Debug, Default)]
pub(super) struct Outlook {
    /// How many of the job's stops lie on the route.
    pub(super) stops_covered: usize,
    /// How long the route and those stops will take, if nobody is in the way.
    pub(super) busy_s: f64,
}

impl Outlook {
    /// Adds the stops that are next and lie at `cell`. Only the first can share the tick of a move.
    fn stop_at(&mut self, cell: Cell, job: &Job, mut shortest_s: f64, clock: &Clock) {
        while let Some(stop) = job.stop_at(self.stops_covered, cell) {
            self.busy_s += stop.dwell_s.max(shortest_s);
            self.stops_covered += 1;
            shortest_s = clock.tick_s;
        }
    }
}

pub(super) fn look_ahead(
    clock: Res<Clock>,
    mut robots: Query<(&mut Outlook, &Body, &Pose, &Route, &Job, &Stay, &Stall)>,
) {
    for (mut stored, body, pose, route, job, stay, stall) in &mut robots {
        let mut outlook = Outlook { stops_covered: 0, busy_s: stall.left_s - pose.turned_s };
        if let Stay::Lasting { left_s } = stay {
            outlook.stops_covered = 1;
            outlook.busy_s += left_s;
        }
        if pose.along == 0.0 {
            outlook.stop_at(pose.cell, job, clock.tick_s, &clock);
        }
        let (mut heading, mut along) = (pose.heading, pose.along);
        for command in &route.commands {
            outlook.busy_s += body.turn_s(heading, command.heading);
            heading = command.heading;
            if let Some(waypoint) = command.waypoint {
                outlook.busy_s += (1.0 - along) / body.speed(job.is_laden_after(outlook.stops_covered));
                along = 0.0;
                outlook.stop_at(waypoint.cell, job, 0.0, &clock);
            }
        }
        *stored = outlook;
    }
}
