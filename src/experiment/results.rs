//! The rows of a run folder or a sweep folder, read back.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::sweep::is_result_column;
use crate::formats::files::table::{Row, cell};
use crate::formats::results::run_folder::{SUMMARY, read_summary};
use crate::scenario::InputError;

/// What tells one run from another in any folder.
pub(crate) const IDENTITY: [&str; 4] = ["scenario", "planner", "robots", "seed"];

/// The columns that are read as numbers.
const NUMBERS: [&str; 6] = ["robots", "ppm", "collisions", "wall_collisions", "sum_of_costs", "runtime_s"];

pub(crate) struct Results {
    pub(crate) rows: Vec<Row>,
}

impl Results {
    pub(crate) fn read(folder: &Path) -> Result<Self, InputError> {
        const RESTORE: &str = "restore the file, or make the run again";
        let path = folder.join(SUMMARY);
        let refuse = |cause: &str, fix: &str| Err(InputError::at_path(&path, cause, fix));
        if !path.is_file() {
            return refuse(
                "there is no such file",
                "name a folder that `waresim run` or `waresim sweep` wrote",
            );
        }
        super::sweep::check_format(folder)?;
        let rows = read_summary(folder)?;
        let Some(first) = rows.first() else { return refuse("the table has no rows", "finish the sweep") };
        if let Some(column) = IDENTITY.iter().find(|column| cell(first, column).is_none()) {
            return refuse(&format!("there is no column `{column}`"), RESTORE);
        }
        for (row, index) in rows.iter().zip(1..) {
            if cell(row, "planner").is_some_and(str::is_empty) {
                let cause = format!("row {index} names no planner, so it is no run");
                return refuse(&cause, "remove totals and notes from the table");
            }
            let is_wrong = |column: &&str| !text(row, column).is_empty() && number(row, column).is_none();
            if let Some(column) = NUMBERS.into_iter().find(is_wrong) {
                return refuse(&format!("in row {index}, {column} is not a number"), RESTORE);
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
            let mut values = self.rows.iter().map(|row| text(row, column)).filter(|value| !value.is_empty());
            values.next().is_some_and(|first| values.any(|value| value != first))
        };
        settings.filter(differs).collect()
    }
}

/// Empty for a missing column.
pub(super) fn text<'a>(row: &'a Row, column: &str) -> &'a str {
    cell(row, column).unwrap_or_default()
}

/// In order of first appearance.
pub(super) fn group_by<'a>(rows: &[&'a Row], key: impl Fn(&Row) -> String) -> Vec<(String, Vec<&'a Row>)> {
    let (mut places, mut groups) = (FxHashMap::default(), Vec::new());
    for &row in rows {
        let place = *places.entry(key(row)).or_insert_with_key(|key: &String| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(row);
    }
    groups
}

/// `None` for an empty cell.
pub(crate) fn number(row: &Row, column: &str) -> Option<f64> {
    cell(row, column)?.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Whether a run's orders came at their own times, so that it is judged by how long they took.
pub(crate) fn has_given_demand(row: &Row) -> bool {
    cell(row, "task_source").is_some_and(|source| ["poisson", "table", "file"].contains(&source))
}

/// Whether a run ran to its end, or an instance was solved.
pub(crate) fn succeeded(row: &Row) -> bool {
    cell(row, "status").is_none_or(|status| ["complete", "solved"].contains(&status))
}
