//! The terminal: results on standard output, progress and notes on standard error, and Ctrl-C.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::formats::OutputError;
use crate::sim::Simulation;

/// Prints a result. A reader that has had enough, such as `head`, changes nothing about the answer.
pub(super) fn print(result: impl Display) -> Result<(), OutputError> {
    let written =
        writeln!(io::stdout().lock(), "{result}").map_err(OutputError::at(Path::new("standard output")));
    written.or_else(|error| if error.is_closed_pipe() { Ok(()) } else { Err(error) })
}

pub(super) fn print_json(result: &impl Serialize) -> Result<(), OutputError> {
    print(serde_json::to_string(result).map_err(OutputError::at(Path::new("standard output")))?)
}

/// Prints a warning or an error, if there is anywhere left to print it.
pub(super) fn note(message: impl Display) {
    writeln!(io::stderr(), "{message}").ok();
}

/// Says how the input was read.
pub(super) fn notes(notes: &[String]) {
    notes.iter().for_each(|words| note(format_args!("note: {words}")));
}

/// A bar that shows only on a terminal, and clears itself.
pub(super) fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    bar(length, &format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"))
}

/// The same for work that finds out its length as it goes.
pub(super) fn study_bar() -> ProgressBar {
    bar(0, "{wide_bar} {pos}/{len} runs, {elapsed}: {msg:24}")
}

fn bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template);
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Shows how far a simulation has got each time that it is called.
pub(super) fn simulation_progress() -> impl FnMut(&Simulation) {
    let bar = progress_bar(0, "s simulated");
    move |simulation| {
        if bar.position() != simulation.time_s() as u64 {
            bar.set_length(simulation.scenario().expected_s().max(simulation.time_s()) as u64);
            bar.set_position(simulation.time_s() as u64);
        }
    }
}

/// A flag that the first Ctrl-C sets, so that work can be saved. The second ends the program at once.
pub(super) fn catch_interrupt() -> &'static Arc<AtomicBool> {
    static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
    let handler = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    };
    // Without a handler, Ctrl-C still ends the program.
    ctrlc::set_handler(handler).ok();
    &INTERRUPTED
}
