//! `strict` on a network. A vehicle begins a move once those that go before it are out of the way, and on a straight it follows the
//! one ahead as closely as their outlines allow. It keeps its speed through curves and nodes, and stops to turn or to reverse.

use bevy_ecs::prelude::*;

use super::doors::Doors;
use super::slice::{Controller, TimeSlice};
use super::vehicle::{Columns, Vehicle, Vehicles};
use crate::floor::network::{Move, Network, Roadmap};
use crate::floor::{Grid, Point, Zones, braking_distance, least, most};
use crate::sim::model::{
    Attitudes, Clock, Command, Courses, Fixed, Leeway, Pace, Passage, Site, Waypoint, ZoneEntries,
};

struct Tracked<'a> {
    network: &'a Network,
    courses: &'a mut Courses,
    attitudes: &'a mut Attitudes,
    /// By robot, its moves and its position when the tick began. All read the same, so their order cannot matter.
    readings: &'a [(u32, Point)],
    zones: Option<(&'a Zones, &'a Doors, &'a ZoneEntries)>,
    now_s: f64,
}

impl Tracked<'_> {
    fn is_shut(&self, map: &Roadmap, made: &Move) -> bool {
        made.door_s > 0.0
            && self
                .zones
                .is_some_and(|(zones, doors, _)| doors.bars(zones, map.stance(made.to).cell, self.now_s))
    }

    /// The share of a move that the robot may make, if that is so many moves ahead. It never shrinks.
    #[inline]
    fn limit(&self, robot: &Vehicle, map: &Roadmap, passage: &Passage, ahead: u32) -> f64 {
        let (made, mut limit) = (map.get(passage.number), 1.0);
        if self.zones.is_some_and(|(.., entries)| entries.bars(robot.id, robot.pose.moves + ahead + 1)) {
            return 0.0;
        }
        for before in &passage.after {
            let (moves, position) = self.readings[before.robot.index()];
            match before.leads {
                _ if moves >= before.moves => {}
                Some((from, start)) if moves >= from => {
                    let chord = (map.stance(made.to).placement.at - map.stance(made.from).placement.at)
                        .dot(made.direction);
                    limit = least(limit, most((position.dot(made.direction) - start) / chord, 0.0));
                }
                _ => return 0.0,
            }
        }
        limit
    }

    /// Within what distance the robot must be able to stop. To be slow enough for a move is to be able to stop a braking distance
    /// beyond its start.
    fn clear_run(&self, robot: &Vehicle, map: &Roadmap) -> f64 {
        let (passages, drive) =
            (&self.courses.0[robot.id.index()].passages, robot.body.drive(robot.is_laden()));
        let (mut clear, mut slowing) =
            (-robot.pose.along * map.get(passages[0].number).length, f64::INFINITY);
        for (passage, ahead) in passages.iter().zip(0..) {
            let made = map.get(passage.number);
            if ahead > 0 {
                let before = map.get(passages[ahead as usize - 1].number);
                let has_work = robot.job.step_at(robot.steps_ended(), map.stance(made.from).cell).is_some();
                if has_work || before.stops_before(made) || self.is_shut(map, made) {
                    break;
                }
                slowing =
                    least(slowing, clear + braking_distance(made.top_speed(&drive), drive.gait.acceleration));
            }
            let limit = self.limit(robot, map, passage, ahead);
            clear += limit * made.length;
            if limit < 1.0 || clear > slowing {
                break;
            }
        }
        least(clear, slowing)
    }
}

impl Controller for Tracked<'_> {
    const STEERS: bool = true;

    fn advance(&mut self, slice: &mut TimeSlice, _: &Command, _: &Waypoint) -> bool {
        let (robot, map) = (slice.robot.id.index(), self.network.roadmap(slice.robot.body.kind));
        let (passage, from) = (&self.courses.0[robot].passages[0], slice.robot.pose.along);
        let (made, limit) = (map.get(passage.number), self.limit(&slice.robot, map, passage, 0));
        let is_shut = from == 0.0 && self.is_shut(map, made);
        if is_shut || limit <= from {
            slice.robot.pose.speed = 0.0;
            // The time for a door is a part of the trip, and no fault of other robots.
            slice.spend_driving(if is_shut { slice.left_s } else { 0.0 });
            return false;
        }
        let along = if made.is_turn() {
            let whole_s = f64::from(made.quarter_turns) * slice.robot.body.quarter_turn_s;
            slice.robot.pose.speed = 0.0;
            1.0 - slice.spend_driving((1.0 - from) * whole_s) / most(whole_s, f64::MIN_POSITIVE)
        } else {
            let (distance, drive) =
                ((limit - from) * made.length, slice.robot.body.drive(slice.robot.is_laden()));
            let (top_speed, is_instant) =
                (made.top_speed(&drive), slice.robot.body.acceleration.is_infinite());
            let clear = if is_instant { distance } else { most(self.clear_run(&slice.robot, map), distance) };
            let driven = slice.run_at(top_speed, distance, |_| clear);
            let along = if driven == distance { limit } else { least(from + driven / made.length, limit) };
            let (length, clear) = (made.length, from * made.length + clear);
            slice.robot.stride.pace = match 0.0 < along && along < limit && (limit == 1.0 || !is_instant) {
                true => Pace::Driving(Leeway { end: limit, top_speed, clear, length }),
                false => Pace::Unknown,
            };
            along
        };
        slice.robot.pose.along = along;
        if along == 1.0 {
            let course = &mut self.courses.0[robot];
            course.passages.pop_front();
            course.stance = made.to;
        }
        along == 1.0
    }

    fn place(&mut self, robot: &mut Vehicle, _: &Grid) {
        let (course, map) = (&self.courses.0[robot.id.index()], self.network.roadmap(robot.body.kind));
        if course.end.is_none() {
            return;
        }
        let under_way = course
            .passages
            .front()
            .filter(|_| robot.pose.along > 0.0)
            .map(|passage| (map.get(passage.number), robot.pose.along));
        let placement =
            under_way.map_or(map.stance(course.stance).placement, |(made, along)| map.placement(made, along));
        let attitude = &mut self.attitudes.0[robot.id.index()];
        if map.shape.trailer > 0.0 && robot.position.0 != placement.at {
            attitude.trail = map.trail(course.stance, under_way);
        }
        (robot.position.0, attitude.heading) = (placement.at, placement.heading);
    }
}

pub(super) fn drive(
    (mut courses, mut attitudes): (ResMut<Courses>, ResMut<Attitudes>),
    mut readings: Local<Vec<(u32, Point)>>,
    (doors, mut entries): (Option<Res<Doors>>, Option<ResMut<ZoneEntries>>),
    (clock, site): (Res<Clock>, Fixed<Site>),
    mut robots: Vehicles,
) {
    let (Some(network), robots) = (site.grid.network(), Columns::of(&mut robots)) else { return };
    readings.clear();
    readings
        .extend(robots.poses.iter().zip(&*robots.positions).map(|(pose, position)| (pose.moves, position.0)));
    entries.iter_mut().for_each(|entries| entries.advance(robots.poses));
    let zones = site
        .grid
        .zones()
        .zip(doors.as_deref())
        .zip(entries.as_deref())
        .map(|((zones, doors), entries)| (&**zones, doors, entries));
    let mut controller = Tracked {
        network,
        courses: &mut courses,
        attitudes: &mut attitudes,
        readings: &readings,
        zones,
        now_s: clock.now_s(),
    };
    robots.drive(&clock, &site.grid, &mut controller);
}
