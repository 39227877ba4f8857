//! One run or one instance of a sweep, as a row. Whatever goes wrong in it becomes its status.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crate::experiment::one_shot::{Limits, attempt};
use crate::experiment::panics;
use crate::floor::{Cell, Grid};
use crate::formats::files::table::{Row, row_of};
use crate::formats::{Override, ScenarioFile};
use crate::mapf::SolverOptions;
use crate::planning::Planners;
use crate::scenario::InputError;
use crate::sim::{COMMIT, Simulation, Summary, VERSION};

/// The scen file, the solver and the agents also stand in the columns by which runs are paired.
pub(super) const SOLVE_COLUMNS: [&str; 17] = [
    "scenario",
    "planner",
    "robots",
    "seed",
    "status",
    "solver",
    "agents",
    "sum_of_costs",
    "makespan",
    "lower_bound",
    "runtime_s",
    "first_plan_s",
    "high_level_nodes",
    "low_level_nodes",
    "message",
    "waresim_version",
    "waresim_commit",
];

/// Whether a column is one of ours, and not a key of `[vary]`.
pub(crate) fn is_result_column(column: &str) -> bool {
    static OF_RUNS: LazyLock<Row> = LazyLock::new(|| row_of(&Summary::default()));
    SOLVE_COLUMNS.contains(&column) || OF_RUNS.iter().any(|(name, _)| name == column)
}

pub(super) struct Instance {
    pub(super) name: String,
    pub(super) grid: Arc<Grid>,
    pub(super) routes: Vec<(Cell, Cell)>,
    pub(super) options: SolverOptions,
    pub(super) limits: Limits,
}

fn cells<const N: usize>(cells: [(&str, &str); N]) -> Row {
    cells.map(|(column, cell)| (column.to_owned(), cell.to_owned())).into()
}

/// The row of `make`, or one that says why there is none. Of two cells for a column, the first counts.
fn or_failure(identity: [&str; 4], make: impl FnOnce() -> Result<Row, InputError>) -> Row {
    let failure = |message: &str| cells([("status", "failed"), ("message", message)]);
    let mut row = match catch_unwind(AssertUnwindSafe(make)) {
        Ok(Ok(row)) => row,
        Ok(Err(error)) => failure(error.cause()),
        Err(panic) => failure(&format!("panicked: {}", panics::message(&*panic))),
    };
    let [scenario, planner, robots, seed] = identity;
    row.extend(cells([("scenario", scenario), ("planner", planner), ("robots", robots), ("seed", seed)]));
    row.extend(cells([("waresim_version", VERSION), ("waresim_commit", COMMIT)]));
    row
}

/// `None` if it was stopped.
pub(super) fn simulate(
    file: &ScenarioFile,
    changes: &[Override],
    planners: &Planners,
    timeout: Option<Duration>,
    stop: &AtomicBool,
) -> Option<Row> {
    let started = Instant::now();
    let file = file.clone().with(changes);
    let settings = file.as_ref().ok().and_then(|file| file.settings().ok()).unwrap_or_default();
    let (robots, seed) = (settings.fleet.robots.to_string(), settings.seed.to_string());
    let identity = [&settings.name, &settings.planner.name, &robots, &seed];
    let mut row = or_failure(identity.map(String::as_str), || {
        let mut simulation = Simulation::new(&file?.scenario()?, planners)?;
        while !stop.load(Ordering::Relaxed) && simulation.step_to_event(f64::INFINITY) {
            if let Some(timeout) = timeout.filter(|&timeout| started.elapsed() > timeout) {
                let message = format!("stopped after {} s of wall time", timeout.as_secs_f64());
                let ending = cells([("status", "timeout"), ("message", &message)]);
                return Ok([ending, row_of(&simulation.summary())].concat());
            }
        }
        Ok(row_of(&simulation.summary()))
    });
    row.extend(cells([("controller", settings.controller.name.name())]));
    row.extend(changes.iter().map(|Override { key, value, .. }| {
        (key.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }));
    (!stop.load(Ordering::Relaxed)).then_some(row)
}

/// `None` if the sweep has been stopped.
pub(super) fn solve(
    instance: &Instance,
    solver: &str,
    agents: usize,
    seed: u32,
    stop: &Arc<AtomicBool>,
) -> Option<Row> {
    let Instance { name, grid, routes, options, limits } = instance;
    let options = SolverOptions { seed: seed.into(), ..*options };
    let make = || Ok(row_of(&attempt(grid, &routes[..agents], solver, &options, *limits, Some(stop))?));
    let row = or_failure([name, solver, &agents.to_string(), &seed.to_string()], make);
    (!stop.load(Ordering::Relaxed)).then_some(row)
}

/// Runs that differ in nothing could not be told apart.
pub(super) fn distinct(key: &str, values: &[impl ToString]) -> Result<(), InputError> {
    let mut seen = rustc_hash::FxHashSet::default();
    let twice = values.iter().map(ToString::to_string).find(|value| !seen.insert(value.clone()));
    let Some(value) = twice else { return Ok(()) };
    Err(InputError::new(format!("{value} comes twice in {key}"), "remove or rename one").about_key(key))
}
