//! A route for every agent, with their conflicts and total cost kept up to date.

use crate::mapf::spacetime::{AgentId, Occupancy, Route};
use crate::mapf::tree::{Context, tidy_routes};
use crate::mapf::{Path, Problem, Solution, Step};

/// A conflict as one of its two agents sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clash {
    pub(super) rival: AgentId,
    pub(super) step: Step,
}

/// Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    cost: u64,
    conflicts: usize,
}

impl Merit {
    /// Whether this has fewer conflicts than `other`, and costs no more.
    pub(super) fn mends(self, other: Self) -> bool {
        self.cost <= other.cost && self.conflicts < other.conflicts
    }
}

#[derive(Debug, Default)]
pub(super) struct Routes {
    routes: Vec<Route>,
    occupancy: Occupancy,
    clashes: Vec<Vec<Clash>>,
    merit: Merit,
}

impl Routes {
    /// Gives every agent an empty path.
    pub(super) fn reset(&mut self, problem: &Problem) {
        self.routes = vec![Route { path: Path::new(), cost: 0 }; problem.agents.len()];
        self.occupancy.reset(problem);
        self.clashes.iter_mut().for_each(Vec::clear);
        self.clashes.resize_with(problem.agents.len(), Vec::new);
        self.merit = Merit::default();
    }

    /// Exchanges an agent's route for another. Doing it twice changes nothing.
    pub(super) fn swap(&mut self, agent: AgentId, other: &mut Route) {
        let route = &mut self.routes[agent as usize];
        std::mem::swap(route, other);
        self.occupancy.remove(agent, &other.path);
        self.merit.conflicts -= self.clashes[agent as usize].len();
        while let Some(Clash { rival, .. }) = self.clashes[agent as usize].pop() {
            self.clashes[rival as usize].retain(|clash| clash.rival != agent);
        }
        self.occupancy.each_conflict(agent, &route.path, |conflict| {
            let (rival, step) = (conflict.agents[1], conflict.step);
            self.clashes[agent as usize].push(Clash { rival, step });
            self.clashes[rival as usize].push(Clash { rival: agent, step });
        });
        self.occupancy.insert(agent, &route.path);
        self.merit.conflicts += self.clashes[agent as usize].len();
        self.merit.cost = self.merit.cost + u64::from(route.cost) - u64::from(other.cost);
    }

    pub(super) fn occupancy(&self) -> &Occupancy {
        &self.occupancy
    }

    pub(super) fn merit(&self) -> Merit {
        self.merit
    }

    pub(super) fn clashes(&self, agent: AgentId) -> &[Clash] {
        &self.clashes[agent as usize]
    }

    /// The two agents whose conflict comes first.
    pub(super) fn earliest_conflict(&self) -> Option<[AgentId; 2]> {
        let (mut earliest, mut pair) = (Step::MAX, None);
        for (agent, clashes) in (0..).zip(&self.clashes) {
            for clash in clashes {
                if clash.step < earliest {
                    (earliest, pair) = (clash.step, Some([agent, clash.rival]));
                }
            }
        }
        pair
    }

    /// Hands over routes that have no conflicts. They must be reset before their next use.
    pub(super) fn finish(&mut self, context: &mut Context) -> Solution {
        tidy_routes(std::mem::take(&mut self.routes), &mut self.occupancy, context)
    }
}
