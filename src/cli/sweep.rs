//! `waresim sweep`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Once;
use std::sync::atomic::Ordering;

use serde_json::json;

use super::{Answer, Failure, console};
use crate::experiment::sweep::slurm::{self, Submission};
use crate::experiment::sweep::{self, Experiment, RunOptions, Shard, SweepFolder, Tally};
use crate::experiment::workers::or_all_cores;
use crate::planning::Planners;

const EXAMPLES: &str = "Examples:
  waresim sweep scenarios/fleet-size.toml --out results/fleet
  waresim sweep big.toml --out results/big --shard 2/8
  waresim sweep big.toml --out results/big --slurm --shards 200 --sbatch=--time=2:00:00";

/// Make every run of an experiment. If it is cut short, the same command carries on
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The experiment's .toml file
    experiment: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Runs at a time [default: all cores, or 1 for each shard with --slurm]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Make only the Ith of N shares of the runs
    #[arg(long, value_name = "I/N", conflicts_with_all = ["slurm", "merge", "overwrite"])]
    shard: Option<Shard>,
    /// Make no runs, and write summary.csv from those that are saved
    #[arg(long, conflicts_with_all = ["slurm", "overwrite"])]
    merge: bool,
    /// Drop the rows of the sweep that is in the folder
    #[arg(long)]
    overwrite: bool,
    /// Submit the sweep to Slurm, as a job array with a merge job after it
    #[arg(long)]
    slurm: bool,
    /// The most tasks in the job array
    #[arg(long, value_name = "N", default_value = "16", requires = "slurm")]
    shards: NonZeroUsize,
    /// An option for sbatch; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Print the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    let experiment = Experiment::open(&args.experiment, planners)?;
    let folder = SweepFolder::open(&args.out, &experiment, args.overwrite)?;
    console::notes(&experiment.notes);
    if args.shard.is_none() && !args.merge {
        super::sign(&args.out)?;
    }
    if args.slurm {
        return submit(args, &folder, experiment.len(), planners);
    }
    let stop = console::catch_interrupt();
    if !args.merge {
        let (bar, first_report) = (console::progress_bar(0, "runs"), Once::new());
        let progress = |done: usize, total: usize| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            first_report.call_once(|| bar.reset_eta());
        };
        let (shard, jobs) = (args.shard.unwrap_or(Shard::WHOLE), or_all_cores(args.jobs));
        sweep::run(&experiment, &folder, &RunOptions { planners, shard, jobs, stop, progress: &progress })?;
    }
    let tally = folder.merge()?;
    let is_cut_short = stop.load(Ordering::Relaxed) || (args.merge && tally.saved < tally.runs);
    if is_cut_short {
        console::note("the sweep is not finished; run it again to carry on");
    }
    if tally.with_unreleased > 0 {
        console::note(format_args!(
            "warning: {} of the runs ended with part of their list unreleased. With no duration_s, a run lasts until its \
             list is done.",
            tally.with_unreleased
        ));
    }
    console::print_as(args.json, &tally, format!("{}: {}", args.out.display(), describe(&tally)))?;
    Ok((!is_cut_short).into())
}

fn describe(Tally { runs, saved, statuses, .. }: &Tally) -> String {
    statuses.iter().fold(format!("{saved} of {runs} runs saved"), |text, (status, count)| {
        format!("{text}, {count} {}", status.replace('_', " "))
    })
}

fn submit(args: &Args, folder: &SweepFolder, runs: usize, planners: &Planners) -> Result<Answer, Failure> {
    let (shards, cores_per_shard) = (args.shards.get().min(runs), args.jobs.map_or(1, NonZeroUsize::get));
    let submission = Submission {
        experiment: &args.experiment,
        shards,
        cores_per_shard,
        allow_external: planners.allows_external(),
        options: &args.sbatch,
    };
    let [array_job, merge_job] = slurm::submit(folder, &submission)?;
    console::print_as(
        args.json,
        &json!({ "runs": runs, "shards": shards, "array_job": array_job, "merge_job": merge_job }),
        format!("submitted {runs} runs in {shards} shards as job {array_job}; job {merge_job} merges them"),
    )?;
    Ok(Answer::Positive)
}
