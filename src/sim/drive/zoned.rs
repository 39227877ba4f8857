//! `strict` on a floor with zones. A robot also stops before a shut door or a full zone, and brakes in time for a speed
//! limit, which holds while its centre is in the zone.

use bevy_ecs::prelude::*;

use super::doors::Doors;
use super::slice::{Controller, TimeSlice};
use super::strict::Odometers;
use super::vehicle::{Columns, Vehicle, Vehicles};
use crate::floor::{Zones, braking_distance, least};
use crate::sim::model::{Clock, Command, Fixed, Pose, Site, Waypoint, ZoneEntries};

/// Where a move crosses from one cell into the next.
const BORDER: f64 = 0.5;

struct Zoned<'a> {
    odometers: &'a Odometers,
    zones: &'a Zones,
    doors: &'a Doors,
    entries: &'a ZoneEntries,
    now_s: f64,
}

impl Zoned<'_> {
    /// As [`Odometers::limit`], for the move after which the robot will have made `moves`.
    #[inline]
    fn limit(&self, robot: &Vehicle, moves: u32, command: &Command, waypoint: &Waypoint) -> f64 {
        let is_barred = moves <= robot.route.zone_moves
            && (self.doors.bars(self.zones, waypoint.cell, self.now_s) || self.entries.bars(robot.id, moves));
        if is_barred { 0.0 } else { self.odometers.limit(command.heading, waypoint) }
    }

    /// How far from its last waypoint the robot must be able to stop. To be slow enough at a border is to be able to
    /// stop a braking distance beyond it.
    fn clear_run(&self, slice: &TimeSlice) -> f64 {
        let (Pose { moves, along, .. }, mut clear) = (*slice.robot.pose, 0.0);
        let mut slowing = f64::INFINITY;
        for ((command, waypoint), moves) in slice.straight_ahead().zip(moves + 1..) {
            let speed = self.zones.at(waypoint.cell).limit(slice.robot.top_speed());
            if clear + BORDER > along {
                slowing =
                    least(slowing, clear + BORDER + braking_distance(speed, slice.robot.body.acceleration));
            }
            let limit = self.limit(&slice.robot, moves, command, &waypoint);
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
        if slice.robot.route.may_meet_zone(slice.robot.pose)
            && self.doors.bars(self.zones, waypoint.cell, self.now_s)
        {
            slice.robot.pose.speed = 0.0;
            slice.spend_driving(slice.left_s);
            return false;
        }
        let limit = self.limit(&slice.robot, slice.robot.pose.moves + 1, command, waypoint);
        loop {
            let Pose { cell, along: from, .. } = *slice.robot.pose;
            let (cell, end) = if from < BORDER { (cell, limit.min(BORDER)) } else { (waypoint.cell, limit) };
            let speed = self.zones.at(cell).limit(slice.robot.top_speed());
            let is_farthest = end == if from < BORDER { BORDER } else { 1.0 };
            let is_there = slice.run_to(end, is_farthest, speed, |slice| self.clear_run(slice));
            if !is_there || end == limit {
                return is_there && end == 1.0;
            }
        }
    }
}

pub(super) fn drive(
    (mut odometers, doors, entries): (ResMut<Odometers>, Res<Doors>, ResMut<ZoneEntries>),
    (clock, site): (Res<Clock>, Fixed<Site>),
    mut robots: Vehicles,
) {
    let (Some(zones), now_s, robots) = (site.grid.zones(), clock.now_s(), Columns::of(&mut robots)) else {
        return;
    };
    odometers.read(robots.poses);
    let entries = entries.into_inner();
    entries.advance(robots.poses);
    robots.drive(
        &clock,
        &site.grid,
        &mut Zoned { odometers: &odometers, zones, doors: &doors, entries, now_s },
    );
}
