//! The cheapest move of a whole fleet, as an assignment of robots to cells.
//!
//! Robots join one at a time, each by the shortest augmenting path under the cells' prices (Jonker and Volgenant, 1987).
//! That finds every line and ring of robots that pays, however long. An assignment knows nothing of two robots that swap
//! cells, so the one that gains less is then refused that move and joins again. After that the answer may not be the cheapest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::floor::{Cell, Grid};

/// The cost of a move that a robot cannot make.
pub(super) const REFUSED: u32 = u32::MAX;

/// The cell that each direction leads to, and then the robot's own, with their costs. It can always stay.
pub(super) type Options = [(Cell, u32); 5];
pub(super) const STAYING: usize = 4;

#[derive(Clone, Copy, Default)]
struct Claim {
    robot: u32,
    option: u8,
}

#[derive(Clone, Copy, Default)]
struct Lot {
    holder: Option<Claim>,
    price: i64,
    /// In the search that `reached_in` names: the cheapest path here, its last link, and whether it is final.
    distance: i64,
    bid: Claim,
    is_settled: bool,
    reached_in: u64,
}

pub(super) struct JointMove {
    /// By cell.
    lots: Vec<Lot>,
    /// By robot, its place in its options.
    pub(super) taken: Vec<u8>,
    /// Empty cells come first among equals, since they end the search.
    open: BinaryHeap<Reverse<(i64, bool, u32)>>,
    settled: Vec<Cell>,
    searches: u64,
    /// Robots looked at, in all searches.
    pub(super) work: u64,
}

impl JointMove {
    pub(super) fn new(grid: &Grid) -> Self {
        let (lots, open) = (vec![Lot::default(); grid.cell_count()], BinaryHeap::new());
        Self { lots, taken: Vec::new(), open, settled: Vec::new(), searches: 0, work: 0 }
    }

    pub(super) fn solve(&mut self, options: &mut [Options]) {
        self.taken.resize(options.len(), STAYING as u8);
        for &(cell, _) in options.as_flattened() {
            self.lots[cell.index()] = Lot::default();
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
                let (cell, cost) = &mut options[loser][usize::from(self.taken[loser])];
                (*cost, self.lots[cell.index()].holder, self.taken[loser]) = (REFUSED, None, STAYING as u8);
                joining.push(loser);
            }
        }
    }

    fn choice(&self, options: &[Options], robot: usize) -> (Cell, u32) {
        options[robot][usize::from(self.taken[robot])]
    }

    fn swaps_with(&self, options: &[Options], robot: usize) -> Option<usize> {
        let other = self.lots[options[robot][STAYING].0.index()].holder?.robot as usize;
        (other != robot && options[other][STAYING].0 == self.choice(options, robot).0).then_some(other)
    }

    fn join(&mut self, options: &[Options], root: u32) {
        let mut cell = self.nearest_empty_cell(options, root);
        let reach = self.lots[cell.index()].distance;
        for cell in self.settled.drain(..) {
            let lot = &mut self.lots[cell.index()];
            lot.price += reach - lot.distance;
        }
        loop {
            let lot = &mut self.lots[cell.index()];
            let Claim { robot, option } = *lot.holder.insert(lot.bid);
            cell = self.choice(options, robot as usize).0;
            self.taken[robot as usize] = option;
            if robot == root {
                return;
            }
        }
    }

    /// Dijkstra's search, in which a cell leads on to the other options of the robot that holds it.
    fn nearest_empty_cell(&mut self, options: &[Options], root: u32) -> Cell {
        self.searches += 1;
        self.open.clear();
        self.bid(options, root, 0);
        loop {
            let Reverse((.., cell)) = self.open.pop().expect("all robots can stay where they are");
            let lot = &mut self.lots[cell as usize];
            if std::mem::replace(&mut lot.is_settled, true) {
                continue;
            }
            let Some(Claim { robot, option }) = lot.holder else { return Cell(cell) };
            let base = lot.distance - lot.price - i64::from(options[robot as usize][usize::from(option)].1);
            self.settled.push(Cell(cell));
            self.bid(options, robot, base);
        }
    }

    fn bid(&mut self, options: &[Options], robot: u32, base: i64) {
        self.work += 1;
        for (option, &(cell, cost)) in (0..).zip(&options[robot as usize]).filter(|(_, to)| to.1 != REFUSED) {
            let lot = &mut self.lots[cell.index()];
            let distance = base + i64::from(cost) + lot.price;
            if lot.reached_in != self.searches || (!lot.is_settled && distance < lot.distance) {
                let bid = Claim { robot, option };
                *lot = Lot { distance, bid, is_settled: false, reached_in: self.searches, ..*lot };
                self.open.push(Reverse((distance, lot.holder.is_some(), cell.0)));
            }
        }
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
