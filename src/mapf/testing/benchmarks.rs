//! MovingAI instances with the optimal costs that CBSH2-RTC found, from `../shared`.

use super::classic;
use crate::floor::Grid;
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
    let map = read(&format!("data/movingai/{}.map", row[0]));
    let lines: Vec<&[u8]> = map.lines().skip(4).map(str::as_bytes).collect();
    let grid =
        Grid::new(lines[0].len() as u32, lines.len() as u32, |x, y| lines[y as usize][x as usize] == b'.');
    let agent = |line: &str| {
        let xy: Vec<u32> = line.split('\t').skip(4).take(4).map(|field| field.parse().unwrap()).collect();
        classic(&grid, grid.cell(xy[0], xy[1]).unwrap().0, grid.cell(xy[2], xy[3]).unwrap().0)
    };
    let scenario = read(&format!("data/movingai/{}", row[1]));
    let agents = scenario.lines().skip(1).take(row[2].parse().unwrap()).map(agent).collect();
    Benchmark {
        name: format!("{} with {}", row[1], row[2]),
        grid,
        agents,
        optimal_cost: row[3].parse().unwrap(),
    }
}

fn read(file: &str) -> String {
    let path = format!("{}/../shared/{file}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
