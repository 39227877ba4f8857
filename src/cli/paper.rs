//! `waresim paper`.

use std::path::PathBuf;
use std::time::Duration;

use super::{Answer, Failure, console, flags};
use crate::experiment::one_shot::named;
use crate::experiment::papers::{Effort, STUDIES};

/// Repeat the experiment of one of the papers, and print its tables as Markdown
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Examples:\n  waresim paper overlap-cbs --budget 10000000\n  waresim paper co-dpsipp --data movingai"
)]
pub(super) struct Args {
    /// The paper; see `waresim list`
    #[arg(value_parser = flags::name)]
    name: String,
    /// The work for each attempt of a solver, in low-level nodes [default: the study's own, which it prints,
    /// or none with --time-limit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    budget: Option<u64>,
    /// The time for each attempt of a solver. The results then depend on the machine and its load
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<Duration>,
    /// Instances or runs for each row [default: the study's own, which it prints]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    seeds: Option<u64>,
    /// For co-dpsipp, a folder of MovingAI maps and their random scenarios
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    let study = named("paper", &args.name, STUDIES.iter(), |study| study.name)?;
    let bar = console::progress_bar(0, "parts");
    let effort = Effort {
        budget: args.budget,
        time_limit: args.time_limit,
        seeds: args.seeds,
        data: args.data.as_deref(),
    };
    let tables = (study.repeat)(&effort, &|done, parts| {
        bar.set_length(parts);
        bar.set_position(done);
    });
    drop(bar);
    console::print(tables?.trim_end())?;
    Ok(Answer::Positive)
}
