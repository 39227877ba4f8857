//! The `strict` controller.
//!
//! A robot passes through each waypoint exactly, and enters a cell only behind the robot that the plan
//! puts there before it. It need not wait for the cell to be empty, only keep its distance.

use bevy_ecs::prelude::*;

use super::slice::{Controller, TimeSlice, Vehicle, VehicleItem};
use crate::floor::{Direction, Grid, Point, warm};
use crate::sim::model::{Clock, Command, Pose, RobotId, Site, Waypoint};

/// How far each robot has certainly got. All robots read the same figures, so their order cannot matter.
#[derive(Resource, Debug)]
pub(crate) struct Odometers {
    /// In cells, by [`RobotId`].
    pub(super) readings: Vec<f64>,
    /// The least distance between two robots' centres.
    clearance: f64,
}

impl Odometers {
    pub(crate) fn new(robots: usize, widest_radius: f64) -> Self {
        Self { readings: vec![0.0; robots], clearance: 2.0 * widest_radius }
    }

    /// How far towards a waypoint, from 0 to 1, a robot may go. It never shrinks, so a robot that can
    /// stop within it now always can.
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

    /// How far the robot may drive straight on from its last waypoint.
    fn clear_run(&self, slice: &TimeSlice) -> f64 {
        let mut clear = 0.0;
        for (command, waypoint) in slice.straight_ahead() {
            let limit = self.limit(command.heading, &waypoint);
            clear += limit;
            if limit < 1.0 {
                break;
            }
        }
        clear
    }
}

impl Controller for &Odometers {
    fn advance(&mut self, slice: &mut TimeSlice, command: &Command, waypoint: &Waypoint) -> bool {
        let (from, limit) = (slice.robot.pose.along, self.limit(command.heading, waypoint));
        let driven = slice.run(limit - from, |slice| self.clear_run(slice) - from);
        slice.robot.pose.along = if driven == limit - from { limit } else { limit.min(from + driven) };
        slice.robot.pose.along == 1.0
    }
}

pub(crate) fn read_odometers(mut odometers: ResMut<Odometers>, robots: Query<(&RobotId, &Pose)>) {
    for (robot, pose) in &robots {
        odometers.readings[robot.index()] = f64::from(pose.moves) + pose.along;
    }
}

pub(crate) fn drive(
    odometers: Res<Odometers>,
    clock: Res<Clock>,
    site: Res<Site>,
    mut robots: Query<Vehicle>,
) {
    warm(&odometers.readings, odometers.readings.len());
    for mut robot in &mut robots {
        if robot.stands_idle(&clock) {
            continue;
        }
        follow_pose(TimeSlice::take(robot, &clock, &mut &*odometers), &site.grid);
    }
}

/// Puts a robot where its pose says that it is.
#[inline]
pub(super) fn follow_pose(mut robot: VehicleItem, grid: &Grid) {
    let Pose { cell, heading, along, .. } = *robot.pose;
    let (dx, dy) = heading.delta();
    robot.position.0 = grid.centre(cell) + Point { x: f64::from(dx), y: f64::from(dy) } * along;
}
