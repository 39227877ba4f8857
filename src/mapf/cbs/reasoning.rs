//! Chooses the conflict to resolve, and the strongest sound way to split it.
//!
//! Conflicts whose branches must raise the cost go first (Boyarski et al., "ICBS: improved
//! conflict-based search algorithm for multi-agent pathfinding", IJCAI 2015).

use super::corridor::Corridors;
use super::{hold, rectangle, target};
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{Conflict, ConstraintSet, Mdd, Mdds};
use crate::mapf::tree::{Context, Plan, Split, Strategy, Tree};

/// The reasoning behind a split, in order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Target,
    Corridor,
    Rectangle,
    Hold,
    Plain,
}

impl Kind {
    fn counter(self) -> &'static str {
        match self {
            Self::Target => "target_splits",
            Self::Corridor => "corridor_splits",
            Self::Rectangle => "rectangle_splits",
            Self::Hold => "hold_splits",
            Self::Plain => "plain_splits",
        }
    }
}

/// A split, and what it promises.
struct Analysis {
    split: Split,
    kind: Kind,
    /// How many of the two branches may cost nothing.
    free_branches: usize,
}

/// A strategy of prioritised conflicts, symmetry reasoning and bypass. Its counters cover every tree
/// that it serves, so they include the heuristic's searches of pairs.
#[derive(Debug, Default)]
pub(super) struct Reasoner {
    mdds: Mdds,
    corridors: Corridors,
}

impl Strategy for Reasoner {
    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent> {
        self.mdds.trim();
        let mut best: Option<(u64, Conflict, Analysis)> = None;
        let conflict = tree.choose_conflict(|tree, conflict| {
            let analysis = self.analyse(tree, conflict, context)?;
            let class = (analysis.free_branches as u64) << 8 | analysis.kind as u64;
            let rank = class << 32 | u64::from(conflict.step);
            if best.as_ref().is_none_or(|best| rank < best.0) {
                best = Some((rank, *conflict, analysis));
            }
            Ok(rank)
        })?;
        let analysis = match best {
            Some((_, analysed, analysis)) if analysed == conflict => analysis,
            _ => self.analyse(tree, &conflict, context)?,
        };
        let class = ["cardinal_conflicts", "semi_cardinal_conflicts", "non_cardinal_conflicts"];
        context.stats.count(class[analysis.free_branches]);
        context.stats.count(analysis.kind.counter());
        Ok(match analysis.kind {
            Kind::Target => target::widen(analysis.split, tree),
            _ => analysis.split,
        })
    }

    fn bypasses(&self) -> bool {
        true
    }
}

impl Reasoner {
    pub(super) fn clear(&mut self) {
        self.mdds.clear();
        self.corridors.clear();
    }

    fn analyse(
        &mut self,
        tree: &Tree,
        conflict: &Conflict,
        context: &mut Context,
    ) -> Result<Analysis, Spent> {
        let plans = conflict.agents.map(|agent| tree.plan(agent));
        let is_one_shot = context.problem.window.is_none();
        if is_one_shot && let Some(split) = target::split(conflict, plans) {
            return self.weigh(split, Kind::Target, tree, context);
        }
        if let Some(split) = self.corridors.split(conflict, plans, context)? {
            return self.weigh(split, Kind::Corridor, tree, context);
        }
        if !is_one_shot && let Some(split) = hold::split(conflict, plans, context) {
            return self.weigh(split, Kind::Hold, tree, context);
        }
        let plain = self.weigh(Split::plain(conflict), Kind::Plain, tree, context)?;
        if is_one_shot && plain.free_branches > 0 {
            let mdds = [self.mdd(plans[0], context)?, self.mdd(plans[1], context)?];
            if let Some(split) = rectangle::split(conflict, plans, mdds, &self.mdds, context)? {
                let rectangle = self.weigh(split, Kind::Rectangle, tree, context)?;
                if rectangle.free_branches <= plain.free_branches {
                    return Ok(rectangle);
                }
            }
        }
        Ok(plain)
    }

    /// Finds out which branches raise the cost of the first agent that they constrain.
    fn weigh(
        &mut self,
        split: Split,
        kind: Kind,
        tree: &Tree,
        context: &mut Context,
    ) -> Result<Analysis, Spent> {
        let mut free_branches = 0;
        for branch in &split.0 {
            let agent = branch[0].0;
            let mdd = self.mdd(tree.plan(agent), context)?;
            let added = branch.iter().filter(|entry| entry.0 == agent).map(|entry| entry.1);
            // The diagram already keeps to the agent's earlier constraints.
            let is_cut = context.with_motion(agent, ConstraintSet::default(), added, |motion, budget| {
                self.mdds.is_cut(mdd, motion, budget)
            })?;
            free_branches += usize::from(!is_cut);
        }
        Ok(Analysis { split, kind, free_branches })
    }

    fn mdd(&mut self, plan: Plan, context: &mut Context) -> Result<Mdd, Spent> {
        if let Some(mdd) = self.mdds.get(plan.agent, plan.constraints) {
            return Ok(mdd);
        }
        context.with_motion(plan.agent, plan.constraints, std::iter::empty(), |motion, budget| {
            self.mdds.build(motion, plan.constraints, plan.cost, budget)
        })
    }
}
