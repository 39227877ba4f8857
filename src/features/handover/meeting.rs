//! A meeting: a helper passes its item to its order's carrier, from a neighbouring cell.
//!
//! Whoever comes first waits near the meeting point, out of the way and ready to be pushed. When both are
//! near, the helper drives up to the carrier. The handover is *booked* once their routes end side by side.
//!
//! No two groups can wait on each other for good. A robot stands fast only for a booked handover, and its
//! partner then has only moves to make that were released before. Orders go out in order, carrier first, so
//! the partner that a robot waits for is on its way or is next in line.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;

use crate::sim::model::{
    Dwell, Event, Events, FeatureWork, Fixed, Hold, Job, JobStep, OrderId, Pause, Pose, QueueState, RobotId,
    Route, Site, Tables,
};
use crate::sim::routing::{Forecast, Queues};

/// A robot is at its meeting when it is this many moves from the meeting point.
const NEAR: u32 = 3;

/// How far from the meeting point a robot may wait.
const WAITING_REACH: u32 = 6;

/// The work of a step at which an item changes robots. The step is tentative until the meeting is booked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meeting {
    /// The item's order, which is the helper's.
    pub(super) item: OrderId,
    pub(super) carrier: OrderId,
    pub(super) is_carrier: bool,
    pub(super) duration_s: f64,
}

impl Meeting {
    fn at(step: &JobStep) -> Option<Self> {
        step.work.of_kind().copied()
    }
}

impl FeatureWork for Meeting {
    fn duration_s(&self) -> f64 {
        self.duration_s
    }

    fn leaves_laden(&self, _: bool) -> bool {
        self.is_carrier
    }
}

/// The robots of each meeting at which both are due, helper first.
fn pairs(due: impl Iterator<Item = (Meeting, Entity)>) -> impl Iterator<Item = [Option<Entity>; 2]> {
    let mut by_item: BTreeMap<OrderId, [Option<Entity>; 2]> = BTreeMap::new();
    due.for_each(|(meeting, robot)| {
        by_item.entry(meeting.item).or_default()[usize::from(meeting.is_carrier)] = Some(robot)
    });
    by_item.into_values()
}

/// Whether a robot reaches the end of its route only at the end, and so will not stop there too soon.
fn ends_once(pose: &Pose, route: &Route) -> bool {
    route.cells(pose).filter(|&cell| cell == route.end).count() == 1
}

type Partner =
    (Entity, &'static mut Job, &'static mut Forecast, &'static mut QueueState, &'static Route, &'static Pose);

pub(super) fn arrange(
    mut queues: ResMut<Queues>,
    mut tables: ResMut<Tables>,
    site: Fixed<Site>,
    mut robots: Query<Partner>,
) {
    let near = robots.iter().filter_map(|(robot, job, forecast, queue_state, route, _)| {
        let step = job
            .steps()
            .get(forecast.steps_covered)
            .filter(|_| queue_state.awaits_other || !queue_state.is_queueing())?;
        let is_near = queue_state.awaits_other || step.table.distance(route.end) <= NEAR;
        Some((Meeting::at(step).filter(|_| is_near && step.is_tentative)?, robot))
    });
    let (grid, spots, tables) = (&site.grid, &mut queues.spots, &mut tables.0);
    for pair in pairs(near).collect::<Vec<_>>() {
        let [Some(helper), Some(carrier)] = pair else {
            let Some(Ok((_, job, forecast, mut queue_state, route, _))) =
                pair[0].or(pair[1]).map(|robot| robots.get_mut(robot))
            else {
                continue;
            };
            if !std::mem::replace(&mut queue_state.awaits_other, true) {
                let spot =
                    spots.claim(&site, job.steps()[forecast.steps_covered].cell, route.end, WAITING_REACH);
                queue_state.hold_at(spot, NEAR, &site, tables);
            }
            continue;
        };
        let Ok(mut both) = robots.get_many_mut([helper, carrier]) else { continue };
        let [from, to] = both.each_ref().map(|(.., route, _)| route.end);
        let can_book =
            grid.manhattan(from, to) == 1 && both.iter().all(|(.., route, pose)| ends_once(pose, route));
        let beside = grid.successors(to).chain(grid.predecessors(to));
        let beside = beside.min_by_key(|&cell| tables.to(grid, cell).distance(from)).unwrap_or(to);
        for ((_, job, forecast, queue_state, route, _), is_helper) in both.iter_mut().zip([true, false]) {
            queue_state.lift_hold(spots);
            queue_state.awaits_other = !can_book;
            if can_book {
                forecast.busy_s +=
                    job.redirect(forecast.steps_covered, tables.to(grid, route.end), None).dwell_s;
                forecast.steps_covered += 1;
            } else {
                queue_state.hold = if is_helper {
                    Hold::Visiting(tables.to(grid, beside))
                } else {
                    Hold::StandingOff(u32::MAX)
                };
            }
        }
    }
}

/// A handover begins when both robots stand at their stops, and a stall of either holds up both.
pub(super) fn begin(
    mut events: ResMut<Events>,
    site: Fixed<Site>,
    mut robots: Query<(Entity, &Job, &Pose, &mut Dwell, &mut Pause)>,
) {
    let present = robots
        .iter()
        .filter_map(|(robot, job, pose, ..)| Some((Meeting::at(job.step_under(0, pose)?)?, robot)));
    for pair in pairs(present).collect::<Vec<_>>() {
        let [Some(helper), Some(carrier)] = pair else { continue };
        let Ok(both) = robots.get_many_mut([helper, carrier]) else { continue };
        let stall_s = both.iter().map(|(.., pause)| pause.left_s).fold(0.0, f64::max);
        if matches!(*both[0].3, Dwell::NotBegun) {
            let [from, to] = both.each_ref().map(|(_, _, pose, ..)| site.grid.centre(pose.cell));
            events.push(Event::Feature { name: "handover", at: (from + to) * 0.5 });
        }
        for (_, job, _, mut dwell, mut pause) in both {
            pause.left_s = stall_s;
            if matches!(*dwell, Dwell::NotBegun) {
                *dwell = Dwell::Lasting { left_s: job.steps()[0].dwell_s };
            }
        }
    }
}

/// Tells onlookers whom each robot at a meeting is waiting for.
pub(super) fn name_partners(mut robots: Query<(Entity, &RobotId, &Job, &mut QueueState)>) {
    robots.iter_mut().for_each(|(.., mut queue_state)| queue_state.partner = None);
    let due = robots
        .iter()
        .filter_map(|(robot, _, job, _)| Some((job.steps().iter().find_map(Meeting::at)?, robot)));
    for pair in pairs(due).collect::<Vec<_>>() {
        let [Some(helper), Some(carrier)] = pair else { continue };
        let Ok(both) = robots.get_many_mut([helper, carrier]) else { continue };
        let partners = [*both[1].1, *both[0].1];
        for ((_, _, job, mut queue_state), partner) in both.into_iter().zip(partners) {
            let next = &job.steps()[0];
            let has_come = Meeting::at(next).is_some() && (!next.is_tentative || queue_state.awaits_other);
            queue_state.partner = has_come.then_some(partner);
        }
    }
}
