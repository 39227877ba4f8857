//! What every part of a tree search needs to hand.

use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{
    AStar, AgentId, Constraint, ConstraintSet, ConstraintSets, ConstraintTable, Dive, Focal, Motion,
    Occupancy, Query, Route, Superiors, Tolerance,
};
use crate::mapf::{Budget, Problem, SearchStats, Step};

/// The owner of the fixed paths, which is no agent.
const NOBODY: AgentId = AgentId::MAX;

/// Setting up a low-level search and storing its path take about as long as this many of its nodes.
const WORK_PER_ROUTE: usize = 8;

/// Buffers that a solver keeps from one call to the next.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub(crate) sets: ConstraintSets,
    table: ConstraintTable,
    fixed: Occupancy,
    astar: AStar,
    dive: Dive,
    focal: Focal,
}

/// One call of a solver.
pub(crate) struct Context<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) budget: &'a mut Budget,
    pub(crate) stats: &'a mut SearchStats,
    pub(crate) workspace: &'a mut Workspace,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        problem: Problem<'a>,
        budget: &'a mut Budget,
        stats: &'a mut SearchStats,
        workspace: &'a mut Workspace,
    ) -> Self {
        workspace.sets.clear();
        workspace.fixed.reset(&problem);
        let steps = problem.window.map_or(0, |window| window as usize + 1);
        for path in problem.fixed {
            workspace.fixed.insert(NOBODY, &path[..steps.min(path.len())]);
        }
        Self { problem, budget, stats, workspace }
    }

    /// Keeps every agent off the others' starts for as long as those cannot move. No solution is lost.
    pub(crate) fn reserve_starts(&mut self) {
        if self.problem.window.is_none() {
            return;
        }
        for agent in 0..self.problem.agents.len() as AgentId {
            let start = self.with_free_motion(agent, |motion| motion.start());
            if start.time > 0 {
                self.reserve_start(agent, start.time);
            }
        }
    }

    /// Keeps the other agents off one's start up to a step of the window.
    pub(crate) fn reserve_start(&mut self, agent: AgentId, until: Step) {
        let steps = until.min(self.problem.window.unwrap_or(0)) as usize + 1;
        self.workspace.fixed.insert(agent, &vec![self.problem.agents[agent as usize].start; steps]);
    }

    /// The agents in the order for a root: idle ones first, so that they stand still and the others avoid
    /// them where that is free.
    pub(crate) fn idle_first(&self) -> Vec<AgentId> {
        let agents = self.problem.agents;
        let mut order: Vec<AgentId> = (0..agents.len() as AgentId).collect();
        order.sort_by_key(|&agent| !agents[agent as usize].legs.is_empty());
        order
    }

    /// An agent's best route under its constraints, clear of the crowd where that costs nothing.
    pub(crate) fn route(
        &mut self,
        agent: AgentId,
        constraints: ConstraintSet,
        crowd: &Occupancy,
    ) -> Result<Option<Route>, Spent> {
        self.budget.charge(WORK_PER_ROUTE)?;
        let Workspace { sets, table, fixed, astar, .. } = self.workspace;
        table.load(self.problem.grid, sets.iter(constraints));
        let fixed = unless_empty(fixed);
        let motion = Motion::new(&self.problem, agent, table, fixed.as_slice());
        astar.search(&Query { motion: &motion, crowd: Some(crowd) }, self.budget, self.stats)
    }

    /// An agent's best route that has no conflict with `others`.
    pub(crate) fn route_around(
        &mut self,
        agent: AgentId,
        others: &Occupancy,
    ) -> Result<Option<Route>, Spent> {
        self.budget.charge(WORK_PER_ROUTE)?;
        let Workspace { table, fixed, astar, dive, .. } = self.workspace;
        table.load(self.problem.grid, std::iter::empty());
        let obstacles = [others, fixed];
        let motion = Motion::new(&self.problem, agent, table, &obstacles);
        let query = Query { motion: &motion, crowd: None };
        if Dive::suits(self.problem.grid, &motion) {
            return dive.search(self.problem.grid, &query, self.budget, self.stats);
        }
        astar.search(&query, self.budget, self.stats)
    }

    /// An agent's best route that has no conflict with its superiors, clear of the other paths beside
    /// theirs where that costs nothing.
    pub(crate) fn route_below(
        &mut self,
        agent: AgentId,
        superiors: Superiors,
    ) -> Result<Option<Route>, Spent> {
        self.budget.charge(WORK_PER_ROUTE)?;
        let Workspace { table, fixed, astar, dive, .. } = self.workspace;
        table.load(self.problem.grid, std::iter::empty());
        let fixed = unless_empty(fixed);
        let motion = Motion::new(&self.problem, agent, table, fixed.as_slice()).below(superiors);
        let query = Query { motion: &motion, crowd: Some(superiors.paths) };
        if Dive::suits(self.problem.grid, &motion) {
            return dive.search(self.problem.grid, &query, self.budget, self.stats);
        }
        astar.search(&query, self.budget, self.stats)
    }

    /// A route under an agent's constraints that pays to keep clear of the crowd. See [`Focal::search`].
    pub(crate) fn route_within(
        &mut self,
        agent: AgentId,
        constraints: ConstraintSet,
        crowd: &Occupancy,
        tolerance: Tolerance,
        least_cost: &mut Step,
    ) -> Result<Option<Route>, Spent> {
        self.budget.charge(WORK_PER_ROUTE)?;
        let Workspace { sets, table, fixed, focal, .. } = self.workspace;
        table.load(self.problem.grid, sets.iter(constraints));
        let fixed = unless_empty(fixed);
        let motion = Motion::new(&self.problem, agent, table, fixed.as_slice());
        focal.search(
            &Query { motion: &motion, crowd: Some(crowd) },
            tolerance,
            least_cost,
            self.budget,
            self.stats,
        )
    }

    /// Lends out an agent's motion under no constraints.
    pub(crate) fn with_free_motion<T>(&mut self, agent: AgentId, task: impl FnOnce(&Motion) -> T) -> T {
        self.with_motion(agent, ConstraintSet::default(), std::iter::empty(), |motion, _| task(motion))
    }

    /// Lends out an agent's motion under a set of constraints and some more.
    pub(crate) fn with_motion<T>(
        &mut self,
        agent: AgentId,
        constraints: ConstraintSet,
        more: impl Iterator<Item = Constraint>,
        task: impl FnOnce(&Motion, &mut Budget) -> T,
    ) -> T {
        let Workspace { sets, table, fixed, .. } = self.workspace;
        table.load(self.problem.grid, sets.iter(constraints).chain(more));
        let fixed = unless_empty(fixed);
        task(&Motion::new(&self.problem, agent, table, fixed.as_slice()), self.budget)
    }
}

/// A search checks every obstacle at every node, so an empty one is better left out.
fn unless_empty(paths: &Occupancy) -> Option<&Occupancy> {
    (!paths.is_empty()).then_some(paths)
}
