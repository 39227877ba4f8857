//! Space-time A* as the papers use it: an agent heeds its constraints and is blind to the other agents.
//!
//! The other solvers' A* breaks ties by exact distance, which the papers' solvers do not have. This one
//! is steered by its [`Guide`] alone, and compares estimates without rounding them to whole steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::guide::Guide;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, ConstraintSet, Motion, Route, State, recycle};
use crate::mapf::tree::Context;
use crate::mapf::{Budget, Problem, Step};

/// A search that holds this many nodes takes about a gigabyte.
const MAX_NODES: usize = 8 << 20;

/// Estimates are compared in this many parts of a step.
const PARTS_PER_STEP: f64 = 1024.0;

#[derive(Clone, Copy, Debug)]
struct Node {
    state: State,
    parent: u32,
    /// The state's time, or the end of the last leg if that is past.
    spent: Step,
    moves: u32,
    is_closed: bool,
}

/// A node in the open list. The least is expanded first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    rank: u32,
    total: u64,
    left: u32,
    time: Reverse<Step>,
    node: u32,
}

/// The search's buffers.
#[derive(Default)]
pub(super) struct LowLevel {
    nodes: Vec<Node>,
    best: FxHashMap<u64, u32>,
    open: BinaryHeap<Reverse<Candidate>>,
}

impl LowLevel {
    /// A route, or `None` if the constraints leave none.
    pub(super) fn route(
        &mut self,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
        guide: Guide,
    ) -> Result<Option<Route>, Spent> {
        self.ranked_route(context, agent, constraints, guide, |_| 0)
    }

    /// [`Self::route`], expanding states of lower `rank` first whatever they cost.
    pub(super) fn ranked_route(
        &mut self,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
        guide: Guide,
        rank: impl Fn(State) -> u32,
    ) -> Result<Option<Route>, Spent> {
        let (problem, mut expanded) = (context.problem, 0);
        let route = context.with_motion(agent, constraints, std::iter::empty(), |motion, budget| {
            let candidate = |node: &Node, index| Candidate::new(&problem, motion, guide, node, index, &rank);
            self.search(motion, candidate, budget, &mut expanded)
        });
        context.stats.low_level_nodes += expanded;
        route
    }

    fn search(
        &mut self,
        motion: &Motion,
        candidate: impl Fn(&Node, u32) -> Option<Candidate>,
        budget: &mut Budget,
        expanded: &mut u64,
    ) -> Result<Option<Route>, Spent> {
        self.nodes.clear();
        self.open.clear();
        recycle(&mut self.best);
        let (state, horizon) = (motion.start(), motion.horizon());
        if motion.may_start() {
            let start = Node { state, parent: 0, spent: state.time, moves: 0, is_closed: false };
            self.add(start, horizon, &candidate);
        }
        while let Some(Reverse(Candidate { node: parent, .. })) = self.open.pop() {
            if std::mem::replace(&mut self.nodes[parent as usize].is_closed, true) {
                continue;
            }
            let from = self.nodes[parent as usize];
            *expanded += 1;
            budget.charge(1)?;
            if motion.is_last(from.state) {
                return Ok(Some(self.trace(motion, from)));
            }
            if self.nodes.len() > MAX_NODES {
                return Err(Spent);
            }
            motion.each_successor(from.state, |state| {
                if motion.allows(from.state, state) {
                    let spent = if motion.is_done(from.state) { from.spent } else { state.time };
                    let moves = from.moves + u32::from(state.cell != from.state.cell);
                    self.add(Node { state, parent, spent, moves, is_closed: false }, horizon, &candidate);
                }
            });
        }
        Ok(None)
    }

    /// States past the horizon count as one for each cell, which makes a hopeless search finite.
    fn add(&mut self, node: Node, horizon: Step, candidate: &impl Fn(&Node, u32) -> Option<Candidate>) {
        let index = self.nodes.len() as u32;
        match self.best.entry(State { time: node.state.time.min(horizon), ..node.state }.key()) {
            Entry::Vacant(entry) => _ = entry.insert(index),
            Entry::Occupied(mut entry) => {
                let rival = &mut self.nodes[*entry.get() as usize];
                // Of two equally early ways to a state, waiting beats shuttling.
                if node.spent == rival.spent && node.moves < rival.moves && !rival.is_closed {
                    *rival = node;
                }
                if node.spent >= rival.spent {
                    return;
                }
                rival.is_closed = true;
                entry.insert(index);
            }
        }
        self.open.extend(candidate(&node, index).map(Reverse));
        self.nodes.push(node);
    }

    fn trace(&self, motion: &Motion, node: Node) -> Route {
        let cost = node.spent + motion.remaining(node.state).unwrap_or_default().steps;
        let parent =
            |node: &Node| (node.state != self.nodes[0].state).then(|| self.nodes[node.parent as usize]);
        Route {
            path: motion
                .path(node.state, std::iter::successors(parent(&node), parent).map(|node| node.state)),
            cost,
        }
    }
}

impl Candidate {
    /// There is none if a one-way move has cut off the goal.
    fn new(
        problem: &Problem,
        motion: &Motion,
        guide: Guide,
        node: &Node,
        index: u32,
        rank: impl Fn(State) -> u32,
    ) -> Option<Self> {
        let left = guide.steps_left(problem, motion.agent, node.state, motion.remaining(node.state)?.steps);
        Some(Self {
            rank: rank(node.state),
            total: ((f64::from(node.spent) + left) * PARTS_PER_STEP) as u64,
            left: (left * PARTS_PER_STEP) as u32,
            time: Reverse(node.state.time),
            node: index,
        })
    }
}
