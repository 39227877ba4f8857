//! The figures themselves, as tables.

use maud::{Markup, html};

use super::html::{appendix, join, note};
use crate::experiment::results::{IDENTITY, succeeded, text};
use crate::formats::files::table::Row;

const MOST_ROWS: usize = 1000;

const FIGURES: [&str; 12] = [
    "status",
    "ppm",
    "collisions",
    "wall_collisions",
    "efficiency",
    "bottleneck",
    "fallback_share",
    "sum_of_costs",
    "lower_bound",
    "makespan",
    "runtime_s",
    "message",
];

/// A row for each run. When there are too many, those that did not succeed are the last to be left out.
pub(super) fn of_sweep(rows: &[&Row], varied: &[&str]) -> Markup {
    let mut shown: Vec<usize> = (0..rows.len()).collect();
    shown.sort_by_cached_key(|&index| succeeded(rows[index]));
    shown.truncate(MOST_ROWS);
    shown.sort_unstable();
    let mut columns = [&IDENTITY[..], varied, &FIGURES[..]].concat();
    columns.retain(|column| shown.iter().any(|&index| !text(rows[index], column).is_empty()));
    let extent = match rows.len() {
        ..=MOST_ROWS => "summary.csv has every column.".to_owned(),
        all => format!(
            "This shows {MOST_ROWS} of {all} rows: those that did not succeed, then the earliest. \
             summary.csv has them all."
        ),
    };
    let table = html! {
        div.table {
            table {
                thead { tr { @for column in &columns { th { (column) } } } }
                @for row in shown.iter().map(|&index| rows[index]) {
                    tr class=[(!succeeded(row)).then_some("failed")] {
                        @for column in &columns { td { (text(row, column)) } }
                    }
                }
            }
        }
    };
    appendix("Every run", join([note(&extent), table]))
}

/// A line for each column that has a value.
pub(super) fn of_run(summary: &Row) -> Markup {
    let table = html! {
        div.table {
            table {
                @for (column, value) in summary.iter().filter(|(_, value)| !value.is_empty()) {
                    tr { th { (column) } td { (value) } }
                }
            }
        }
    };
    appendix("Every column of summary.csv", table)
}
