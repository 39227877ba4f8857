//! The moves that have been released to a robot.

use bevy_ecs::prelude::*;
use smallvec::SmallVec;

use super::robot::{Pose, RobotId};
use crate::floor::{Cell, Direction, Grid, Point};

/// What has been released to a robot and not yet done. A replan never takes it back.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct Route {
    pub(crate) commands: SmallVec<[Command; 2]>,
    pub(crate) end: Cell,
    /// As in [`Command`].
    pub(crate) end_offset: [i8; 2],
    pub(crate) end_heading: Direction,
    /// [`Pose::moves`] once the robot is at `end`.
    pub(crate) end_moves: u32,
    /// The same for the last of its cells that has a door or a cap.
    pub(crate) zone_moves: u32,
}

impl Route {
    /// Adds a move, and makes its waypoint the route's end.
    #[inline]
    pub(crate) fn push(&mut self, grid: &Grid, heading: Direction, waypoint: Waypoint, offset: [i8; 2]) {
        (self.end, self.end_offset, self.end_heading) = (waypoint.cell, offset, heading);
        self.end_moves += 1;
        if grid.rules_at(waypoint.cell).takes_turns() {
            self.zone_moves = self.end_moves;
        }
        self.commands.push(Command { heading, waypoint: Some(waypoint), offset });
    }

    /// Adds a turn, unless it ends facing that way.
    #[inline]
    pub(crate) fn face(&mut self, heading: Direction) {
        if std::mem::replace(&mut self.end_heading, heading) != heading {
            self.commands.push(Command { heading, waypoint: None, offset: [0; 2] });
        }
    }

    /// Whether any of its [`Self::cells`] may have a door or a cap.
    #[inline]
    pub(crate) fn may_meet_zone(&self, pose: &Pose) -> bool {
        pose.moves <= self.zone_moves
    }

    /// The cell of a robot with this pose, and then each that it has yet to drive to.
    pub(crate) fn cells(&self, pose: &Pose) -> impl Iterator<Item = Cell> {
        let ahead = self.commands.iter().filter_map(|command| Some(command.waypoint?.cell));
        std::iter::once(pose.cell).chain(ahead)
    }
}

/// Face a direction, and then perhaps drive on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Command {
    pub(crate) heading: Direction,
    pub(crate) waypoint: Option<Waypoint>,
    /// Where in its cell the waypoint lies, as in a [`crate::floor::Spot`].
    pub(crate) offset: [i8; 2],
}

impl Command {
    pub(crate) fn point(&self, grid: &Grid, waypoint: &Waypoint) -> Point {
        grid.point_of(waypoint.cell, self.offset)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Waypoint {
    pub(crate) cell: Cell,
    /// The visit to the cell that comes just before this one.
    pub(crate) after: Option<Visit>,
}

/// One robot's passage through one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub(crate) robot: RobotId,
    /// The robot's [`Pose::moves`] while it is there.
    pub(crate) moves: u32,
    pub(crate) exit: Direction,
}
