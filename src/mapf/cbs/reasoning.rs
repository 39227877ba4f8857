//! Chooses the conflict to resolve, and the strongest sound way to split it.
//!
//! Conflicts whose branches must raise the cost go first (Boyarski et al., "ICBS: improved
//! conflict-based search algorithm for multi-agent pathfinding", IJCAI 2015).

use super::corridor::Corridors;
use super::{hold, mutex, rectangle, target};
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{Conflict, ConstraintSet, Mdd, Mdds};
use crate::mapf::tree::{Context, Plan, Split, Strategy, Tree};

/// The reasoning behind a split, in order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Target,
    Corridor,
    Rectangle,
    Mutex,
    Hold,
    Plain,
}

impl Kind {
    fn counter(self) -> &'static str {
        match self {
            Self::Target => "target_splits",
            Self::Corridor => "corridor_splits",
            Self::Rectangle => "rectangle_splits",
            Self::Mutex => "mutex_splits",
            Self::Hold => "hold_splits",
            Self::Plain => "plain_splits",
        }
    }
}

/// A split, and what it promises.
struct Analysis {
    split: Split,
    kind: Kind,
}

impl Analysis {
    /// How many of the two branches may cost nothing.
    fn free_branches(&self) -> usize {
        self.split.rises.iter().filter(|&&rise| rise == 0).count()
    }

    /// Less is better: fewer free branches, then a preferred kind.
    fn class(&self) -> u8 {
        (self.free_branches() as u8) << 4 | self.kind as u8
    }

    /// Counts the split as made, and completes it.
    fn adopt(mut self, tree: &Tree, context: &mut Context) -> Split {
        context.stats.count(self.kind.counter());
        if self.kind == Kind::Target {
            target::widen(&mut self.split, tree);
        }
        self.split
    }
}

/// A strategy of prioritised conflicts, symmetry reasoning and bypass. Its counters cover every tree
/// that it serves, so they include the heuristic's searches of pairs.
#[derive(Debug, Default)]
pub(crate) struct Reasoner {
    mdds: Mdds,
    corridors: Corridors,
}

impl Strategy for Reasoner {
    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent> {
        self.split_by(tree, context, |_| true, |_, conflict, class| (class, conflict.step))
    }

    fn bypasses(&self) -> bool {
        true
    }
}

impl Reasoner {
    /// Splits the conflict of least `key`, which is told each conflict's [`Analysis::class`].
    /// Diagrams are drawn only for the plans that `is_cheapest` under their constraints.
    pub(crate) fn split_by<K: Ord>(
        &mut self,
        tree: &mut Tree,
        context: &mut Context,
        is_cheapest: impl Fn(Plan) -> bool,
        key: impl Fn(&Tree, &Conflict, u8) -> K,
    ) -> Result<Split, Spent> {
        self.mdds.trim();
        let mut analysed = Vec::new();
        let conflict = tree.choose_conflict(
            |tree, conflict| {
                let analysis = self.analyse(tree, conflict, &is_cheapest, context)?;
                let class = analysis.class();
                analysed.push((*conflict, analysis));
                Ok(class)
            },
            key,
        )?;
        let analysis = match analysed.into_iter().find(|entry| entry.0 == conflict) {
            Some((_, analysis)) => analysis,
            None => self.analyse(tree, &conflict, &is_cheapest, context)?,
        };
        let class = ["cardinal_conflicts", "semi_cardinal_conflicts", "non_cardinal_conflicts"];
        context.stats.count(class[analysis.free_branches()]);
        Ok(analysis.adopt(tree, context))
    }

    /// Splits a given conflict by the reasoning that needs no diagrams.
    pub(crate) fn split_quickly(
        &mut self,
        tree: &Tree,
        conflict: &Conflict,
        context: &mut Context,
    ) -> Result<Split, Spent> {
        Ok(self.recognise(tree, conflict, context)?.adopt(tree, context))
    }

    pub(crate) fn clear(&mut self) {
        self.mdds.clear();
        self.corridors.clear();
    }

    fn recognise(
        &mut self,
        tree: &Tree,
        conflict: &Conflict,
        context: &mut Context,
    ) -> Result<Analysis, Spent> {
        let plans = conflict.agents.map(|agent| tree.plan(agent));
        let is_one_shot = context.problem.window.is_none();
        let (split, kind) = if is_one_shot && let Some(split) = target::split(conflict, plans) {
            (split, Kind::Target)
        } else if let Some(split) = self.corridors.split(conflict, plans, context)? {
            (split, Kind::Corridor)
        } else if !is_one_shot && let Some(split) = hold::split(conflict, plans, context) {
            (split, Kind::Hold)
        } else {
            (Split::plain(conflict), Kind::Plain)
        };
        Ok(Analysis { split, kind })
    }

    fn analyse(
        &mut self,
        tree: &Tree,
        conflict: &Conflict,
        is_cheapest: impl Fn(Plan) -> bool,
        context: &mut Context,
    ) -> Result<Analysis, Spent> {
        let plans = conflict.agents.map(|agent| tree.plan(agent));
        let first = self.recognise(tree, conflict, context)?;
        if !plans.into_iter().all(is_cheapest) {
            return Ok(first);
        }
        let may_improve = first.kind == Kind::Plain && context.problem.window.is_none();
        let mut best = self.weigh(first.split, first.kind, tree, context)?;
        for kind in [Kind::Rectangle, Kind::Mutex] {
            if !may_improve || best.free_branches() == 0 {
                break;
            }
            let mdds = [self.mdd(plans[0], context)?, self.mdd(plans[1], context)?];
            let split = match kind {
                Kind::Rectangle => rectangle::split(conflict, plans, mdds, &self.mdds, context)?,
                _ => mutex::split(plans, mdds, &self.mdds, context.budget)?,
            };
            if let Some(split) = split {
                let analysis = self.weigh(split, kind, tree, context)?;
                // On a tie the later split wins, since it rules out more.
                if analysis.free_branches() <= best.free_branches() {
                    best = analysis;
                }
            }
        }
        Ok(best)
    }

    /// Finds out which branches raise the cost of the first agent that they constrain.
    fn weigh(
        &mut self,
        mut split: Split,
        kind: Kind,
        tree: &Tree,
        context: &mut Context,
    ) -> Result<Analysis, Spent> {
        for (branch, rise) in split.branches.iter().zip(&mut split.rises).filter(|(_, rise)| **rise == 0) {
            let agent = branch[0].0;
            let mdd = self.mdd(tree.plan(agent), context)?;
            let added = branch.iter().filter(|entry| entry.0 == agent).map(|entry| entry.1);
            // The diagram already keeps to the agent's earlier constraints.
            let is_cut = context.with_motion(agent, ConstraintSet::default(), added, |motion, budget| {
                self.mdds.is_cut(mdd, motion, budget)
            })?;
            *rise = is_cut.into();
        }
        Ok(Analysis { split, kind })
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
