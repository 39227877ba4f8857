//! Multi-agent path finding: the problem, its plans, and the solvers.

mod budget;
mod cbs;
mod closed_corridor;
mod eecbs;
pub(crate) mod handover;
mod lacam;
mod papers;
mod priority;
mod problem;
mod solution;
mod solver;
mod spacetime;
#[cfg(test)]
mod testing;
mod travel;
mod tree;
mod validate;

pub(crate) use budget::Budget;
pub(crate) use lacam::is_small_and_unsolvable;
pub use problem::{Agent, Leg, Step};
pub(crate) use problem::{Path, Problem};
pub(crate) use solution::{Outcome, SearchStats, Solution};
pub(crate) use solver::{Heuristic, Solver, SolverEntry, SolverOptions, solve};
pub(crate) use travel::TravelTables;

pub(crate) fn solvers() -> impl Iterator<Item = &'static SolverEntry> + Clone {
    [cbs::ENTRIES, papers::ENTRIES, eecbs::ENTRIES, priority::ENTRIES, lacam::ENTRIES].into_iter().flatten()
}
