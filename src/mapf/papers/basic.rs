//! `cbs-basic`: conflict-based search as first published (Sharon et al., "Conflict-based search for
//! optimal multi-agent pathfinding", AIJ 2015), the baseline of the other solvers here.
//!
//! It splits the earliest conflict and routes an agent by space-time A*. It finds a solution of least
//! total cost, one-shot or windowed, and proves a problem unsolvable only when the tree runs out.
//!
//! Departures from the paper:
//! - The low level has no conflict avoidance table, since the papers of `overlap-cbs` and `cioca`
//!   mention none in their baselines.
//! - The finished plan is tidied of needless moves, as in every solver of the constraint tree, unless
//!   the budget is [without tidying](crate::mapf::Budget::without_tidying).

use super::guide::Guide;
use super::low_level::LowLevel;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, ConstraintSet, Route};
use crate::mapf::tree::{Context, Split, Strategy, Tree};

pub(super) struct Basic {
    guide: Guide,
    low_level: LowLevel,
}

impl Basic {
    pub(super) fn new(guide: Guide) -> Self {
        Self { guide, low_level: LowLevel::default() }
    }
}

impl Strategy for Basic {
    fn split(&mut self, tree: &mut Tree, _: &mut Context) -> Result<Split, Spent> {
        Ok(Split::plain(&tree.earliest_conflict()))
    }

    fn route(
        &mut self,
        _: &Tree,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
    ) -> Result<Option<Route>, Spent> {
        self.low_level.route(context, agent, constraints, self.guide)
    }
}
