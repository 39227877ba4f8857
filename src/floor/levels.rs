//! Levels, and the lifts between them.
//!
//! The levels lie one below the other in one grid, with wall between, so robots on different levels never meet. No move leads
//! into a lift. Its car has a cell on each level that can only be left, and a seat for each rider, in rows below the last level.
//! So no planner can send a robot into a shaft, and one that gets out is planned like any other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cell, DistanceTable, Gait, Grid, MobilityClass, Point};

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

    /// Those of the levels, and one beside each car's seats.
    pub(crate) fn captions(&self, grid: &Grid) -> impl Iterator<Item = (Point, String)> {
        let cars = self.lifts.iter().flat_map(|lift| {
            lift.seats.last().map(|&seat| {
                (grid.centre(seat) + Point { x: 0.8, y: 0.0 }, format!("riding in {}", lift.name))
            })
        });
        self.list.iter().map(Level::caption).chain(cars)
    }

    /// Those that a robot of this class may take.
    pub(crate) fn rides(&self, grid: &Grid, class: MobilityClass) -> impl Iterator<Item = Ride> {
        let open = self.lifts.iter().enumerate().filter(move |(_, lift)| lift.closed_to.0 & class.0 == 0);
        open.flat_map(move |(number, lift)| {
            let is_open = move |&stop: &usize| {
                let LiftStop { car, landing, .. } = lift.stops[stop];
                grid.is_open_to(class, landing)
                    && grid.successors(car).any(|exit| grid.is_open_to(class, exit))
            };
            let stops = move || (0..lift.stops.len()).filter(is_open);
            stops()
                .flat_map(move |from| stops().map(move |to| Ride { lift: number, from, to }))
                .filter(|ride| ride.from != ride.to && lift.goes[usize::from(ride.to > ride.from)])
        })
    }

    /// What a ride counts for in a distance, from the landing to the car's cell at the other end.
    fn moves(&self, ride: Ride) -> u32 {
        const MOST: f64 = 1e5;
        (self.lifts[ride.lift].ride_s(ride.from, ride.to) / self.move_s).clamp(1.0, MOST) as u32
    }

    /// Adds the other levels to the distances of the goal's. A goal on a robot's own level is never reached by a lift.
    pub(super) fn spread(
        &self,
        (grid, class): (&Grid, MobilityClass),
        goal: Cell,
        distances: &mut [u32],
        may_cross: impl Fn(Cell) -> bool,
    ) {
        let rides: Vec<Ride> = self.rides(grid, class).collect();
        let own_stops = self.lifts.iter().flat_map(|lift| &lift.stops);
        let cars = own_stops.map(|stop| Reverse((distances[stop.car.index()], stop.car)));
        let mut open: BinaryHeap<_> = cars.filter(|car| car.0.0 < DistanceTable::UNREACHABLE).collect();
        while let Some(Reverse((distance, cell))) = open.pop() {
            let arriving = grid.is_in_lift(cell).then_some(&rides).into_iter().flatten();
            let by_lift = arriving.filter_map(|&ride| {
                let (_, [from, to]) = self.ends(ride);
                (to.car == cell).then(|| (from.landing, self.moves(ride)))
            });
            for (before, moves) in grid.predecessors(cell).map(|before| (before, 1)).chain(by_lift) {
                if distance + moves < distances[before.index()] && !grid.are_level(before, goal) {
                    distances[before.index()] = distance + moves;
                    open.extend(may_cross(before).then_some(Reverse((distance + moves, before))));
                }
            }
        }
        for lift in &self.lifts {
            let nearest = lift.stops.iter().map(|stop| distances[stop.car.index()]).min();
            lift.seats
                .iter()
                .zip(nearest.iter().cycle())
                .for_each(|(seat, &moves)| distances[seat.index()] = moves);
        }
    }

    /// The first ride on a shortest way to the table's goal, unless that needs none. From a seat, the way begins at a stop.
    pub(crate) fn first_ride(&self, grid: &Grid, table: &DistanceTable, from: Cell) -> Option<Ride> {
        let landing = table.descend(grid, from).last().unwrap_or(from);
        self.rides(grid, table.users().1).find(|&ride| {
            let (_, [from, to]) = self.ends(ride);
            from.landing == landing && table.distance(landing) == table.distance(to.car) + self.moves(ride)
        })
    }

    /// For a seat, the car's cell that is nearest to the table's goal. Any other cell is itself.
    pub(crate) fn alighting(&self, table: &DistanceTable, cell: Cell) -> Cell {
        let stops = self.lifts.iter().filter(|lift| lift.seats.contains(&cell)).flat_map(|lift| &lift.stops);
        stops.map(|stop| stop.car).min_by_key(|&car| table.distance(car)).unwrap_or(cell)
    }
}
