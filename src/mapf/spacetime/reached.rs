//! The partial paths of a low-level search, with the best known way to each state.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Motion, State, recycle};
use crate::mapf::{Path, Step};

/// A search that holds this many nodes takes about a gigabyte.
pub(super) const MAX_NODES: usize = 10 << 20;

/// How good a partial path is. Each field only breaks ties in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// The estimated cost of the whole path.
    pub(super) cost: Step,
    pub(super) conflicts: u16,
    /// The moves made and the fewest still to make, so that waiting beats shuttling.
    pub(super) moves: u16,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) state: State,
    pub(super) parent: u32,
    pub(super) score: Score,
    pub(super) conflicts_met: u16,
    pub(super) moves_made: u16,
    /// The node needs no expanding: that is done, or a better way to the state has been found.
    pub(super) is_stale: bool,
}

impl Node {
    pub(super) fn first(state: State, cost: Step) -> Self {
        let score = Score { cost, conflicts: 0, moves: 0 };
        Self { state, parent: 0, score, conflicts_met: 0, moves_made: 0, is_stale: false }
    }

    /// The node one action on from this one, whose index is `parent`. Its conflicts are those that the
    /// action meets and those known to lie ahead.
    #[inline(always)]
    pub(super) fn then(
        &self,
        parent: u32,
        state: State,
        cost: Step,
        [met, ahead]: [u16; 2],
        moves_left: u16,
    ) -> Self {
        let conflicts_met = self.conflicts_met.saturating_add(met);
        let moves_made = self.moves_made.saturating_add(u16::from(state.cell != self.state.cell));
        let conflicts = conflicts_met.saturating_add(ahead);
        let score = Score { cost, conflicts, moves: moves_made.saturating_add(moves_left) };
        Self { state, parent, score, conflicts_met, moves_made, is_stale: false }
    }

    /// Less for a node nearer the goal, and then for a later one.
    #[inline]
    pub(super) fn shallowness(&self) -> u32 {
        u32::from(self.score.moves - self.moves_made) << 16 | (0xFFFF - self.state.time.min(0xFFFF))
    }
}

#[derive(Debug, Default)]
pub(super) struct Reached {
    pub(super) nodes: Vec<Node>,
    best: FxHashMap<u64, u32>,
}

impl Reached {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        recycle(&mut self.best);
    }

    /// Stores a node and returns its index, unless its state has been reached as well before.
    /// States past the horizon count as one for each cell, which makes a hopeless search finite.
    #[inline(always)]
    pub(super) fn admit(&mut self, node: Node, horizon: Step) -> Option<u32> {
        let index = self.nodes.len() as u32;
        match self.best.entry(State { time: node.state.time.min(horizon), ..node.state }.key()) {
            Entry::Vacant(entry) => _ = entry.insert(index),
            Entry::Occupied(mut entry) => {
                let rival = &mut self.nodes[*entry.get() as usize];
                if rival.score <= node.score {
                    return None;
                }
                rival.is_stale = true;
                entry.insert(index);
            }
        }
        self.nodes.push(node);
        Some(index)
    }

    pub(super) fn trace(&self, motion: &Motion, node: Node) -> Path {
        let parent =
            |node: &Node| (node.state != self.nodes[0].state).then(|| self.nodes[node.parent as usize]);
        motion.path(node.state, std::iter::successors(parent(&node), parent).map(|node| node.state))
    }
}
