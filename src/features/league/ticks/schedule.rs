//! The pool, and who holds which task as far as the kit knows.
//!
//! The dispatcher gives a robot its next task as soon as its route covers the last. The kit accepts that at the first update
//! at which the robot is free.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;

use super::super::TaskList;
use crate::features::league::rules::TickRecord;
use crate::sim::model::{
    Availability, Clock, Departure, Dwell, HeldOrders, Job, OrderDesk, OrderId, Pose, RobotId, Route,
};

#[derive(Clone, Copy, Default)]
struct Entry {
    /// As of the last update, and whether that task's first errand was done by then.
    task: Option<OrderId>,
    was_opened: bool,
    is_finished: bool,
}

#[derive(Resource, Default)]
pub(super) struct Schedule {
    entries: Vec<Entry>,
    /// When each task was finished whose successor has yet to be released, and how many of those the last update showed.
    finished_s: VecDeque<f64>,
    shown: usize,
    /// Since the last tick.
    changes: Vec<(usize, Option<u64>)>,
}

impl Schedule {
    pub(super) fn new(robots: usize) -> Self {
        Self { entries: vec![Entry::default(); robots], ..Self::default() }
    }
}

pub(super) fn reveal(mut desk: OrderDesk, mut schedule: ResMut<Schedule>, list: Res<TaskList>) {
    let (first, shown) =
        (list.revealed.saturating_sub(desk.book.released() as usize), std::mem::take(&mut schedule.shown));
    std::iter::repeat_n(0.0, first)
        .chain(schedule.finished_s.drain(..shown))
        .for_each(|at_s| list.release_next(&mut desk, at_s));
}

/// Whether a robot has finished since the last update is not known, so a task that follows another stays where it is.
pub(super) fn brief_dispatcher(
    schedule: Res<Schedule>,
    mut robots: Query<(&RobotId, &mut Job, &Pose, &Route)>,
) {
    for (robot, mut job, pose, route) in &mut robots {
        let cells = route.cells(pose).skip(usize::from(pose.along > 0.0));
        let covered = cells.fold(0, |covered, cell| {
            (covered..).find(|&step| job.step_at(step, cell).is_none()).unwrap_or(covered)
        });
        job.availability = match covered == job.steps().len() {
            true => Availability::Covered,
            false if schedule.entries[robot.index()].is_finished => Availability::Bound,
            false => Availability::Seen,
        };
    }
}

/// After each tick, a robot does one errand if it is on that cell: also while it is delayed, or part of the way out.
pub(super) fn serve(
    (mut schedule, mut record, clock): (ResMut<Schedule>, ResMut<TickRecord>, Res<Clock>),
    mut robots: Query<(&RobotId, &Job, &HeldOrders, &Pose, &mut Dwell)>,
) {
    let at_s = clock.now_s() + clock.tick_s;
    record.schedule = std::mem::take(&mut schedule.changes);
    for (robot, job, held, &Pose { cell, heading, .. }, mut dwell) in &mut robots {
        let Some(step) = job.step_at(0, cell) else { continue };
        if schedule.entries[robot.index()].task == held.orders.front().map(|held| held.order.id) {
            *dwell = Dwell::Ended(Departure { at_s, cell, heading, head_start_s: 0.0 });
            schedule.entries[robot.index()].is_finished = step.is_last;
            schedule.finished_s.extend(step.is_last.then_some(at_s));
        }
    }
}

pub(super) fn update(mut schedule: ResMut<Schedule>, robots: Query<(&RobotId, &HeldOrders)>) {
    let Schedule { entries, finished_s, shown, changes } = &mut *schedule;
    *shown = finished_s.len();
    for (robot, held) in &robots {
        let entry = &mut entries[robot.index()];
        // To name the next task a period ago would have been to drop one that was not yet opened.
        let task =
            held.orders.front().map(|held| held.order.id).filter(|_| entry.was_opened || !entry.is_finished);
        changes.extend((task != entry.task).then(|| (robot.index(), task.map(|task| task.0))));
        *entry = Entry { task, was_opened: task.is_some() && held.aboard > 0, is_finished: false };
    }
}
