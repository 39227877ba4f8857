//! `waresim run`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::changes::Changes;
use super::{Answer, Failure, console, summary};
use crate::experiment::caveats;
use crate::formats::files::table::row_of;
use crate::formats::results::replay::ReplayFile;
use crate::formats::results::run_folder::{self, RunFolder};
use crate::formats::{LorrExport, Observer, Trace};
use crate::planning::Planners;
use crate::scenario::InputError;
use crate::sim::{Simulation, Status};

const EXAMPLES: &str = "Examples:
  waresim run demo
  waresim run paper --planner pibt --robots 40 --duration 3600
  waresim run floor.toml --set fleet.laden_mps=0.8 --out results/slow --json
  waresim run RANDOM-01.json --steps 600 --export-lorr result.json";

/// Simulate a scenario, and write its results to a folder
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A .toml file, a built-in name, a League of Robot Runners .json, or a map
    scenario: PathBuf,
    #[command(flatten)]
    changes: Changes,
    /// The most threads to use; changes the result only under a time limit [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The folder for the results [default: a new one in results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the run that is in the --out folder
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Keep a replay in the run's folder, so that `waresim view` need not simulate it again
    #[arg(long)]
    record: bool,
    /// Write every robot's position at every tick
    #[arg(long, value_name = "FILE.csv")]
    trace: Option<PathBuf>,
    /// Write a grid run as a League of Robot Runners result, for PlanViz
    #[arg(long, value_name = "FILE.json")]
    export_lorr: Option<PathBuf>,
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    if let Some(threads) = args.threads {
        // This fails only if the pool has been started, which nothing has done yet.
        rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global().ok();
    }
    let file = args.changes.open(&args.scenario)?;
    let scenario = file.scenario()?;
    console::notes(&scenario.notes);
    if args.export_lorr.is_some() {
        if scenario.settings.has_network() {
            let cause = format!(
                "--export-lorr lists moves from cell to cell, and cannot go with {}",
                scenario.settings.network_cause().0
            );
            return Err(InputError::new(cause, "use --trace").into());
        }
        LorrExport::check(&scenario)?;
    }
    if let Some(out) = args.out.as_ref().filter(|_| !args.overwrite) {
        run_folder::check_unused(out)?;
    }
    let mut simulation = Simulation::new(&scenario, planners).map_err(|error| file.locate(error))?;

    let interrupted = console::catch_interrupt();
    let mut observers: Vec<Box<dyn Observer + Send>> = Vec::new();
    if let Some(path) = &args.trace {
        observers.push(Box::new(Trace::create(path, &scenario)?));
    }
    if let Some(path) = &args.export_lorr {
        observers.push(Box::new(LorrExport::create(path, &simulation)?));
    }
    let folder =
        args.out.clone().map_or_else(|| run_folder::create_unique(Path::new("results"), &scenario), Ok)?;
    observers.insert(0, Box::new(RunFolder::create(&folder, &scenario)?));
    super::sign(&folder)?;
    if args.record {
        observers.push(Box::new(ReplayFile::create(&folder.join(run_folder::REPLAY), &scenario)?));
    }

    // The folder needs only events, and the others every tick.
    let until_s = if observers.len() == 1 { f64::INFINITY } else { 0.0 };
    let mut show_progress = console::simulation_progress();
    let written = loop {
        let written = observers.observe(&simulation);
        if written.is_err() || interrupted.load(Ordering::Relaxed) || !simulation.step_to_event(until_s) {
            break written;
        }
        show_progress(&simulation);
    };
    drop(show_progress);
    written.and(observers.finish(&simulation))?;

    let summary = simulation.summary();
    match summary.status {
        Status::Complete => {}
        Status::Partial => console::note(format_args!(
            "interrupted at {} s; the run is saved as partial",
            summary.sim_time_s
        )),
        _ => console::note(&summary.message),
    }
    console::print_as(args.json, &summary, summary::describe(&summary, &scenario.floor, &folder))?;
    console::warnings(&caveats::warnings([&row_of(&summary)]));
    Ok((summary.status == Status::Complete).into())
}
