//! Multi-valued decision diagrams: all of an agent's cheapest paths as one graph (Sharon et al., "The
//! increasing cost tree search for optimal multi-agent pathfinding", AIJ 2013).
//!
//! In a window a diagram stops where the last leg ends, since the agent may then roam at no cost. It
//! may thus hold paths that cannot be continued, but it never lacks one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{AgentId, ConstraintSet, Motion, State, recycle};
use crate::floor::Cell;
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Step};

/// Diagrams can be built again, so past this size they are all forgotten.
const MAX_BYTES: usize = 128 << 20;
const DEAD: u32 = u32::MAX;

/// A diagram in [`Mdds`], good until the next [`Mdds::trim`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mdd {
    first: u32,
    end: u32,
    cost: Step,
}

#[derive(Clone, Debug)]
struct Node {
    state: State,
    children: Range<u32>,
}

#[derive(Debug, Default)]
struct Graph {
    nodes: Vec<Node>,
    edges: Vec<u32>,
}

impl Graph {
    fn clear(&mut self) {
        self.nodes.clear();
        self.edges.clear();
    }

    fn children(&self, node: &Node) -> &[u32] {
        &self.edges[node.children.start as usize..node.children.end as usize]
    }
}

/// The nodes of one step in a one-shot agent's diagram, numbered from 0.
#[derive(Clone, Copy)]
pub(crate) struct Layer<'a> {
    graph: &'a Graph,
    nodes: &'a [Node],
    first: usize,
}

impl<'a> Layer<'a> {
    fn ending_at(graph: &'a Graph, end: usize) -> Self {
        // Every diagram ends with its start at step 0, so a later layer cannot run into the one before.
        let step = graph.nodes[end - 1].state.time;
        let in_step = graph.nodes[..end].iter().rev().take_while(|node| node.state.time == step);
        let first = end - if step == 0 { 1 } else { in_step.count() };
        Self { graph, nodes: &graph.nodes[first..end], first }
    }

    /// The layer a step later. This one must not be the last.
    pub(crate) fn next(self) -> Self {
        Self::ending_at(self.graph, self.first)
    }

    pub(crate) fn len(self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn cell(self, node: usize) -> Cell {
        self.nodes[node].state.cell
    }

    pub(crate) fn cells(self) -> impl Iterator<Item = Cell> {
        self.nodes.iter().map(|node| node.state.cell)
    }

    /// The nodes of `next`, the next layer, that a node leads to.
    pub(crate) fn children(self, node: usize, next: Self) -> impl Iterator<Item = usize> {
        self.graph.children(&self.nodes[node]).iter().map(move |&child| child as usize - next.first)
    }
}

/// The diagrams of one problem, by agent and constraints. Each has its nodes latest first.
#[derive(Debug, Default)]
pub(crate) struct Mdds {
    known: FxHashMap<(AgentId, ConstraintSet), Mdd>,
    graph: Graph,
    draft: Graph,
    draft_index: FxHashMap<u64, u32>,
    pending: Vec<u32>,
    marks: Vec<u32>,
}

impl Mdds {
    pub(crate) fn clear(&mut self) {
        recycle(&mut self.known);
        self.graph.clear();
    }

    pub(crate) fn trim(&mut self) {
        if size_of_val(&*self.graph.nodes) + size_of_val(&*self.graph.edges) > MAX_BYTES {
            self.clear();
        }
    }

    pub(crate) fn get(&self, agent: AgentId, constraints: ConstraintSet) -> Option<Mdd> {
        self.known.get(&(agent, constraints)).copied()
    }

    /// Builds the diagram of a motion under `constraints`, whose cheapest path costs `cost`.
    pub(crate) fn build(
        &mut self,
        motion: &Motion,
        constraints: ConstraintSet,
        cost: Step,
        budget: &mut Budget,
    ) -> Result<Mdd, Spent> {
        self.draft_forwards(motion, cost, budget)?;
        let first = self.graph.nodes.len() as u32;
        self.keep_paths_that_end(motion);
        let mdd = Mdd { first, end: self.graph.nodes.len() as u32, cost };
        self.known.insert((motion.id, constraints), mdd);
        Ok(mdd)
    }

    /// Whether `motion`, under further constraints, allows none of the diagram's paths.
    pub(crate) fn is_cut(&mut self, mdd: Mdd, motion: &Motion, budget: &mut Budget) -> Result<bool, Spent> {
        if !motion.may_start() || !motion.allowed_costs().contains(&mdd.cost) {
            return Ok(true);
        }
        self.marks.clear();
        self.marks.resize((mdd.end - mdd.first) as usize, 0);
        self.pending.clear();
        self.pending.push(mdd.end - 1);
        let mut visited = 0;
        let is_cut = loop {
            let Some(index) = self.pending.pop() else { break true };
            let node = &self.graph.nodes[index as usize];
            if node.children.is_empty() {
                break false;
            }
            visited += 1;
            for &child in self.graph.children(node) {
                let seen = &mut self.marks[(child - mdd.first) as usize];
                if *seen == 0 && motion.allows(node.state, self.graph.nodes[child as usize].state) {
                    *seen = 1;
                    self.pending.push(child);
                }
            }
        };
        budget.charge(1 + visited / 8)?;
        Ok(is_cut)
    }

    /// Where a cheapest path of a one-shot agent can be at a step.
    pub(crate) fn layer(&self, mdd: Mdd, step: Step) -> Layer<'_> {
        let nodes = &self.graph.nodes[mdd.first as usize..mdd.end as usize];
        Layer::ending_at(
            &self.graph,
            mdd.first as usize + nodes.partition_point(|node| node.state.time >= step),
        )
    }

    /// Drafts every state that can be reached with an estimated cost of at most `cost`.
    fn draft_forwards(&mut self, motion: &Motion, cost: Step, budget: &mut Budget) -> Result<(), Spent> {
        let Graph { nodes, edges } = &mut self.draft;
        nodes.clear();
        edges.clear();
        recycle(&mut self.draft_index);
        nodes.push(Node { state: motion.start(), children: 0..0 });
        let mut head = 0;
        while let Some(&Node { state, .. }) = nodes.get(head) {
            // A node here takes about half as long as one of a search.
            budget.charge(head & 1)?;
            let first_edge = edges.len() as u32;
            if !ends_diagram(motion, state) {
                motion.each_successor(state, |next| {
                    if motion.remaining(next).is_some_and(|remaining| next.time + remaining.steps <= cost)
                        && motion.allows(state, next)
                    {
                        edges.push(*self.draft_index.entry(next.key()).or_insert_with(|| {
                            nodes.push(Node { state: next, children: 0..0 });
                            nodes.len() as u32 - 1
                        }));
                    }
                });
            }
            nodes[head].children = first_edge..edges.len() as u32;
            head += 1;
        }
        Ok(())
    }

    /// Copies the draft without its dead ends. Going back in time settles children before parents.
    fn keep_paths_that_end(&mut self, motion: &Motion) {
        let Self { graph, draft, pending: order, marks: copies, .. } = self;
        order.clear();
        order.extend(0..draft.nodes.len() as u32);
        order.sort_by_key(|&index| draft.nodes[index as usize].state.time);
        copies.clear();
        copies.resize(draft.nodes.len(), DEAD);
        for &index in order.iter().rev() {
            let node = &draft.nodes[index as usize];
            let first_edge = graph.edges.len() as u32;
            let children = draft.children(node).iter().map(|&child| copies[child as usize]);
            graph.edges.extend(children.filter(|&copy| copy != DEAD));
            let children = first_edge..graph.edges.len() as u32;
            if !children.is_empty() || ends_diagram(motion, node.state) {
                copies[index as usize] = graph.nodes.len() as u32;
                graph.nodes.push(Node { state: node.state, children });
            }
        }
    }
}

fn ends_diagram(motion: &Motion, state: State) -> bool {
    motion.is_done(state) || motion.is_last(state)
}
