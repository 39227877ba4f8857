//! Instances and oracles for the solvers' tests.

pub(super) mod benchmarks;
pub(super) mod brute_force;

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::{Agent, Leg, Path, Problem, SearchStats, Step};
use crate::floor::{Cell, Direction, DistanceTable, Grid};

pub(super) fn path(cells: &[u32]) -> Path {
    cells.iter().copied().map(Cell).collect()
}

pub(super) fn classic(grid: &Grid, start: u32, goal: u32) -> Agent {
    Agent::classic(Cell(start), Arc::new(DistanceTable::new(grid, Cell(goal))))
}

/// An agent with legs given as goal, pace and dwell.
pub(super) fn worker(grid: &Grid, start: u32, legs: &[(u32, Step, Step)]) -> Agent {
    let leg =
        |&(goal, pace, dwell)| Leg::new(Arc::new(DistanceTable::new(grid, Cell(goal))), pace, dwell, false);
    Agent { legs: legs.iter().map(leg).collect(), ..classic(grid, start, start) }
}

pub(super) fn one_shot<'a>(grid: &'a Grid, agents: &'a [Agent]) -> Problem<'a> {
    Problem { grid, agents, window: None, fixed: &[] }
}

/// A floor of at most `side` cells a side and at least four free cells. It may be open, cluttered or
/// made of aisles, and may have one-way moves.
pub(super) fn random_grid(rng: &mut ChaCha8Rng, side: u32) -> Grid {
    loop {
        let (width, height) = (rng.random_range(3..=side), rng.random_range(2..=side));
        let (walls, has_aisles) = ([0.0, 0.1, 0.3][rng.random_range(0..3)], rng.random_bool(0.3));
        let mut grid = Grid::new(width, height, |x, y| match has_aisles {
            true => y % 2 == 0 || x == 0 || x == width - 1 || rng.random_bool(walls),
            false => !rng.random_bool(walls),
        });
        for _ in 0..if rng.random_bool(0.3) { width } else { 0 } {
            grid.forbid(Cell(rng.random_range(0..width * height)), Direction::ALL[rng.random_range(0..4)]);
        }
        if grid.free_cells().count() >= 4 {
            return grid;
        }
    }
}

pub(super) fn shuffled_cells(rng: &mut ChaCha8Rng, grid: &Grid) -> Vec<u32> {
    let mut cells: Vec<u32> = grid.free_cells().map(|cell| cell.0).collect();
    cells.shuffle(rng);
    cells
}

pub(super) fn windowed<'a>(grid: &'a Grid, agents: &'a [Agent], window: Step) -> Problem<'a> {
    Problem { window: Some(window), ..one_shot(grid, agents) }
}

/// Checks that a test has put each of these techniques to work many times.
pub(super) fn assert_used(stats: &SearchStats, counters: &[&str]) {
    for counter in counters {
        assert!(stats.counters.get(counter).is_some_and(|&count| count > 50), "{counter} in {stats:?}");
    }
}

/// Agents with up to two legs each, among three goals that they share.
pub(super) fn random_workers(rng: &mut ChaCha8Rng, grid: &Grid, starts: &[u32]) -> Vec<Agent> {
    let goals = shuffled_cells(rng, grid);
    let agent = |&start: &u32| {
        let legs: Vec<_> = (0..rng.random_range(0..3))
            .map(|_| (goals[rng.random_range(0..3)], rng.random_range(1..4), rng.random_range(0..4)))
            .collect();
        Agent {
            ready: rng.random_range(0..3),
            idle_pace: rng.random_range(1..3),
            ..worker(grid, start, &legs)
        }
    };
    starts.iter().map(agent).collect()
}
