//! `waresim verify`.

use std::path::PathBuf;

use serde_json::json;

use super::{Answer, Failure, console};
use crate::experiment::kit_replay::{KitReplay, replay};
use crate::experiment::origin::Build;
use crate::experiment::verify::{Verdict, verify};
use crate::formats::benchmarks::lorr_result::KitResult;
use crate::planning::Planners;
use crate::scenario::Scenario;

/// Run a stored run again from its folder, and compare the two
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Examples:\n  waresim verify results/demo-flow-seed1\n  waresim verify result.json --instance maze-A.json"
)]
pub(super) struct Args {
    /// A folder that `waresim run` wrote; with --instance, a result file
    run_dir: PathBuf,
    /// Replay a result of the League's 2026 kit, on this instance
    #[arg(long, value_name = "INSTANCE.json")]
    instance: Option<PathBuf>,
    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    if let Some(instance) = &args.instance {
        return replay_result(args, &Scenario::load(instance, &[])?);
    }
    let Verdict { differences, origin } = verify(&args.run_dir, planners, console::simulation_progress())?;
    let (same, folder) = (differences.is_empty(), args.run_dir.display());
    let verdict = json!({
        "verified": same,
        "differences": differences,
        "made_by": origin.build,
        "repeated_by": Build::current(),
    });
    let words = match same {
        true => format!("{folder}: verified, state hash {}", origin.state_hash),
        false => format!("{folder}: the repeat differs\n  {}", differences.join("\n  ")),
    };
    console::print_as(args.json, &verdict, words)?;
    if !same {
        console::notes(&[format!("the repeat is not the stored run. {}", origin.explain_difference())]);
    }
    Ok(same.into())
}

fn replay_result(args: &Args, scenario: &Scenario) -> Result<Answer, Failure> {
    let (result, _) = KitResult::read(&args.run_dir, scenario.settings.fleet.robots)?;
    let (KitReplay { ticks, errands, tasks, difference }, file) =
        (replay(scenario, &result)?, args.run_dir.display());
    let verdict = json!({ "verified": difference.is_none(), "differences": difference.as_slice(), "ticks": ticks, "errands": errands, "tasks": tasks });
    let words = match &difference {
        None => format!("{file}: verified, {ticks} ticks, {errands} errands and {tasks} tasks"),
        Some(difference) => format!("{file}: the replay differs: {difference}"),
    };
    console::print_as(args.json, &verdict, words)?;
    Ok(difference.is_none().into())
}
