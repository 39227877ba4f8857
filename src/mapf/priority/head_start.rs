//! Time for an agent that turns slowly to get out of a superior's way.
//!
//! A superior never waits. Two agents that face each other, nearer than either can turn about in, can thus be
//! ranked neither way. Keeping the others off such an agent's start for a while lets it make way. With the whole
//! window it may simply stay, so no agent is left without a route for good.

use crate::mapf::Step;
use crate::mapf::spacetime::AgentId;
use crate::mapf::tree::Context;

/// For each agent, the step up to which its start is kept for it.
pub(super) struct HeadStarts(Vec<Step>);

impl HeadStarts {
    pub(super) fn new(agents: usize) -> Self {
        Self(vec![0; agents])
    }

    pub(super) fn are_given(&self) -> bool {
        self.0.iter().any(|&until| until > 0)
    }

    /// Gives each of these agents the time to turn about once more. Returns whether any could use it.
    pub(super) fn lengthen(&mut self, stranded: &[AgentId], context: &mut Context) -> bool {
        let Some(window) = context.problem.window else { return false };
        let mut is_longer = false;
        for &id in stranded {
            let (turn, until) = (context.problem.agents[id as usize].turn, &mut self.0[id as usize]);
            if turn > 0 && *until < window {
                let free_at = context.with_free_motion(id, |motion| motion.start().time);
                *until = free_at.max(*until) + 2 * turn;
                context.reserve_start(id, *until);
                context.stats.count("head_starts");
                is_longer = true;
            }
        }
        is_longer
    }
}
