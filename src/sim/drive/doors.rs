//! Doors. One begins to open when a robot stands before it, and is kept open while any released route leads through it.

use bevy_ecs::prelude::*;

use crate::floor::{Cell, Zones};
use crate::sim::model::{Clock, Dwell, INSTANT_S, Pose, Route, Site};

/// By zone, the time from which its door is open and that until which it stays so.
#[derive(Resource, Debug)]
pub(super) struct Doors(Vec<Option<[f64; 2]>>);

impl Doors {
    pub(super) fn new(zones: &Zones) -> Self {
        Self(vec![None; zones.list.len()])
    }

    /// Whether a door on the cell is shut, or still opening.
    pub(super) fn bars(&self, zones: &Zones, cell: Cell, now_s: f64) -> bool {
        zones
            .at(cell)
            .door
            .is_some_and(|door| self.0[door.index()].is_none_or(|[from_s, _]| now_s + INSTANT_S < from_s))
    }
}

pub(super) fn work(
    mut doors: ResMut<Doors>,
    clock: Res<Clock>,
    site: Res<Site>,
    robots: Query<(&Pose, &Route, &Dwell)>,
) {
    let (Some(zones), now_s) = (site.grid.zones(), clock.now_s()) else { return };
    let door_on =
        |cell: Cell| zones.at(cell).door.and_then(|id| Some((id.index(), zones.list[id.index()].door?)));
    doors.0.iter_mut().for_each(|times| _ = times.take_if(|[_, until_s]| *until_s + INSTANT_S < now_s));
    for (pose, route, dwell) in &robots {
        let is_ready = pose.along == 0.0 && matches!(dwell, Dwell::NotBegun);
        let next = route.commands.first().filter(|command| is_ready && command.heading == pose.heading);
        if let Some((number, door)) = next.and_then(|command| door_on(command.waypoint?.cell)) {
            doors.0[number].get_or_insert([now_s + door.open_s; 2]);
        }
        // It has started there, or stood there through a lull.
        if let Some((number, _)) = door_on(pose.cell) {
            doors.0[number] = Some([now_s; 2]);
        }
    }
    for (number, door) in robots.iter().flat_map(|(pose, route, _)| route.cells(pose)).filter_map(door_on) {
        if let Some([from_s, until_s]) = &mut doors.0[number] {
            *until_s = from_s.max(now_s) + clock.tick_s + door.stays_open_s;
        }
    }
}
