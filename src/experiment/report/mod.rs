//! One self-contained HTML page for a run, a sweep or a study: inline SVG and CSS, and nothing fetched. Only its player
//! needs a script.

mod assumptions;
mod axis;
mod chart;
mod fleets;
mod html;
mod knee;
mod layouts;
mod plan;
mod player;
mod ranked;
mod rows;
mod run;

mod solvers;
mod study;
mod sweep;
mod table;
mod timeline;

use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) use self::player::{Filming, page as player_page};
use super::results::Results;
use super::study::read_finding;
use crate::formats::results::run_folder::REPORT;
use crate::formats::{FileError, Output};

/// Writes the page into the folder that it describes, and returns its path.
pub(crate) fn write(folder: &Path, filming: Filming) -> Result<PathBuf, FileError> {
    let page = match read_finding(folder)? {
        Some(finding) => study::page(folder, &finding, filming)?,
        None => {
            let results = Results::read(folder)?;
            match results.rows.as_slice() {
                [row] if !rows::is_one_shot(row) => run::page(folder, row, filming)?,
                _ => sweep::page(folder, &results),
            }
        }
    };
    let path = folder.join(REPORT);
    Output::atomically(&path, |file| file.write_all(page.as_bytes()))?;
    Ok(path)
}
