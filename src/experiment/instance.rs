//! One-shot instances, for programs that use the library.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rustc_hash::FxHashSet;
use smart_default::SmartDefault;

use super::one_shot::{Attempt, Limits, attempt};
use crate::floor::{Cell, Grid};
use crate::formats::Text;
use crate::formats::benchmarks::scen;
use crate::formats::floors::map;
use crate::mapf::SolverOptions;
use crate::scenario::{InputError, MEMORY_GB, check_tables, unused_cell, within};

/// A one-shot problem: a floor, and a start and a goal for each agent.
///
/// ```
/// use waresim::{Instance, SolveOptions};
///
/// // Two agents change ends, and one has to step aside.
/// let instance = Instance::new("@.@\n...", &[([0, 1], [2, 1]), ([2, 1], [0, 1])])?;
/// let attempt = instance.solve("cbs", &SolveOptions::default())?;
/// assert_eq!(attempt.sum_of_costs, Some(7));
/// for path in attempt.paths().unwrap() {
///     println!("{:?}", path.iter().map(|&cell| instance.grid().xy(cell)).collect::<Vec<_>>());
/// }
/// # Ok::<(), waresim::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Instance {
    grid: Grid,
    routes: Vec<(Cell, Cell)>,
}

/// The flags of `waresim solve`, with the same defaults.
#[derive(Clone, Copy, Debug, SmartDefault)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The most wall time.
    pub time_limit: Option<Duration>,
    /// The most work, in low-level nodes. With neither limit it is 100,000,000.
    pub budget: Option<u64>,
    /// The seed of the solver's tie-breaks.
    #[default(SolverOptions::default().seed)]
    pub seed: u64,
    /// For `eecbs`, how many times the least cost the plan may cost.
    #[default(SolverOptions::default().suboptimality)]
    pub suboptimality: f64,
    /// The most memory for distance tables.
    #[default(MEMORY_GB)]
    pub memory_gb: f64,
}

impl Instance {
    /// From the text of a map, and each agent's start and goal as `[x, y]`.
    ///
    /// # Errors
    ///
    /// If the map cannot be read, there is no agent, or a start or a goal is not free or is taken twice.
    pub fn new(map: &str, agents: &[([u32; 2], [u32; 2])]) -> Result<Self, InputError> {
        Self::on(map::read(&Text::new("map", map))?.drawing.grid, agents)
    }

    pub(crate) fn on(grid: Grid, agents: &[([u32; 2], [u32; 2])]) -> Result<Self, InputError> {
        let (mut starts, mut goals) = (FxHashSet::default(), FxHashSet::default());
        let route = |(agent, &(start, goal))| {
            let start = unused_cell(&grid, start, &mut starts, &format!("the start of agent {agent}"))?;
            Ok((start, unused_cell(&grid, goal, &mut goals, &format!("the goal of agent {agent}"))?))
        };
        let routes = agents.iter().enumerate().map(route).collect::<Result<_, InputError>>()?;
        Self::checked(grid, routes)
    }

    /// From a map file, and the first rows of a MovingAI `.scen` file.
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if the scenario has too few rows.
    pub fn load(map: impl AsRef<Path>, scen: impl AsRef<Path>, agents: usize) -> Result<Self, InputError> {
        Self::of_scen(map::open(map.as_ref())?.drawing.grid, scen.as_ref(), agents)
    }

    pub(crate) fn of_scen(grid: Grid, scen: &Path, agents: usize) -> Result<Self, InputError> {
        let routes = scen::agents(&Text::read(scen)?, &grid, agents)?;
        Self::checked(grid, routes)
    }

    fn checked(grid: Grid, routes: Vec<(Cell, Cell)>) -> Result<Self, InputError> {
        if routes.is_empty() {
            return Err(InputError::new("the instance has no agent", "give at least one"));
        }
        Ok(Self { grid, routes })
    }

    /// The floor.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Runs the solver that `waresim list` has under this name.
    ///
    /// # Errors
    ///
    /// If there is no such solver, an option is out of range, or the distance tables would not fit.
    pub fn solve(&self, solver: &str, options: &SolveOptions) -> Result<Attempt, InputError> {
        self.solve_until(solver, options, None)
    }

    pub(crate) fn solve_until(
        &self,
        solver: &str,
        options: &SolveOptions,
        stop: Option<&Arc<AtomicBool>>,
    ) -> Result<Attempt, InputError> {
        let SolveOptions { time_limit, budget, seed, suboptimality, memory_gb } = *options;
        within("suboptimality", Some(suboptimality), &(1.0..=1000.0))?;
        within("time_limit", time_limit.map(|limit| limit.as_secs_f64()), &(0.0..=1e9))?;
        check_tables(&self.grid, self.routes.len(), memory_gb, "memory_gb")?;
        let options = SolverOptions { seed, suboptimality, ..SolverOptions::default() };
        let limits = Limits { time: time_limit, work: budget };
        attempt(&self.grid, &self.routes, &solver.to_lowercase(), &options, limits, stop)
    }
}
