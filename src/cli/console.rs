//! The terminal: results on standard output, progress and notes on standard error, and Ctrl-C.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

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

/// Prints a result as `--json` has it, or else in `words`.
pub(super) fn print_as(
    is_json: bool,
    result: &impl Serialize,
    words: impl Display,
) -> Result<(), OutputError> {
    if is_json { print_json(result) } else { print(words) }
}

/// Prints a warning or an error, if there is anywhere left to print it.
pub(super) fn note(message: impl Display) {
    writeln!(io::stderr(), "{message}").ok();
}

/// Says how the input was read.
pub(super) fn notes(notes: &[String]) {
    notes.iter().for_each(|words| note(format_args!("note: {words}")));
}

pub(super) fn warnings(warnings: &[String]) {
    warnings.iter().for_each(|words| note(format_args!("warning: {words}")));
}

/// A bar that shows only on a terminal, and clears itself.
pub(super) fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    bar(length, &format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"))
}

/// The same for work that finds out its length as it goes.
pub(super) fn study_bar() -> ProgressBar {
    let bar = bar(0, "{wide_bar} {pos}/{len} runs, {elapsed}: {msg:48}");
    bar.enable_steady_tick(Duration::from_secs(1));
    bar
}

/// Moves that bar. Where it cannot be seen, as in a log, a long study prints a line now and then.
pub(super) fn study_progress(bar: &ProgressBar) -> impl Fn(usize, usize, &str) + Sync {
    const LINE_EVERY_S: u64 = 30;
    let lines = AtomicU64::new(0);
    move |done, known, what| {
        bar.set_length(known as u64);
        bar.set_position(done as u64);
        bar.set_message(what.to_owned());
        let due = bar.elapsed().as_secs() / LINE_EVERY_S;
        if bar.is_hidden() && lines.fetch_max(due, Ordering::Relaxed) < due {
            note(format_args!("{done} of {known} runs so far: {what}"));
        }
    }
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
