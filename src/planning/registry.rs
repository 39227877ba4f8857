//! The planners by name.

use std::sync::Arc;

use super::external::{self, External};
use super::horizon::{self, RollingHorizon};
use super::pibt::{self, Pibt};
use super::rrt_star::{self, RrtStar};
use super::shortest_route::{self, ShortestRoute};
use super::{Assigner, Capabilities, Planner, PlannerSetup, flow};
use crate::floor::{Grid, Port};
use crate::mapf::{SolverOptions, solvers};

pub(crate) const FLOW: &str = "flow";
pub(crate) const PIBT: &str = "pibt";
pub(crate) const SHORTEST_ROUTE: &str = "shortest-route";
const RRT_STAR: &str = "rrt-star";
const EXTERNAL: &str = "external";

/// What a built-in planner is known to be able to do before it is built, on the grid or in continuous motion.
pub(crate) fn built_in_capabilities(name: &str, is_on_grid: bool) -> Option<Capabilities> {
    match name {
        FLOW => Some(flow::capabilities(is_on_grid)),
        PIBT => Some(pibt::CAPABILITIES),
        SHORTEST_ROUTE => Some(shortest_route::CAPABILITIES),
        RRT_STAR => Some(rrt_star::CAPABILITIES),
        EXTERNAL => Some(external::CAPABILITIES),
        _ => solvers().any(|solver| solver.name == name).then_some(horizon::CAPABILITIES),
    }
}

type Build = dyn Fn(&PlannerSetup) -> Box<dyn Planner> + Send + Sync;

#[derive(Clone)]
struct Entry {
    name: String,
    about: String,
    build: Arc<Build>,
    /// As [`flow::is_timed`]: whether it needs no whole number of plan steps for a move.
    is_timed: fn(&Grid, &[Port], usize, bool) -> bool,
}

type BuildAssigner = dyn Fn() -> Box<dyn Assigner> + Send + Sync;

/// The planners and assigners that a scenario can name. The default holds the built-in ones.
#[derive(Clone)]
pub struct Planners {
    entries: Vec<Entry>,
    assigners: Vec<(String, Arc<BuildAssigner>)>,
    allows_external: bool,
}

impl Default for Planners {
    fn default() -> Self {
        let mut planners = Self { entries: Vec::new(), assigners: Vec::new(), allows_external: false };
        planners.register(FLOW, "lanes, convoys and plans with real times; the most throughput", flow::build);
        planners.entries[0].is_timed = flow::is_timed;
        planners.register(PIBT, "priority inheritance, a step at a time; the quickest", |setup| {
            Box::new(Pibt::new(setup))
        });
        planners.register(
            SHORTEST_ROUTE,
            "a plain fleet manager, which locks the next edge of the shortest way; it can deadlock",
            |setup| Box::new(ShortestRoute::new(setup)),
        );
        planners.entries[2].is_timed = |_, _, _, _| true;
        for solver in solvers() {
            planners.register(solver.name, solver.about, |setup| {
                Box::new(RollingHorizon::new(
                    (solver.build)(&SolverOptions { seed: setup.seed, ..*setup.solver }),
                    setup,
                ))
            });
        }
        planners.register(
            RRT_STAR,
            "a sampled path for each robot, off the grid and heedless of the others",
            |setup| Box::new(RrtStar::new(setup)),
        );
        planners.register(EXTERNAL, "your own program, in any language; needs --allow-external", |setup| {
            Box::new(External::new(setup))
        });
        planners
    }
}

impl Planners {
    /// Adds a planner, in place of any other of that name. The name is kept in lower case, and `about` is its
    /// line in `waresim list`.
    pub fn register(
        &mut self,
        name: &str,
        about: &str,
        build: impl Fn(&PlannerSetup) -> Box<dyn Planner> + Send + Sync + 'static,
    ) {
        let name = name.to_lowercase();
        self.entries.retain(|entry| entry.name != name);
        self.entries.push(Entry {
            name,
            about: about.to_owned(),
            build: Arc::new(build),
            is_timed: |_, _, _, _| false,
        });
    }

    /// Adds an assigner for `tasks.assigner` to name, in place of any other of that name. Each run builds its own.
    pub fn register_assigner(
        &mut self,
        name: &str,
        build: impl Fn() -> Box<dyn Assigner> + Send + Sync + 'static,
    ) {
        self.assigners.insert(0, (name.to_owned(), Arc::new(build)));
    }

    pub(crate) fn assigner(&self, name: &str) -> Option<&BuildAssigner> {
        self.assigners.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, build)| &**build)
    }

    /// Whether a scenario may start the program in its `planner.command`. By default it may not, since
    /// that program can do whatever the user can.
    pub fn allowing_external(self, allowed: bool) -> Self {
        Self { allows_external: allowed, ..self }
    }

    pub(crate) fn allows_external(&self) -> bool {
        self.allows_external
    }

    /// Each planner's name, and what it is.
    pub(crate) fn list(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().map(|entry| (entry.name.as_str(), entry.about.as_str()))
    }

    /// The planners that keep robots on the grid and apart with no outside help: all but `rrt-star`, `external` and
    /// `shortest-route`.
    pub fn safe_names(&self) -> Vec<&str> {
        let is_safe = |can: Capabilities| !can.leaves_grid && !can.runs_program;
        let names = self.list().map(|(name, _)| name).filter(|&name| name != SHORTEST_ROUTE);
        names.filter(|name| built_in_capabilities(name, false).is_none_or(is_safe)).collect()
    }

    /// Whether a planner would plan so many robots in continuous motion with their real times.
    pub(crate) fn is_timed(
        &self,
        name: &str,
        grid: &Grid,
        ports: &[Port],
        robots: usize,
        is_instant: bool,
    ) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.name == name && (entry.is_timed)(grid, ports, robots, is_instant))
    }

    pub(crate) fn build(&self, name: &str, setup: &PlannerSetup) -> Option<Box<dyn Planner>> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| (entry.build)(setup))
    }
}
