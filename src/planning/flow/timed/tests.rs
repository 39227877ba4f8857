use std::sync::Arc;

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cost_to_go::CostTables;
use super::parking::Parking;
use super::plan::{Plan, Run};
use super::profile::{FOREVER, Profile, STEP, Time};
use super::reservations::Reservations;
use super::traffic::{Cost, Traffic};
use crate::floor::{Bfs, Cell, Direction, DistanceTable, Grid};
use crate::planning::Dynamics;

/// Two steps a cell at full speed, which it reaches after two cells, and three steps for a quarter turn.
fn profile() -> Profile {
    let dynamics = Dynamics {
        unladen_speed: 0.5,
        laden_speed: 0.5,
        acceleration: 0.0625,
        quarter_turn: 3.0,
        step_s: 1.0,
        class: Default::default(),
    };
    Profile::new(&dynamics, false, &Grid::new(20, 1, |_, _| true))
}

/// Robots that stand in these cells.
fn table(grid: &Grid, starts: &[u32]) -> Reservations {
    let mut table = Reservations::new(grid, vec![profile()], starts.len());
    starts.iter().enumerate().for_each(|(robot, &start)| table.place(robot, Cell(start), 0));
    table
}

fn drive(table: &mut Reservations, robot: usize, way: Direction, length: u32, departure: Time) {
    let run = Run { first: 0, from: table.plan(robot).end, way, length, departure, dwell: 0, profile: 0 };
    table.book(robot, Plan { runs: vec![run], end: run.end(&table.grid), last: length, until: FOREVER });
}

#[test]
fn a_run_takes_the_time_of_a_trapezium_or_a_triangle_of_speed() {
    // Ten cells at full speed and eight steps to start and stop; and one cell in twice the root of 1 / 0.0625.
    assert_eq!([profile().arrival(10), profile().arrival(1)], [28 * STEP, 8 * STEP]);
}

#[test]
fn a_delay_reaches_the_robot_that_crosses_behind_less_the_time_that_it_had_to_spare() {
    let mut table = table(&Grid::drawn("@.@ ... @.@"), &[3, 1]);
    // Both reach the crossing one cell into their run, so the second is just clear at this headway.
    let headway = profile().clear(1) - profile().claim(1);
    drive(&mut table, 0, Direction::East, 2, 0);
    drive(&mut table, 1, Direction::South, 2, headway + 100);
    let mut delays = Vec::new();
    table.postpone(0, 300, |robot, delay| delays.push((robot, delay)));
    assert_eq!(delays, [(0, 300), (1, 200)]);
    assert!(!table.is_next(1, Cell(4)), "the order of visits stands");

    assert_eq!(table.bring_forward(1, Some(0)), 0);
    assert_eq!([0, 1].map(|robot| table.bring_forward(robot, Some(0))), [300, 300]);
}

/// The cost to the goal from each cell and heading, by relaxing every turn and run until nothing changes.
fn brute_force(grid: &Grid, goal: Cell) -> Vec<[Time; 4]> {
    let (profile, mut costs) = (profile(), vec![[FOREVER; 4]; grid.cell_count()]);
    costs[goal.index()] = [0; 4];
    for _ in 0..grid.cell_count() {
        for (cell, way) in grid.free_cells().flat_map(|cell| Direction::ALL.map(|way| (cell, way))) {
            let line = std::iter::successors(grid.step(cell, way), |&next| grid.step(next, way));
            let runs =
                line.zip(1..).map(|(end, length)| profile.arrival(length) + costs[end.index()][way as usize]);
            let least = runs.min().unwrap_or(FOREVER);
            for heading in Direction::ALL {
                let cost = &mut costs[cell.index()][heading as usize];
                *cost = (*cost).min(least + profile.turn(heading, way));
            }
        }
    }
    costs
}

#[test]
fn on_an_empty_floor_the_cost_to_go_is_the_least_time_that_brute_force_finds() {
    let (mut rng, mut compared) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..30 {
        let grid = Grid::new(8, 7, |_, _| rng.random_bool(0.75));
        let goal = grid.free_cells().choose(&mut rng).unwrap();
        let (table, distances) = (table(&grid, &[]), Arc::new(DistanceTable::new(&grid, goal)));
        let traffic = Traffic::new(&grid, &table.profiles, &[], 1.0);
        let to_go = CostTables::default().to((&table, &traffic), 0, &distances, Some(goal), None);
        let expected = brute_force(&grid, goal);
        for cell in grid.free_cells().filter(|&cell| distances.reaches_from(cell)) {
            for heading in Direction::ALL {
                let error =
                    to_go.resting(&grid, cell, heading) - expected[cell.index()][heading as usize] as Cost;
                assert!(error.abs() < 10.0, "{cell:?} facing {heading:?} is off by {error}");
                compared += 1;
            }
        }
    }
    assert!(compared > 2000);
}

#[test]
fn however_many_park_the_rest_of_the_floor_stays_connected_and_each_can_leave() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20 {
        let grid = Grid::new(13, 10, |x, y| x % 4 == 0 || y % 3 == 0 || x > 8);
        let (mut table, mut parking) =
            (Reservations::new(&grid, vec![profile()], 200), Parking::new(&grid, &[]));
        let (mut open, mut parked) = (grid.clone(), Vec::new());
        for robot in 0..200 {
            let cell = open.free_cells().choose(&mut rng).unwrap();
            if parking.allows(&table, cell) {
                table.place(robot, cell, 0);
                table.book(robot, Plan::standing(cell, 0, FOREVER));
                open.wall_off(cell);
                parked.push(cell);
            }
        }
        let first = open.free_cells().next().unwrap();
        assert_eq!(
            Bfs::new(&open).reach(first, |cell| open.successors(cell)).len(),
            open.free_cells().count()
        );
        assert!(
            parked.len() > 15
                && parked.iter().all(|&cell| grid.successors(cell).any(|next| open.is_free(next)))
        );
    }
}
