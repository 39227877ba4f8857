//! The `waresim` command.

mod console;
mod list;
mod new;
mod paper;
mod run;
mod scenario_args;
mod solve;
mod summary;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::formats::OutputError;
use crate::planning::Planners;
use crate::scenario::InputError;

/// Warehouse robot simulator and throughput benchmark.
#[derive(Parser)]
#[command(name = "waresim", version, after_help = "Start with:  waresim run demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(Box<run::Args>),
    Verify(verify::Args),
    Solve(Box<solve::Args>),
    Paper(paper::Args),
    New(new::Args),
    List(list::Args),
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

/// Why a command could not answer. That is exit status 2.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Output(#[from] OutputError),
}

/// Runs the command line with these planners, so that a program with its own gets every command.
pub fn main(planners: &Planners) -> ExitCode {
    let result = match Cli::parse().command {
        Command::Run(args) => run::run(&args, planners),
        Command::Verify(args) => verify::run(&args, planners),
        Command::Solve(args) => solve::run(&args),
        Command::Paper(args) => paper::run(&args),
        Command::New(args) => new::run(&args),
        Command::List(args) => list::run(&args, planners),
    };
    match result {
        Ok(Answer::Positive) => ExitCode::SUCCESS,
        Ok(Answer::Negative) => ExitCode::from(1),
        Err(failure) => {
            console::note(format_args!("error: {failure}"));
            ExitCode::from(2)
        }
    }
}
