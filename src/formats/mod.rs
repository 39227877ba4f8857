//! Files in and out.

pub(crate) mod builtin;
mod dialect;
mod document;
mod drawn_sheet;
mod flow_table;
mod letter_case;
mod lookup;
mod lorr;
mod lorr_export;
mod lorr_paths;
pub(crate) mod lorr_result;
pub(crate) mod map;
mod map_rows;
mod metres;
mod orders;
mod output;
pub(crate) mod paths;
pub(crate) mod picture;
pub(crate) mod replay;
mod rhcr;
pub(crate) mod ros;
pub(crate) mod run_folder;
pub(crate) mod scen;
mod scenario;
mod sheet;
pub(crate) mod shell;
mod spool;
mod stock;
pub(crate) mod table;
mod text;
mod trace;
pub(crate) mod words;
mod workbook;

pub(crate) use document::{Document, Override};
pub(crate) use lorr_export::LorrExport;
pub(crate) use output::{FileError, Observer, Output, OutputError};
pub(crate) use scenario::ScenarioFile;
pub(crate) use text::Text;
pub(crate) use trace::Trace;

#[cfg(test)]
mod tests;
