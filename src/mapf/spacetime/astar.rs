//! Space-time A* (Silver, "Cooperative Pathfinding", AIIDE 2005).
//!
//! With a consistent estimate it finds a cheapest path, among those one with the fewest conflicts, and
//! among those one with the fewest moves. Of equal ways to a state it keeps the first, which is the one
//! that was ahead a step earlier, so an agent drives up to an obstacle and waits there.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::open::{OpenList, Score};
use super::{FOREVER, Motion, Occupancy, State, Stay, recycle};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, SearchStats, Step};

/// A search that holds this many nodes takes about a gigabyte.
const MAX_NODES: usize = 10 << 20;

/// What to search for.
pub(crate) struct Query<'a> {
    pub(crate) motion: &'a Motion<'a>,
    /// Paths to keep clear of where that costs nothing. The agent's own is ignored.
    pub(crate) crowd: Option<&'a Occupancy>,
}

/// A path and what it costs.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub(crate) path: Path,
    pub(crate) cost: Step,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    state: State,
    parent: u32,
    score: Score,
    moves_made: u16,
    /// A better way to the state has been found.
    is_stale: bool,
}

/// The search's buffers.
#[derive(Debug, Default)]
pub(crate) struct AStar {
    nodes: Vec<Node>,
    best: FxHashMap<(u64, u32), u32>,
    open: OpenList,
}

impl AStar {
    /// Returns `None` if there is no path. `estimate` gives the steps left from a state, and is told the
    /// motion's own consistent estimate.
    pub(crate) fn search(
        &mut self,
        query: &Query,
        estimate: impl Fn(State, Step) -> Step,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Route>, Spent> {
        let motion = query.motion;
        let (horizon, costs) = (motion.horizon(), motion.allowed_costs());
        self.nodes.clear();
        self.open.clear();
        recycle(&mut self.best);
        if !motion.may_start() || costs.is_empty() {
            return Ok(None);
        }
        let offer = |search: &mut Self, state: State, parent: Option<(u32, &Node)>| {
            let Some(remaining) = motion.remaining(state) else { return };
            if state.time + remaining.steps > *costs.end() {
                return;
            }
            let mut score =
                Score { cost: state.time + estimate(state, remaining.steps), conflicts: 0, moves: 0 };
            let mut moves_made = 0;
            if let Some((_, parent)) = parent {
                // After the last leg, time is free.
                if motion.is_done(parent.state) {
                    score.cost = parent.score.cost;
                }
                score.conflicts = parent.score.conflicts.saturating_add(query.conflicts(parent.state, state));
                moves_made = parent.moves_made.saturating_add(u16::from(state.cell != parent.state.cell));
            }
            score.moves = moves_made.saturating_add(remaining.moves.min(0xFFFF) as u16);
            let parent = parent.map_or(0, |(index, _)| index);
            search.add(Node { state, parent, score, moves_made, is_stale: false }, remaining.moves, horizon);
        };
        offer(self, motion.start(), None);
        while let Some(index) = self.open.pop() {
            let node = self.nodes[index as usize];
            if node.is_stale {
                continue;
            }
            stats.low_level_nodes += 1;
            budget.charge(1)?;
            if motion.is_last(node.state) {
                return Ok(Some(Route { path: self.trace(motion, node), cost: node.score.cost }));
            }
            if self.nodes.len() > MAX_NODES {
                return Err(Spent);
            }
            motion.each_successor(node.state, |next| offer(self, next, Some((index, &node))));
        }
        Ok(None)
    }

    /// States past the horizon count as one for each cell, which makes a hopeless search finite.
    #[inline]
    fn add(&mut self, node: Node, moves_left: u32, horizon: Step) {
        let index = self.nodes.len() as u32;
        match self.best.entry(State { time: node.state.time.min(horizon), ..node.state }.key()) {
            Entry::Vacant(entry) => _ = entry.insert(index),
            Entry::Occupied(mut entry) => {
                let rival = &mut self.nodes[*entry.get() as usize];
                if rival.score <= node.score {
                    return;
                }
                rival.is_stale = true;
                entry.insert(index);
            }
        }
        self.nodes.push(node);
        self.open.push(index, node.score, moves_left, node.state.time);
    }

    fn trace(&self, motion: &Motion, mut node: Node) -> Path {
        let last = motion.window.unwrap_or(node.state.time);
        let mut path = vec![motion.agent.start; last as usize + 1];
        let mut end = path.len();
        while node.state != self.nodes[0].state {
            let parent = self.nodes[node.parent as usize];
            let arrival = end.min(motion.stays(parent.state, node.state).1.from as usize);
            path[arrival..end].fill(node.state.cell);
            (node, end) = (parent, arrival);
        }
        path
    }
}

impl Query<'_> {
    #[inline]
    fn conflicts(&self, from: State, to: State) -> u16 {
        let Some(crowd) = self.crowd else { return 0 };
        let (turn, mut stay) = self.motion.stays(from, to);
        if self.motion.window.is_none() && self.motion.is_done(to) {
            stay.until = FOREVER;
        }
        let count = |stay: Stay| crowd.count_conflicts(stay, self.motion.id);
        (count(stay) + turn.map_or(0, count)) as u16
    }
}
