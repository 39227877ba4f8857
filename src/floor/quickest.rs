//! The least time in which a robot can get somewhere on an empty floor.

use super::network::{Drive, Network};
use super::zoned_routes::ZonedRoutes;
use super::{Cell, Direction, DistanceTable, Gait, Grid, Levels, TurnCounter};

/// Buffers for the searches on one grid.
#[derive(Debug)]
pub(crate) struct QuickestRoutes {
    turns: TurnCounter,
    /// For each cell and heading, how long before the first bound a robot can stop there; 0 if not at all.
    /// Empty until it is needed.
    leads_s: Vec<[f32; 4]>,
    /// Every stop found, in order of the turns that lead to it, with its time.
    stops: Vec<(Cell, Direction, f64)>,
    zoned: ZonedRoutes,
}

impl QuickestRoutes {
    pub(crate) fn new(grid: &Grid) -> Self {
        Self {
            turns: TurnCounter::new(grid),
            leads_s: Vec::new(),
            stops: Vec::new(),
            zoned: ZonedRoutes::default(),
        }
    }

    /// With each car waiting at its stop. The way out of the car is a part of the ride.
    fn by_lift_s(
        &mut self,
        (grid, levels): (&Grid, &Levels),
        table: &DistanceTable,
        (from, heading): (Cell, Direction),
        gait: Gait,
    ) -> f64 {
        let ((is_laden, class), from) = (table.users(), levels.alighting(table, from));
        let Some(ride) = levels.first_ride(grid, table, from) else {
            return f64::from(table.distance(from)) / gait.speed;
        };
        let (lift, [there, beyond]) = levels.ends(ride);
        let to_landing = DistanceTable::restricted(grid, there.landing, is_laden, class);
        let (way, _) = table.downhill(grid, beyond.car).next().unwrap_or((heading, beyond.car));
        self.time_s(grid, &to_landing, (from, heading), gait)
            + lift.ride_s(ride.from, ride.to)
            + self.time_s(grid, table, (beyond.car, way), gait)
            - lift.transfer_s.min(gait.straight_s(1.0))
    }

    /// As [`Self::time_s`], for a type of vehicle on a floor of either kind.
    pub(crate) fn trip_s(
        &mut self,
        grid: &Grid,
        table: &DistanceTable,
        from: (Cell, Direction),
        vehicle: (u16, &Drive),
    ) -> f64 {
        match grid.network() {
            Some(network) => time_on_network_s(grid, network, table, from, vehicle),
            None => self.time_s(grid, table, from, vehicle.1.gait),
        }
    }

    /// From rest to rest at the table's goal, which must be in reach. A longer route with fewer corners may win.
    pub(crate) fn time_s(
        &mut self,
        grid: &Grid,
        table: &DistanceTable,
        from: (Cell, Direction),
        gait: Gait,
    ) -> f64 {
        const ROUNDING_S: f64 = 1e-6;
        if let Some(levels) = grid.levels().filter(|_| !grid.are_level(from.0, table.goal())) {
            return self.by_lift_s((grid, levels), table, from, gait);
        }
        if let Some(zones) = grid.zones().filter(|zones| zones.take_time()) {
            return self.zoned.time_s((grid, zones), table, from, gait);
        }
        let distance = f64::from(table.distance(from.0));
        if distance == 0.0 || (gait.quarter_turn_s == 0.0 && gait.acceleration.is_infinite()) {
            return distance / gait.speed;
        }
        // No shortest route with so few turns is slower than one whose straights are all alike.
        let turns = f64::from(self.turns.fewest(grid, table, from.0, from.1));
        let bound_s = turns * gait.quarter_turn_s + (turns + 1.0) * gait.straight_s(distance / (turns + 1.0));
        // A detour has two more moves at least, which the turns that it saves must pay for.
        if gait.acceleration.is_infinite() && turns * gait.quarter_turn_s <= 2.0 / gait.speed {
            return bound_s;
        }
        if self.leads_s.is_empty() {
            self.leads_s = vec![[0.0; 4]; grid.cell_count()];
        }
        self.stops.drain(..).for_each(|(cell, ..)| self.leads_s[cell.index()] = [0.0; 4]);
        self.stops.push((from.0, from.1, 0.0));
        let (mut best_s, mut next, restart_s) = (bound_s, 0, gait.speed / gait.acceleration);
        // A robot that has stopped turns aside, and unless that faces it to the goal, stops and turns again.
        let after_stop_s = |cell: Cell, heading: Direction, left: f64| {
            let ((across, down), (dx, dy)) = (grid.displacement(cell, table.goal()), heading.delta());
            match across * dx + down * dy {
                0 => gait.quarter_turn_s + gait.straight_s(left),
                _ => 2.0 * gait.quarter_turn_s + gait.straight_s(left - 1.0) + gait.straight_s(1.0),
            }
        };
        while let Some(&(start, facing, stopped_s)) = self.stops.get(next) {
            let quarters: &[usize] = if next == 0 { &[0, 1, 2, 3] } else { &[1, 3] };
            next += 1;
            for heading in quarters.iter().map(|&quarters| facing.turned(quarters)) {
                let set_off_s = stopped_s + f64::from(facing.turns_to(heading)) * gait.quarter_turn_s;
                let cells =
                    std::iter::successors(grid.step(start, heading), |&cell| grid.step(cell, heading));
                for (cell, length) in cells.take_while(|&cell| table.admits(grid, cell)).zip(1_u32..) {
                    let (length, left) = (f64::from(length), f64::from(table.distance(cell)));
                    let (time_s, known_s) = (
                        set_off_s + gait.straight_s(length),
                        &mut self.leads_s[cell.index()][heading as usize],
                    );
                    let gain_s = f64::from((bound_s - time_s) as f32 - *known_s);
                    // Whoever stopped here before that much sooner has been driven on along this line, or will be.
                    if set_off_s + gait.straight_s(length + left) > best_s - ROUNDING_S
                        || gain_s <= -restart_s
                    {
                        break;
                    }
                    if left == 0.0 {
                        best_s = time_s;
                    } else if gain_s > 0.0 && time_s + after_stop_s(cell, heading, left) < best_s + ROUNDING_S
                    {
                        *known_s = (bound_s - time_s) as f32;
                        self.stops.push((cell, heading, time_s));
                    }
                }
            }
        }
        best_s
    }
}

/// The time to the table's goal on an empty floor, from rest to rest, with each lift's car waiting at its stop.
fn time_on_network_s(
    grid: &Grid,
    network: &Network,
    table: &DistanceTable,
    (from, heading): (Cell, Direction),
    vehicle @ (_, drive): (u16, &Drive),
) -> f64 {
    let drive_s = |from: Cell, goal: Cell| network.drive_s((from, heading), goal, vehicle);
    let Some(levels) = grid.levels() else { return drive_s(from, table.goal()) };
    let (mut from, mut time_s) = (levels.alighting(table, from), 0.0);
    for _ in 0..levels.list.len() {
        let Some(ride) = levels.first_ride(grid, table, from).filter(|_| !grid.are_level(from, table.goal()))
        else {
            break;
        };
        let (lift, [there, beyond]) = levels.ends(ride);
        time_s += drive_s(from, there.landing) + lift.ride_s(ride.from, ride.to)
            - lift.transfer_s.min(drive.gait.straight_s(1.0));
        from = beyond.car;
    }
    time_s + drive_s(from, table.goal())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Tries every straight from every cell and heading, until nothing gets quicker.
    fn by_brute_force(grid: &Grid, from: Cell, to: Cell, gait: Gait) -> f64 {
        let mut times = vec![[f64::INFINITY; 4]; grid.cell_count()];
        times[from.index()][Direction::East as usize] = 0.0;
        loop {
            let before = times.clone();
            for (start, facing) in grid.free_cells().flat_map(|cell| Direction::ALL.map(|way| (cell, way))) {
                for heading in Direction::ALL {
                    let turned = before[start.index()][facing as usize]
                        + f64::from(facing.turns_to(heading)) * gait.quarter_turn_s;
                    let line = std::iter::successors(Some(start), |&cell| grid.step(cell, heading));
                    for (length, cell) in line.enumerate().skip(1) {
                        let time = &mut times[cell.index()][heading as usize];
                        *time = time.min(turned + gait.straight_s(length as f64));
                    }
                }
            }
            if times == before {
                return times[to.index()].into_iter().fold(f64::INFINITY, f64::min);
            }
        }
    }

    #[test]
    fn the_time_is_the_least_over_all_routes() {
        let (mut rng, mut compared) = (ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..150 {
            let grid = Grid::new(12, 9, |x, y| x + y == 0 || rng.random_bool(0.78));
            let mut routes = QuickestRoutes::new(&grid);
            for _ in 0..3 {
                let gait = Gait {
                    speed: rng.random_range(0.5..3.0),
                    acceleration: [0.2, 1.0, f64::INFINITY][rng.random_range(0..3)],
                    quarter_turn_s: [0.0, 1.0, 4.0][rng.random_range(0..3)],
                };
                let goal = grid.free_cells().nth(rng.random_range(0..60)).unwrap();
                let table = DistanceTable::new(&grid, goal);
                if table.reaches_from(Cell(0)) {
                    let found = routes.time_s(&grid, &table, (Cell(0), Direction::East), gait);
                    let least = by_brute_force(&grid, Cell(0), goal, gait);
                    assert!((found - least).abs() < 1e-4, "{found} against {least}: {gait:?}");
                    compared += 1;
                }
            }
        }
        assert!(compared > 300, "{compared}");
    }
}
