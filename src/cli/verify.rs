//! `waresim verify`.

use std::path::PathBuf;

use serde_json::json;

use super::{Answer, Failure, console};
use crate::experiment::kit_replay::{KitReplay, replay};
use crate::experiment::origin::Build;
use crate::experiment::verify::{Verdict, verify};
use crate::formats::lorr_result::KitResult;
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

fn replay_result(args: &Args, scenario: &Scenario) -> Result<Answer, Failure> {
    let (result, _) = KitResult::read(&args.run_dir, scenario.settings.fleet.robots)?;
    let (KitReplay { ticks, errands, tasks, difference }, file) =
        (replay(scenario, &result)?, args.run_dir.display());
    match &difference {
        _ if args.json => console::print_json(
            &json!({ "verified": difference.is_none(), "differences": difference.as_slice(), "ticks": ticks, "errands": errands, "tasks": tasks }),
        ),
        None => console::print(format_args!(
            "{file}: verified, {ticks} ticks, {errands} errands and {tasks} tasks"
        )),
        Some(difference) => console::print(format_args!("{file}: the replay differs: {difference}")),
    }?;
    Ok(difference.is_none().into())
}
