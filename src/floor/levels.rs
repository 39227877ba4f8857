//! Levels, and the lifts between them.
//!
//! The levels lie one below the other in one grid, with wall between, so robots on different levels never meet. No move leads
//! into a lift. Its car has a cell on each level that can only be left, and a seat for each rider, in rows below the last level.
//! So no planner can send a robot into a shaft, and one that gets out is planned like any other.

use super::{Cell, Gait, MobilityClass, Point};

pub(crate) const GROUND: &str = "ground";

/// In a cell as a scenario gives it, the row counts this much for each level before its own.
pub(crate) const ROWS_A_LEVEL: u32 = 1 << 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Level {
    pub(crate) name: String,
    pub(crate) height_m: f64,
    /// Its first row in the grid, and its own width and height.
    pub(crate) top: u32,
    pub(crate) size: [u32; 2],
    /// The types that no lift takes there.
    pub(crate) closed_to: MobilityClass,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LiftStop {
    pub(crate) level: usize,
    pub(crate) height_m: f64,
    pub(crate) car: Cell,
    /// The cell from which robots get in.
    pub(crate) landing: Cell,
}

#[derive(Clone, Debug)]
pub(crate) struct Lift {
    pub(crate) name: String,
    /// From the lowest.
    pub(crate) stops: Vec<LiftStop>,
    pub(crate) seats: Vec<Cell>,
    /// Of the car, in metres.
    pub(crate) gait: Gait,
    pub(crate) door_s: f64,
    pub(crate) transfer_s: f64,
    pub(crate) closed_to: MobilityClass,
    /// Whether it takes robots down, and up.
    pub(crate) goes: [bool; 2],
}

impl Lift {
    /// Its car's at each stop, and its seats.
    #[cfg(feature = "viewer")]
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        self.stops.iter().map(|stop| stop.car).chain(self.seats.iter().copied())
    }

    /// Of the car, from one stop to another.
    pub(crate) fn travel_s(&self, from: usize, to: usize) -> f64 {
        match (self.stops[from].height_m - self.stops[to].height_m).abs() {
            0.0 => 0.0,
            rise_m => self.gait.straight_s(rise_m),
        }
    }

    /// For a robot that finds the car there: from when the door begins to open until it is out.
    pub(crate) fn ride_s(&self, from: usize, to: usize) -> f64 {
        3.0 * self.door_s + 2.0 * self.transfer_s + self.travel_s(from, to)
    }
}

impl Level {
    /// Where a cell that a scenario gives lies in the grid of these levels.
    #[cfg(feature = "viewer")]
    pub(crate) fn drawn(levels: &[Self], xy @ [x, y]: [u32; 2]) -> [u32; 2] {
        levels.get((y / ROWS_A_LEVEL) as usize).map_or(xy, |level| [x, level.top + y % ROWS_A_LEVEL])
    }

    /// Its name as the views write it, and the middle of that line's left end.
    pub(crate) fn caption(&self) -> (Point, String) {
        (
            Point { x: 0.2, y: f64::from(self.top + self.size[1]) + 0.8 },
            format!("{}, at {} m", self.name, self.height_m),
        )
    }
}

/// One lift, from one of its stops to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ride {
    pub(crate) lift: usize,
    pub(crate) from: usize,
    pub(crate) to: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Levels {
    /// The ground first.
    pub(crate) list: Vec<Level>,
    pub(crate) lifts: Vec<Lift>,
    /// The fleet's usual time for a move, by which a ride counts in distances.
    pub(crate) move_s: f64,
}

impl Levels {
    /// The lift, and the stops at both ends.
    pub(crate) fn ends(&self, Ride { lift, from, to }: Ride) -> (&Lift, [LiftStop; 2]) {
        let lift = &self.lifts[lift];
        (lift, [lift.stops[from], lift.stops[to]])
    }
}
