//! The figures themselves, as tables.

use super::html::{Html, escape, html, note, section};
use super::rows::text;
use crate::experiment::results::{IDENTITY, succeeded};
use crate::formats::table::Row;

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
pub(super) fn of_sweep(rows: &[&Row], varied: &[&str]) -> Html {
    let mut shown: Vec<usize> = (0..rows.len()).collect();
    shown.sort_by_cached_key(|&index| succeeded(rows[index]));
    shown.truncate(MOST_ROWS);
    shown.sort_unstable();
    let mut columns = [&IDENTITY[..], varied, &FIGURES[..]].concat();
    columns.retain(|column| shown.iter().any(|&index| !text(rows[index], column).is_empty()));
    let head: Html = columns.iter().map(|column| html!("<th>{}</th>", escape(column))).collect();
    let line = |row: &Row| {
        let cells: Html =
            columns.iter().map(|column| html!("<td>{}</td>", escape(text(row, column)))).collect();
        html!("<tr{}>{cells}</tr>\n", if succeeded(row) { "" } else { " class='failed'" })
    };
    let body: Html = shown.iter().map(|&index| line(rows[index])).collect();
    let extent = match rows.len() {
        ..=MOST_ROWS => "summary.csv has every column.".to_owned(),
        all => format!(
            "This shows {MOST_ROWS} of {all} rows: those that did not succeed, then the earliest. \
             summary.csv has them all."
        ),
    };
    let table = html!("<div class='table'><table><thead><tr>{head}</tr></thead>\n{body}</table></div>");
    section("Runs", [note(&extent), table].into_iter().collect())
}

/// A line for each column that has a value.
pub(super) fn of_run(summary: &Row) -> Html {
    let line = |(column, value): &(String, String)| {
        html!("<tr><th>{}</th><td>{}</td></tr>\n", escape(column), escape(value))
    };
    let body: Html = summary.iter().filter(|(_, value)| !value.is_empty()).map(line).collect();
    section("Summary", html!("<div class='table'><table>\n{body}</table></div>"))
}
