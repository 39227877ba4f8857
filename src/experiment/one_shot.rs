//! One solver on one instance, timed.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::floor::{Cell, DistanceTable, Grid};
use crate::mapf::handover::{self, Group};
use crate::mapf::{
    Agent, Budget, Outcome, Problem, SearchStats, Solution, SolverEntry, SolverOptions,
    is_small_and_unsolvable, solve, solvers,
};
use crate::scenario::{InputError, suggest};

/// When a solver must stop.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) time: Option<Duration>,
    /// In low-level nodes.
    pub(crate) work: Option<u64>,
}

impl Limits {
    /// With no limit given, work is limited, so that the answer does not depend on the machine.
    const DEFAULT_WORK: u64 = 100_000_000;

    /// The rest of a time limit is left for tidying and validating the plan.
    const SEARCH_SHARE: f64 = 0.97;

    fn budget(self, started: Instant) -> Budget {
        let work = self.work.unwrap_or(if self.time.is_some() { u64::MAX } else { Self::DEFAULT_WORK });
        Budget::new(work, self.time.map(|time| started + time.mul_f64(Self::SEARCH_SHARE)))
    }
}

/// How a solver's search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// There is a plan, and it has been validated.
    Solved,
    /// It is proved that there is none.
    Unsolvable,
    /// The solver stopped with neither a plan nor a proof.
    OutOfBudget,
}

/// One solver's result on one instance: what `solve --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// How the search ended.
    pub status: Verdict,
    /// The sum of the steps at which the agents last arrive.
    pub sum_of_costs: Option<u64>,
    /// The greatest of them.
    pub makespan: Option<u64>,
    /// These two are for handover alone.
    pub(crate) length: Option<u64>,
    pub(crate) flowtime: Option<u64>,
    /// Wall time, with distance tables and validation.
    pub runtime_s: f64,
    /// Nodes of the search over agents.
    pub high_level_nodes: u64,
    /// Nodes of the searches for single paths.
    pub low_level_nodes: u64,
    /// The solver's name.
    pub solver: &'static str,
    /// The number of agents.
    pub agents: usize,
    /// The sum of costs if agents could pass through each other.
    pub lower_bound: Option<u64>,
    /// When the solver had its first plan.
    pub first_plan_s: Option<f64>,
    /// How often each of the solver's techniques came into play.
    pub counters: BTreeMap<&'static str, u64>,
    /// Whether it stopped with budget left, so that more would not help.
    pub gave_up: bool,
    #[serde(skip)]
    pub(crate) solution: Option<Solution>,
}

/// The entry of this name, or an error that suggests the nearest. `kind` is what the entries are called.
pub(crate) fn named<'a, T>(
    kind: &str,
    name: &str,
    entries: impl Iterator<Item = &'a T> + Clone,
    name_of: fn(&T) -> &str,
) -> Result<&'a T, InputError> {
    let unknown = || {
        InputError::new(format!("there is no {kind} `{name}`"), suggest(name, entries.clone().map(name_of)))
    };
    entries.clone().find(|entry| name_of(entry) == name).ok_or_else(unknown)
}

pub(super) fn handover_named(name: &str) -> Result<&'static handover::Method, InputError> {
    named("handover solver", name, handover::METHODS.iter(), |method| method.name)
}

pub(crate) fn solver_named(name: &str) -> Result<&'static SolverEntry, InputError> {
    if handover::METHODS.iter().any(|method| method.name == name) {
        return Err(InputError::new(
            format!("`{name}` solves handovers, and not single agents"),
            "give --groups and --group-size in place of --agents",
        ));
    }
    named("solver", name, solvers(), |entry| entry.name)
}

/// `routes` are distinct starts with distinct goals. The time includes building the distance tables. Setting `stop`
/// ends the search as the limits would.
pub(crate) fn attempt(
    grid: &Grid,
    routes: &[(Cell, Cell)],
    solver: &str,
    options: &SolverOptions,
    limits: Limits,
    stop: Option<&Arc<AtomicBool>>,
) -> Result<Attempt, InputError> {
    let entry = solver_named(solver)?;
    let started = Instant::now();
    let (mut budget, mut stats) = (limits.budget(started).stopped_by(stop), SearchStats::default());
    let is_stopped = || stop.is_some_and(|stop| stop.load(Ordering::Relaxed));
    let in_time = routes
        .iter()
        .take_while(|_| !is_stopped() && limits.time.is_none_or(|time| started.elapsed() < time));
    let agents: Vec<Agent> = in_time
        .map(|&(start, goal)| Agent::classic(start, Arc::new(DistanceTable::new(grid, goal))))
        .collect();
    let (problem, is_whole) =
        (Problem { grid, agents: &agents, window: None, fixed: &[] }, agents.len() == routes.len());
    let outcome = match is_whole {
        true if is_small_and_unsolvable(&problem, &mut budget.clone()) => Outcome::Unsolvable,
        true => solve(&mut *(entry.build)(options), &problem, &mut budget, &mut stats),
        false => Outcome::OutOfBudget,
    };
    let distances = agents.iter().map(|agent| u64::from(agent.legs[0].table.distance(agent.start)));
    let attempt = Attempt::new(entry.name, routes.len(), outcome, stats, started);
    let solution = attempt.solution.as_ref();
    Ok(Attempt {
        sum_of_costs: solution.map(Solution::sum_of_costs),
        makespan: solution.map(|solution| solution.makespan().into()),
        lower_bound: solution.map(|_| distances.sum()),
        gave_up: attempt.status == Verdict::OutOfBudget && is_whole && !budget.is_spent(),
        ..attempt
    })
}

/// The sum of costs of a cooperative plan is its flowtime.
pub(crate) fn attempt_handover(
    grid: &Grid,
    groups: &[Group],
    solver: &str,
    seed: u64,
    limits: Limits,
) -> Result<Attempt, InputError> {
    let method = handover_named(solver)?;
    let sizes = groups.iter().map(|group| group.helpers.len() + 1);
    let robots = sizes.clone().sum();
    if let Some((number, size)) = sizes.enumerate().find(|&(_, size)| size > 2 && method.takes_only_pairs) {
        let cause = format!("group {number} has {size} robots, and `{solver}` takes only pairs");
        return Err(InputError::new(cause, "set --group-size 2, or use --solver relay"));
    }
    let (started, mut stats) = (Instant::now(), SearchStats::default());
    let mut budget = limits.budget(started);
    let outcome = method.solve(&handover::Problem { grid, groups }, seed, &mut budget, &mut stats);
    let attempt = Attempt::new(method.name, robots, outcome, stats, started);
    let solution = attempt.solution.as_ref();
    let (length, flowtime) = (solution.map(handover::length), solution.map(handover::flowtime));
    let makespan =
        solution.and_then(|solution| solution.paths.iter().map(|path| path.len() as u64 - 1).max());
    let gave_up = attempt.status == Verdict::OutOfBudget && !budget.is_spent();
    Ok(Attempt { sum_of_costs: flowtime, makespan, length, flowtime, gave_up, ..attempt })
}

impl Attempt {
    /// Each agent's cell at each step from 0, if the instance was solved. An agent stays where its path ends.
    pub fn paths(&self) -> Option<&[Vec<Cell>]> {
        self.solution.as_ref().map(|solution| &solution.paths[..])
    }

    /// Of a search that has just ended, with no costs yet.
    fn new(
        solver: &'static str,
        agents: usize,
        outcome: Outcome,
        stats: SearchStats,
        started: Instant,
    ) -> Self {
        let ended = Instant::now();
        let seconds = |at: Instant| (at - started).as_micros() as f64 / 1e6;
        let (status, solution) = match outcome {
            Outcome::Solved(solution) => (Verdict::Solved, Some(solution)),
            Outcome::Unsolvable => (Verdict::Unsolvable, None),
            Outcome::OutOfBudget => (Verdict::OutOfBudget, None),
        };
        Self {
            status,
            sum_of_costs: None,
            makespan: None,
            length: None,
            flowtime: None,
            runtime_s: seconds(ended),
            high_level_nodes: stats.high_level_nodes,
            low_level_nodes: stats.low_level_nodes,
            solver,
            agents,
            lower_bound: None,
            first_plan_s: solution.as_ref().map(|_| seconds(stats.first_solution.unwrap_or(ended))),
            counters: stats.counters,
            gave_up: false,
            solution,
        }
    }
}
