//! Doors. One begins to open when a robot stands before it, and is kept open while any released route leads through it, or
//! any robot queues for it.

use bevy_ecs::prelude::*;
use bevy_ecs::query::ROQueryItem;

use crate::floor::{Cell, Grid, Zones};
use crate::planning::Admission;
use crate::sim::model::{
    Clock, Dwell, Fixed, Hold, INSTANT_S, Job, Pause, Pose, QueueState, Route, Site, columns,
};

/// A robot that stands so many moves before a door while another uses it is in its queue. So is one that the planner holds
/// back for it, wherever it is.
const QUEUE_MOVES: usize = 12;

#[derive(Resource, Debug)]
pub(super) struct Doors {
    /// By zone, the time from which its door is open and that until which it stays so.
    times: Vec<Option<[f64; 2]>>,
    /// By zone, whether any route leads through its door, or any robot queues for it.
    is_used: Vec<bool>,
    /// By robot.
    turns: Vec<Option<Turn>>,
}

/// A robot's place in the queue for a door.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Turn {
    door: usize,
    /// Where the robot was when its way last led through the door, and its goal.
    ends: [Cell; 2],
}

impl Doors {
    pub(super) fn new(zones: &Zones, robots: usize) -> Self {
        Self {
            times: vec![None; zones.list.len()],
            is_used: vec![false; zones.list.len()],
            turns: vec![None; robots],
        }
    }

    /// Whether a door on the cell is shut, or still opening.
    pub(super) fn bars(&self, zones: &Zones, cell: Cell, now_s: f64) -> bool {
        zones
            .at(cell)
            .door
            .is_some_and(|door| self.times[door.index()].is_none_or(|[from_s, _]| now_s + INSTANT_S < from_s))
    }
}

type User =
    (&'static Pose, &'static Route, &'static Dwell, &'static Job, &'static Pause, &'static QueueState);

pub(super) fn work(mut doors: ResMut<Doors>, clock: Res<Clock>, site: Fixed<Site>, robots: Query<User>) {
    let (Some(zones), now_s) = (site.grid.zones(), clock.now_s()) else { return };
    let door_on =
        |cell: Cell| zones.at(cell).door.and_then(|id| Some((id.index(), zones.list[id.index()].door?)));
    let Doors { times, turns, is_used } = &mut *doors;
    times.iter_mut().for_each(|times| _ = times.take_if(|[_, until_s]| *until_s + INSTANT_S < now_s));
    is_used.fill(false);
    let (poses, routes, dwells, jobs, pauses, queue_states) = columns(&robots);
    for ((pose, route), dwell) in
        poses.iter().zip(routes).zip(dwells).filter(|((pose, route), _)| route.may_meet_zone(pose))
    {
        let is_ready = pose.along == 0.0 && matches!(dwell, Dwell::NotBegun);
        let next = route.commands.first().filter(|command| is_ready && command.heading == pose.heading);
        if let Some((number, door)) = next.and_then(|command| door_on(command.waypoint?.cell)) {
            times[number].get_or_insert([now_s + door.open_s; 2]);
        }
        // It has started there, or stood there through a lull.
        if let Some((number, _)) = door_on(pose.cell) {
            times[number] = Some([now_s; 2]);
        }
        route.cells(pose).filter_map(door_on).for_each(|(number, _)| is_used[number] = true);
    }
    if times.iter().all(Option::is_none) {
        return turns.fill(None);
    }
    for (at, (route, held)) in routes.iter().zip(&mut *turns).enumerate() {
        if held.is_some() || route.commands.is_empty() {
            let user = (&poses[at], route, &dwells[at], &jobs[at], &pauses[at], &queue_states[at]);
            *held = turn(&site.grid, user, *held, is_used);
        }
    }
    turns.iter().flatten().for_each(|turn| is_used[turn.door] = true);
    for ((times, zone), _) in times.iter_mut().zip(&zones.list).zip(is_used).filter(|(_, is_used)| **is_used)
    {
        if let Some(([from_s, until_s], door)) = times.as_mut().zip(zone.door) {
            *until_s = from_s.max(now_s) + clock.tick_s + door.stays_open_s;
        }
    }
}

/// A robot gives up its turn if it goes another way, breaks down, or has to wait for something else.
fn turn(
    grid: &Grid,
    (pose, _, dwell, job, pause, queue_state): ROQueryItem<User>,
    held: Option<Turn>,
    is_used: &[bool],
) -> Option<Turn> {
    let is_free_to_go = matches!((dwell, &queue_state.hold), (Dwell::NotBegun, Hold::None))
        && pause.left_s == 0.0
        && queue_state.admission != Admission::HeldForPort;
    let table = job.way(0).filter(|_| is_free_to_go)?;
    let ends = [pose.cell, table.goal()];
    if held.is_some_and(|turn| turn.ends == ends) || (held.is_none() && !is_used.contains(&true)) {
        return held;
    }
    let is_far_too = held.is_some() || queue_state.admission == Admission::HeldForDoor;
    let mut way = table.descend(grid, pose.cell).take(if is_far_too { usize::MAX } else { QUEUE_MOVES });
    let door = way.find_map(|cell| grid.rules_at(cell).door)?.index();
    held.map_or(is_used[door], |turn| turn.door == door).then_some(Turn { door, ends })
}
