//! What a solver is, and the one way to call it.

use super::closed_corridor::needs_a_swap;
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
#[derive(Clone, Copy, Debug)]
pub(crate) struct SolverOptions {
    pub(crate) seed: u64,
    /// How many times the least cost a bounded solver's plan may cost; at least 1.
    pub(crate) suboptimality: f64,
    /// The low level's estimate in `cbs-basic` and `overlap-cbs`.
    pub(crate) heuristic: Heuristic,
}

impl Default for SolverOptions {
    fn default() -> Self {
        Self { seed: 1, suboptimality: 1.2, heuristic: Heuristic::Exact }
    }
}

/// An estimate of the moves left to a goal.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Heuristic {
    /// The distance round walls
    #[default]
    Exact,
    /// The distance through walls
    Manhattan,
}

/// A solver's name, its line in `waresim list`, and how to make it.
pub(crate) struct SolverEntry {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) build: fn(&SolverOptions) -> Box<dyn Solver>,
}

/// Runs a solver, adding its effort to `stats`. It gives up at once on trips too long to count in steps.
///
/// # Panics
/// If the solver answers with a faulty solution, which is a bug in the solver.
pub(crate) fn solve(
    solver: &mut dyn Solver,
    problem: &Problem,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Outcome {
    if !problem.agents.iter().all(Agent::can_reach_goals)
        || (problem.window.is_none() && needs_a_swap(problem))
    {
        return Outcome::Unsolvable;
    }
    if !problem.fits_in_steps() {
        return Outcome::OutOfBudget;
    }
    let outcome = solver.search(problem, budget, stats);
    if let Outcome::Solved(solution) = &outcome
        && let Err(fault) = validate(problem, solution)
    {
        panic!("the solver's solution is faulty: {fault}");
    }
    outcome
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Grid;
    use crate::mapf::solvers;
    use crate::mapf::testing::{windowed, worker};

    #[test]
    fn every_solver_gives_up_on_a_trip_too_long_to_count_and_solves_one_that_is_not() {
        // At this pace, 10,738 moves take more than 2^32 steps.
        let (grid, pace) = (Grid::new(1000, 10, |_, _| true), 400_000);
        for entry in solvers() {
            let attempt = |crossings: usize| {
                let legs = [(999, pace, 0), (0, pace, 0)].repeat(crossings / 2);
                let mut solver = (entry.build)(&SolverOptions::default());
                let (mut budget, mut stats) = (Budget::new(10_000, None), SearchStats::default());
                solve(&mut *solver, &windowed(&grid, &[worker(&grid, 0, &legs)], 4), &mut budget, &mut stats)
            };
            assert_eq!(attempt(12), Outcome::OutOfBudget, "{}", entry.name);
            assert!(matches!(attempt(4), Outcome::Solved(_)), "{}", entry.name);
        }
    }
}
