//! `waresim solve`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Answer, Failure, console, flags};
use crate::experiment::one_shot::{Attempt, Limits, Verdict, attempt, attempt_handover};
use crate::formats::benchmarks::{paths, scen};
use crate::formats::floors::map;
use crate::formats::{ScenarioFile, Text, graphs};
use crate::mapf::{Heuristic, SolverOptions};
use crate::scenario::{InputError, MEMORY_GB, check_tables};

const EXAMPLES: &str = "Examples:
  waresim solve --map den312d.map --scen den312d-random-1.scen --agents 20 --solver cbs
  waresim solve --map den312d.map --scen den312d-random-1.scen --agents 500 --solver lacam --time-limit 10
  waresim solve --map den312d.map --scen den312d-random-1.scen --groups 2 --group-size 10 --solver relay";

/// Solve one MovingAI instance: a path for each agent from its start to its goal
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A MovingAI .map file
    #[arg(long, value_name = "FILE")]
    map: PathBuf,
    /// A MovingAI .scen file
    #[arg(long, value_name = "FILE")]
    scen: PathBuf,
    /// How many of the scenario's rows to take, from the first
    #[arg(long, value_name = "N", required_unless_present = "groups", conflicts_with = "groups")]
    agents: Option<NonZeroUsize>,
    /// For handover, how many groups to make of the scenario's rows
    #[arg(long, value_name = "N", requires = "group_size")]
    groups: Option<NonZeroUsize>,
    /// The robots in a group: its helpers and their carrier
    #[arg(long, value_name = "N", requires = "groups")]
    group_size: Option<usize>,
    /// The solver; see `waresim list` [default: cbs, or relay for groups]
    #[arg(long, value_name = "NAME", value_parser = flags::name)]
    solver: Option<String>,
    /// For eecbs, how many times the least cost the plan may cost
    #[arg(long, value_name = "W", default_value_t = SolverOptions::default().suboptimality, value_parser = factor)]
    suboptimality: f64,
    /// For cbs-basic and overlap-cbs, the low level's estimate
    #[arg(long, value_name = "NAME", default_value = "exact")]
    heuristic: Heuristic,
    /// Stop after this much wall time
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<Duration>,
    /// Stop after this much work, in low-level nodes [default: 100000000, or none with --time-limit]
    #[arg(long, value_name = "N")]
    budget: Option<u64>,
    /// Refuse an instance whose distance tables would need more than this
    #[arg(long, value_name = "GB", default_value_t = MEMORY_GB)]
    memory_gb: f64,
    /// The seed of the solver's tie-breaks
    #[arg(long, value_name = "N", default_value_t = SolverOptions::default().seed)]
    seed: u64,
    /// Write the plan, a line a step
    #[arg(long, value_name = "FILE")]
    paths: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|factor| (1.0..=1000.0).contains(factor)).ok_or("give a number from 1 to 1000")
}

/// The refusal for a `--map` that is a route graph, or a scenario on one.
pub(super) fn graph_as_map(path: &Path) -> Option<InputError> {
    let has_graph = |file: ScenarioFile| file.settings().is_ok_and(|settings| settings.floor.graph.is_some());
    let is_graph = graphs::text_of(path).is_ok_and(|text| graphs::is_graph(&text))
        || ScenarioFile::open(path).is_ok_and(has_graph);
    let fix = "give a MovingAI map; to simulate a graph, use `waresim import` and `waresim run`";
    is_graph.then(|| {
        InputError::at_path(path, "a plan of single moves needs a grid, and this is a route graph", fix)
    })
}

pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    let map = map::open(&args.map).map_err(|error| graph_as_map(&args.map).unwrap_or(error))?;
    console::notes(&map.notes);
    let grid = map.drawing.grid;
    let (text, limits) = (Text::read(&args.scen)?, Limits { time: args.time_limit, work: args.budget });
    let attempt = if let Some((count, size)) = args.groups.zip(args.group_size) {
        let groups = scen::groups(&text, &grid, count.get(), size)?;
        check_tables(&grid, count.get() * size, args.memory_gb, "--memory-gb")?;
        attempt_handover(&grid, &groups, args.solver.as_deref().unwrap_or("relay"), args.seed, limits)?
    } else {
        let routes = scen::agents(&text, &grid, args.agents.map_or(0, NonZeroUsize::get))?;
        check_tables(&grid, routes.len(), args.memory_gb, "--memory-gb")?;
        let options =
            SolverOptions { seed: args.seed, suboptimality: args.suboptimality, heuristic: args.heuristic };
        attempt(&grid, &routes, args.solver.as_deref().unwrap_or("cbs"), &options, limits, None)?
    };
    if let (Some(path), Some(solution)) = (&args.paths, &attempt.solution) {
        paths::write(path, &grid, solution, args.groups.is_some())?;
        if args.groups.is_some() {
            console::note(
                "note: robots that have left are written as (-1,-1), which mapf-visualizer cannot read; `waresim view` can",
            );
        }
    }
    let instead = if args.groups.is_some() { "try another --solver" } else { "--solver lacam is complete" };
    console::print_as(args.json, &attempt, describe(&attempt, instead))?;
    Ok((attempt.status == Verdict::Solved).into())
}

/// `instead` is the advice if the solver gave up.
fn describe(attempt: &Attempt, instead: &str) -> String {
    let gave_up =
        format!("gave up with neither a plan nor a proof, and a larger budget would not help; {instead}");
    let verdict = match attempt.status {
        Verdict::Solved => "solved",
        Verdict::Unsolvable => "unsolvable",
        Verdict::OutOfBudget if attempt.gave_up => &gave_up,
        Verdict::OutOfBudget => "out of budget; raise --time-limit or --budget, or try another solver",
    };
    let costs = attempt.sum_of_costs.zip(attempt.lower_bound);
    let costs =
        costs.map(|(cost, bound)| format!("{cost}  ({bound} if agents could pass through each other)"));
    let nodes = format!("{} high level, {} low level", attempt.high_level_nodes, attempt.low_level_nodes);
    // A handover has no lower bound, and shows its length and flowtime in place of the first two.
    let figures = [
        ("sum of costs", costs),
        ("makespan", attempt.lower_bound.and(attempt.makespan).map(|steps| steps.to_string())),
        ("length", attempt.length.map(|moves| moves.to_string())),
        ("flowtime", attempt.flowtime.map(|steps| steps.to_string())),
        ("runtime", Some(format!("{:.3} s", attempt.runtime_s))),
        ("nodes", Some(nodes)),
    ];
    let mut rows =
        Vec::from_iter(figures.into_iter().filter_map(|(label, value)| Some((label.to_owned(), value?))));
    rows.extend(attempt.counters.iter().map(|(name, count)| (name.replace('_', " "), count.to_string())));
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let heading = format!("{}, {} agents: {verdict}", attempt.solver, attempt.agents);
    rows.iter().fold(heading, |text, (label, value)| format!("{text}\n  {label:<width$}  {value}"))
}
