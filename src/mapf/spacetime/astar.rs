//! Space-time A* (Silver, "Cooperative Pathfinding", AIIDE 2005).
//!
//! It finds a cheapest path, among those one with the fewest conflicts, and
//! among those one with the fewest moves. Of equal ways to a state it keeps the first, which is the one
//! that was ahead a step earlier, so an agent drives up to an obstacle and waits there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::motion::Remaining;
use super::reached::{MAX_NODES, Node, Reached, Score};
use super::{Query, Route, State};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, SearchStats, Step};

/// A successor of which only the estimate is known.
#[derive(Clone, Copy, Debug)]
struct Offer {
    state: State,
    parent: u32,
    cost: Step,
    moves_left: u16,
}

impl Node {
    /// By score, then nearest the goal, then latest, with the node's index in the low 32 bits.
    fn priority(&self, index: u32) -> Reverse<u128> {
        let Score { cost, conflicts, moves } = self.score;
        let score = u64::from(cost) << 32 | u64::from(conflicts) << 16 | u64::from(moves);
        Reverse(u128::from(score) << 64 | u128::from(self.shallowness()) << 32 | u128::from(index))
    }
}

/// The search's buffers.
#[derive(Debug, Default)]
pub(crate) struct AStar {
    reached: Reached,
    open: BinaryHeap<Reverse<u128>>,
    /// Most successors cost more than the path that is found, so they lie here unchecked and unsorted
    /// until the cheaper ones run out.
    dearer: Vec<Offer>,
}

impl AStar {
    /// Returns `None` if there is no path.
    pub(crate) fn search(
        &mut self,
        query: &Query,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Route>, Spent> {
        let motion = query.motion;
        let (horizon, costs) = (motion.horizon(), motion.allowed_costs());
        self.reached.clear();
        self.open.clear();
        self.dearer.clear();
        let start = motion.start();
        let remaining =
            motion.remaining(start).filter(|remaining| costs.contains(&(start.time + remaining.steps)));
        let Some(remaining) = remaining.filter(|_| motion.may_start()) else { return Ok(None) };
        let mut level = start.time + remaining.steps;
        self.add(Node::first(start, level), horizon);
        loop {
            let Some(Reverse(priority)) = self.open.pop() else {
                let Some(least) = self.dearer.iter().map(|offer| offer.cost).min() else { return Ok(None) };
                level = least;
                self.accept_level(level, query, horizon, budget)?;
                continue;
            };
            let (parent, node) = (priority as u32, self.reached.nodes[priority as u32 as usize]);
            if node.is_stale {
                continue;
            }
            stats.low_level_nodes += 1;
            budget.charge(1)?;
            if motion.is_last(node.state) {
                return Ok(Some(Route { path: self.reached.trace(motion, node), cost: node.score.cost }));
            }
            if self.reached.nodes.len() + self.dearer.len() > MAX_NODES {
                return Err(Spent);
            }
            motion.each_successor(node.state, |state| {
                let in_time = |remaining: &Remaining| state.time + remaining.steps <= *costs.end();
                let Some(Remaining { steps, moves }) = motion.remaining(state).filter(in_time) else {
                    return;
                };
                // After the last leg, time is free.
                let cost = if motion.is_done(node.state) { node.score.cost } else { state.time + steps };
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
        let before = &self.reached.nodes[parent as usize];
        if !query.motion.allows(before.state, state) {
            return;
        }
        let conflicts = [query.conflicts(before.state, state), query.conflicts_when_parked(cost)];
        self.add(before.then(parent, state, cost, conflicts, moves_left), horizon);
    }

    #[inline(always)]
    fn add(&mut self, node: Node, horizon: Step) {
        if let Some(index) = self.reached.admit(node, horizon) {
            self.open.push(node.priority(index));
        }
    }
}
