//! `overlap-cbs`: Yoo et al., "A study on improving multi-agent path finding in congested environments
//! using agent merging and splitting" (Journal of the Korean Society for Precision Engineering, 2026).
//!
//! Two agents that share a cell and also their next cell *overlap*. One becomes the other's tail and
//! [`follow`]s it until that would lead away from its own goal. Conflicts then constrain a whole
//! [`convoy`] at once. This rules out some plans, so the solver is neither optimal nor complete, and a
//! tree that runs out is a proof only if no convoy was formed. Otherwise it is `cbs-basic`.
//!
//! Departures from the paper, and choices where it is unclear:
//! - The "next cell" is the next that an agent moves to, however long it stays first.
//! - When a head gives way, its followers are barred from the cell for as long, and so are routed again.
//! - Algorithm 3 would drop a head whenever a cheaper state is open. As in the paper's text, a tail that
//!   can follow does, even if it has to wait behind its head.
//! - Conflicts that the paper does not cover, within a convoy or between two followers, split as in CBS.

mod convoy;
mod follow;
#[cfg(test)]
mod tests;

use self::convoy::{Case, Encounter};
use self::follow::{Link, Links, Trail};
use super::guide::Guide;
use super::low_level::LowLevel;
use super::visit::Visit;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, ConstraintSet, Route};
use crate::mapf::tree::{Branch, Context, Split, Strategy, Tree};

pub(super) struct Overlap {
    guide: Guide,
    low_level: LowLevel,
    links: Links,
    has_merged: bool,
}

impl Overlap {
    pub(super) fn new(guide: Guide) -> Self {
        Self { guide, low_level: LowLevel::default(), links: Links::default(), has_merged: false }
    }

    /// Gives the branch's first agent a new link, if there is one. Every other link is inherited.
    fn link(&mut self, tree: &Tree, context: &mut Context, branch: &Branch, mut new: Option<Link>) {
        for &(agent, constraint) in branch {
            let before = tree.plan(agent).constraints;
            let after = context.workspace.sets.with(before, constraint);
            self.links.set(agent, after, new.take().or(self.links.get(agent, before)));
        }
    }
}

impl Strategy for Overlap {
    fn restart(&mut self) {
        (self.links, self.has_merged) = (Links::default(), false);
    }

    fn has_pruned(&self) -> bool {
        self.has_merged
    }

    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent> {
        let conflict = tree.earliest_conflict();
        let encounter = Encounter::new(tree, &self.links, context.problem.agents.len(), conflict);
        let case = encounter.case();
        context.stats.count(case.counter());
        self.has_merged |= case == Case::Overlap;
        let branches = [0, 1].map(|side| {
            let branch = encounter.branch(case, side);
            let link = (case == Case::Overlap).then(|| {
                let (tail, (head, passage)) = (conflict.agents[side], encounter.last_through(1 - side));
                let path = tree.plan(tail).path;
                let leg = Visit::at(path, conflict.step).leg(&context.problem.agents[tail as usize], path);
                Link { head, from: passage.until + 1, leg }
            });
            self.link(tree, context, &branch, link);
            branch
        });
        Ok(Split::new(branches))
    }

    fn route(
        &mut self,
        tree: &Tree,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
    ) -> Result<Option<Route>, Spent> {
        let link = self.links.get(agent, constraints);
        let trail = link.and_then(|link| Trail::new(context.problem, agent, link, tree.plan(link.head).path));
        if let Some(trail) = trail {
            let held = context.workspace.sets.with(constraints, trail.last_constraint());
            let route =
                self.low_level.ranked_route(context, agent, held, self.guide, |state| trail.rank(state))?;
            if let Some(route) = route.filter(|route| trail.is_followed_by(&route.path)) {
                context.stats.count("following_routes");
                return Ok(Some(route));
            }
        }
        self.low_level.route(context, agent, constraints, self.guide)
    }

    fn bytes(&self) -> usize {
        self.links.bytes()
    }
}
