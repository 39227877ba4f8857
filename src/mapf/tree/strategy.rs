//! What tells one conflict-based solver from another.

use super::{Context, NodeId, Tree};
use crate::mapf::Step;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Conflict, Constraint, ConstraintSet, Route};

/// The constraints that one child adds. Those on one agent lie together, and agents whose paths break
/// theirs are routed again in this order.
pub(crate) type Branch = Vec<(AgentId, Constraint)>;

/// A way to resolve a conflict. The current paths must break both branches. The search stays optimal
/// and complete if every solution keeps to at least one.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub(crate) branches: [Branch; 2],
    /// The least that each branch is known to add to the cost. A branch that is too dear for now is not
    /// routed until its turn comes.
    pub(crate) rises: [Step; 2],
}

impl Split {
    pub(crate) fn new(branches: [Branch; 2]) -> Self {
        Self { branches, rises: [0; 2] }
    }

    /// One constraint for each of two agents.
    pub(crate) fn between(agents: [AgentId; 2], constraints: [Constraint; 2]) -> Self {
        Self::new([0, 1].map(|side| vec![(agents[side], constraints[side])]))
    }

    /// The textbook split: one agent or the other keeps off the cell, or the edge, at that step.
    pub(crate) fn plain(conflict: &Conflict) -> Self {
        let Conflict { agents, step, cells } = *conflict;
        let constraint = |side: usize| match conflict.is_swap() {
            true => Constraint::Edge { cell: cells[side], previous: cells[1 - side], step },
            false => Constraint::at(cells[side], step),
        };
        Self::between(agents, [0, 1].map(constraint))
    }
}

/// The choices in a tree search. Each method is about the tree's current node.
pub(crate) trait Strategy {
    /// Chooses a conflict and splits it. There is at least one.
    fn split(&mut self, tree: &mut Tree, context: &mut Context) -> Result<Split, Spent>;

    /// The low level: a route for one agent, or `None` if its constraints leave none. It is called for
    /// the root, and then for the branches of the latest split unless they promise a rise in cost.
    fn route(
        &mut self,
        tree: &Tree,
        context: &mut Context,
        agent: AgentId,
        constraints: ConstraintSet,
    ) -> Result<Option<Route>, Spent> {
        context.route(agent, constraints, tree.occupancy())
    }

    /// The least that resolving the conflicts will add to the cost, or `None` if they cannot be resolved.
    fn estimate(&mut self, _tree: &mut Tree, _context: &mut Context) -> Result<Option<u64>, Spent> {
        Ok(Some(0))
    }

    /// Whether a child as cheap as its parent, with fewer conflicts, replaces the parent (Boyarski et
    /// al., "Don't split, try to work it out: bypassing conflicts in multi-agent pathfinding", ICAPS 2015).
    fn bypasses(&self) -> bool {
        false
    }

    /// Forgets the last problem.
    fn restart(&mut self) {}

    /// Whether some split since the restart may have ruled out a solution in both its branches.
    fn has_pruned(&self) -> bool {
        false
    }

    /// Gives its memory back, after a search that has grown large.
    fn free_buffers(&mut self) {}

    /// The memory that the strategy holds and that grows with the tree.
    fn bytes(&self) -> usize {
        0
    }

    /// Adds a child, unless an agent is left without a route.
    fn branch(
        &mut self,
        tree: &mut Tree,
        branch: &[(AgentId, Constraint)],
        context: &mut Context,
    ) -> Result<Option<NodeId>, Spent> {
        tree.branch(branch, context, |tree, context, agent, set| self.route(tree, context, agent, set))
    }
}
