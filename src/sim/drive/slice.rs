//! One robot's tick.
//!
//! A tick is a budget of time that a robot spends on one thing after another, so that nothing is lost to
//! rounding at waypoints and ports. Pauses, dwells and turns are the same under every controller, and
//! are here. A [`Controller`] only covers the ground between two waypoints.

use super::vehicle::Vehicle;
use crate::floor::{Cell, Grid, Stretch, braking_distance, least};
use crate::sim::model::{
    Activity, Clock, Command, Departure, Dwell, INSTANT_S, Leeway, Pace, Pose, Waypoint,
};

pub(super) trait Controller {
    /// Whether turns are moves of their own, and the robot is wherever [`Self::place`] puts it.
    const STEERS: bool = false;

    /// Puts the robot where its pose says that it is.
    #[inline(always)]
    fn place(&mut self, robot: &mut Vehicle, grid: &Grid) {
        robot.follow_pose(grid);
    }

    /// Drives towards the waypoint of the first command for as long as time and traffic allow. Returns
    /// whether the waypoint counts as reached.
    fn advance(&mut self, slice: &mut TimeSlice, command: &Command, waypoint: &Waypoint) -> bool;

    /// Spends the rest of a tick in which there is no waypoint.
    fn rest(&mut self, _: &mut TimeSlice) {}

    /// Whether the robot may begin its stay at a cell.
    fn may_stay(&mut self, _: Cell) -> bool {
        true
    }
}

/// One robot's share of one tick.
pub(super) struct TimeSlice<'a> {
    pub(super) robot: Vehicle<'a>,
    pub(super) left_s: f64,
    clock: &'a Clock,
    /// It has stalled, and is coming to a halt.
    pub(super) is_braking: bool,
}

impl<'a> TimeSlice<'a> {
    #[inline]
    pub(super) fn take(
        robot: Vehicle<'a>,
        clock: &'a Clock,
        controller: &mut impl Controller,
    ) -> Vehicle<'a> {
        let mut slice = Self { robot, left_s: clock.tick_s, clock, is_braking: false };
        if slice.robot.pause.left_s > 0.0 {
            slice.pause(controller);
        }
        while slice.stay(controller) && slice.left_s > 0.0 {
            if slice.robot.route.commands.is_empty() {
                controller.rest(&mut slice);
            }
            if !slice.obey(controller) {
                if slice.left_s > 0.0 && slice.robot.route.commands.is_empty() {
                    slice.robot.stride.pace = Pace::Waiting;
                }
                slice.spend(slice.robot.waiting(), slice.left_s);
            }
        }
        slice.robot
    }

    /// Spends up to `wanted_s`, and returns how much of it is still to come.
    #[inline]
    pub(super) fn spend(&mut self, activity: Activity, wanted_s: f64) -> f64 {
        let spent_s = least(wanted_s, self.left_s);
        self.robot.timesheet.book(activity, spent_s);
        self.pass(wanted_s, spent_s)
    }

    #[inline]
    pub(super) fn spend_driving(&mut self, wanted_s: f64) -> f64 {
        let (activity, spent_s) = (self.robot.driving(), least(wanted_s, self.left_s));
        self.robot.timesheet.book_driving(activity, spent_s);
        self.pass(wanted_s, spent_s)
    }

    #[inline]
    fn pass(&mut self, wanted_s: f64, spent_s: f64) -> f64 {
        self.left_s -= spent_s;
        if wanted_s - spent_s < INSTANT_S { 0.0 } else { wanted_s - spent_s }
    }

    #[inline(never)]
    fn pause(&mut self, controller: &mut impl Controller) {
        self.is_braking = true;
        while self.robot.pose.speed > 0.0 && self.left_s > 0.0 && self.obey(controller) {}
        self.is_braking = false;
        let braked_s = self.clock.tick_s - self.left_s;
        let activity = if self.robot.pause.is_riding { Activity::Riding } else { Activity::Stalled };
        self.robot.pause.left_s = self.spend(activity, (self.robot.pause.left_s - braked_s).max(0.0));
    }

    /// Stays at the next stop, if the robot is on it. Returns whether it may drive on.
    #[inline]
    fn stay(&mut self, controller: &mut impl Controller) -> bool {
        let Some(step) = self.robot.job.step_under(self.robot.steps_ended(), self.robot.pose) else {
            return true;
        };
        let left_s = match *self.robot.dwell {
            // On the grid, a stop that takes no time counts when a step ends on it.
            _ if self.clock.is_discrete && step.dwell_s == 0.0 && self.left_s > 0.0 => return true,
            Dwell::NotBegun if !step.is_gated && controller.may_stay(step.cell) => step.dwell_s,
            Dwell::Lasting { left_s } => left_s,
            // It waits to be served. And it ends one stay a tick at most, so that a trace shows each.
            Dwell::NotBegun | Dwell::Ended(_) => {
                self.spend(self.robot.off_duty().unwrap_or(Activity::Queueing), self.left_s);
                return false;
            }
        };
        let activity = step.activity();
        self.robot.pose.speed = 0.0;
        let left_s = self.spend(activity, left_s);
        let Pose { cell, heading, .. } = *self.robot.pose;
        let at_s = self.clock.now_s() + self.clock.tick_s - self.left_s;
        *self.robot.dwell = if left_s > 0.0 {
            self.robot.stride.pace = Pace::Staying(activity);
            Dwell::Lasting { left_s }
        } else {
            Dwell::Ended(Departure { at_s, cell, heading, head_start_s: 0.0 })
        };
        left_s == 0.0 && self.stay(controller)
    }

    /// Works on the first command. Returns whether there was one and it is done.
    #[inline(always)]
    fn obey<C: Controller>(&mut self, controller: &mut C) -> bool {
        let Some(&command) = self.robot.route.commands.first() else { return false };
        let quarter_turn_s = self.robot.body.quarter_turn_s;
        while !C::STEERS && quarter_turn_s > 0.0 && self.robot.pose.heading != command.heading {
            let to_come_s = self.spend_driving(quarter_turn_s - self.robot.pose.turned_s);
            let pose = &mut *self.robot.pose;
            if to_come_s > 0.0 {
                pose.turned_s = quarter_turn_s - to_come_s;
                self.robot.stride.pace = Pace::Turning;
                return false;
            }
            (pose.heading, pose.turned_s) = (pose.heading.towards(command.heading), 0.0);
        }
        self.robot.pose.heading = command.heading;
        if let Some(waypoint) = command.waypoint {
            if !controller.advance(self, &command, &waypoint) {
                return false;
            }
            let pose = &mut *self.robot.pose;
            (pose.cell, pose.moves, pose.along) = (waypoint.cell, pose.moves + 1, 0.0);
        }
        let commands = &mut self.robot.route.commands;
        if commands.len() == 1 {
            commands.clear()
        } else {
            _ = commands.remove(0)
        }
        true
    }

    /// Drives up to a point between the last waypoint and the next, which may be the farthest that it ever can at this
    /// speed. `clear()` is as in [`Leeway`]. Returns whether it has got there.
    #[inline]
    pub(super) fn run_to(
        &mut self,
        end: f64,
        is_farthest: bool,
        top_speed: f64,
        clear: impl FnOnce(&Self) -> f64,
    ) -> bool {
        let from = self.robot.pose.along;
        if end == from {
            self.robot.pose.speed = 0.0;
            return true;
        }
        let is_instant = self.robot.body.acceleration.is_infinite();
        let clear = if is_instant { end } else { clear(self) };
        let driven = self.run_at(top_speed, end - from, |_| clear - from);
        let along = if driven == end - from { end } else { least(end, from + driven) };
        self.robot.pose.along = along;
        self.robot.stride.pace = match 0.0 < along && along < end && (is_farthest || !is_instant) {
            true => Pace::Driving(Leeway { end, top_speed, clear, length: 1.0 }),
            false => Pace::Unknown,
        };
        along == end
    }

    /// Drives up to `distance` in a straight line, and returns how far it got. The robot must be able to
    /// stop within `clear()`, which is no less.
    pub(super) fn run(&mut self, distance: f64, clear: impl FnOnce(&Self) -> f64) -> f64 {
        self.run_at(self.robot.top_speed(), distance, clear)
    }

    /// The same, with another top speed than the robot's own.
    #[inline]
    pub(super) fn run_at(&mut self, top_speed: f64, distance: f64, clear: impl FnOnce(&Self) -> f64) -> f64 {
        let acceleration = self.robot.body.acceleration;
        let driven = if acceleration.is_infinite() {
            distance - self.spend_driving(distance / top_speed) * top_speed
        } else {
            let speed = self.robot.pose.speed;
            let halt = if self.is_braking { braking_distance(speed, acceleration) } else { f64::INFINITY };
            let clear = least(clear(self), halt);
            let stretch = Stretch { speed, top_speed, acceleration, clear }.drive(distance, self.left_s);
            self.spend_driving(stretch.time_s);
            self.robot.pose.speed = stretch.speed;
            stretch.distance
        };
        // Rounding must not nudge a robot that has no time left off its waypoint.
        let driven = if driven > INSTANT_S || driven == distance { driven } else { 0.0 };
        self.robot.timesheet.distance += driven;
        driven
    }

    /// The waypoints that the robot can drive through without stopping, and the one at which it must.
    pub(super) fn straight_ahead(&self) -> impl Iterator<Item = (&Command, Waypoint)> {
        let (heading, mut has_stopped) = (self.robot.pose.heading, false);
        self.robot.route.commands.iter().map_while(move |command| {
            let waypoint = command.waypoint.filter(|_| command.heading == heading && !has_stopped)?;
            has_stopped = self.robot.job.step_at(self.robot.steps_ended(), waypoint.cell).is_some();
            Some((command, waypoint))
        })
    }
}
