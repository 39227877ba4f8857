//! What a robot is made of, and the resources that many phases share.

use std::ops::Deref;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use smallvec::SmallVec;

use super::Status;
use super::job::Job;
use crate::floor::{Cell, Direction, DistanceTables, Floor, Grid, Point};

/// A robot's number, from 0. Whatever depends on the order of robots goes by this, never by query order.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RobotId(pub(crate) u32);

impl RobotId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A robot's size and abilities, in cells and seconds.
#[derive(Component, Clone, Copy, Debug)]
pub(super) struct Body {
    pub(super) radius: f64,
    pub(super) unladen_speed: f64,
    pub(super) laden_speed: f64,
    /// Infinite if it is not limited.
    pub(super) acceleration: f64,
    pub(super) quarter_turn_s: f64,
}

impl Body {
    pub(super) fn speed(&self, laden: bool) -> f64 {
        if laden { self.laden_speed } else { self.unladen_speed }
    }

    pub(super) fn top_speed(&self) -> f64 {
        self.laden_speed.max(self.unladen_speed)
    }

    /// What it loses, against driving on at `speed`, each time that it stops or starts.
    pub(super) fn braking_loss_s(&self, speed: f64) -> f64 {
        speed / (2.0 * self.acceleration)
    }

    pub(super) fn turn_s(&self, from: Direction, to: Direction) -> f64 {
        f64::from(from.turns_to(to)) * self.quarter_turn_s
    }
}

/// Where a robot's centre is.
#[derive(Component, Clone, Copy, Debug)]
pub(super) struct Position(pub(super) Point);

/// How far along its route a robot is.
#[derive(Component, Clone, Copy, Debug)]
pub(super) struct Pose {
    /// The last waypoint reached.
    pub(super) cell: Cell,
    pub(super) heading: Direction,
    /// Waypoints reached since the start.
    pub(super) moves: u32,
    /// The distance driven towards the next waypoint.
    pub(super) along: f64,
    /// Kept only where acceleration is limited.
    pub(super) speed: f64,
    /// The time spent so far on the current quarter turn.
    pub(super) turned_s: f64,
}

impl Pose {
    /// The most that an unladen robot has gained on one that stands at its last waypoint.
    pub(super) fn head_start_s(&self, body: &Body) -> f64 {
        let speeding_up_s = self.speed / body.acceleration * (1.0 - self.speed / (2.0 * body.unladen_speed));
        self.turned_s + self.along / body.unladen_speed + speeding_up_s
    }
}

/// What has been released to a robot and not yet done. A replan never takes it back.
#[derive(Component, Clone, Debug)]
pub(super) struct Route {
    pub(super) commands: SmallVec<[Command; 2]>,
    pub(super) end: Cell,
    /// As in [`Command`].
    pub(super) end_offset: [i8; 2],
    pub(super) end_heading: Direction,
    /// [`Pose::moves`] once the robot is at `end`.
    pub(super) end_moves: u32,
}

/// Face a direction, and then perhaps drive on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Command {
    pub(super) heading: Direction,
    pub(super) waypoint: Option<Waypoint>,
    /// Where in its cell the waypoint lies, as in a [`crate::floor::Spot`].
    pub(super) offset: [i8; 2],
}

impl Command {
    pub(super) fn point(&self, grid: &Grid, waypoint: &Waypoint) -> Point {
        grid.point_of(waypoint.cell, self.offset)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Waypoint {
    pub(super) cell: Cell,
    /// The visit to the cell that comes just before this one.
    pub(super) after: Option<Visit>,
}

/// One robot's passage through one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) robot: RobotId,
    /// The robot's [`Pose::moves`] while it is there.
    pub(super) moves: u32,
    pub(super) exit: Direction,
}

/// How a robot spends its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Activity {
    DrivingLaden,
    DrivingUnladen,
    Blocked,
    Queueing,
    AtPort,
    Stalled,
    #[default]
    Idle,
}

impl Activity {
    /// An activity's place here is its value as an integer.
    pub(crate) const ALL: [Self; 7] = [
        Self::DrivingLaden,
        Self::DrivingUnladen,
        Self::Blocked,
        Self::Queueing,
        Self::AtPort,
        Self::Stalled,
        Self::Idle,
    ];

    /// Whether the robot has somewhere to go, and others keep it from going.
    pub(crate) fn is_waiting(self) -> bool {
        matches!(self, Self::Blocked | Self::Queueing)
    }
}

/// A robot's seconds in each [`Activity`], and the cells that it has driven.
#[derive(Component, Clone, Debug, Default)]
pub(super) struct Timesheet {
    pub(super) seconds: [f64; 7],
    /// The part of its waiting in which the planner kept it back.
    pub(super) held_back_s: f64,
    pub(super) distance: f64,
}

impl Timesheet {
    pub(super) fn book(&mut self, activity: Activity, duration_s: f64) {
        self.seconds[activity as usize] += duration_s;
    }
}

/// A robot as seen from outside the simulation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RobotState {
    pub(crate) position: Point,
    pub(crate) heading: Direction,
    pub(crate) laden: bool,
}

impl RobotState {
    pub(super) fn of(robot: EntityRef) -> Self {
        let (position, pose, job) = robot.components::<(&Position, &Pose, &Job)>();
        Self { position: position.0, heading: pose.heading, laden: job.is_laden_after(0) }
    }
}

/// The robots' entities, by [`RobotId`].
#[derive(Resource, Debug)]
pub(super) struct Fleet(pub(super) Vec<Entity>);

#[derive(Resource, Debug)]
pub(super) struct Site(pub(super) Arc<Floor>);

impl Deref for Site {
    type Target = Floor;

    fn deref(&self) -> &Floor {
        &self.0
    }
}

#[derive(Resource, Debug, Default)]
pub(super) struct Tables(pub(super) DistanceTables);

/// Why the run must stop early, if it must.
#[derive(Resource, Debug, Default)]
pub(super) struct Halt(pub(super) Option<(Status, String)>);
