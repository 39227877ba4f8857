//! `eecbs`: Li, Ruml and Koenig, "EECBS: a bounded-suboptimal search for multi-agent path finding"
//! (AAAI 2021). Explicit estimation search orders the constraint tree by a cost-to-go that it learns as
//! it runs, and focal search routes the agents. It has the paper's relaxed bypass, conflict priorities
//! and symmetry reasoning.
//!
//! Its solution costs at most the suboptimality times the least, one-shot or windowed. It proves a
//! problem unsolvable only when the tree runs out.
//!
//! Departures from the paper:
//! - There is no weighted dependency graph heuristic: a node's bound is the sum of its agents' bounds.
//! - Conflict priorities and rectangles need decision diagrams, so they are kept for the nodes that are
//!   expanded to raise the bound. The splits are those of `cbs`.
//! - The low level counts the conflicts that await an agent once it is parked.
//! - Agents in conflict at the root are routed a second time, and delayed agents once more at the end.

mod frontier;
#[cfg(test)]
mod tests;

use self::frontier::{Candidate, Frontier, Reason};
use super::budget::Spent;
use super::cbs::Reasoner;
use super::solver::SolverEntry;
use super::spacetime::{AgentId, Conflict, ConstraintSet, Route, Tolerance};
use super::tree::{Context, KEPT_BYTES, MAX_BYTES, Plan, Split, Strategy, Tree, Workspace, plant, tidy};
use super::{Budget, Outcome, Problem, SearchStats, Solver, Step};

pub(super) const ENTRIES: &[SolverEntry] = &[SolverEntry {
    name: "eecbs",
    about: "conflict-based search within a factor of the least cost, by explicit estimation",
    build: |options| Box::new(Eecbs::new(Tolerance(options.suboptimality))),
}];

/// The solver, with the buffers that it keeps between calls.
#[derive(Debug)]
struct Eecbs {
    tree: Tree,
    workspace: Workspace,
    strategy: Bounded,
}

impl Eecbs {
    fn new(tolerance: Tolerance) -> Self {
        let strategy = Bounded {
            tolerance,
            reasoner: Reasoner::default(),
            least_costs: Vec::new(),
            raises_bound: false,
        };
        Self { tree: Tree::default(), workspace: Workspace::default(), strategy }
    }
}

impl Solver for Eecbs {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let mut context = Context::new(*problem, budget, stats, &mut self.workspace);
        context.reserve_starts();
        let outcome = self.strategy.search(&mut self.tree, &mut context).unwrap_or(Outcome::OutOfBudget);
        if self.tree.bytes() > KEPT_BYTES {
            *self = Self::new(self.strategy.tolerance);
        }
        outcome
    }
}

/// Routes each agent within the tolerance of its own least cost, so every node is within it too.
#[derive(Debug)]
struct Bounded {
    tolerance: Tolerance,
    reasoner: Reasoner,
    /// For each agent, a lower bound on its cost in the node being split or made.
    least_costs: Vec<Step>,
    /// Whether the current node was chosen for having the least bound.
    raises_bound: bool,
}

impl Bounded {
    fn search(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Outcome, Spent> {
        self.reasoner.clear();
        self.least_costs = vec![0; context.problem.agents.len()];
        let Some(root) = plant(tree, self, context)? else { return Ok(Outcome::Unsolvable) };
        let mut frontier = Frontier::new(self.tolerance);
        frontier.push(Candidate::new(tree, root, &self.least_costs));
        while let Some((best, reason)) = frontier.pop() {
            context.stats.count(reason.counter());
            self.raises_bound = reason == Reason::Bound;
            if self.expand(tree, best, &mut frontier, context)? {
                return Ok(Outcome::Solved(tidy(tree, context)));
            }
            if tree.bytes() + frontier.bytes() + context.workspace.sets.bytes() > MAX_BYTES {
                return Err(Spent);
            }
        }
        Ok(Outcome::Unsolvable)
    }

    /// Bypasses a node's conflicts for as long as that works, and then opens its children. Returns
    /// whether none was left, which makes the tree's current node a solution.
    fn expand(
        &mut self,
        tree: &mut Tree,
        mut parent: Candidate,
        frontier: &mut Frontier,
        context: &mut Context,
    ) -> Result<bool, Spent> {
        'bypass: loop {
            tree.visit(parent.node, context)?;
            if parent.conflicts == 0 {
                return Ok(true);
            }
            context.stats.high_level_nodes += 1;
            self.least_costs.clone_from(&parent.least_costs);
            let mut children = Vec::new();
            for branch in self.split(tree, context)?.branches {
                self.least_costs.clone_from(&parent.least_costs);
                let Some(node) = self.branch(tree, &branch, context)? else { continue };
                let child = Candidate::new(tree, node, &self.least_costs);
                if self.may_bypass(tree, &parent, &child, frontier) {
                    context.stats.count("bypasses");
                    tree.relax(node);
                    parent = Candidate::new(tree, node, &parent.least_costs);
                    continue 'bypass;
                }
                children.push(child);
            }
            frontier.push_children(&parent, children);
            return Ok(false);
        }
    }

    /// A parent takes over paths with fewer conflicts if its own bounds justify them.
    fn may_bypass(&self, tree: &Tree, parent: &Candidate, child: &Candidate, frontier: &Frontier) -> bool {
        let is_justified = |(agent, cost): (AgentId, Step)| {
            u64::from(cost) <= self.tolerance.limit(parent.least_costs[agent as usize].into())
        };
        !self.raises_bound
            && child.conflicts < parent.conflicts
            && frontier.accepts(child.cost)
            && tree.new_costs(child.node).all(is_justified)
    }
}

impl Strategy for Bounded {
    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent> {
        if self.raises_bound {
            let is_cheapest = |plan: Plan| plan.cost == self.least_costs[plan.agent as usize];
            return self
                .reasoner
                .split_by(tree, context, is_cheapest, |_, conflict, class| (class, conflict.step));
        }
        // Conflicts with parked agents go first, since resolving one changes a path the most.
        let is_under_way =
            |conflict: &Conflict| conflict.agents.iter().all(|&agent| tree.plan(agent).cost > conflict.step);
        let conflict = tree.conflicts().min_by_key(|conflict| (is_under_way(conflict), conflict.step));
        self.reasoner.split_quickly(tree, conflict.expect("only a node with conflicts is split"), context)
    }

    fn route(
        &mut self,
        tree: &Tree,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
    ) -> Result<Option<Route>, Spent> {
        context.route_within(
            agent,
            constraints,
            tree.occupancy(),
            self.tolerance,
            &mut self.least_costs[agent as usize],
        )
    }

    fn bypasses(&self) -> bool {
        true
    }
}
