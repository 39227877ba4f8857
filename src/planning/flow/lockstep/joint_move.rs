//! The cheapest move of a whole fleet, as an assignment of robots to cells.
//!
//! Robots join one at a time, each by the shortest augmenting path of a [`Matching`].
//! That finds every line and ring of robots that pays, however long. An assignment knows nothing of two robots that swap
//! cells, so the one that gains less is then refused that move and joins again. After that the answer may not be the cheapest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::floor::{Cell, Grid};
use crate::planning::matching::{Claim, Column, Matching};

/// The cost of a move that a robot cannot make.
pub(super) const REFUSED: u32 = u32::MAX;

/// The cell that each direction leads to, and then the robot's own, with their costs. It can always stay.
pub(super) type Options = [(Cell, u32); 5];
pub(super) const STAYING: usize = 4;

pub(super) struct JointMove {
    /// Its rows are the robots, and its columns the cells.
    matching: Matching,
    open: BinaryHeap<Reverse<(i64, bool, u32)>>,
    /// Robots looked at, in all searches.
    pub(super) work: u64,
}

impl JointMove {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { matching: Matching::new(0, grid.cell_count()), open: BinaryHeap::new(), work: 0 }
    }

    /// A robot's place in its options.
    pub(super) fn taken(&self, robot: usize) -> usize {
        self.matching.taken[robot] as usize
    }

    pub(super) fn solve(&mut self, options: &mut [Options]) {
        self.matching.taken.resize(options.len(), STAYING as u32);
        for &(cell, _) in options.as_flattened() {
            self.matching.columns[cell.index()] = Column::default();
        }
        let mut joining: Vec<usize> = (0..options.len()).collect();
        while !joining.is_empty() {
            joining.drain(..).for_each(|robot| self.join(options, robot as u32));
            for robot in 0..options.len() {
                let Some(other) = self.swaps_with(options, robot) else { continue };
                let gain = |robot: usize| {
                    i64::from(options[robot][STAYING].1) - i64::from(self.choice(options, robot).1)
                };
                let loser = if gain(robot) < gain(other) { robot } else { other };
                let (cell, cost) = &mut options[loser][self.taken(loser)];
                (*cost, self.matching.columns[cell.index()].holder) = (REFUSED, None);
                self.matching.taken[loser] = STAYING as u32;
                joining.push(loser);
            }
        }
    }

    fn choice(&self, options: &[Options], robot: usize) -> (Cell, u32) {
        options[robot][self.taken(robot)]
    }

    fn swaps_with(&self, options: &[Options], robot: usize) -> Option<usize> {
        let other = self.matching.columns[options[robot][STAYING].0.index()].holder?.row as usize;
        (other != robot && options[other][STAYING].0 == self.choice(options, robot).0).then_some(other)
    }

    fn join(&mut self, options: &[Options], root: u32) {
        let option = |Claim { row, option }| {
            let (cell, cost) = options[row as usize][option as usize];
            (cell.index(), i64::from(cost))
        };
        self.open.clear();
        self.matching.join(root, option, |matching, row, base| {
            self.work += 1;
            for (option, &(cell, cost)) in (0..).zip(&options[row as usize]).filter(|(_, to)| to.1 != REFUSED)
            {
                if matching.bid(Claim { row, option }, cell.index(), base + i64::from(cost)) {
                    let Column { distance, holder, .. } = matching.columns[cell.index()];
                    self.open.push(Reverse((distance, holder.is_some(), cell.0)));
                }
            }
            let mut cells = std::iter::from_fn(|| self.open.pop()).map(|Reverse((.., cell))| cell as usize);
            cells
                .find(|&cell| !matching.columns[cell].is_settled)
                .expect("all robots can stay where they are")
        });
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IteratorRandom;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The least cost at which the robots take cells of their own, by trying everything.
    fn brute_force(options: &[Options], held: &mut Vec<Cell>) -> Option<u32> {
        let Some((own, rest)) = options.split_first() else { return Some(0) };
        let with = |&(cell, cost): &(Cell, u32)| {
            (cost != REFUSED && !held.contains(&cell)).then_some(())?;
            held.push(cell);
            let least = brute_force(rest, held);
            held.pop();
            Some(cost + least?)
        };
        own.iter().filter_map(with).min()
    }

    #[test]
    fn a_joint_move_is_legal_and_the_cheapest_unless_a_swap_had_to_be_refused() {
        let (grid, mut rng) = (Grid::drawn("... ... ..."), ChaCha8Rng::seed_from_u64(1));
        let (mut joint, mut exact) = (JointMove::new(&grid), 0);
        for round in 0..300 {
            let cells = grid.free_cells().sample(&mut rng, 5 + round % 5);
            let draw = |&cell: &Cell| {
                let mut options = [(cell, REFUSED); 5];
                options[STAYING].1 = rng.random_range(0..30);
                grid.exits(cell)
                    .for_each(|(way, next)| options[way as usize] = (next, rng.random_range(0..60)));
                options
            };
            let asked: Vec<Options> = cells.iter().map(draw).collect();
            let mut options = asked.clone();
            joint.solve(&mut options);
            let ends: Vec<(Cell, u32)> =
                (0..cells.len()).map(|robot| joint.choice(&options, robot)).collect();
            for (a, b) in (0..cells.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                assert!(ends[a].0 != ends[b].0 && (ends[a].0, ends[b].0) != (cells[b], cells[a]));
            }
            let cost: u32 = ends.iter().map(|&(_, cost)| cost).sum();
            if options == asked {
                assert_eq!(Some(cost), brute_force(&asked, &mut Vec::new()));
                exact += 1;
            }
        }
        assert!((50..290).contains(&exact), "{exact}");
    }
}
