//! The solvers by name, and the one way to call them.

use super::cbs::Cbs;
use super::validate::validate;
use super::{Agent, Budget, Outcome, Problem, SearchStats};

/// A method for a [`Problem`], one-shot or windowed.
///
/// A solver may keep buffers between calls. Given the same calls and no deadline, it gives the same
/// answers. It answers [`Outcome::Unsolvable`] only with a proof.
pub(crate) trait Solver: Send + Sync {
    /// Call [`solve`] instead, which checks the answer.
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome;
}

/// Settings that some solvers heed.
#[derive(Clone, Debug, Default)]
pub(crate) struct SolverOptions {
    #[expect(dead_code, reason = "no solver here draws on chance")]
    pub(crate) seed: u64,
}

/// A solver's name, its line in `waresim list`, and how to make it.
pub(crate) struct SolverEntry {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) build: fn(&SolverOptions) -> Box<dyn Solver>,
}

pub(crate) const SOLVERS: &[SolverEntry] = &[SolverEntry {
    name: "cbs",
    about: "optimal conflict-based search with a pairwise heuristic and symmetry reasoning",
    build: |_| Box::new(Cbs::default()),
}];

/// Runs a solver, adding its effort to `stats`.
///
/// # Panics
/// If the solver answers with a faulty solution, which is a bug in the solver.
pub(crate) fn solve(
    solver: &mut dyn Solver,
    problem: &Problem,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Outcome {
    if !problem.agents.iter().all(Agent::can_reach_goals) {
        return Outcome::Unsolvable;
    }
    let outcome = solver.search(problem, budget, stats);
    if let Outcome::Solved(solution) = &outcome
        && let Err(fault) = validate(problem, solution)
    {
        panic!("the solver's solution is faulty: {fault}");
    }
    outcome
}
