//! The nodes of a constraint tree, in flat arenas.
//!
//! A node stores only the plans that differ from its parent's. One node at a time is *current*: its
//! paths are laid out in an [`Occupancy`], and moving to another node swaps only those that differ.

use std::ops::Range;

use super::Context;
use crate::floor::Cell;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Conflict, Constraint, ConstraintSet, Occupancy, Route};
use crate::mapf::{Problem, Step};

const NO_PLAN: u32 = u32::MAX;

/// Copying or comparing this many small items takes about as long as a low-level node.
const ITEMS_PER_WORK: usize = 16;

/// A node of a [`Tree`]. Later nodes compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

/// One agent's share of a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan<'a> {
    pub(crate) agent: AgentId,
    pub(crate) constraints: ConstraintSet,
    pub(crate) cost: Step,
    pub(crate) path: &'a [Cell],
}

#[derive(Clone, Debug)]
struct StoredPlan {
    agent: AgentId,
    constraints: ConstraintSet,
    cost: Step,
    cells: Range<u32>,
}

#[derive(Clone, Debug)]
struct Node {
    parent: Option<NodeId>,
    plans: Range<u32>,
    conflicts: Range<u32>,
    cost: u64,
}

/// A constraint tree over some or all of a problem's agents.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    plans: Vec<StoredPlan>,
    cells: Vec<Cell>,
    /// Each conflict, with its class once a strategy has asked. Nodes share it while both paths last.
    conflicts: Vec<(Conflict, Option<u8>)>,
    conflict_lists: Vec<u32>,
    current: NodeId,
    /// For each agent, the plan that is in `occupancy`.
    laid: Vec<u32>,
    occupancy: Occupancy,
    /// The plans of the node being visited, or the conflicts of the node being made.
    scratch: Vec<u32>,
}

impl Tree {
    /// Empties the tree. Give it a plan for each of its agents with [`Self::seed`], then [`Self::root`] it.
    pub(crate) fn reset(&mut self, problem: &Problem) {
        self.nodes.clear();
        self.plans.clear();
        self.cells.clear();
        self.conflicts.clear();
        self.conflict_lists.clear();
        self.scratch.clear();
        self.laid.clear();
        self.laid.resize(problem.agents.len(), NO_PLAN);
        self.occupancy.reset(problem);
    }

    /// Sets or replaces an agent's plan in the root.
    pub(crate) fn seed(&mut self, plan: Plan) {
        let stored = self.store(plan);
        self.lay(plan.agent, stored);
    }

    pub(crate) fn root(&mut self) -> NodeId {
        let cost = self
            .laid
            .iter()
            .filter_map(|&plan| self.plans.get(plan as usize))
            .map(|plan| u64::from(plan.cost))
            .sum();
        self.current = self.add_node(None, 0, cost);
        self.current
    }

    /// Makes a node current.
    pub(crate) fn visit(&mut self, node: NodeId, context: &mut Context) -> Result<(), Spent> {
        self.scratch.clear();
        self.scratch.resize(self.laid.len(), NO_PLAN);
        let mut items = self.laid.len();
        for ancestor in std::iter::successors(Some(node), |&node| self.nodes[node.0 as usize].parent) {
            for plan in self.nodes[ancestor.0 as usize].plans.clone().rev() {
                let newest = &mut self.scratch[self.plans[plan as usize].agent as usize];
                if *newest == NO_PLAN {
                    *newest = plan;
                }
                items += 2;
            }
        }
        for agent in 0..self.laid.len() {
            items += self.lay(agent as AgentId, self.scratch[agent]);
        }
        self.current = node;
        context.budget.charge(items / ITEMS_PER_WORK)
    }

    /// Adds a child of the current node, unless an agent is left without a route.
    pub(super) fn branch(
        &mut self,
        branch: &[(AgentId, Constraint)],
        context: &mut Context,
        mut route: impl FnMut(&Self, &mut Context, AgentId, ConstraintSet) -> Result<Option<Route>, Spent>,
    ) -> Result<Option<NodeId>, Spent> {
        let parent = self.node(self.current).clone();
        context.budget.charge(1 + parent.conflicts.len() / ITEMS_PER_WORK)?;
        self.scratch.clear();
        self.scratch.extend_from_slice(slice(&self.conflict_lists, &parent.conflicts));
        let (first_plan, mut cost) = (self.plans.len() as u32, Some(parent.cost));
        let mut displaced = Vec::new();
        for (index, group) in branch.chunk_by(|a, b| a.0 == b.0).enumerate() {
            // An agent is routed among the new paths of those before it.
            if index > 0 {
                let before = self.plans[self.plans.len() - 1].agent;
                displaced.push((before, self.laid[before as usize]));
                self.lay(before, self.plans.len() as u32 - 1);
            }
            let old = self.plan(group[0].0);
            let (agent, added) = (old.agent, group.iter().map(|&(_, constraint)| constraint));
            let constraints =
                added.clone().fold(old.constraints, |set, new| context.workspace.sets.with(set, new));
            if !added.into_iter().any(|constraint| constraint.touches(old.path)) {
                let unchanged = self.plans[self.laid[agent as usize] as usize].clone();
                self.plans.push(StoredPlan { constraints, ..unchanged });
            } else if let Some(route) = route(self, context, agent, constraints)? {
                cost = cost.map(|cost| cost + u64::from(route.cost) - u64::from(old.cost));
                self.store(Plan { agent, constraints, cost: route.cost, path: &route.path });
            } else {
                cost = None;
                break;
            }
        }
        for (agent, plan) in displaced {
            self.lay(agent, plan);
        }
        Ok(cost.map(|cost| self.add_node(Some(self.current), first_plan, cost)))
    }

    /// Takes back the constraints that a child of the current node added, and leaves it its paths.
    pub(crate) fn relax(&mut self, child: NodeId) {
        for plan in self.node(child).plans.clone() {
            self.plans[plan as usize].constraints = self.plan(self.plans[plan as usize].agent).constraints;
        }
    }

    /// The sum of a node's agents' costs.
    pub(crate) fn cost(&self, node: NodeId) -> u64 {
        self.node(node).cost
    }

    /// The agents whose plans a node changes, with their costs there.
    pub(crate) fn new_costs(&self, node: NodeId) -> impl Iterator<Item = (AgentId, Step)> {
        slice(&self.plans, &self.node(node).plans).iter().map(|plan| (plan.agent, plan.cost))
    }

    pub(crate) fn conflict_count(&self, node: NodeId) -> u32 {
        self.node(node).conflicts.len() as u32
    }

    /// An agent's plan in the current node.
    pub(crate) fn plan(&self, agent: AgentId) -> Plan<'_> {
        let stored = &self.plans[self.laid[agent as usize] as usize];
        let path = slice(&self.cells, &stored.cells);
        Plan { agent, constraints: stored.constraints, cost: stored.cost, path }
    }

    /// The paths of the current node.
    pub(crate) fn occupancy(&self) -> &Occupancy {
        &self.occupancy
    }

    /// The conflicts of the current node.
    pub(crate) fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        let list = slice(&self.conflict_lists, &self.node(self.current).conflicts);
        list.iter().map(|&index| &self.conflicts[index as usize].0)
    }

    pub(crate) fn earliest_conflict(&self) -> Conflict {
        *self.conflicts().min_by_key(|conflict| conflict.step).expect("only a node with conflicts is split")
    }

    /// The current node's conflict of least `key`. Its `class` is worked out once and kept in the nodes
    /// below, so that may be slow; `key` is told the class and is asked every time.
    pub(crate) fn choose_conflict<K: Ord>(
        &mut self,
        mut class: impl FnMut(&Self, &Conflict) -> Result<u8, Spent>,
        key: impl Fn(&Self, &Conflict, u8) -> K,
    ) -> Result<Conflict, Spent> {
        let list = slice(&self.conflict_lists, &self.node(self.current).conflicts);
        let mut best: Option<(K, Conflict)> = None;
        for &index in list {
            let (conflict, known) = self.conflicts[index as usize];
            let class = known.map_or_else(|| class(self, &conflict), Ok)?;
            self.conflicts[index as usize].1 = Some(class);
            let key = key(self, &conflict, class);
            if best.as_ref().is_none_or(|best| key < best.0) {
                best = Some((key, conflict));
            }
        }
        Ok(best.expect("only a node with conflicts is split").1)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.nodes)
            + size_of_val(&*self.plans)
            + size_of_val(&*self.cells)
            + size_of_val(&*self.conflicts)
            + size_of_val(&*self.conflict_lists)
    }

    /// Hands over the paths of the current node for editing. The tree must be reset before its next use.
    pub(super) fn occupancy_mut(&mut self) -> &mut Occupancy {
        &mut self.occupancy
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }

    fn add_node(&mut self, parent: Option<NodeId>, first_plan: u32, cost: u64) -> NodeId {
        let conflicts = append(&mut self.conflict_lists, &self.scratch);
        self.nodes.push(Node { parent, plans: first_plan..self.plans.len() as u32, conflicts, cost });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Adds a plan to the node being made, and replaces its agent's conflicts there.
    fn store(&mut self, Plan { agent, constraints, cost, path }: Plan) -> u32 {
        if self.laid[agent as usize] != NO_PLAN {
            self.scratch.retain(|&index| !self.conflicts[index as usize].0.agents.contains(&agent));
        }
        self.occupancy.each_conflict(agent, path, |conflict| {
            self.scratch.push(self.conflicts.len() as u32);
            self.conflicts.push((conflict, None));
        });
        self.plans.push(StoredPlan { agent, constraints, cost, cells: append(&mut self.cells, path) });
        self.plans.len() as u32 - 1
    }

    /// Puts a plan in the occupancy in place of its agent's last. Returns how many cells that touched.
    fn lay(&mut self, agent: AgentId, plan: u32) -> usize {
        let old = std::mem::replace(&mut self.laid[agent as usize], plan);
        let [old, new] =
            [old, plan].map(|plan| self.plans.get(plan as usize).map_or(0..0, |plan| plan.cells.clone()));
        if old == new {
            return 0;
        }
        self.occupancy.remove(agent, slice(&self.cells, &old));
        self.occupancy.insert(agent, slice(&self.cells, &new));
        old.len() + new.len()
    }
}

fn slice<'a, T>(arena: &'a [T], range: &Range<u32>) -> &'a [T] {
    &arena[range.start as usize..range.end as usize]
}

fn append<T: Copy>(arena: &mut Vec<T>, items: &[T]) -> Range<u32> {
    arena.extend_from_slice(items);
    (arena.len() - items.len()) as u32..arena.len() as u32
}
