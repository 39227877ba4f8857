//! The open list of the low-level search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mapf::Step;

/// How good a partial path is. Each field only breaks ties in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// The estimated cost of the whole path.
    pub(super) cost: Step,
    pub(super) conflicts: u16,
    /// The moves made and the fewest still to make, so that waiting beats shuttling.
    pub(super) moves: u16,
}

/// Nodes by score, then nearest the goal, then latest. Most nodes cost more than the path that is found,
/// so they lie unsorted until the cheaper ones run out.
#[derive(Debug, Default)]
pub(super) struct OpenList {
    level: Step,
    sorted: BinaryHeap<Reverse<u128>>,
    dearer: Vec<u128>,
}

impl OpenList {
    pub(super) fn clear(&mut self) {
        self.level = 0;
        self.sorted.clear();
        self.dearer.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, node: u32, score: Score, moves_left: u32, time: Step) {
        let high = u64::from(score.cost) << 32 | u64::from(score.conflicts) << 16 | u64::from(score.moves);
        let depth = moves_left.min(0xFFFF) << 16 | (0xFFFF - time.min(0xFFFF));
        let key = u128::from(high) << 64 | u128::from(depth) << 32 | u128::from(node);
        if score.cost <= self.level {
            self.sorted.push(Reverse(key));
        } else {
            self.dearer.push(key);
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<u32> {
        if self.sorted.is_empty() {
            let cost = |key: &u128| (key >> 96) as Step;
            let level = self.dearer.iter().map(cost).min()?;
            self.sorted.extend(self.dearer.extract_if(.., |key| cost(key) == level).map(Reverse));
            self.level = level;
        }
        self.sorted.pop().map(|Reverse(key)| key as u32)
    }
}
