//! The bookkeeping of a best-first search over a roadmap's stances.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::floor::network::{MoveId, Roadmap, StanceId};

#[derive(Clone, Copy, Debug, Default)]
struct Node<T> {
    /// The search that it is of.
    round: u32,
    is_closed: bool,
    cost: f32,
    by: Option<MoveId>,
    note: T,
}

/// Each stance that is reached has a note of the caller's.
#[derive(Debug, Default)]
pub(in crate::planning) struct Search<T> {
    nodes: Vec<Node<T>>,
    round: u32,
    /// By the bits of their estimates.
    open: BinaryHeap<Reverse<(u32, StanceId)>>,
}

impl<T: Copy + Default> Search<T> {
    pub(in crate::planning) fn begin(&mut self, map: &Roadmap, start: StanceId, note: T) {
        self.nodes.resize(self.nodes.len().max(map.stances.len()), Node::default());
        self.round += 1;
        self.open.clear();
        self.nodes[start as usize] = Node { round: self.round, is_closed: false, cost: 0.0, by: None, note };
        self.open.push(Reverse((0, start)));
    }

    /// Whether a stance may still be reached at a cost that is worth having.
    #[inline]
    pub(in crate::planning) fn is_better(&self, stance: StanceId, cost: f32) -> bool {
        let node = &self.nodes[stance as usize];
        cost.is_finite() && (node.round != self.round || (!node.is_closed && cost < node.cost))
    }

    /// `left` is the estimate from there on.
    #[inline]
    pub(in crate::planning) fn reach(
        &mut self,
        (by, stance): (MoveId, StanceId),
        [cost, left]: [f32; 2],
        note: T,
    ) {
        if left.is_finite() && self.is_better(stance, cost) {
            self.nodes[stance as usize] =
                Node { round: self.round, is_closed: false, cost, by: Some(by), note };
            self.open.push(Reverse(((cost + left).to_bits(), stance)));
        }
    }

    /// The open stance with the least estimate, with its cost and its note.
    #[inline]
    pub(in crate::planning) fn next(&mut self) -> Option<(StanceId, f32, T)> {
        loop {
            let Reverse((_, stance)) = self.open.pop()?;
            let node = &mut self.nodes[stance as usize];
            if !std::mem::replace(&mut node.is_closed, true) {
                return Some((stance, node.cost, node.note));
            }
        }
    }

    /// The moves from the start to a stance that has been reached.
    pub(in crate::planning) fn way_to(&self, map: &Roadmap, stance: StanceId) -> Vec<MoveId> {
        let before = |&number: &MoveId| self.nodes[map.get(number).from as usize].by;
        let mut way = Vec::from_iter(std::iter::successors(self.nodes[stance as usize].by, before));
        way.reverse();
        way
    }
}
