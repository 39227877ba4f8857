//! `cbs`: conflict-based search with the improvements gathered in Li et al., "Pairwise symmetry
//! reasoning for multi-agent path finding search" (AIJ 2021): conflict priorities, bypass, the weighted
//! dependency graph heuristic, and target, corridor and rectangle reasoning.
//!
//! It finds a solution of least total cost, one-shot or windowed. It proves a problem unsolvable only
//! when the tree runs out; a windowed problem's tree is finite, but a one-shot problem's seldom is.
//!
//! Departures from the paper:
//! - Any split is ranked by one test, whether each branch cuts its agent's decision diagram, in place
//!   of a rule for each kind of conflict.
//! - Target and rectangle reasoning rest on parking and on one move a step, so windows do without them.
//!   They have [`hold`] reasoning for slow moves and dwells instead.
//! - Rectangles and corridors are the paper's plain ones. [`mutex`] reasoning stands in for its
//!   generalised rectangles.
//! - Conflicts of the pair that needs the most extra cost go first, whatever their kind.
//! - A branch that is sure to cost more is not routed until the search reaches its bound.
//! - A pair's dependency is found by a short search of the pair alone, without merging diagrams first.

mod corridor;
mod cover;
mod hold;
mod mutex;
mod pairwise;
mod reasoning;
mod rectangle;
mod target;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use self::pairwise::Pairwise;
pub(super) use self::reasoning::Reasoner;
use super::budget::Spent;
use super::solver::SolverEntry;
use super::tree::{Context, Split, Strategy, Tree, TreeSolver};

pub(super) const ENTRIES: &[SolverEntry] = &[SolverEntry {
    name: "cbs",
    about: "optimal conflict-based search with a pairwise heuristic and symmetry reasoning",
    build: |_| Box::new(Cbs::default()),
}];

type Cbs = TreeSolver<Informed>;

/// The reasoner's splits under the pairwise heuristic.
#[derive(Debug, Default)]
struct Informed {
    reasoner: Reasoner,
    pairwise: Pairwise,
}

impl Strategy for Informed {
    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent> {
        self.reasoner.split_by(
            tree,
            context,
            |_| true,
            |tree, conflict, class| (Reverse(self.pairwise.weight(tree, conflict)), class, conflict.step),
        )
    }

    fn estimate(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Option<u64>, Spent> {
        self.pairwise.estimate(tree, &mut self.reasoner, context)
    }

    fn bypasses(&self) -> bool {
        true
    }

    fn restart(&mut self) {
        self.reasoner.clear();
        self.pairwise.clear();
    }

    fn free_buffers(&mut self) {
        *self = Self::default();
    }

    fn bytes(&self) -> usize {
        self.pairwise.bytes()
    }
}
