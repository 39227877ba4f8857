//! Groups for tests: random ones, and those of the MovingAI scenarios in `../shared`.

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::{Group, Helper};
use crate::floor::{Cell, Grid};
use crate::mapf::testing::benchmarks::instance;
use crate::mapf::testing::shuffled_cells;

pub(super) fn pair(helper: u32, pickup: u32, carrier: u32, goal: u32) -> Group {
    let helpers = vec![Helper { start: Cell(helper), pickup: Cell(pickup) }];
    Group { helpers, carrier_start: Cell(carrier), goal: Cell(goal) }
}

/// `None` if the floor is too small, or a group came out with a cell out of reach.
pub(super) fn random_groups(
    rng: &mut ChaCha8Rng,
    grid: &Grid,
    count: usize,
    helpers: usize,
) -> Option<Vec<Group>> {
    let cells: Vec<Cell> = shuffled_cells(rng, grid).into_iter().map(Cell).collect();
    let mut anywhere = || *cells.choose(rng).unwrap();
    let group = |starts: &[Cell]| {
        let helpers = starts[1..].iter().map(|&start| Helper { start, pickup: anywhere() }).collect();
        let group = Group { helpers, carrier_start: starts[0], goal: anywhere() };
        group.out_of_reach(grid).is_none().then_some(group)
    };
    cells.get(..count * (helpers + 1))?.chunks(helpers + 1).map(group).collect()
}

pub(super) fn benchmark(map: &str, scenario: &str, count: usize, size: usize) -> (Grid, Vec<Group>) {
    let (grid, rows) = instance(map, scenario, count * size);
    let group = |rows: &[[Cell; 2]]| {
        let ([pickup, goal], [start, carrier_start]) = (rows[0], rows[1]);
        let helpers = [[start, pickup]]
            .iter()
            .chain(&rows[2..])
            .map(|&[start, pickup]| Helper { start, pickup })
            .collect();
        Group { helpers, carrier_start, goal }
    };
    (grid, rows.chunks(size).map(group).collect())
}
