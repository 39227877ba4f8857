//! A partial order of agents that grows and shrinks a pair at a time.

use crate::mapf::spacetime::AgentId;

/// One agent's right of way over another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precedence {
    pub(super) high: AgentId,
    pub(super) low: AgentId,
}

/// A graph of precedences, which the caller keeps free of cycles.
#[derive(Debug, Default)]
pub(super) struct Ranking {
    above: Vec<Vec<AgentId>>,
    below: Vec<Vec<AgentId>>,
    /// The agents that the latest walk reached, as flags and as a list.
    is_marked: Vec<bool>,
    marked: Vec<AgentId>,
}

impl Ranking {
    pub(super) fn reset(&mut self, agents: usize) {
        self.unmark();
        self.is_marked.resize(agents, false);
        for lists in [&mut self.above, &mut self.below] {
            lists.iter_mut().for_each(Vec::clear);
            lists.resize_with(agents, Vec::new);
        }
    }

    pub(super) fn push(&mut self, Precedence { high, low }: Precedence) {
        self.above[low as usize].push(high);
        self.below[high as usize].push(low);
    }

    /// Takes back the latest precedence.
    pub(super) fn pop(&mut self, Precedence { high, low }: Precedence) {
        self.above[low as usize].pop();
        self.below[high as usize].pop();
    }

    /// For each agent, whether it ranks above this one, directly or through others; and how many do.
    pub(super) fn superiors(&mut self, agent: AgentId) -> (&[bool], usize) {
        self.unmark();
        let (mut next, mut done) = (Some(agent), 0);
        while let Some(agent) = next {
            for &high in &self.above[agent as usize] {
                if !std::mem::replace(&mut self.is_marked[high as usize], true) {
                    self.marked.push(high);
                }
            }
            next = self.marked.get(done).copied();
            done += 1;
        }
        (&self.is_marked, self.marked.len())
    }

    /// An agent and all below it, each after those of them that rank above it.
    pub(super) fn downwards_from(&mut self, agent: AgentId) -> Vec<AgentId> {
        self.unmark();
        let mut trail = vec![(agent, self.below[agent as usize].iter())];
        while let Some((agent, inferiors)) = trail.last_mut() {
            if let Some(&low) = inferiors.find(|&&low| !self.is_marked[low as usize]) {
                self.is_marked[low as usize] = true;
                trail.push((low, self.below[low as usize].iter()));
            } else {
                self.marked.push(*agent);
                trail.pop();
            }
        }
        self.marked.iter().rev().copied().collect()
    }

    fn unmark(&mut self) {
        self.marked.drain(..).for_each(|agent| self.is_marked[agent as usize] = false);
    }
}
