//! `idcbs`, `dwcbs` and `cioca`: Jia et al., "Conflict-based strategy combined integrated optimal
//! conflict avoidance algorithm" (Scientific Reports, 2025).
//!
//! The high level sorts each conflict into one of six [`Kind`]s. `cioca` routes again with the improved
//! diagonal estimate where waiting resolves the conflict, and with the dynamically weighted estimate
//! where it does not. `idcbs` always uses the first and is optimal. `dwcbs` always uses the second, and
//! neither it nor `cioca` bounds its cost. None rules out a solution, so a tree that runs out is a proof.
//!
//! Departures from the paper, and choices where it is unclear:
//! - `cioca` routes the root with the weighted estimate. Algorithm 1 says only "space-time A*", but in
//!   Table 2 a lone robot takes a longer route than it does under CBS.
//! - Equation 9 is taken as the magnitude of the cross product, and `d(s)` as the Manhattan distance.
//! - Algorithm 1 calls an opposing conflict avoidable. Waiting does not resolve it, so here it is not.
//! - A pursuit "prioritises planning" the unladen robot. Its branch wins a tie; the other is kept.

mod kind;

use self::kind::Kind;
use super::guide::Guide;
use super::low_level::LowLevel;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, ConstraintSet, Route};
use crate::mapf::tree::{Context, Split, Strategy, Tree};

pub(super) struct Cioca {
    if_avoidable: Guide,
    otherwise: Guide,
    /// The guide for the branches of the latest split.
    chosen: Guide,
    low_level: LowLevel,
}

impl Cioca {
    pub(super) fn new(if_avoidable: Guide, otherwise: Guide) -> Self {
        Self { if_avoidable, otherwise, chosen: otherwise, low_level: LowLevel::default() }
    }
}

impl Strategy for Cioca {
    fn restart(&mut self) {
        self.chosen = self.otherwise;
    }

    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent> {
        let conflict = tree.earliest_conflict();
        let kind = Kind::of(&context.problem, &conflict, conflict.agents.map(|agent| tree.plan(agent).path));
        context.stats.count(kind.counter());
        self.chosen = if kind.is_avoidable() { self.if_avoidable } else { self.otherwise };
        let mut split = Split::plain(&conflict);
        // Of two equal nodes, the later is expanded first.
        if let Kind::PursuitVertex { pursuer } | Kind::PursuitEdge { pursuer } = kind {
            split.branches.swap(pursuer, 1);
        }
        Ok(split)
    }

    fn route(
        &mut self,
        _: &Tree,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
    ) -> Result<Option<Route>, Spent> {
        self.low_level.route(context, agent, constraints, self.chosen)
    }
}
