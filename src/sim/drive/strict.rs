//! The `strict` controller.
//!
//! A robot passes through each waypoint exactly, and enters a cell only behind the robot that the plan
//! puts there before it. It need not wait for the cell to be empty, only keep its distance.

use bevy_ecs::prelude::*;

use super::slice::{Controller, TimeSlice};
use super::vehicle::{Columns, Vehicles};
use crate::floor::{Direction, most};
use crate::sim::model::{Clock, Command, Fixed, Pose, Site, Waypoint};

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

    #[inline]
    pub(super) fn read(&mut self, poses: &[Pose]) {
        self.readings
            .iter_mut()
            .zip(poses)
            .for_each(|(reading, pose)| *reading = f64::from(pose.moves) + pose.along);
    }

    /// How far towards a waypoint, from 0 to 1, a robot may go. It never shrinks, so a robot that can
    /// stop within it now always can.
    ///
    /// Until the robot before it has passed the waypoint, it stays a clearance farther off than that robot,
    /// which also keeps it clear of all earlier ones. After that the two are on one line or at right angles.
    #[inline]
    pub(super) fn limit(&self, heading: Direction, waypoint: &Waypoint) -> f64 {
        let Some(visit) = waypoint.after else { return 1.0 };
        let past = self.readings[visit.robot.index()] - f64::from(visit.moves);
        if past >= self.clearance {
            return 1.0;
        }
        let gap = if past <= 0.0 || visit.exit == heading {
            self.clearance - past
        } else {
            most(self.clearance * self.clearance - past * past, 0.0).sqrt()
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
    #[inline(always)]
    fn advance(&mut self, slice: &mut TimeSlice, command: &Command, waypoint: &Waypoint) -> bool {
        let limit = self.limit(command.heading, waypoint);
        slice.run_to(limit, limit == 1.0, slice.robot.top_speed(), |slice| self.clear_run(slice))
            && limit == 1.0
    }
}

pub(super) fn drive(
    mut odometers: ResMut<Odometers>,
    clock: Res<Clock>,
    site: Fixed<Site>,
    mut robots: Vehicles,
) {
    let robots = Columns::of(&mut robots);
    odometers.read(robots.poses);
    robots.drive(&clock, &site.grid, &mut &*odometers);
}
