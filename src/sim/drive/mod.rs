//! Drive: a controller takes each robot along its route.
//!
//! A tick is a budget of time that a robot spends on one thing after another, so that nothing is lost to
//! rounding at waypoints and ports. Stalls, stays and turns are the same under every controller, and
//! are here. A [`Controller`] only covers the ground between two waypoints.

pub(super) mod free;
mod kinematics;
pub(super) mod lockstep;
pub(super) mod strict;

use bevy_ecs::query::QueryData;

use super::clock::{Clock, INSTANT_S};
use super::job::{Departure, Job, Stay};
use super::queues::Standing;
use super::robot::{Activity, Body, Command, Pose, Position, Route, Timesheet, Waypoint};
use super::stalls::Stall;
use crate::floor::Cell;
use crate::planning::Admission;

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Driver {
    body: &'static Body,
    job: &'static Job,
    standing: &'static Standing,
    pose: &'static mut Pose,
    position: &'static mut Position,
    route: &'static mut Route,
    stay: &'static mut Stay,
    stall: &'static mut Stall,
    timesheet: &'static mut Timesheet,
}

trait Controller {
    /// Drives towards the waypoint of the first command for as long as time and traffic allow. Returns
    /// whether the waypoint counts as reached.
    fn advance(&mut self, turn: &mut Turn, command: &Command, waypoint: &Waypoint) -> bool;

    /// Spends the rest of a tick in which there is no waypoint.
    fn rest(&mut self, _: &mut Turn) {}

    /// Whether the robot may begin its stay at a cell.
    fn may_stay(&mut self, _: Cell) -> bool {
        true
    }
}

/// One robot's share of one tick.
struct Turn<'a, 'w, 's> {
    robot: DriverItem<'w, 's>,
    left_s: f64,
    clock: &'a Clock,
    /// It has stalled, and is coming to a halt.
    is_braking: bool,
}

impl<'a, 'w, 's> Turn<'a, 'w, 's> {
    #[inline]
    fn take(
        robot: DriverItem<'w, 's>,
        clock: &'a Clock,
        controller: &mut impl Controller,
    ) -> DriverItem<'w, 's> {
        let mut turn = Self { robot, left_s: clock.tick_s, clock, is_braking: false };
        if turn.robot.stall.left_s > 0.0 {
            turn.stall(controller);
        }
        while turn.stay(controller) && turn.left_s > 0.0 {
            if turn.robot.route.commands.is_empty() {
                controller.rest(&mut turn);
            }
            if !turn.obey(controller) {
                turn.spend(turn.waiting(), turn.left_s);
            }
        }
        turn.robot
    }

    /// Spends up to `wanted_s`, and returns how much of it is still to come.
    #[inline]
    fn spend(&mut self, activity: Activity, wanted_s: f64) -> f64 {
        let spent_s = wanted_s.min(self.left_s);
        self.robot.timesheet.book(activity, spent_s);
        self.left_s -= spent_s;
        if wanted_s - spent_s < INSTANT_S { 0.0 } else { wanted_s - spent_s }
    }

    fn stall(&mut self, controller: &mut impl Controller) {
        self.is_braking = true;
        while self.robot.pose.speed > 0.0 && self.left_s > 0.0 && self.obey(controller) {}
        self.is_braking = false;
        let braked_s = self.clock.tick_s - self.left_s;
        self.robot.stall.left_s =
            self.spend(Activity::Stalled, (self.robot.stall.left_s - braked_s).max(0.0));
    }

    fn stops_ended(&self) -> usize {
        usize::from(matches!(*self.robot.stay, Stay::Ended(_)))
    }

    /// Stays at the next stop, if the robot is on it. Returns whether it may drive on.
    #[inline]
    fn stay(&mut self, controller: &mut impl Controller) -> bool {
        let Some(stop) = self.robot.job.stop_under(self.stops_ended(), &self.robot.pose) else { return true };
        let left_s = match *self.robot.stay {
            // On the grid, a stop that takes no time counts when a step ends on it.
            _ if self.clock.is_discrete && stop.dwell_s == 0.0 && self.left_s > 0.0 => return true,
            Stay::NotBegun if stop.meeting.is_none() && controller.may_stay(stop.cell) => stop.dwell_s,
            Stay::Lasting { left_s } => left_s,
            // It waits for a partner or a port. And it ends one stay a tick at most, so that a trace shows each.
            Stay::NotBegun | Stay::Ended(_) => {
                self.spend(Activity::Queueing, self.left_s);
                return false;
            }
        };
        self.robot.pose.speed = 0.0;
        let left_s = self.spend(Activity::AtPort, left_s);
        let Pose { cell, heading, .. } = *self.robot.pose;
        let at_s = self.clock.now_s() + self.clock.tick_s - self.left_s;
        *self.robot.stay = if left_s > 0.0 {
            Stay::Lasting { left_s }
        } else {
            Stay::Ended(Departure { at_s, cell, heading, head_start_s: 0.0 })
        };
        left_s == 0.0 && self.stay(controller)
    }

    /// Works on the first command. Returns whether there was one and it is done.
    #[inline]
    fn obey(&mut self, controller: &mut impl Controller) -> bool {
        let Some(&command) = self.robot.route.commands.first() else { return false };
        let quarter_turn_s = self.robot.body.quarter_turn_s;
        while quarter_turn_s > 0.0 && self.robot.pose.heading != command.heading {
            let to_come_s = self.spend(self.driving(), quarter_turn_s - self.robot.pose.turned_s);
            let pose = &mut *self.robot.pose;
            if to_come_s > 0.0 {
                pose.turned_s = quarter_turn_s - to_come_s;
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

    /// Drives up to `distance` in a straight line, and returns how far it got. The robot must be able to
    /// stop within `clear()`, which is no less.
    fn run(&mut self, distance: f64, clear: impl FnOnce(&Self) -> f64) -> f64 {
        let (top_speed, acceleration) = (self.top_speed(), self.robot.body.acceleration);
        let driven = if acceleration.is_infinite() {
            distance - self.spend(self.driving(), distance / top_speed) * top_speed
        } else {
            let speed = self.robot.pose.speed;
            let clear = clear(self).min(if self.is_braking {
                speed * speed / (2.0 * acceleration)
            } else {
                f64::INFINITY
            });
            let stretch =
                kinematics::Stretch { speed, top_speed, acceleration, clear }.drive(distance, self.left_s);
            self.spend(self.driving(), stretch.time_s);
            self.robot.pose.speed = stretch.speed;
            stretch.distance
        };
        // Rounding must not nudge a robot that has no time left off its waypoint.
        let driven = if driven > INSTANT_S || driven == distance { driven } else { 0.0 };
        self.robot.timesheet.distance += driven;
        driven
    }

    /// The waypoints that the robot can drive through without stopping, and the one at which it must.
    fn straight_ahead(&self) -> impl Iterator<Item = (&Command, Waypoint)> {
        let (heading, mut has_stopped) = (self.robot.pose.heading, false);
        self.robot.route.commands.iter().map_while(move |command| {
            let waypoint = command.waypoint.filter(|_| command.heading == heading && !has_stopped)?;
            has_stopped = self.robot.job.stop_at(self.stops_ended(), waypoint.cell).is_some();
            Some((command, waypoint))
        })
    }

    fn is_laden(&self) -> bool {
        self.robot.job.is_laden_after(self.stops_ended())
    }

    fn top_speed(&self) -> f64 {
        self.robot.body.speed(self.is_laden())
    }

    fn has_work(&self) -> bool {
        self.robot.job.stops().len() > self.stops_ended()
    }

    fn driving(&self) -> Activity {
        match (self.is_laden(), self.has_work()) {
            (true, _) => Activity::DrivingLaden,
            (false, true) => Activity::DrivingUnladen,
            (false, false) => Activity::Idle,
        }
    }

    fn waiting(&self) -> Activity {
        match (
            self.has_work(),
            self.robot.standing.is_queueing() || self.robot.standing.admission == Admission::HeldForPort,
        ) {
            (false, _) => Activity::Idle,
            (true, true) => Activity::Queueing,
            (true, false) => Activity::Blocked,
        }
    }
}
