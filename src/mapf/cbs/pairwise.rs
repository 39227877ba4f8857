//! The weighted dependency graph heuristic (Li et al., "Improved heuristics for multi-agent path finding
//! with conflict-based search", IJCAI 2019).
//!
//! Two agents in conflict need some extra cost between them even when alone on the floor. The least
//! total that satisfies every such pair is a lower bound on what the whole node needs.

use rustc_hash::FxHashMap;

use super::cover::{Edge, least_cover};
use super::reasoning::Reasoner;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Conflict, ConstraintSet, recycle};
use crate::mapf::tree::{Context, Ending, Plan, Tree, best_first};

/// The search of a pair settles for a lower bound after this many nodes.
const PAIR_NODES: u64 = 16;

type Pair = [(AgentId, ConstraintSet); 2];

/// The heuristic, with what it knows about one problem.
#[derive(Debug, Default)]
pub(super) struct Pairwise {
    tree: Tree,
    /// The extra cost of each pair, or `None` if the two cannot both have a path.
    known: FxHashMap<Pair, Option<u32>>,
}

impl Pairwise {
    pub(super) fn clear(&mut self) {
        recycle(&mut self.known);
    }

    pub(super) fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<(Pair, Option<u32>)>()
    }

    /// The extra cost that a conflict's agents need, or 0 if that is not known.
    pub(super) fn weight(&self, tree: &Tree, conflict: &Conflict) -> u32 {
        let pair = sorted_agents(conflict).map(|agent| (agent, tree.plan(agent).constraints));
        self.known.get(&pair).copied().flatten().unwrap_or(0)
    }

    /// See [`crate::mapf::tree::Strategy::estimate`].
    pub(super) fn estimate(
        &mut self,
        tree: &Tree,
        reasoner: &mut Reasoner,
        context: &mut Context,
    ) -> Result<Option<u64>, Spent> {
        let mut pairs: Vec<_> = tree.conflicts().map(sorted_agents).collect();
        pairs.sort_unstable();
        pairs.dedup();
        context.budget.charge(pairs.len())?;
        let mut edges = Vec::new();
        for ends in pairs {
            match self.extra_cost(ends.map(|agent| tree.plan(agent)), reasoner, context)? {
                None => return Ok(None),
                Some(0) => {}
                Some(weight) => edges.push(Edge { ends, weight }),
            }
        }
        least_cover(edges, context.budget).map(Some)
    }

    fn extra_cost(
        &mut self,
        plans: [Plan; 2],
        reasoner: &mut Reasoner,
        context: &mut Context,
    ) -> Result<Option<u32>, Spent> {
        let pair = plans.map(|plan| (plan.agent, plan.constraints));
        if let Some(&known) = self.known.get(&pair) {
            return Ok(known);
        }
        context.stats.count("pair_searches");
        context.budget.charge((plans[0].path.len() + plans[1].path.len()) / 8)?;
        self.tree.reset(&context.problem);
        plans.into_iter().for_each(|plan| self.tree.seed(plan));
        let root = self.tree.root();
        let extra = match best_first(&mut self.tree, root, reasoner, context, PAIR_NODES, &mut 0)? {
            Ending::Solved(cost) | Ending::Stopped(cost) => Some((cost - self.tree.cost(root)) as u32),
            Ending::Exhausted => None,
        };
        self.known.insert(pair, extra);
        Ok(extra)
    }
}

fn sorted_agents(conflict: &Conflict) -> [AgentId; 2] {
    let [a, b] = conflict.agents;
    [a.min(b), a.max(b)]
}
