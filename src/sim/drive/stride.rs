//! A robot between two of its events.
//!
//! One that waits for a route, is served, turns, or drives with a clear way ahead will do the same in the next tick, whatever other robots do.
//! So it need not look at its job, its route or the others. The sums are those of a [`TimeSlice`], to the last bit.

use super::slice::{Controller, TimeSlice};
use super::vehicle::{Columns, Vehicle};
use crate::floor::{Grid, Stretch};
use crate::sim::model::{Clock, Dwell, INSTANT_S, Leeway, Pace, Stride, is_still};

impl Columns<'_> {
    /// Every robot spends a tick on its route, under a controller that keeps to the waypoints.
    #[inline(always)]
    pub(super) fn drive(mut self, clock: &Clock, grid: &Grid, controller: &mut impl Controller) {
        for robot in 0..self.bodies.len() {
            if !self.get(robot).keeps_stride(clock.tick_s, grid, controller)
                && !self.get(robot).stands_idle(clock)
            {
                let robot = self.get(robot);
                *robot.stride = Stride::begin(robot.job);
                let mut robot = TimeSlice::take(robot, clock, controller);
                controller.place(&mut robot, grid);
            }
        }
    }
}

impl Vehicle<'_> {
    /// Spends the tick, if there is nothing to it but standing idle.
    #[inline(always)]
    fn stands_idle(&mut self, clock: &Clock) -> bool {
        let is_still = is_still(self.job, self.route, self.pause);
        if is_still {
            self.timesheet.book_still(1, clock.tick_s);
        }
        is_still
    }

    /// Spends the tick as it did the end of the last one, unless something may happen in it.
    #[inline(always)]
    fn keeps_stride<C: Controller>(&mut self, tick_s: f64, grid: &Grid, controller: &mut C) -> bool {
        let left_after = |left_s: f64| Some(left_s - tick_s).filter(|&left_s| left_s >= INSTANT_S);
        match self.stride.pace {
            _ if self.job.revision() != self.stride.revision || self.pause.left_s > 0.0 => return false,
            Pace::Waiting if self.route.commands.is_empty() && !self.job.steps().is_empty() => {
                self.timesheet.book(self.waiting(), tick_s);
            }
            Pace::Unknown | Pace::Waiting => return false,
            Pace::Staying(activity) => {
                let Dwell::Lasting { left_s } = *self.dwell else { return false };
                let Some(left_s) = left_after(left_s) else { return false };
                *self.dwell = Dwell::Lasting { left_s };
                self.timesheet.book(activity, tick_s);
            }
            Pace::Turning => {
                let Some(left_s) = left_after(self.body.quarter_turn_s - self.pose.turned_s) else {
                    return false;
                };
                self.pose.turned_s = self.body.quarter_turn_s - left_s;
                self.timesheet.book_driving(self.driving(), tick_s);
            }
            Pace::Driving(Leeway { end, top_speed, clear, length }) => {
                let (along, speed, acceleration) = (self.pose.along, self.pose.speed, self.body.acceleration);
                let length = if C::STEERS { length } else { 1.0 };
                let ahead = (end - along) * length;
                let driven = match acceleration.is_infinite() {
                    true => left_after(ahead / top_speed).map(|left_s| (ahead - left_s * top_speed, speed)),
                    false => Stretch { speed, top_speed, acceleration, clear: clear - along * length }
                        .drive_on(ahead, tick_s),
                };
                let Some((distance, speed)) = driven.filter(|&(distance, _)| distance > INSTANT_S) else {
                    return false;
                };
                (self.pose.along, self.pose.speed) = (along + distance / length, speed);
                self.timesheet.distance += distance;
                self.timesheet.book_driving(self.driving(), tick_s);
                controller.place(self, grid);
            }
        }
        true
    }
}
