//! Textbook conflict-based search, and the variants from two papers that measure themselves against it.
//!
//! All five are one [`TreeSolver`] of the shared constraint tree. They differ in how they split a node's
//! first conflict and in the [`Guide`] that steers their low level.

mod basic;
mod cioca;
mod guide;
mod low_level;
mod overlap;
#[cfg(test)]
mod tests;
mod visit;

use self::basic::Basic;
use self::cioca::Cioca;
use self::guide::Guide;
use self::overlap::Overlap;
use super::solver::SolverEntry;
use super::tree::TreeSolver;

pub(super) const ENTRIES: &[SolverEntry] = &[
    SolverEntry {
        name: "cbs-basic",
        about: "textbook conflict-based search with space-time A*; optimal",
        build: |options| TreeSolver::boxed(Basic::new(options.heuristic.into())),
    },
    SolverEntry {
        name: "overlap-cbs",
        about: "conflict-based search that merges agents going the same way into convoys",
        build: |options| TreeSolver::boxed(Overlap::new(options.heuristic.into())),
    },
    SolverEntry {
        name: "idcbs",
        about: "conflict-based search guided by the improved diagonal distance; optimal",
        build: |_| TreeSolver::boxed(Cioca::new(Guide::Diagonal, Guide::Diagonal)),
    },
    SolverEntry {
        name: "dwcbs",
        about: "conflict-based search with a greedy, dynamically weighted low level",
        build: |_| TreeSolver::boxed(Cioca::new(Guide::Weighted, Guide::Weighted)),
    },
    SolverEntry {
        name: "cioca",
        about: "the low level of idcbs where waiting resolves a conflict, and that of dwcbs elsewhere",
        build: |_| TreeSolver::boxed(Cioca::new(Guide::Diagonal, Guide::Weighted)),
    },
];
