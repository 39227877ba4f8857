//! Solvers in which an agent gives way to all those that rank above it.

mod head_start;
mod layered;
mod pbs;
mod ranking;
mod routes;
#[cfg(test)]
mod tests;

use self::layered::LayeredAStar;
use self::pbs::Pbs;
use super::solver::SolverEntry;

pub(super) const ENTRIES: &[SolverEntry] = &[
    SolverEntry {
        name: "pbs",
        about: "priority-based search, which ranks two agents only when they collide",
        build: |_| Box::new(Pbs::default()),
    },
    SolverEntry {
        name: "layered-astar",
        about: "space-time A* for one agent after another",
        build: |_| Box::new(LayeredAStar::default()),
    },
];
