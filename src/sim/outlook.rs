//! Where each robot will stand with its work once it has driven its route.

use bevy_ecs::prelude::*;

use super::clock::Clock;
use super::drive::free::FreeDriving;
use super::job::{Job, Stay};
use super::robot::{Body, Pose, Position, Route, Site};
use super::stalls::Stall;
use crate::floor::Cell;

#[derive(Component, Clone, Copy, Debug, Default)]
pub(super) struct Outlook {
    /// How many of the job's stops lie on the route.
    pub(super) stops_covered: usize,
    /// How soon it needs its next waypoint, if nobody is in the way: before it has to brake for the
    /// route's end, or comes within the arrival radius of it.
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

type Worker = (
    &'static Body,
    &'static Position,
    &'static Pose,
    &'static Route,
    &'static Job,
    &'static Stay,
    &'static Stall,
);

pub(super) fn look_ahead(
    clock: Res<Clock>,
    site: Res<Site>,
    free: Option<Res<FreeDriving>>,
    mut robots: Query<(&mut Outlook, Worker)>,
) {
    for (mut stored, (body, position, pose, route, job, stay, stall)) in &mut robots {
        let mut outlook =
            Outlook { stops_covered: 0, busy_s: stall.left_s.max(stall.holdup_s) - pose.turned_s };
        if let Stay::Lasting { left_s } = stay {
            outlook.stops_covered = 1;
            outlook.busy_s += left_s;
        }
        if pose.along == 0.0 {
            outlook.stop_at(pose.cell, job, clock.tick_s, &clock);
        }
        let (mut heading, mut along, mut from) = (pose.heading, pose.along, position.0);
        for command in &route.commands {
            outlook.busy_s += body.turn_s(std::mem::replace(&mut heading, command.heading), command.heading);
            let Some(waypoint) = command.waypoint else { continue };
            let distance = match free {
                None => 1.0 - std::mem::take(&mut along),
                Some(_) => {
                    (std::mem::replace(&mut from, command.point(&site.grid, &waypoint)) - from).length()
                }
            };
            outlook.busy_s += distance / body.speed(job.is_laden_after(outlook.stops_covered));
            outlook.stop_at(waypoint.cell, job, 0.0, &clock);
        }
        if body.acceleration.is_finite() || free.is_some() {
            let speed = body.speed(job.is_laden_after(outlook.stops_covered));
            outlook.busy_s -=
                body.braking_loss_s(speed) + free.as_ref().map_or(0.0, |free| free.arrival_radius / speed);
        }
        *stored = outlook;
    }
}
