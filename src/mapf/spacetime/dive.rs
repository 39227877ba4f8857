//! Space-time A* for short windows, where a solver runs it thousands of times a call.
//!
//! It ranks paths as [`super::AStar`] does: by cost, then conflicts, then moves, and of equal ways to a
//! state it takes the one that was ahead earlier. It spends less on each node:
//! - The steps at which a place has been expanded are the bits of a word or two, so nothing is hashed.
//! - An action is checked against other paths only when its node is next, which most never are.
//! - A successor that scores as its parent does is ahead of every open node, so it skips the heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::motion::Remaining;
use super::reached::MAX_NODES;
use super::{Motion, Query, Route, State};
use crate::floor::Grid;
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, SearchStats, Step};

/// The most words for all places together, which makes 64 MB.
const MAX_WORDS: usize = 8 << 20;

/// A node's rank has seven bits each for its time and its moves so far.
const LONGEST_WINDOW: Step = 0x7F;

/// The low bits of a rank, which hold the node's index.
const INDEX_BITS: u32 = 24;
const _: () = assert!(MAX_NODES < (1 << INDEX_BITS) - 8);

/// The low bits of a rank, which only order nodes of equal conflicts and moves.
const TIE_BITS: u32 = INDEX_BITS + 14;

#[derive(Clone, Copy, Debug)]
struct Node {
    state: State,
    parent: u32,
    /// Until the node is checked, this leaves out the action that leads to it.
    conflicts: u16,
    /// The moves made and the fewest still to make.
    moves: u16,
    moves_made: u8,
    is_checked: bool,
}

impl Node {
    /// Orders nodes of one cost: by conflicts, then moves, then nearest the goal, latest and oldest.
    #[inline]
    fn rank(&self, index: usize) -> Reverse<u64> {
        let score = u64::from(self.conflicts.min(0x3FF)) << 16 | u64::from(self.moves);
        let shallowness =
            u64::from(0x7F - self.moves_made) << 7 | u64::from(0x7F - self.state.time.min(0x7F));
        Reverse(score << TIE_BITS | shallowness << INDEX_BITS | index as u64)
    }
}

/// The states that have been expanded. A place is a state without its time.
#[derive(Debug, Default)]
struct Closed {
    steps_by_place: Vec<u64>,
    touched: Vec<u32>,
    cells: usize,
    places: usize,
    window: Step,
    /// Zero for an agent whose heading never changes.
    heading_mask: usize,
}

impl Closed {
    fn places(grid: &Grid, motion: &Motion) -> usize {
        grid.cell_count() * (motion.agent.legs.len() + 1) * if motion.agent.turn == 0 { 1 } else { 4 }
    }

    fn words(grid: &Grid, motion: &Motion) -> usize {
        Self::places(grid, motion) * motion.window.unwrap_or(0).div_ceil(u64::BITS).max(1) as usize
    }

    fn reset(&mut self, grid: &Grid, motion: &Motion) {
        self.touched.drain(..).for_each(|word| self.steps_by_place[word as usize] = 0);
        self.steps_by_place.resize(Self::words(grid, motion).max(self.steps_by_place.len()), 0);
        (self.places, self.window) = (Self::places(grid, motion), motion.window.unwrap_or(0));
        (self.cells, self.heading_mask) = (grid.cell_count(), if motion.agent.turn == 0 { 0 } else { 3 });
    }

    #[inline]
    fn word(&self, state: State) -> usize {
        let layer =
            usize::from(state.leg) * (self.heading_mask + 1) + (state.heading as usize & self.heading_mask);
        (state.time / u64::BITS) as usize * self.places + layer * self.cells + state.cell.index()
    }

    #[inline]
    fn contains(&self, state: State) -> bool {
        state.time < self.window && self.steps_by_place[self.word(state)] >> (state.time % u64::BITS) & 1 != 0
    }

    /// The state must lie within the window.
    #[inline]
    fn insert(&mut self, state: State) {
        let word = self.word(state);
        self.steps_by_place[word] |= 1 << (state.time % u64::BITS);
        self.touched.push(word as u32);
    }
}

/// The search's buffers.
#[derive(Debug, Default)]
pub(crate) struct Dive {
    nodes: Vec<Node>,
    closed: Closed,
    /// The cost of the nodes in `ahead` and `open`.
    level: Step,
    /// Nodes that come before all those in `open`, the best last.
    ahead: Vec<u32>,
    open: BinaryHeap<Reverse<u64>>,
    /// The cost and index of each node above the level.
    dearer: Vec<(Step, u32)>,
}

impl Dive {
    /// Whether there is a window, and it and the agent's places fit the table of expanded states.
    pub(crate) fn suits(grid: &Grid, motion: &Motion) -> bool {
        motion.window.is_some_and(|window| window <= LONGEST_WINDOW)
            && Closed::words(grid, motion) <= MAX_WORDS
    }

    /// Returns `None` if there is no path. The query must be one that it [`Self::suits`].
    pub(crate) fn search(
        &mut self,
        grid: &Grid,
        query: &Query,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Route>, Spent> {
        let motion = query.motion;
        let state = motion.start();
        let Some(remaining) = motion.remaining(state).filter(|_| motion.may_start()) else { return Ok(None) };
        self.closed.reset(grid, motion);
        self.nodes.clear();
        self.ahead.clear();
        self.open.clear();
        self.dearer.clear();
        self.level = state.time + remaining.steps;
        let moves = remaining.moves.min(0xFFFF) as u16;
        self.nodes.push(Node { state, parent: 0, conflicts: 0, moves, moves_made: 0, is_checked: true });
        self.ahead.push(0);
        while let Some(index) = self.pop(budget)? {
            let node = self.nodes[index];
            if self.closed.contains(node.state) || !(node.is_checked || self.check(index, query)) {
                continue;
            }
            stats.low_level_nodes += 1;
            budget.charge(1)?;
            if motion.is_last(node.state) {
                return Ok(Some(Route { path: self.trace(motion, index), cost: self.level }));
            }
            if self.nodes.len() > MAX_NODES {
                return Err(Spent);
            }
            self.closed.insert(node.state);
            self.expand(index, motion);
        }
        Ok(None)
    }

    /// Takes the best open node, raising the level if it must.
    #[inline]
    fn pop(&mut self, budget: &mut Budget) -> Result<Option<usize>, Spent> {
        if let Some(index) = self.ahead.pop() {
            return Ok(Some(index as usize));
        }
        if self.open.is_empty() {
            budget.charge(self.dearer.len() / 32)?;
            self.raise_level();
        }
        Ok(self.open.pop().map(|Reverse(rank)| rank as usize & ((1 << INDEX_BITS) - 1)))
    }

    fn raise_level(&mut self) {
        let Some(level) = self.dearer.iter().map(|&(cost, _)| cost).min() else { return };
        self.level = level;
        let due = self.dearer.extract_if(.., |&mut (cost, _)| cost == level);
        self.open.extend(due.map(|(_, index)| self.nodes[index as usize].rank(index as usize)));
    }

    /// Whether the action that leads to a node is allowed and meets nobody. If it is allowed but meets
    /// somebody, the node is opened again at its true rank.
    #[inline]
    fn check(&mut self, index: usize, query: &Query) -> bool {
        let from = self.nodes[self.nodes[index].parent as usize].state;
        let node = &mut self.nodes[index];
        if !query.motion.allows(from, node.state) {
            return false;
        }
        let met = query.conflicts(from, node.state);
        if met > 0 {
            (node.conflicts, node.is_checked) = (node.conflicts.saturating_add(met), true);
            self.open.push(node.rank(index));
        }
        met == 0
    }

    #[inline]
    fn expand(&mut self, parent: usize, motion: &Motion) {
        let (before, first_ahead) = (self.nodes[parent], self.ahead.len());
        // After the last leg, time is free.
        let is_free = motion.is_done(before.state);
        motion.each_successor(
            before.state,
            #[inline(always)]
            |state| {
                if self.closed.contains(state) {
                    return;
                }
                let Some(Remaining { steps, moves }) = motion.remaining(state) else { return };
                let moves_made = before.moves_made + u8::from(state.cell != before.state.cell);
                let moves = (u32::from(moves_made) + moves).min(0xFFFF) as u16;
                let node =
                    Node { state, parent: parent as u32, moves, moves_made, is_checked: false, ..before };
                let index = self.nodes.len();
                self.nodes.push(node);
                if !is_free && state.time + steps > self.level {
                    self.dearer.push((state.time + steps, index as u32));
                } else if moves <= before.moves {
                    self.ahead.push(index as u32);
                } else {
                    self.open.push(node.rank(index));
                }
            },
        );
        self.ahead[first_ahead..].reverse();
    }

    fn trace(&self, motion: &Motion, last: usize) -> Path {
        let parent = |&index: &usize| (index != 0).then(|| self.nodes[index].parent as usize);
        let earlier = std::iter::successors(parent(&last), parent).map(|index| self.nodes[index].state);
        motion.path(self.nodes[last].state, earlier)
    }
}
