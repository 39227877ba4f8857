//! The search that the papers' solvers share.

use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Conflict};
use crate::mapf::tree::{self, Context, Ending, KEPT_BYTES, Strategy, Tree, Workspace};
use crate::mapf::{Budget, Outcome, Problem, SearchStats, Solution, Solver};

/// A strategy that lasts from one problem to the next.
pub(super) trait Variant: Strategy + Send + Sync + 'static {
    /// Forgets the last problem.
    fn restart(&mut self) {}

    /// Whether some split since the restart may have ruled out a solution in both its branches.
    fn has_pruned(&self) -> bool {
        false
    }
}

/// A variant as a solver, with the buffers that it keeps between calls.
pub(super) struct Search<V> {
    tree: Tree,
    workspace: Workspace,
    variant: V,
}

impl<V: Variant> Search<V> {
    pub(super) fn boxed(variant: V) -> Box<dyn Solver> {
        Box::new(Self { tree: Tree::default(), workspace: Workspace::default(), variant })
    }
}

impl<V: Variant> Solver for Search<V> {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        self.variant.restart();
        let mut context = Context::new(*problem, budget, stats, &mut self.workspace);
        let outcome = match context.budget.allows_tidying() {
            true => tree::solve(&mut self.tree, &mut self.variant, &mut context),
            false => {
                untidied(&mut self.tree, &mut self.variant, &mut context).unwrap_or(Outcome::OutOfBudget)
            }
        };
        // Tidying can shorten a suboptimal plan, and the papers' methods must not be credited with that.
        if let (Outcome::Solved(solution), None) = (&outcome, problem.window) {
            let costs = (0..problem.agents.len() as AgentId).map(|agent| self.tree.plan(agent).cost);
            let saved = costs.map(u64::from).sum::<u64>().saturating_sub(solution.sum_of_costs());
            if saved > 0 {
                *stats.counters.entry("steps_saved_by_tidying").or_default() += saved;
            }
        }
        if self.tree.bytes() > KEPT_BYTES {
            (self.tree, self.workspace) = Default::default();
        }
        match outcome {
            Outcome::Unsolvable if self.variant.has_pruned() => Outcome::OutOfBudget,
            outcome => outcome,
        }
    }
}

/// The paths of the first node without conflicts, as they are.
fn untidied(tree: &mut Tree, strategy: &mut impl Strategy, context: &mut Context) -> Result<Outcome, Spent> {
    let Some(root) = tree::plant(tree, strategy, context)? else { return Ok(Outcome::Unsolvable) };
    let mut expanded = 0;
    let ending = tree::best_first(tree, root, strategy, context, u64::MAX, &mut expanded);
    context.stats.high_level_nodes += expanded;
    let paths = (0..context.problem.agents.len() as AgentId).map(|agent| tree.plan(agent).path.to_vec());
    Ok(match ending? {
        Ending::Solved(_) => Outcome::Solved(Solution { paths: paths.collect() }),
        Ending::Exhausted => Outcome::Unsolvable,
        Ending::Stopped(_) => Outcome::OutOfBudget,
    })
}

/// The earliest conflict of the current node.
pub(super) fn first_conflict(tree: &Tree) -> Conflict {
    let first = tree.conflicts().min_by_key(|conflict| conflict.step);
    *first.expect("only a node with conflicts is split")
}
