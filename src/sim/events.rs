//! What has happened. Metrics and outputs read events, and never steer.

use bevy_ecs::prelude::*;

use super::{Interval, RobotId, TaskId};
use crate::floor::{Cell, Point, PortId};

#[derive(Clone, Debug)]
pub(crate) enum Event {
    TaskReleased { stops: Vec<Cell>, at_s: f64 },
    TaskAssigned { task: TaskId, robot: RobotId, at_s: f64 },
    StopServed { task: TaskId, robot: RobotId, index: usize, port: Option<PortId>, dwell_s: f64, at_s: f64 },
    Delivered(Package),
    RobotsCollided { at: Point },
    WallHit { at: Point },
    HandoverBegan { at: Point },
    IntervalEnded(Interval),
}

/// A finished task.
#[derive(Clone, Debug)]
pub(crate) struct Package {
    pub(crate) task: TaskId,
    pub(crate) robot: RobotId,
    pub(crate) from: Cell,
    pub(crate) to: Cell,
    pub(crate) released_s: f64,
    pub(crate) assigned_s: f64,
    pub(crate) loaded_s: f64,
    pub(crate) delivered_s: f64,
    /// The robot's time on it, and what that would have been on an empty floor.
    pub(crate) spent_s: f64,
    pub(crate) ideal_s: f64,
}

/// The events of the user's current tick.
#[derive(Resource, Debug, Default)]
pub(super) struct Events {
    all: Vec<Event>,
    recorded: usize,
}

impl Events {
    pub(super) fn push(&mut self, event: Event) {
        self.all.push(event);
    }

    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.recorded = 0;
    }

    pub(super) fn as_slice(&self) -> &[Event] {
        &self.all
    }

    /// The events since the last call.
    pub(super) fn unrecorded(&mut self) -> &[Event] {
        &self.all[std::mem::replace(&mut self.recorded, self.all.len())..]
    }
}
