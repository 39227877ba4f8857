//! Handover: a helper passes its item to its order's carrier, from a neighbouring cell.
//!
//! Whoever comes first waits near the meeting point, out of the way and ready to be pushed. When both are
//! near, the helper drives up to the carrier. The handover is *booked* once their routes end side by side.
//!
//! No two groups can wait on each other for good. A robot stands fast only for a booked handover, and its
//! partner then has only moves to make that were released before. Tasks go out in order, carrier first, so
//! the partner that a robot waits for is on its way or is next in line.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;

use super::demand::TaskId;
use super::events::{Event, Events};
use super::job::{Job, Stay};
use super::outlook::Outlook;
use super::queues::{Hold, Queues, Standing};
use super::robot::{Pose, Route, Site, Tables};
use super::stalls::Stall;

/// A robot is at its meeting when it is this many moves from the meeting point.
const NEAR: u32 = 3;

/// How far from the meeting point a robot may wait.
const WAITING_REACH: u32 = 6;

/// A stop at which an item changes robots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meeting {
    /// The item's task, which is the helper's.
    pub(super) item: TaskId,
    pub(super) is_carrier: bool,
    /// Until then the stop's cell is only where to look for the partner.
    pub(super) is_booked: bool,
}

/// The robots of each meeting at which both are due, helper first.
fn pairs(due: impl Iterator<Item = (Meeting, Entity)>) -> impl Iterator<Item = [Option<Entity>; 2]> {
    let mut by_item: BTreeMap<TaskId, [Option<Entity>; 2]> = BTreeMap::new();
    due.for_each(|(meeting, robot)| {
        by_item.entry(meeting.item).or_default()[usize::from(meeting.is_carrier)] = Some(robot)
    });
    by_item.into_values()
}

/// Whether a robot reaches the end of its route only at the end, and so will not stop there too soon.
fn ends_once(pose: &Pose, route: &Route) -> bool {
    let cells = route.commands.iter().filter_map(|command| Some(command.waypoint?.cell));
    cells.chain([pose.cell]).filter(|&cell| cell == route.end).count() == 1
}

type Partner =
    (Entity, &'static mut Job, &'static mut Outlook, &'static mut Standing, &'static Route, &'static Pose);

pub(super) fn arrange_meetings(
    mut queues: ResMut<Queues>,
    mut tables: ResMut<Tables>,
    site: Res<Site>,
    mut robots: Query<Partner>,
) {
    let near = robots.iter().filter_map(|(robot, job, outlook, standing, route, _)| {
        let stop = job
            .stops()
            .get(outlook.stops_covered)
            .filter(|_| standing.is_meeting || !standing.is_queueing())?;
        let is_near = standing.is_meeting || stop.table.distance(route.end) <= NEAR;
        Some((stop.meeting.filter(|meeting| is_near && !meeting.is_booked)?, robot))
    });
    let (grid, spots, tables) = (&site.grid, &mut queues.spots, &mut tables.0);
    for pair in pairs(near).collect::<Vec<_>>() {
        let [Some(helper), Some(carrier)] = pair else {
            let Some(Ok((_, job, outlook, mut standing, route, _))) =
                pair[0].or(pair[1]).map(|robot| robots.get_mut(robot))
            else {
                continue;
            };
            if !std::mem::replace(&mut standing.is_meeting, true) {
                let spot =
                    spots.claim(&site, job.stops()[outlook.stops_covered].cell, route.end, WAITING_REACH);
                standing.hold_at(spot, NEAR, &site, tables);
            }
            continue;
        };
        let Ok(mut both) = robots.get_many_mut([helper, carrier]) else { continue };
        let [from, to] = both.each_ref().map(|(.., route, _)| route.end);
        let can_book =
            grid.manhattan(from, to) == 1 && both.iter().all(|(.., route, pose)| ends_once(pose, route));
        let beside = grid.successors(to).chain(grid.predecessors(to));
        let beside = beside.min_by_key(|&cell| tables.to(grid, cell).distance(from)).unwrap_or(to);
        for ((_, job, outlook, standing, route, _), is_helper) in both.iter_mut().zip([true, false]) {
            standing.lift_hold(spots);
            standing.is_meeting = !can_book;
            if can_book {
                outlook.busy_s += job.book(outlook.stops_covered, tables.to(grid, route.end));
                outlook.stops_covered += 1;
            } else {
                standing.hold = if is_helper {
                    Hold::Visiting(tables.to(grid, beside))
                } else {
                    Hold::StandingOff(u32::MAX)
                };
            }
        }
    }
}

/// A handover begins when both robots stand at their stops, and a stall of either holds up both.
pub(super) fn hand_over(
    mut events: ResMut<Events>,
    site: Res<Site>,
    mut robots: Query<(Entity, &Job, &Pose, &mut Stay, &mut Stall)>,
) {
    let present =
        robots.iter().filter_map(|(robot, job, pose, ..)| Some((job.stop_under(0, pose)?.meeting?, robot)));
    for pair in pairs(present).collect::<Vec<_>>() {
        let [Some(helper), Some(carrier)] = pair else { continue };
        let Ok(both) = robots.get_many_mut([helper, carrier]) else { continue };
        let stall_s = both.iter().map(|(.., stall)| stall.left_s).fold(0.0, f64::max);
        if matches!(*both[0].3, Stay::NotBegun) {
            let [from, to] = both.each_ref().map(|(_, _, pose, ..)| site.grid.centre(pose.cell));
            events.push(Event::HandoverBegan { at: (from + to) * 0.5 });
        }
        for (_, job, _, mut stay, mut stall) in both {
            stall.left_s = stall_s;
            if matches!(*stay, Stay::NotBegun) {
                *stay = Stay::Lasting { left_s: job.stops()[0].dwell_s };
            }
        }
    }
}
