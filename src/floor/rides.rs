//! The rides that lifts offer, and what they count for in distances.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::levels::{Levels, LiftStop, Ride};
use super::{Cell, DistanceTable, Grid, MobilityClass};

impl Levels {
    /// Those that a robot of this class may take.
    pub(crate) fn rides(&self, grid: &Grid, class: MobilityClass) -> impl Iterator<Item = Ride> {
        let open = self.lifts.iter().enumerate().filter(move |(_, lift)| lift.closed_to.0 & class.0 == 0);
        open.flat_map(move |(number, lift)| {
            let is_open = move |&stop: &usize| {
                let LiftStop { car, landing, .. } = lift.stops[stop];
                grid.is_open_to(class, landing)
                    && grid.network().is_none_or(|network| network.visitors(car) & class.0 == class.0)
                    && grid.onward(car).any(|exit| grid.is_open_to(class, exit))
            };
            let stops = move || (0..lift.stops.len()).filter(is_open);
            stops()
                .flat_map(move |from| stops().map(move |to| Ride { lift: number, from, to }))
                .filter(|ride| ride.from != ride.to && lift.goes[usize::from(ride.to > ride.from)])
        })
    }

    /// What a ride counts for in a distance, from the landing to the car's cell at the other end.
    pub(super) fn moves(&self, ride: Ride) -> u32 {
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
        let from_there =
            self.rides(grid, table.users().1).filter(|&ride| self.ends(ride).1[0].landing == landing);
        let left = |&ride: &Ride| table.distance(self.ends(ride).1[1].car) + self.moves(ride);
        // On a network each distance is rounded on its own.
        from_there
            .min_by_key(left)
            .filter(|ride| left(ride) <= table.distance(landing) + u32::from(grid.network().is_some()))
    }

    /// For a seat, the car's cell that is nearest to the table's goal. Any other cell is itself.
    pub(crate) fn alighting(&self, table: &DistanceTable, cell: Cell) -> Cell {
        let stops = self.lifts.iter().filter(|lift| lift.seats.contains(&cell)).flat_map(|lift| &lift.stops);
        stops.map(|stop| stop.car).min_by_key(|&car| table.distance(car)).unwrap_or(cell)
    }
}
