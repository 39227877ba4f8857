//! `waresim verify`.

use std::path::PathBuf;

use serde_json::json;

use super::{Answer, Failure, console};
use crate::experiment::verify::{Verdict, verify};
use crate::formats::table::cell;
use crate::planning::Planners;
use crate::sim::VERSION;

/// Run a stored run again from its folder, and compare the two
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  waresim verify results/demo-flow-seed1")]
pub(super) struct Args {
    /// A folder that `waresim run` wrote
    run_dir: PathBuf,
    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    let Verdict { differences, stored } = verify(&args.run_dir, planners, console::simulation_progress())?;
    let stored = |column| cell(&stored, column).unwrap_or_default();
    let (same, folder) = (differences.is_empty(), args.run_dir.display());
    if args.json {
        console::print_json(&json!({ "verified": same, "differences": differences }))?;
    } else if same {
        console::print(format_args!("{folder}: verified, state hash {}", stored("state_hash")))?;
    } else {
        console::print(format_args!("{folder}: the repeat differs\n  {}", differences.join("\n  ")))?;
    }
    if !same && stored("reproducible") == "false" {
        console::note("note: the run had a step time limit, so it depended on the clock");
    } else if !same && stored("waresim_version") != VERSION {
        console::note(format_args!("note: the run was made by waresim {}", stored("waresim_version")));
    }
    Ok(same.into())
}
