//! The `waresim` command.

mod changes;
mod compare;
mod completions;
mod console;
mod flags;
mod import;
mod import_graph;
mod list;
mod new;
mod optimise;
mod paper;
mod report;
mod run;
mod solve;
mod study;
mod summary;
mod sweep;
mod verify;
mod view;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{Parser, Subcommand};

/// Why a command could not answer. That is exit status 2.
use crate::formats::FileError as Failure;
use crate::formats::OutputError;
use crate::formats::files::shell;
use crate::formats::results::provenance::Provenance;
use crate::planning::Planners;

const EXAMPLES: &str = "Examples:
  waresim run demo                        simulate the built-in warehouse
  waresim view demo                       watch it
  waresim size demo --per-hour 900        how many robots does that take?
  waresim new fishbone > floor.toml       start a scenario of your own
  waresim import plan.png --width-m 80    or trace one from a plan
  waresim run --help                      the flags of a command, with examples";

/// The words of the command line. Under an interpreter, the process has others.
static TYPED: OnceLock<Vec<OsString>> = OnceLock::new();

/// Notes in a folder of results that this command has made it today.
fn sign(folder: &Path) -> Result<(), OutputError> {
    let flags = TYPED.get().and_then(|typed| typed.get(1..)).unwrap_or_default();
    Provenance::today(format!("waresim {}", shell::words(flags))).write(folder)
}

/// Warehouse robot simulator and throughput benchmark.
#[derive(Parser)]
#[command(name = "waresim", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Let a scenario start the program in its planner.command
    #[arg(long, global = true)]
    allow_external: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(Box<run::Args>),
    Size(Box<study::SizeArgs>),
    Why(Box<study::WhyArgs>),
    Optimise(Box<optimise::Args>),
    View(Box<view::Args>),
    Verify(verify::Args),
    Solve(Box<solve::Args>),
    Sweep(sweep::Args),
    Compare(compare::Args),
    Report(report::Args),
    Paper(paper::Args),
    New(new::Args),
    Import(Box<import::Args>),
    Edit(view::edit::Args),
    List(list::Args),
    Completions(completions::Args),
}

/// What a command found out. A negative answer is exit status 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answer {
    Positive,
    Negative,
}

impl From<bool> for Answer {
    fn from(is_positive: bool) -> Self {
        if is_positive { Self::Positive } else { Self::Negative }
    }
}

/// Runs the command line with these planners, so that a program with its own gets every command.
pub fn main(planners: &Planners) -> ExitCode {
    ExitCode::from(execute(std::env::args_os(), planners))
}

/// Returns the exit status. The first of the `words` is the program's name.
pub(crate) fn execute(words: impl IntoIterator<Item = OsString>, planners: &Planners) -> u8 {
    let Cli { command, allow_external } = Cli::parse_from(TYPED.get_or_init(|| words.into_iter().collect()));
    let planners = &planners.clone().allowing_external(allow_external);
    let result = match command {
        Command::Run(args) => run::run(&args, planners),
        Command::Size(args) => study::run_size(&args, planners),
        Command::Why(args) => study::run_why(&args, planners),
        Command::Optimise(args) => optimise::run(&args, planners),
        Command::View(args) => view::run(&args, planners),
        Command::Verify(args) => verify::run(&args, planners),
        Command::Solve(args) => solve::run(&args),
        Command::Sweep(args) => sweep::run(&args, planners),
        Command::Compare(args) => compare::run(&args),
        Command::Report(args) => report::run(&args, planners),
        Command::Paper(args) => paper::run(&args),
        Command::New(args) => new::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Edit(args) => view::edit(&args, planners),
        Command::List(args) => list::run(&args, planners),
        Command::Completions(args) => completions::run(&args),
    };
    match result {
        Ok(Answer::Positive) => 0,
        Ok(Answer::Negative) => 1,
        // As a shell reports a program that SIGPIPE has ended.
        Err(Failure::Output(error)) if error.is_closed_pipe() => 141,
        Err(failure) => {
            console::note(format_args!("error: {failure}"));
            2
        }
    }
}
