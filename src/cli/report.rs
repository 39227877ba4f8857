//! `waresim report`.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::{Answer, Failure, console};
use crate::experiment::film::Crew;
use crate::experiment::report;
use crate::planning::Planners;

/// Write DIR/report.html, one self-contained page for a run, a sweep or a study
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  waresim report results/fleet-size")]
pub(super) struct Args {
    /// A folder that run, sweep, size, why or optimise wrote
    dir: PathBuf,
    /// Leave out the player, for which a run with no replay is simulated again
    #[arg(long)]
    no_player: bool,
}

pub(super) fn write(folder: &Path, planners: &Planners, has_player: bool) -> Result<PathBuf, Failure> {
    let mut progress = console::simulation_progress();
    let crew = Crew { planners, stop: &AtomicBool::new(false), progress: &mut progress };
    report::write(folder, has_player.then_some(crew))
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    console::print(write(&args.dir, planners, !args.no_player)?.display())?;
    Ok(Answer::Positive)
}
