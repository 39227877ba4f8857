//! The time of a trip on an empty floor with speed limits and doors.
//!
//! The route is chosen as if each stop cost a whole braking and start, and is then timed exactly. So where straights are too
//! short for full speed, another route may be a little quicker.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::kinematics::run_s;
use super::{Cell, Direction, DistanceTable, Gait, Grid, MobilityClass, Zones};

/// Trips between ports repeat. Those between any cells do not, so the times are forgotten once there are this many.
const MOST_REMEMBERED: usize = 200_000;

type State = (Cell, Direction);

/// The start, the goal, whom its table is for, and the bits of the gait.
type RouteKey = (State, Cell, (bool, MobilityClass), [u64; 3]);

#[derive(Debug, Default)]
pub(super) struct ZonedRoutes {
    known_s: FxHashMap<RouteKey, f64>,
}

impl ZonedRoutes {
    pub(super) fn time_s(
        &mut self,
        (grid, zones): (&Grid, &Zones),
        table: &DistanceTable,
        from: State,
        gait: Gait,
    ) -> f64 {
        if self.known_s.len() > MOST_REMEMBERED {
            self.known_s.clear();
        }
        let bits = [gait.speed, gait.acceleration, gait.quarter_turn_s].map(f64::to_bits);
        let key = (from, table.goal(), table.users(), bits);
        *self
            .known_s
            .entry(key)
            .or_insert_with(|| route_s(zones, &route((grid, zones), table, from, gait), gait))
    }
}

/// By A*. Each state after the first is a move's end and direction.
fn route((grid, zones): (&Grid, &Zones), table: &DistanceTable, from: State, gait: Gait) -> Vec<State> {
    let speed = |cell| zones.at(cell).limit(gait.speed);
    let mut reached: FxHashMap<State, (f64, Option<State>)> = FxHashMap::from_iter([(from, (0.0, None))]);
    let mut open = BinaryHeap::from([Reverse((0, from.0, from.1 as usize))]);
    while let Some(Reverse((_, cell, heading))) = open.pop() {
        let state @ (_, heading) = (cell, Direction::ALL[heading]);
        if cell == table.goal() {
            let mut states = Vec::from_iter(std::iter::successors(Some(state), |state| reached[state].1));
            states.reverse();
            return states;
        }
        for (way, next) in grid.exits(cell).filter(|&(_, next)| table.admits(grid, next)) {
            let door = zones.door_entered(cell, next);
            let stops = state != from && (way != heading || door.is_some());
            let time_s = reached[&state].0
                + f64::from(heading.turns_to(way)) * gait.quarter_turn_s
                + door.map_or(0.0, |door| door.open_s)
                + if stops { speed(cell) / gait.acceleration } else { 0.0 }
                + (speed(cell).recip() + speed(next).recip()) / 2.0;
            if reached.get(&(next, way)).is_none_or(|&(known_s, _)| time_s < known_s - 1e-9) {
                reached.insert((next, way), (time_s, Some(state)));
                let least_s = time_s + f64::from(table.distance(next)) / gait.speed;
                open.push(Reverse((least_s.to_bits(), next, way as usize)));
            }
        }
    }
    Vec::new()
}

fn route_s(zones: &Zones, route: &[State], gait: Gait) -> f64 {
    let (mut time_s, mut limits) = (0.0, Vec::new());
    for pair in route.windows(2) {
        let ((cell, heading), (next, way)) = (pair[0], pair[1]);
        let door = zones.door_entered(cell, next);
        if way != heading || door.is_some() {
            time_s += straight_s(&std::mem::take(&mut limits), gait.acceleration)
                + f64::from(heading.turns_to(way)) * gait.quarter_turn_s
                + door.map_or(0.0, |door| door.open_s);
        }
        limits.extend([cell, next].map(|cell| zones.at(cell).limit(gait.speed)));
    }
    time_s + straight_s(&limits, gait.acceleration)
}

/// From rest to rest, over half cells with these speed limits.
fn straight_s(limits: &[f64], acceleration: f64) -> f64 {
    run_s(&Vec::from_iter(limits.iter().map(|&limit| (0.5, limit))), acceleration)
}

impl Grid {
    /// What speed limits and shut doors add to a shortest way to the table's goal, for a robot with this top speed.
    pub(crate) fn lost_to_zones_s(&self, from: Cell, table: &DistanceTable, speed: f64) -> f64 {
        let Some(zones) = self.zones().filter(|zones| zones.take_time()) else { return 0.0 };
        let moves = table.descend(self, from).scan(from, |from, to| Some((std::mem::replace(from, to), to)));
        let lost_s = |(from, to): (Cell, Cell)| {
            let door_s = zones.door_entered(from, to).map_or(0.0, |door| door.open_s);
            door_s + zones.at(to).limit(speed).recip() - speed.recip()
        };
        moves.map(lost_s).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_with_one_limit_takes_what_a_robot_of_that_speed_does() {
        for (cells, acceleration) in [(1, 0.3), (3, 1.0), (20, 0.5), (4, f64::INFINITY)] {
            let gait = Gait { speed: 1.5, acceleration, quarter_turn_s: 0.0 };
            let time_s = straight_s(&vec![1.5; 2 * cells], acceleration);
            assert!((time_s - gait.straight_s(cells as f64)).abs() < 1e-9, "{cells} cells: {time_s}");
        }
    }
}
