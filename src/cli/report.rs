//! `waresim report`.

use std::path::PathBuf;

use super::{Answer, Failure, console};
use crate::experiment::report;

/// Write DIR/report.html, one self-contained page for a run, a sweep or a study
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  waresim report results/fleet-size")]
pub(super) struct Args {
    /// A folder that run, sweep, size or why wrote
    dir: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    console::print(report::write(&args.dir)?.display())?;
    Ok(Answer::Positive)
}
