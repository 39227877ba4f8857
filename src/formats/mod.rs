//! Files in and out. `scenario.rs` reads a scenario with all the files that it names.

pub(crate) mod benchmarks;
pub(crate) mod builtin;
mod demand;
pub(crate) mod files;
pub(crate) mod floors;
pub(crate) mod graphs;
pub(crate) mod keys;
pub(crate) mod results;
mod scenario;

pub(crate) use benchmarks::lorr_export::LorrExport;
pub(crate) use files::output::{FileError, Observer, Output, OutputError};
pub(crate) use files::text::Text;
pub(crate) use keys::document::{Document, Override};
pub(crate) use results::trace::Trace;
pub(crate) use scenario::ScenarioFile;

#[cfg(test)]
mod tests;
