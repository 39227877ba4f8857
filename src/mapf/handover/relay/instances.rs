//! Groups for tests: random ones, and those of the MovingAI scenarios in `../shared`.

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::floor::{Cell, Grid};
use crate::mapf::handover::{Group, Helper};
use crate::mapf::testing::shuffled_cells;

/// `None` if the floor is too small, or a group came out with a cell out of reach.
pub(crate) fn random_groups(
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

pub(crate) fn benchmark(map: &str, scenario: &str, count: usize, size: usize) -> (Grid, Vec<Group>) {
    let map = read(&format!("data/movingai/{map}.map"));
    let lines: Vec<&[u8]> = map.lines().skip(4).map(str::as_bytes).collect();
    let grid =
        Grid::new(lines[0].len() as u32, lines.len() as u32, |x, y| lines[y as usize][x as usize] == b'.');
    let row = |line: &str| {
        let xy: Vec<u32> = line.split('\t').skip(4).take(4).map(|field| field.parse().unwrap()).collect();
        [0, 2].map(|x| grid.cell(xy[x], xy[x + 1]).unwrap())
    };
    let rows: Vec<[Cell; 2]> =
        read(&format!("data/movingai/{scenario}")).lines().skip(1).take(count * size).map(row).collect();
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

pub(crate) fn read(file: &str) -> String {
    let path = format!("{}/../shared/{file}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
