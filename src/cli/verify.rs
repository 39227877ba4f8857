//! `waresim verify`.

use std::path::PathBuf;

use serde_json::json;

use super::{Answer, Failure, console};
use crate::experiment::origin::Build;
use crate::experiment::verify::{Verdict, verify};
use crate::planning::Planners;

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
    let Verdict { differences, origin } = verify(&args.run_dir, planners, console::simulation_progress())?;
    let (same, folder) = (differences.is_empty(), args.run_dir.display());
    if args.json {
        console::print_json(&json!({
            "verified": same,
            "differences": differences,
            "made_by": origin.build,
            "repeated_by": Build::current(),
        }))?;
    } else if same {
        console::print(format_args!("{folder}: verified, state hash {}", origin.state_hash))?;
    } else {
        console::print(format_args!("{folder}: the repeat differs\n  {}", differences.join("\n  ")))?;
    }
    if !same {
        console::note(format_args!(
            "note: the repeat is not the stored run. {}",
            origin.explain_difference()
        ));
    }
    Ok(same.into())
}
