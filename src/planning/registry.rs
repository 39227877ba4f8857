//! The planners by name.

use std::sync::Arc;
use std::time::Duration;

use super::external::{EXTERNAL, External, Program};
use super::flow::{self, FLOW, Part};
use super::horizon::{Replan, RollingHorizon};
use super::pibt::{PIBT, Pibt};
use super::rrt_star::{RRT_STAR, RrtStar};
use super::{Dynamics, Planner};
use crate::floor::{Grid, Port};
use crate::mapf::{SolverOptions, Step, solvers};

/// What a planner is told before the first step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PlannerSetup<'a> {
    /// The floor, which never changes.
    pub grid: &'a Grid,
    /// The number of robots.
    pub robots: usize,
    /// The planner's own seed, derived from the run's.
    pub seed: u64,
    /// How many plan steps ahead conflicts should be resolved.
    pub window: Step,
    /// The most plan steps between two replans; at most `window`.
    pub period: Step,
    /// The work allowed for one replan, in low-level search nodes.
    pub budget: u64,
    /// The user's multiple of the planner's usual work.
    pub(crate) effort: f64,
    pub(crate) without: &'a [Part],
    pub(crate) time_limit: Option<Duration>,
    /// The most plan steps that any robot takes for a move, and for a quarter turn.
    pub(crate) pace: Step,
    pub(crate) turn: Step,
    /// Whether its moves are carried out a period after it has seen the fleet.
    pub(crate) acts_late: bool,
    /// As in [`Request`](super::Request).
    pub(crate) rings: bool,
    pub(crate) program: &'a Program,
    pub(crate) replan: Replan,
    /// The widest robot's, in cells.
    pub(crate) radius: f64,
    pub(crate) ports: &'a [Port],
    /// For each robot, if they drive in continuous motion and keep the order of visits. Otherwise empty.
    pub(crate) dynamics: &'a [Dynamics],
    pub(crate) solver: &'a SolverOptions,
}

impl PlannerSetup<'_> {
    pub(super) fn uses(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }
}

type Build = dyn Fn(&PlannerSetup) -> Box<dyn Planner> + Send + Sync;

#[derive(Clone)]
struct Entry {
    name: String,
    about: String,
    build: Arc<Build>,
}

/// The planners that a scenario can name. The default holds the built-in ones.
#[derive(Clone)]
pub struct Planners {
    entries: Vec<Entry>,
    allows_external: bool,
}

impl Default for Planners {
    fn default() -> Self {
        let mut planners = Self { entries: Vec::new(), allows_external: false };
        planners.register(FLOW, "lanes, convoys and plans with real times; the most throughput", flow::build);
        planners.register(PIBT, "priority inheritance, a step at a time; the quickest", |setup| {
            Box::new(Pibt::new(setup))
        });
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
        self.entries.push(Entry { name, about: about.to_owned(), build: Arc::new(build) });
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

    /// The planners that keep robots on the grid and apart with no outside help: all but `rrt-star` and `external`.
    pub fn safe_names(&self) -> Vec<&str> {
        self.list().map(|(name, _)| name).filter(|name| ![RRT_STAR, EXTERNAL].contains(name)).collect()
    }

    pub(crate) fn build(&self, name: &str, setup: &PlannerSetup) -> Option<Box<dyn Planner>> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| (entry.build)(setup))
    }
}
