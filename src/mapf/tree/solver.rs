//! Any strategy as a solver.

use super::{Context, Ending, KEPT_BYTES, Strategy, Tree, Workspace, best_first, plant, tidy};
use crate::mapf::spacetime::AgentId;
use crate::mapf::{Budget, Outcome, Problem, SearchStats, Solution, Solver};

/// With the buffers that it keeps between calls.
#[derive(Default)]
pub(crate) struct TreeSolver<S> {
    tree: Tree,
    workspace: Workspace,
    strategy: S,
}

impl<S: Strategy + Send + Sync + 'static> TreeSolver<S> {
    pub(crate) fn boxed(strategy: S) -> Box<dyn Solver> {
        Box::new(Self { tree: Tree::default(), workspace: Workspace::default(), strategy })
    }
}

impl<S: Strategy + Send + Sync> Solver for TreeSolver<S> {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let (Self { tree, workspace, strategy }, mut expanded) = (self, 0);
        let context = &mut Context::new(*problem, budget, stats, workspace);
        strategy.restart();
        let ending = plant(tree, strategy, context).and_then(|root| match root {
            Some(root) => best_first(tree, root, strategy, context, u64::MAX, &mut expanded),
            None => Ok(Ending::Exhausted),
        });
        context.stats.high_level_nodes += expanded;
        let outcome = match ending {
            Ok(Ending::Solved(_)) => Outcome::Solved(finish(tree, context)),
            Ok(Ending::Exhausted) if !strategy.has_pruned() => Outcome::Unsolvable,
            _ => Outcome::OutOfBudget,
        };
        if tree.bytes() > KEPT_BYTES {
            (*tree, *workspace) = Default::default();
            strategy.free_buffers();
        }
        outcome
    }
}

/// The solution of the current node, which has no conflicts.
fn finish(tree: &mut Tree, context: &mut Context) -> Solution {
    let plans = (0..context.problem.agents.len() as AgentId).map(|agent| tree.plan(agent));
    if !context.budget.allows_tidying() {
        return Solution { paths: plans.map(|plan| plan.path.to_vec()).collect() };
    }
    let cost: u64 = plans.map(|plan| u64::from(plan.cost)).sum();
    let solution = tidy(tree, context);
    // Tidying can shorten a suboptimal plan, and the papers' methods must not be credited with that.
    if context.problem.window.is_none() && cost > solution.sum_of_costs() {
        *context.stats.counters.entry("steps_saved_by_tidying").or_default() +=
            cost - solution.sum_of_costs();
    }
    solution
}
