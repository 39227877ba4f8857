//! `strict` on a floor with zones. A robot also stops before a shut door or a full zone, and brakes in time for a speed
//! limit, which holds while its centre is in the zone.

use bevy_ecs::prelude::*;

use super::doors::Doors;
use super::slice::{Controller, TimeSlice, Vehicle};
use super::strict::{Odometers, follow_pose};
use crate::floor::{Zones, braking_distance};
use crate::sim::model::{Clock, Command, Pose, RobotId, Site, Waypoint, ZoneEntries};

/// Where a move crosses from one cell into the next.
const BORDER: f64 = 0.5;

struct Zoned<'a> {
    robot: RobotId,
    odometers: &'a Odometers,
    zones: &'a Zones,
    doors: &'a Doors,
    entries: &'a ZoneEntries,
    now_s: f64,
}

impl Zoned<'_> {
    /// As [`Odometers::limit`], for the move after which the robot will have made `moves`.
    fn limit(&self, moves: u32, command: &Command, waypoint: &Waypoint) -> f64 {
        let is_barred =
            self.doors.bars(self.zones, waypoint.cell, self.now_s) || self.entries.bars(self.robot, moves);
        if is_barred { 0.0 } else { self.odometers.limit(command.heading, waypoint) }
    }

    /// How far from its last waypoint the robot must be able to stop. To be slow enough at a border is to be able to
    /// stop a braking distance beyond it.
    fn clear_run(&self, slice: &TimeSlice) -> f64 {
        let (Pose { moves, along, .. }, mut clear) = (*slice.robot.pose, 0.0);
        let mut slowing = f64::INFINITY;
        for ((command, waypoint), moves) in slice.straight_ahead().zip(moves + 1..) {
            let speed = self.zones.at(waypoint.cell).limit(slice.top_speed());
            if clear + BORDER > along {
                slowing =
                    slowing.min(clear + BORDER + braking_distance(speed, slice.robot.body.acceleration));
            }
            let limit = self.limit(moves, command, &waypoint);
            clear += limit;
            if limit < 1.0 {
                break;
            }
        }
        clear.min(slowing)
    }
}

impl Controller for Zoned<'_> {
    fn advance(&mut self, slice: &mut TimeSlice, command: &Command, waypoint: &Waypoint) -> bool {
        // The time for a door is a part of the trip, and no fault of other robots.
        if self.doors.bars(self.zones, waypoint.cell, self.now_s) {
            slice.robot.pose.speed = 0.0;
            slice.spend_driving(slice.left_s);
            return false;
        }
        let limit = self.limit(slice.robot.pose.moves + 1, command, waypoint);
        loop {
            let Pose { cell, along: from, .. } = *slice.robot.pose;
            let (cell, end) = if from < BORDER { (cell, limit.min(BORDER)) } else { (waypoint.cell, limit) };
            let speed = self.zones.at(cell).limit(slice.top_speed());
            let driven = slice.run_at(speed, end - from, |slice| self.clear_run(slice) - from);
            let along = if driven == end - from { end } else { end.min(from + driven) };
            slice.robot.pose.along = along;
            if along < end || end == limit {
                return along == 1.0;
            }
        }
    }
}

pub(super) fn count_exits(mut entries: ResMut<ZoneEntries>, robots: Query<(&RobotId, &Pose)>) {
    robots.iter().for_each(|(&robot, pose)| entries.advance(robot, pose.moves));
}

pub(super) fn drive(
    (odometers, doors, entries): (Res<Odometers>, Res<Doors>, Res<ZoneEntries>),
    (clock, site): (Res<Clock>, Res<Site>),
    mut robots: Query<(&RobotId, Vehicle)>,
) {
    let (Some(zones), now_s) = (site.grid.zones(), clock.now_s()) else { return };
    for (&robot, mut vehicle) in &mut robots {
        if !vehicle.stands_idle(&clock) {
            let mut controller =
                Zoned { robot, odometers: &odometers, zones, doors: &doors, entries: &entries, now_s };
            follow_pose(TimeSlice::take(vehicle, &clock, &mut controller), &site.grid);
        }
    }
}
