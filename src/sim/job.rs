//! The stops that a robot has to make.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::demand::Task;
use super::handover::Meeting;
use super::robot::Pose;
use crate::floor::{Cell, Direction, DistanceTable, PortId};

/// A place where a robot must stand to take on or hand off a load.
#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub(super) cell: Cell,
    pub(super) table: Arc<DistanceTable>,
    pub(super) port: Option<PortId>,
    pub(super) dwell_s: f64,
    /// Its place among its task's stops.
    pub(super) index: usize,
    pub(super) is_last: bool,
    pub(super) meeting: Option<Meeting>,
}

impl Stop {
    /// Whether it is a handover whose place is not settled yet.
    pub(super) fn is_unbooked(&self) -> bool {
        self.meeting.is_some_and(|meeting| !meeting.is_booked)
    }

    /// Whether the robot is laden on its way here, and until the stay ends.
    pub(super) fn is_laden(&self) -> bool {
        self.index > 0
    }
}

/// The stops left of the tasks that a robot holds.
#[derive(Component, Clone, Debug, Default)]
pub(super) struct Job {
    stops: VecDeque<Stop>,
    stops_done: u64,
    /// Of the first stop. Every phase asks for these, and in a large fleet `stops` is out of cache.
    next_cell: Option<Cell>,
    is_laden: bool,
}

impl Job {
    pub(super) fn stops(&self) -> &VecDeque<Stop> {
        &self.stops
    }

    /// How many stops the robot has finished, or been relieved of, since the start.
    pub(super) fn stops_done(&self) -> u64 {
        self.stops_done
    }

    pub(super) fn add(&mut self, stop: Stop) {
        self.stops.push_back(stop);
        self.note_next();
    }

    pub(super) fn finish_stop(&mut self) -> Option<Stop> {
        let stop = self.stops.pop_front()?;
        self.stops_done += 1;
        self.note_next();
        Some(stop)
    }

    /// Settles the handover that comes after this many more stops on the table's goal. Returns its time.
    pub(super) fn book(&mut self, stops: usize, table: Arc<DistanceTable>) -> f64 {
        let stop = &mut self.stops[stops];
        stop.meeting = stop.meeting.map(|meeting| Meeting { is_booked: true, ..meeting });
        (stop.cell, stop.table) = (table.goal(), table);
        self.note_next();
        self.stops[stops].dwell_s
    }

    pub(super) fn clear(&mut self) {
        while self.finish_stop().is_some() {}
    }

    fn note_next(&mut self) {
        self.next_cell = self.stops.front().map(|stop| stop.cell);
        self.is_laden = self.stops.front().is_some_and(Stop::is_laden);
    }

    /// Whether the robot will be laden once it has made this many more stops.
    pub(super) fn is_laden_after(&self, stops: usize) -> bool {
        if stops == 0 { self.is_laden } else { self.stops.get(stops).is_some_and(Stop::is_laden) }
    }

    /// The stop that comes after this many more, if it is at `cell`.
    pub(super) fn stop_at(&self, stops: usize, cell: Cell) -> Option<&Stop> {
        if stops == 0 && self.next_cell != Some(cell) {
            return None;
        }
        self.stops.get(stops).filter(|stop| stop.cell == cell && !stop.is_unbooked())
    }

    /// The stop that comes after this many more, if a robot with this pose is standing on it.
    pub(super) fn stop_under(&self, stops: usize, pose: &Pose) -> Option<&Stop> {
        self.stop_at(stops, pose.cell).filter(|_| pose.along == 0.0)
    }
}

/// The tasks that a robot holds, with their times so far.
#[derive(Component, Clone, Debug, Default)]
pub(super) struct Logbook {
    pub(super) tasks: VecDeque<HeldTask>,
    /// When and how it set off for the next stop.
    pub(super) departure: Departure,
}

#[derive(Clone, Debug)]
pub(super) struct HeldTask {
    pub(super) task: Task,
    pub(super) assigned_s: f64,
    pub(super) loaded_s: f64,
    /// The time spent on its finished stops and the ways there, and what an empty floor would have taken.
    pub(super) spent_s: f64,
    pub(super) ideal_s: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Departure {
    pub(super) at_s: f64,
    pub(super) cell: Cell,
    pub(super) heading: Direction,
    /// What it had gained already on a robot that stood there, by being under way.
    pub(super) head_start_s: f64,
}

/// A robot's stay at its next stop.
#[derive(Component, Clone, Copy, Debug, Default)]
pub(super) enum Stay {
    #[default]
    NotBegun,
    Lasting {
        left_s: f64,
    },
    /// It ended in this tick. The robot may have driven on since.
    Ended(Departure),
}
