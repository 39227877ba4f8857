//! Drive: the `strict` controller takes each robot along its route.
//!
//! A robot passes through each waypoint exactly, and enters a cell only behind the robot that the plan
//! puts there before it. It need not wait for the cell to be empty, only keep its distance.
//!
//! A tick is a budget of time that a robot spends on one thing after another, so that nothing is lost to
//! rounding at waypoints and ports.

use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;

use super::clock::{Clock, INSTANT_S};
use super::job::{Departure, Job, Stay};
use super::queues::Standing;
use super::robot::{Activity, Body, Command, Pose, Position, RobotId, Route, Site, Timesheet, Waypoint};
use super::stalls::Stall;
use crate::floor::{Direction, Point, warm};

/// How far each robot has certainly got. All robots read the same figures, so their order cannot matter.
#[derive(Resource, Debug)]
pub(super) struct Odometers {
    /// In cells, by [`RobotId`].
    pub(super) readings: Vec<f64>,
    /// The least distance between two robots' centres.
    pub(super) clearance: f64,
}

impl Odometers {
    /// How far towards a waypoint, from 0 to 1, a robot may go.
    ///
    /// Until the robot before it has passed the waypoint, it stays a clearance farther off than that robot,
    /// which also keeps it clear of all earlier ones. After that the two are on one line or at right angles.
    pub(super) fn limit(&self, heading: Direction, waypoint: &Waypoint) -> f64 {
        let Some(visit) = waypoint.after else { return 1.0 };
        let past = self.readings[visit.robot.index()] - f64::from(visit.moves);
        let gap = if past <= 0.0 || visit.exit == heading {
            self.clearance - past
        } else {
            (self.clearance * self.clearance - past * past).max(0.0).sqrt()
        };
        (1.0 - gap).clamp(0.0, 1.0)
    }
}

pub(super) fn read_odometers(mut odometers: ResMut<Odometers>, robots: Query<(&RobotId, &Pose)>) {
    for (robot, pose) in &robots {
        odometers.readings[robot.index()] = f64::from(pose.moves) + pose.along;
    }
}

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

pub(super) fn drive(
    odometers: Res<Odometers>,
    clock: Res<Clock>,
    site: Res<Site>,
    mut robots: Query<Driver>,
) {
    warm(&odometers.readings, odometers.readings.len());
    for robot in &mut robots {
        let mut turn = Turn { robot, left_s: clock.tick_s, clock: &clock };
        turn.take(&odometers);
        let Pose { cell, heading, along, .. } = *turn.robot.pose;
        let (dx, dy) = heading.delta();
        turn.robot.position.0 = site.grid.centre(cell) + Point { x: f64::from(dx), y: f64::from(dy) } * along;
    }
}

/// One robot's share of one tick.
struct Turn<'a, 'w, 's> {
    robot: DriverItem<'w, 's>,
    left_s: f64,
    clock: &'a Clock,
}

impl Turn<'_, '_, '_> {
    fn take(&mut self, odometers: &Odometers) {
        if self.robot.stall.left_s > 0.0 {
            self.robot.stall.left_s = self.spend(Activity::Stalled, self.robot.stall.left_s);
        }
        while self.stay() && self.left_s > 0.0 {
            let command = self.robot.route.commands.first().copied();
            if command.is_some_and(|command| self.obey(command, odometers)) {
                self.robot.route.commands.remove(0);
            } else {
                self.spend(self.waiting(), self.left_s);
            }
        }
    }

    /// Spends up to `wanted_s`, and returns how much of it is still to come.
    fn spend(&mut self, activity: Activity, wanted_s: f64) -> f64 {
        let spent_s = wanted_s.min(self.left_s);
        self.robot.timesheet.book(activity, spent_s);
        self.left_s -= spent_s;
        if wanted_s - spent_s < INSTANT_S { 0.0 } else { wanted_s - spent_s }
    }

    fn stops_ended(&self) -> usize {
        usize::from(matches!(*self.robot.stay, Stay::Ended(_)))
    }

    /// Stays at the next stop, if the robot is on it. Returns whether it may drive on.
    fn stay(&mut self) -> bool {
        let Some(stop) = self.robot.job.stop_under(self.stops_ended(), &self.robot.pose) else { return true };
        let left_s = match *self.robot.stay {
            // On the grid, a stop that takes no time counts when a step ends on it.
            _ if self.clock.is_discrete && stop.dwell_s == 0.0 && self.left_s > 0.0 => return true,
            Stay::NotBegun => stop.dwell_s,
            Stay::Lasting { left_s } => left_s,
            // One stop a tick, so that a trace shows each.
            Stay::Ended(_) => {
                self.spend(Activity::AtPort, self.left_s);
                return false;
            }
        };
        let left_s = self.spend(Activity::AtPort, left_s);
        let Pose { cell, heading, .. } = *self.robot.pose;
        let at_s = self.clock.now_s() + self.clock.tick_s - self.left_s;
        *self.robot.stay = if left_s > 0.0 {
            Stay::Lasting { left_s }
        } else {
            Stay::Ended(Departure { at_s, cell, heading })
        };
        left_s == 0.0 && self.stay()
    }

    /// Works on a command for as long as time and the robot ahead allow. Returns whether it is done.
    fn obey(&mut self, command: Command, odometers: &Odometers) -> bool {
        let (body, laden) = (self.robot.body, self.robot.job.is_laden_after(self.stops_ended()));
        let driving = self.driving(laden);
        while self.robot.pose.heading != command.heading {
            let to_come_s = self.spend(driving, body.quarter_turn_s - self.robot.pose.turned_s);
            let pose = &mut *self.robot.pose;
            if to_come_s > 0.0 {
                pose.turned_s = body.quarter_turn_s - to_come_s;
                return false;
            }
            (pose.heading, pose.turned_s) = (pose.heading.towards(command.heading), 0.0);
        }
        let Some(waypoint) = command.waypoint else { return true };
        let (from, limit) = (self.robot.pose.along, odometers.limit(command.heading, &waypoint));
        let speed = body.speed(laden);
        let reached = limit - self.spend(driving, (limit - from) / speed) * speed;
        let pose = &mut *self.robot.pose;
        // Rounding must not nudge a robot that has no time left off its waypoint.
        pose.along = if reached - from > INSTANT_S || reached == limit { reached } else { from };
        self.robot.timesheet.distance += pose.along - from;
        if pose.along < 1.0 {
            return false;
        }
        (pose.cell, pose.moves, pose.along) = (waypoint.cell, pose.moves + 1, 0.0);
        true
    }

    fn has_work(&self) -> bool {
        self.robot.job.stops().len() > self.stops_ended()
    }

    fn driving(&self, laden: bool) -> Activity {
        match (laden, self.has_work()) {
            (true, _) => Activity::DrivingLaden,
            (false, true) => Activity::DrivingUnladen,
            (false, false) => Activity::Idle,
        }
    }

    fn waiting(&self) -> Activity {
        match (self.has_work(), self.robot.standing.is_queueing()) {
            (false, _) => Activity::Idle,
            (true, true) => Activity::Queueing,
            (true, false) => Activity::Blocked,
        }
    }
}
