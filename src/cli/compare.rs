//! `waresim compare`.

use std::path::PathBuf;

use super::{Answer, Failure, console, flags};
use crate::experiment::compare::{Tolerances, compare, render};
use crate::experiment::results::Results;
use crate::scenario::InputError;

const EXAMPLES: &str = "Examples:
  waresim compare results/baseline results/new
  waresim compare results/fleet --planners pibt,lacam";

/// Pair the runs of two folders, and fail if the new ones are worse
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A run folder or a sweep folder
    base_dir: PathBuf,
    /// The folder to judge [default with --planners: the same]
    #[arg(required_unless_present = "planners")]
    new_dir: Option<PathBuf>,
    /// Pair one planner's runs with another's
    #[arg(long, value_name = "BASE,NEW", num_args = 1..=2, value_delimiter = ',', value_parser = flags::name)]
    planners: Vec<String>,
    /// By how much mean packages per minute may fall, or mean cost may rise
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = share)]
    tolerance: f64,
    /// Judge runtime too, and let its mean rise by this much
    #[arg(long, value_name = "PERCENT", value_parser = share)]
    runtime_tolerance: Option<f64>,
    /// Fail if any run's state hash has changed, even for the better
    #[arg(long, conflicts_with = "planners")]
    same_hashes: bool,
    /// Print one JSON object instead of Markdown
    #[arg(long)]
    json: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok().filter(|percent: &f64| *percent >= 0.0);
    percent.map(|percent| percent / 100.0).ok_or("give a percentage, 0 or more")
}

pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    let planners = match &args.planners[..] {
        [] => None,
        [base, new] => Some([base.as_str(), new.as_str()]),
        _ => return Err(InputError::new("--planners takes two names", "write --planners pibt,lacam").into()),
    };
    let (base, new) =
        (Results::read(&args.base_dir)?, Results::read(args.new_dir.as_ref().unwrap_or(&args.base_dir))?);
    let comparison = compare(
        &base,
        &new,
        planners,
        Tolerances {
            quality: args.tolerance,
            runtime: args.runtime_tolerance,
            allows_changed_hashes: !args.same_hashes,
        },
    )?;
    if args.json { console::print_json(&comparison) } else { console::print(render::markdown(&comparison)) }?;
    Ok(comparison.passed.into())
}
