//! Where each robot will stand with its work once it has driven its route.

use bevy_ecs::prelude::*;

use crate::floor::Cell;
use crate::sim::drive::FreeDriving;
use crate::sim::model::{Body, Clock, Dwell, Fixed, Job, JobStep, Pause, Pose, Position, Route, Site};

#[derive(Component, Clone, Copy, Debug, Default)]
pub(crate) struct Forecast {
    /// How many of the job's stops lie on the route.
    pub(crate) steps_covered: usize,
    /// How soon it needs its next waypoint, if nobody is in the way: before it has to brake for the
    /// route's end, or comes within the arrival radius of it.
    pub(crate) busy_s: f64,
}

impl Forecast {
    /// Adds the stops that are next and lie at `cell`. Only the first can share the tick of a move.
    #[inline(always)]
    fn step_at(&mut self, cell: Cell, job: &Job, mut shortest_s: f64, clock: &Clock) {
        while let Some(step) = job.step_at(self.steps_covered, cell) {
            self.busy_s += step.dwell_s.max(shortest_s);
            self.steps_covered += 1;
            shortest_s = clock.tick_s;
        }
    }
}

/// The next step beyond the route's end, with its number.
pub(crate) fn next_step<'a>(job: &'a Job, forecast: &Forecast) -> Option<(&'a JobStep, u64)> {
    Some((job.steps().get(forecast.steps_covered)?, job.steps_done() + forecast.steps_covered as u64))
}

type Worker = (
    &'static Body,
    &'static Position,
    &'static Pose,
    &'static Route,
    &'static Job,
    &'static Dwell,
    &'static Pause,
);

pub(crate) fn look_ahead(
    clock: Res<Clock>,
    site: Fixed<Site>,
    free: Option<Res<FreeDriving>>,
    mut robots: Query<(&mut Forecast, Worker)>,
) {
    let (clock, free) = (clock.into_inner(), free.map(Res::into_inner));
    robots.iter_mut().for_each(|(mut stored, (body, position, pose, route, job, dwell, pause))| {
        let mut forecast = Forecast {
            steps_covered: 0,
            busy_s: if pause.left_s > pause.holdup_s { pause.left_s } else { pause.holdup_s } - pose.turned_s,
        };
        if let Dwell::Lasting { left_s } = dwell {
            forecast.steps_covered = 1;
            forecast.busy_s += left_s;
        }
        if pose.along == 0.0 {
            forecast.step_at(pose.cell, job, clock.tick_s, clock);
        }
        let (mut heading, mut along, mut from) = (pose.heading, pose.along, position.0);
        for command in &route.commands {
            forecast.busy_s += body.turn_s(std::mem::replace(&mut heading, command.heading), command.heading);
            let Some(waypoint) = command.waypoint else { continue };
            let distance = match free {
                None => 1.0 - std::mem::take(&mut along),
                Some(_) => {
                    (std::mem::replace(&mut from, command.point(&site.grid, &waypoint)) - from).length()
                }
            };
            forecast.busy_s += distance / body.speed(job.is_laden_after(forecast.steps_covered));
            forecast.step_at(waypoint.cell, job, 0.0, clock);
        }
        if body.acceleration.is_finite() || free.is_some() {
            let speed = body.speed(job.is_laden_after(forecast.steps_covered));
            forecast.busy_s -=
                body.braking_loss_s(speed) + free.as_ref().map_or(0.0, |free| free.arrival_radius / speed);
        }
        *stored = forecast;
    });
}
