//! The controllers of Lin and Huo's study, which keep no order of visits and so can collide.
//!
//! `dull` drives straight from waypoint to waypoint and heeds nobody. `virtual-force` is pulled by its next
//! waypoint and pushed by robots and walls. Both count a waypoint as reached within the arrival radius.

use bevy_ecs::prelude::*;
use rustc_hash::FxHashSet;

use super::slice::{Controller, TimeSlice};
use super::vehicle::{Columns, Vehicles};
use crate::floor::{Cell, Grid, Point, stopping_speed};
use crate::scenario::{self, Settings};
use crate::sim::contacts::{Discs, SpatialHash, each_disc};
use crate::sim::model::{Clock, Command, Dwell, Fixed, INSTANT_S, Site, Waypoint};

/// The push at the moment of contact, as a multiple of the pull. It falls to nothing at a cell from
/// another robot's centre, and at half a cell from a wall.
const PUSH_AT_CONTACT: f64 = 1.5;

/// A share of each push is to the robot's right, or two that met head on would stand for ever.
const SWERVE: f64 = 0.4;

/// [`crate::sim::model::Pose::along`] for a robot that has left its last waypoint.
const UNDER_WAY: f64 = 0.5;

#[derive(Resource, Debug)]
pub(crate) struct FreeDriving {
    pub(crate) arrival_radius: f64,
    /// For `virtual-force`: where everyone was when the tick began, and each robot's velocity.
    forces: Option<(SpatialHash, Vec<Point>)>,
}

impl FreeDriving {
    /// `None` under `strict`.
    pub(crate) fn new(settings: &Settings, grid: &Grid, starts: &[Cell]) -> Option<Self> {
        let forces = match settings.controller.name {
            scenario::Controller::Strict => return None,
            scenario::Controller::Dull => None,
            scenario::Controller::VirtualForce => {
                Some((SpatialHash::new(grid, starts), vec![Point::default(); starts.len()]))
            }
        };
        Some(Self {
            arrival_radius: settings.controller.arrival_radius_m.unwrap_or(0.0) / settings.floor.cell_m,
            forces,
        })
    }
}

struct Free<'a> {
    grid: &'a Grid,
    arrival_radius: f64,
    /// Where a robot is being served. Nothing else keeps a second one off the cell.
    served_cells: &'a mut FxHashSet<Cell>,
    /// For `virtual-force`: the push on this robot, and its velocity.
    force: Option<(Point, &'a mut Point)>,
}

impl Controller for Free<'_> {
    fn advance(&mut self, slice: &mut TimeSlice, command: &Command, waypoint: &Waypoint) -> bool {
        let target = command.point(self.grid, waypoint);
        let (from, radius) = (slice.robot.position.0, self.arrival_radius);
        let to_go = |slice: &TimeSlice| (target - slice.robot.position.0).length() - radius;
        if to_go(slice) > INSTANT_S {
            if self.force.is_some() {
                self.steer(slice, target);
            } else {
                let driven =
                    slice.run(to_go(slice), |slice| (self.clear_run(slice) - radius).max(to_go(slice)));
                slice.robot.position.0 = from + (target - from).capped(driven);
            }
            if slice.robot.position.0 != from {
                slice.robot.pose.along = UNDER_WAY;
            }
        }
        to_go(slice) <= INSTANT_S
    }

    fn rest(&mut self, slice: &mut TimeSlice) {
        let route = &slice.robot.route;
        let anchor = self.grid.point_of(route.end, route.end_offset);
        let is_astir = |(push, velocity): &(Point, &mut Point)| push.length() + velocity.length() > INSTANT_S;
        if self.force.as_ref().is_some_and(is_astir) {
            self.steer(slice, anchor);
        }
    }

    fn may_stay(&mut self, cell: Cell) -> bool {
        if let Some((_, velocity)) = &mut self.force {
            **velocity = Point::default();
        }
        self.served_cells.insert(cell)
    }
}

impl Free<'_> {
    fn clear_run(&self, slice: &TimeSlice) -> f64 {
        let points = slice.straight_ahead().map(|(command, waypoint)| command.point(self.grid, &waypoint));
        points
            .fold((0.0, slice.robot.position.0), |(run, from), point| (run + (point - from).length(), point))
            .0
    }

    /// Follows the forces for the rest of the tick.
    fn steer(&mut self, slice: &mut TimeSlice, target: Point) {
        let (time_s, top_speed, acceleration) =
            (slice.left_s, slice.robot.top_speed(), slice.robot.body.acceleration);
        let to_target = target - slice.robot.position.0;
        let stopping_speed = stopping_speed(self.clear_run(slice).max(to_target.length()), acceleration);
        let Some((push, velocity)) = &mut self.force else { return };
        let pull = (to_target * time_s.recip()).capped(top_speed.min(stopping_speed));
        let wanted =
            if slice.is_braking { Point::default() } else { (pull + *push * top_speed).capped(top_speed) };
        **velocity = (**velocity + (wanted - **velocity).capped(acceleration * time_s)).capped(top_speed);

        let speed = velocity.length();
        slice.robot.position.0 = slice.robot.position.0 + **velocity * time_s;
        slice.robot.pose.speed = if acceleration.is_finite() { speed } else { 0.0 };
        slice.robot.timesheet.distance += speed * time_s;
        // The part of its top speed that the pushes take from a robot is time that it is blocked.
        let hindrance = if push.length() > 0.0 { (1.0 - speed / top_speed).max(0.0) } else { 0.0 };
        slice.spend(slice.robot.waiting(), hindrance * time_s);
        slice.spend_driving(time_s);
    }
}

/// The sum of the pushes on a robot, as a multiple of the pull.
fn push_on(robot: u32, bins: &SpatialHash, grid: &Grid) -> Point {
    let disc = bins.disc(robot);
    let push = |away: Point, contact: f64, range: f64| {
        let nearness = ((range - away.length()) / (range - contact).max(0.01)).max(0.0);
        away * (PUSH_AT_CONTACT * (nearness * nearness).min(2.0) / away.length().max(INSTANT_S))
    };
    let mut sum = Point::default();
    for (dx, dy) in (-1..=1).flat_map(|dy| (-1..=1).map(move |dx| (dx, dy))) {
        let Some(cell) = grid.offset(disc.cell, (dx, dy)).filter(|&cell| grid.is_free(cell)) else {
            let square = grid.centre(disc.cell) + Point { x: f64::from(dx), y: f64::from(dy) };
            sum = sum + push(disc.centre.offset_from_square(square), disc.radius, 0.5);
            continue;
        };
        let mut others: Vec<_> = bins.robots_in(cell).filter(|&(other, _)| other != robot).collect();
        others.sort_unstable_by_key(|&(other, _)| other);
        for (_, other) in others {
            let away = push(disc.centre - other.centre, disc.radius + other.radius, 1.0);
            sum = sum + away + Point { x: away.y, y: -away.x } * SWERVE;
        }
    }
    sum
}

pub(crate) fn feel_forces(mut driving: ResMut<FreeDriving>, site: Fixed<Site>, robots: Discs) {
    if let Some((bins, _)) = &mut driving.forces {
        bins.place(&site.grid, each_disc(&robots));
    }
}

pub(crate) fn drive(
    mut driving: ResMut<FreeDriving>,
    clock: Res<Clock>,
    site: Fixed<Site>,
    mut robots: Vehicles,
) {
    let mut robots = Columns::of(&mut robots);
    let served =
        robots.poses.iter().zip(&*robots.dwells).filter(|(_, dwell)| matches!(dwell, Dwell::Lasting { .. }));
    let served_cells = &mut served.map(|(pose, _)| pose.cell).collect();
    let (grid, arrival_radius) = (&site.grid, driving.arrival_radius);
    for robot in 0..robots.bodies.len() {
        let force = driving
            .forces
            .as_mut()
            .map(|(bins, velocities)| (push_on(robot as u32, bins, grid), &mut velocities[robot]));
        TimeSlice::take(robots.get(robot), &clock, &mut Free { grid, arrival_radius, served_cells, force });
    }
}
