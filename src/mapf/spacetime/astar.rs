//! Space-time A* (Silver, "Cooperative Pathfinding", AIIDE 2005).
//!
//! With a consistent estimate it finds a cheapest path, among those one with the fewest conflicts, and
//! among those one with the fewest moves. Of equal ways to a state it keeps the first, which is the one
//! that was ahead a step earlier, so an agent drives up to an obstacle and waits there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::motion::Remaining;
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

/// How good a partial path is. Each field only breaks ties in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The estimated cost of the whole path.
    cost: Step,
    conflicts: u16,
    /// The moves made and the fewest still to make, so that waiting beats shuttling.
    moves: u16,
}

/// A successor of which only the estimate is known.
#[derive(Clone, Copy, Debug)]
struct Offer {
    state: State,
    parent: u32,
    cost: Step,
    moves_left: u16,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    state: State,
    parent: u32,
    score: Score,
    conflicts_met: u16,
    moves_made: u16,
    /// A better way to the state has been found.
    is_stale: bool,
}

impl Node {
    /// By score, then nearest the goal, then latest, with the node's index in the low 32 bits.
    fn priority(&self, index: u32) -> Reverse<u128> {
        let Score { cost, conflicts, moves } = self.score;
        let score = u64::from(cost) << 32 | u64::from(conflicts) << 16 | u64::from(moves);
        let depth = u32::from(moves - self.moves_made) << 16 | (0xFFFF - self.state.time.min(0xFFFF));
        Reverse(u128::from(score) << 64 | u128::from(depth) << 32 | u128::from(index))
    }
}

/// The search's buffers.
#[derive(Debug, Default)]
pub(crate) struct AStar {
    nodes: Vec<Node>,
    best: FxHashMap<u64, u32>,
    open: BinaryHeap<Reverse<u128>>,
    /// Most successors cost more than the path that is found, so they lie here unchecked and unsorted
    /// until the cheaper ones run out.
    dearer: Vec<Offer>,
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
        self.dearer.clear();
        recycle(&mut self.best);
        let start = motion.start();
        let remaining =
            motion.remaining(start).filter(|remaining| costs.contains(&(start.time + remaining.steps)));
        let Some(remaining) = remaining.filter(|_| motion.may_start()) else { return Ok(None) };
        let mut level = start.time + estimate(start, remaining.steps);
        let score = Score { cost: level, conflicts: 0, moves: 0 };
        self.add(
            Node { state: start, parent: 0, score, conflicts_met: 0, moves_made: 0, is_stale: false },
            horizon,
        );
        loop {
            let Some(Reverse(priority)) = self.open.pop() else {
                let Some(least) = self.dearer.iter().map(|offer| offer.cost).min() else { return Ok(None) };
                level = least;
                self.accept_level(level, query, horizon, budget)?;
                continue;
            };
            let (parent, node) = (priority as u32, self.nodes[priority as u32 as usize]);
            if node.is_stale {
                continue;
            }
            stats.low_level_nodes += 1;
            budget.charge(1)?;
            if motion.is_last(node.state) {
                return Ok(Some(Route { path: self.trace(motion, node), cost: node.score.cost }));
            }
            if self.nodes.len() + self.dearer.len() > MAX_NODES {
                return Err(Spent);
            }
            motion.each_successor(node.state, |state| {
                let in_time = |remaining: &Remaining| state.time + remaining.steps <= *costs.end();
                let Some(Remaining { steps, moves }) = motion.remaining(state).filter(in_time) else {
                    return;
                };
                // After the last leg, time is free.
                let cost = if motion.is_done(node.state) {
                    node.score.cost
                } else {
                    state.time + estimate(state, steps)
                };
                let offer = Offer { state, parent, cost, moves_left: moves.min(0xFFFF) as u16 };
                if cost <= level { self.accept(offer, query, horizon) } else { self.dearer.push(offer) }
            });
        }
    }

    fn accept_level(
        &mut self,
        level: Step,
        query: &Query,
        horizon: Step,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let mut dearer = std::mem::take(&mut self.dearer);
        budget.charge(dearer.len() / 32)?;
        dearer
            .extract_if(.., |offer| offer.cost == level)
            .for_each(|offer| self.accept(offer, query, horizon));
        self.dearer = dearer;
        Ok(())
    }

    /// Scores a successor and opens it, if the action is allowed.
    fn accept(&mut self, Offer { state, parent, cost, moves_left }: Offer, query: &Query, horizon: Step) {
        let before = &self.nodes[parent as usize];
        if !query.motion.allows(before.state, state) {
            return;
        }
        let conflicts_met = before.conflicts_met.saturating_add(query.conflicts(before.state, state));
        let moves_made = before.moves_made.saturating_add(u16::from(state.cell != before.state.cell));
        let conflicts = conflicts_met.saturating_add(query.conflicts_when_parked(cost));
        let score = Score { cost, conflicts, moves: moves_made.saturating_add(moves_left) };
        self.add(Node { state, parent, score, conflicts_met, moves_made, is_stale: false }, horizon);
    }

    /// States past the horizon count as one for each cell, which makes a hopeless search finite.
    #[inline(always)]
    fn add(&mut self, node: Node, horizon: Step) {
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
        self.open.push(node.priority(index));
        self.nodes.push(node);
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
        let (turn, stay) = self.motion.stays(from, to);
        let count = |stay: Stay| crowd.count_conflicts(stay, self.motion.id);
        (count(stay) + turn.map_or(0, count)) as u16
    }

    /// The conflicts that await any one-shot path of this cost at its goal. Counting them from the start
    /// spares a search of every such path for one without them.
    #[inline]
    fn conflicts_when_parked(&self, cost: Step) -> u16 {
        let (Some(crowd), None) = (self.crowd, self.motion.window) else { return 0 };
        let cell = self.motion.agent.legs[0].goal();
        crowd.count_conflicts(Stay { cell, from: cost + 1, until: FOREVER, previous: cell }, self.motion.id)
            as u16
    }
}
