//! `waresim._native`, the compiled half of the Python package. The half that users see is in `python/waresim`, and
//! `_native.pyi` there must match what this module exports.
//!
//! Records cross as JSON text, so that they have the command line's fields. Whatever has a row for each robot crosses
//! as arrays.

mod arrays;
mod assigner;
mod calls;
mod commands;
mod environment;
mod events;
mod floor;
mod inputs;
mod planner;
mod shield;
mod simulation;
mod views;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use pyo3::prelude::*;

use self::calls::without_lock;
use crate::experiment::program::{HOSTED, Program};
use crate::experiment::workers::IS_FORKED;
use crate::floor::DistanceTable;
use crate::planning::Planners;

/// As in the binary, and for the same reason.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", crate::sim::VERSION)?;
    module.add("UNREACHABLE", DistanceTable::UNREACHABLE)?;
    module.add("CHANNELS", views::CHANNELS)?;
    module.add_class::<assigner::Market>()?;
    module.add_class::<environment::Environments>()?;
    module.add_class::<floor::Floor>()?;
    module.add_class::<planner::Fleet>()?;
    module.add_class::<simulation::Run>()?;
    module.add_function(wrap_pyfunction!(set_program, module)?)?;
    module.add_function(wrap_pyfunction!(after_fork, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    commands::export(module)
}

/// Says how to start the command line again, and which file this module was loaded from.
#[pyfunction]
fn set_program(command: Vec<PathBuf>, binary: PathBuf) {
    HOSTED.get_or_init(|| Program { command, binary });
}

/// A forked child has none of the global pool's threads, and would wait for them for ever. So its one thread becomes a
/// pool of its own, which lasts as long as the process. Threads that it starts get theirs as they need them.
#[pyfunction]
fn after_fork() {
    IS_FORKED.store(true, Ordering::Relaxed);
    std::mem::forget(rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
}

/// The `waresim` command. Returns its exit status.
#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> PyResult<u8> {
    without_lock(py, || Ok(crate::cli::execute(words, &Planners::default())))
}
