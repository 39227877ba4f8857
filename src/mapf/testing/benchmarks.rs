//! MovingAI instances with the optimal costs that CBSH2-RTC found, from `../shared`.

use super::classic;
use crate::floor::{Cell, Grid};
use crate::mapf::Agent;

pub(crate) struct Benchmark {
    pub(crate) name: String,
    pub(crate) grid: Grid,
    pub(crate) agents: Vec<Agent>,
    pub(crate) optimal_cost: u64,
}

pub(crate) fn benchmarks() -> Vec<Benchmark> {
    read("reference/optimal-costs.csv").lines().skip(1).map(benchmark).collect()
}

fn benchmark(row: &str) -> Benchmark {
    let row: Vec<&str> = row.split(',').collect();
    let (grid, routes) = instance(row[0], row[1], row[2].parse().unwrap());
    let agents = routes.iter().map(|[start, goal]| classic(&grid, start.0, goal.0)).collect();
    Benchmark {
        name: format!("{} with {}", row[1], row[2]),
        grid,
        agents,
        optimal_cost: row[3].parse().unwrap(),
    }
}

/// A map, with the start and goal on each of a scenario's first rows.
pub(crate) fn instance(map: &str, scenario: &str, rows: usize) -> (Grid, Vec<[Cell; 2]>) {
    let map = read(&format!("data/movingai/{map}.map"));
    let lines: Vec<&[u8]> = map.lines().skip(4).map(str::as_bytes).collect();
    let grid =
        Grid::new(lines[0].len() as u32, lines.len() as u32, |x, y| lines[y as usize][x as usize] == b'.');
    let route = |line: &str| {
        let xy: Vec<u32> = line.split('\t').skip(4).take(4).map(|field| field.parse().unwrap()).collect();
        [0, 2].map(|x| grid.cell(xy[x], xy[x + 1]).unwrap())
    };
    let routes = read(&format!("data/movingai/{scenario}")).lines().skip(1).take(rows).map(route).collect();
    (grid, routes)
}

pub(crate) fn read(file: &str) -> String {
    let path = format!("{}/../shared/{file}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
