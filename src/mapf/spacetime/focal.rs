//! Focal search in space and time (Barer et al., "Suboptimal variants of the conflict-based search
//! algorithm for the multi-agent pathfinding problem", SoCS 2014).
//!
//! Of the open nodes whose estimate is within a factor of the least, it expands the one with the fewest
//! conflicts. So it buys its way round other agents, and proves that it has not paid too much.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::motion::Remaining;
use super::reached::{MAX_NODES, Node, Reached, Score};
use super::{Query, Route};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, SearchStats, Step};

/// How many times the least cost is acceptable; at least 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance(pub(crate) f64);

impl Tolerance {
    /// The greatest acceptable cost.
    pub(crate) fn limit(self, least_cost: u64) -> u64 {
        (least_cost as f64 * self.0) as u64
    }
}

/// The search's buffers.
#[derive(Debug, Default)]
pub(crate) struct Focal {
    reached: Reached,
    /// The nodes by how much their estimate exceeds the start's. Stale ones are dropped when met.
    levels: Vec<Vec<u32>>,
    /// How many of the levels are within the tolerance, and so have their nodes in `focal`.
    admitted: usize,
    focal: BinaryHeap<Reverse<u128>>,
    /// No path that ends sooner has fewer conflicts at its goal, so none ranks ahead for being cheaper.
    quiet_from: Step,
}

impl Focal {
    /// Returns `None` if there is no path. `least_cost` is a lower bound on the cost of any path; the
    /// search raises it, and the route costs at most the tolerance times the result.
    pub(crate) fn search(
        &mut self,
        query: &Query,
        tolerance: Tolerance,
        least_cost: &mut Step,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Route>, Spent> {
        let (motion, start) = (query.motion, query.motion.start());
        let costs = motion.allowed_costs();
        let base = motion.remaining(start).map(|remaining| start.time + remaining.steps);
        let Some(base) = base.filter(|base| costs.contains(base) && motion.may_start()) else {
            return Ok(None);
        };
        let horizon = motion.horizon().max(query.crowd.map_or(0, |crowd| crowd.horizon()));
        self.reset(
            query,
            base,
            tolerance.limit(base.max(*least_cost).into()).min(horizon.min(*costs.end()).into()) as Step,
        );
        self.add(Node::first(start, base), base, horizon);
        let mut lowest = 0;
        while let Some(level) = self.lowest_level(lowest) {
            lowest = level;
            *least_cost = (base + lowest as Step).max(*least_cost);
            self.admit(
                tolerance.limit((*least_cost).into()).min(Step::MAX.into()) as usize - base as usize + 1,
            );
            let Reverse(priority) = self.focal.pop().expect("the lowest level is admitted");
            let (parent, node) = (priority as u32, self.reached.nodes[priority as u32 as usize]);
            if node.is_stale {
                continue;
            }
            self.reached.nodes[parent as usize].is_stale = true;
            stats.low_level_nodes += 1;
            budget.charge(1)?;
            if motion.is_last(node.state) {
                return Ok(Some(Route { path: self.reached.trace(motion, node), cost: node.score.cost }));
            }
            if self.reached.nodes.len() > MAX_NODES {
                return Err(Spent);
            }
            motion.each_successor(node.state, |state| {
                let Some(Remaining { steps, moves }) = motion.remaining(state) else { return };
                if state.time + steps > *costs.end() || !motion.allows(node.state, state) {
                    return;
                }
                // After the last leg, time is free.
                let cost = if motion.is_done(node.state) { node.score.cost } else { state.time + steps };
                let parked_from = if motion.is_done(state) { cost } else { cost.max(self.quiet_from) };
                let conflicts =
                    [query.conflicts(node.state, state), query.conflicts_when_parked(parked_from)];
                self.add(node.then(parent, state, cost, conflicts, moves.min(0xFFFF) as u16), base, horizon);
            });
        }
        Ok(None)
    }

    /// Makes ready for a search whose path should cost from `base` to `limit`.
    fn reset(&mut self, query: &Query, base: Step, limit: Step) {
        self.reached.clear();
        self.levels.iter_mut().for_each(Vec::clear);
        self.focal.clear();
        self.admitted = 0;
        let fewest = query.conflicts_when_parked(limit);
        self.quiet_from =
            (base..=limit).find(|&cost| query.conflicts_when_parked(cost) == fewest).unwrap_or(base);
    }

    /// The first level, from `first` on, that has an open node.
    #[inline]
    fn lowest_level(&mut self, first: usize) -> Option<usize> {
        (first..self.levels.len()).find(|&level| {
            let level = &mut self.levels[level];
            while level.pop_if(|&mut index| self.reached.nodes[index as usize].is_stale).is_some() {}
            !level.is_empty()
        })
    }

    #[inline]
    fn admit(&mut self, levels: usize) {
        for &index in self.levels.iter().take(levels).skip(self.admitted).flatten() {
            self.focal.push(priority(&self.reached.nodes[index as usize], index, self.quiet_from));
        }
        self.admitted = levels;
    }

    #[inline(always)]
    fn add(&mut self, node: Node, base: Step, horizon: Step) {
        let Some(index) = self.reached.admit(node, horizon) else { return };
        let level = node.score.cost.saturating_sub(base) as usize;
        if level >= self.levels.len() {
            self.levels.resize_with(level + 1, Vec::new);
        }
        self.levels[level].push(index);
        if level < self.admitted {
            self.focal.push(priority(&node, index, self.quiet_from));
        }
    }
}

/// By conflicts, cost, moves and depth, with the node's index in the low 32 bits.
#[inline]
fn priority(node: &Node, index: u32, quiet_from: Step) -> Reverse<u128> {
    let Score { cost, conflicts, moves } = node.score;
    let score = u64::from(conflicts) << 48 | u64::from(cost.max(quiet_from)) << 16 | u64::from(moves);
    Reverse(u128::from(score) << 64 | u128::from(node.shallowness()) << 32 | u128::from(index))
}
