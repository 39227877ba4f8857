//! The rows of a run folder or a sweep folder, read back.

use std::path::Path;

use super::sweep::is_result_column;
use crate::formats::run_folder::{SUMMARY, read_summary};
use crate::formats::table::{Row, cell};
use crate::scenario::{InputError, Place};

/// What tells one run from another in any folder.
pub(crate) const IDENTITY: [&str; 4] = ["scenario", "planner", "robots", "seed"];

/// The columns that are read as numbers.
const NUMBERS: [&str; 6] = ["robots", "ppm", "collisions", "wall_collisions", "sum_of_costs", "runtime_s"];

pub(crate) struct Results {
    pub(crate) rows: Vec<Row>,
}

impl Results {
    pub(crate) fn read(folder: &Path) -> Result<Self, InputError> {
        let path = folder.join(SUMMARY);
        let refuse = |cause: String, fix: &str| InputError::new(cause, fix).at(Place::whole(path.display()));
        if !path.is_file() {
            return Err(refuse(
                "there is no such file".to_owned(),
                "name a folder that `waresim run` or `waresim sweep` wrote",
            ));
        }
        super::sweep::check_format(folder)?;
        let rows = read_summary(folder)?;
        let first =
            rows.first().ok_or_else(|| refuse("the table has no rows".to_owned(), "finish the sweep"))?;
        if let Some(column) = IDENTITY.iter().find(|column| cell(first, column).is_none()) {
            return Err(refuse(
                format!("there is no column `{column}`"),
                "restore the file, or make the run again",
            ));
        }
        for (row, index) in rows.iter().zip(1..) {
            if cell(row, "planner").is_some_and(str::is_empty) {
                return Err(refuse(
                    format!("row {index} names no planner, so it is no run"),
                    "remove totals and notes from the table",
                ));
            }
            let is_wrong = |column: &&&str| {
                cell(row, column).is_some_and(|text| !text.is_empty()) && number(row, column).is_none()
            };
            if let Some(column) = NUMBERS.iter().find(is_wrong) {
                return Err(refuse(
                    format!("in row {index}, {column} is not a number"),
                    "restore the file, or make the run again",
                ));
            }
        }
        Ok(Self { rows })
    }

    /// The settings beyond [`IDENTITY`] that differ between rows: the controller, and the keys of `[vary]`.
    pub(crate) fn varied(&self) -> Vec<&str> {
        let columns = self.rows[0].iter().map(|(column, _)| column.as_str());
        let settings =
            columns.filter(|column| ["controller", "warmup_s"].contains(column) || !is_result_column(column));
        let differs = |column: &&str| {
            let mut values =
                self.rows.iter().filter_map(|row| cell(row, column)).filter(|value| !value.is_empty());
            values.next().is_some_and(|first| values.any(|value| value != first))
        };
        settings.filter(differs).collect()
    }
}

/// `None` for an empty cell.
pub(crate) fn number(row: &Row, column: &str) -> Option<f64> {
    cell(row, column)?.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Whether a run ran to its end, or an instance was solved.
pub(crate) fn succeeded(row: &Row) -> bool {
    cell(row, "status").is_none_or(|status| ["complete", "solved"].contains(&status))
}
