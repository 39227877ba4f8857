//! Which free robot takes which waiting task.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::matching;
use crate::floor::{Bfs, Cell, DistanceTables, Grid};

/// Up to this many robots, reading each one's distance from a table beats searching the floor for them.
const FEW_ROBOTS: usize = 256;

/// More free robots than this, as at the start of a huge run, would take minutes to match by any rule.
pub(crate) const MOST_MATCHED_WITH_CARE: usize = 20_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Assignment {
    /// A task stays with the robot that took it.
    #[default]
    Nearest,
    /// Whenever a robot is free, all that have not yet picked up are matched afresh.
    Optimal,
    /// Robots that have not yet picked up exchange tasks where that pays. Short and old tasks go first.
    Rematch,
    /// Where a load goes and which robot takes it are chosen together, so that the way back carries a load too.
    Interleaved,
}

/// Places in the lists of robots and of pickups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Match {
    pub(crate) robot: usize,
    pub(crate) pickup: usize,
}

/// With robots to spare, each pickup in turn gets the nearest robot left. With pickups to spare, each
/// robot in turn takes the nearest pickup left.
pub(crate) fn nearest(
    grid: &Grid,
    tables: &mut DistanceTables,
    bfs: &mut Bfs,
    robots: &[Cell],
    pickups: &[Cell],
) -> Vec<Match> {
    if pickups.len() > robots.len() {
        let pairs = seek(bfs, robots, pickups, |cell| grid.onward(cell));
        return pairs.into_iter().map(|(robot, pickup)| Match { robot, pickup }).collect();
    }
    if robots.len() > FEW_ROBOTS {
        let pairs = seek(bfs, pickups, robots, |cell| grid.backward(cell));
        return pairs.into_iter().map(|(pickup, robot)| Match { robot, pickup }).collect();
    }
    let mut left: Vec<usize> = (0..robots.len()).collect();
    let matches = pickups.iter().enumerate().filter_map(|(pickup, &cell)| {
        let table = tables.to(grid, cell);
        let at = (0..left.len()).min_by_key(|&at| table.distance(robots[left[at]]))?;
        Some(Match { robot: left.remove(at), pickup })
    });
    matches.collect()
}

/// Pairs the first robots with the first pickups, both in their order along a curve that fills the floor.
pub(crate) fn roughly(grid: &Grid, robots: &[Cell], pickups: &[Cell]) -> Vec<Match> {
    let along_curve = |cell: Cell| {
        let (x, y) = grid.xy(cell);
        (0..Grid::MAX_SIDE.ilog2())
            .map(|bit| (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1))
            .sum::<u32>()
    };
    let [robots, pickups] = [robots, pickups].map(|cells| {
        let mut places: Vec<usize> = (0..robots.len().min(pickups.len())).collect();
        places.sort_by_cached_key(|&place| along_curve(cells[place]));
        places
    });
    robots.into_iter().zip(pickups).map(|(robot, pickup)| Match { robot, pickup }).collect()
}

/// As many pairs as there can be, with the least total distance. The first `held` robots are on their way
/// to the first `held` pickups, and keep them on a tie.
pub(crate) fn optimal(
    grid: &Grid,
    tables: &mut DistanceTables,
    robots: &[Cell],
    pickups: &[Cell],
    held: usize,
) -> Vec<Match> {
    let tables: Vec<_> = pickups.iter().map(|&cell| tables.to(grid, cell)).collect();
    cheapest_matches(robots.len(), pickups.len(), |Match { robot, pickup }| {
        i64::from(tables[pickup].distance(robots[robot])) * (held as i64 + 1)
            - i64::from(robot == pickup && robot < held)
    })
}

/// As many pairs as there can be, with the least total cost.
pub(super) fn cheapest_matches(robots: usize, pickups: usize, cost: impl Fn(Match) -> i64) -> Vec<Match> {
    let (rows, columns) = (robots.min(pickups), robots.max(pickups));
    let pair = |row, column| {
        if robots == rows {
            Match { robot: row, pickup: column }
        } else {
            Match { robot: column, pickup: row }
        }
    };
    let costs: Vec<i64> = (0..rows * columns).map(|at| cost(pair(at / columns, at % columns))).collect();
    matching::cheapest(&costs, columns)
        .into_iter()
        .enumerate()
        .map(|(row, column)| pair(row, column))
        .collect()
}

/// Pairs each seeker with the nearest target left. Seekers in one cell share one search.
fn seek<I: Iterator<Item = Cell>>(
    bfs: &mut Bfs,
    seekers: &[Cell],
    targets: &[Cell],
    neighbours: impl Fn(Cell) -> I,
) -> Vec<(usize, usize)> {
    let (mut seekers_at, mut targets_at) = (Piles::new(seekers), Piles::new(targets));
    let mut pairs = Vec::with_capacity(seekers.len());
    for &from in seekers {
        let Some(mut seeker) = seekers_at.take(from) else { continue };
        bfs.search(from, &neighbours, |cell, _| {
            while let Some(target) = targets_at.take(cell) {
                pairs.push((seeker, target));
                let Some(next) = seekers_at.take(from) else { return ControlFlow::Break(()) };
                seeker = next;
            }
            ControlFlow::Continue(())
        });
    }
    pairs
}

/// The places in a list of cells, piled by cell with the first on top.
struct Piles {
    top: FxHashMap<Cell, usize>,
    below: Vec<Option<usize>>,
}

impl Piles {
    fn new(cells: &[Cell]) -> Self {
        let mut piles = Self { top: FxHashMap::default(), below: vec![None; cells.len()] };
        piles.top.reserve(cells.len());
        for (index, &cell) in cells.iter().enumerate().rev() {
            piles.below[index] = piles.top.insert(cell, index);
        }
        piles
    }

    fn take(&mut self, cell: Cell) -> Option<usize> {
        let index = self.top.remove(&cell)?;
        self.top.extend(self.below[index].map(|below| (cell, below)));
        Some(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(grid: &Grid, robots: &[u32], pickups: &[u32]) -> Vec<(usize, usize)> {
        let cells = |indices: &[u32]| indices.iter().copied().map(Cell).collect::<Vec<_>>();
        let matches = nearest(
            grid,
            &mut DistanceTables::default(),
            &mut Bfs::new(grid),
            &cells(robots),
            &cells(pickups),
        );
        matches.iter().map(|pair| (pair.robot, pair.pickup)).collect()
    }

    #[test]
    fn nearness_is_by_route_and_not_through_walls() {
        let grid = Grid::drawn(".@. .@. ...");
        assert_eq!(pairs(&grid, &[2, 7], &[0]), [(1, 0)]);
        assert_eq!(pairs(&grid, &[0], &[2, 7, 7]), [(0, 1)]);
    }

    #[test]
    fn a_rough_matching_keeps_each_robot_in_its_quarter_of_the_floor() {
        let grid = Grid::new(8, 8, |_, _| true);
        let cells = |places: [(u32, u32); 4]| places.map(|(x, y)| grid.cell(x, y).unwrap());
        let (robots, pickups) =
            (cells([(0, 0), (7, 7), (5, 0), (1, 6)]), cells([(4, 4), (3, 4), (3, 3), (7, 2)]));
        let mut pairs: Vec<_> =
            roughly(&grid, &robots, &pickups).iter().map(|pair| (pair.robot, pair.pickup)).collect();
        pairs.sort_unstable();
        assert_eq!(pairs, [(0, 2), (1, 0), (2, 3), (3, 1)]);
    }

    #[test]
    fn a_large_fleet_sends_its_nearest_robots_to_a_shared_pickup() {
        let robots: Vec<u32> = (0..300).collect();
        assert_eq!(pairs(&Grid::new(310, 1, |_, _| true), &robots, &[309, 309]), [(299, 0), (298, 1)]);
    }
}
