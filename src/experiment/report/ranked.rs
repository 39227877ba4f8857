//! A run's resources and flows, each as a table from the worst.

use std::path::Path;

use maud::{Markup, html};

use super::html::{join, note, section, table};
use super::rows::optional;
use crate::experiment::results::{number, text};
use crate::features::{self, Column};
use crate::floor::PortKind;
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::{FLOWS, RESOURCES};
use crate::scenario::InputError;
use crate::scene::{Ink, Words};
use crate::words::{exact_percent, figure, percent, rough_duration};

/// A kind of port or of resource, as a noun.
pub(super) fn kind(name: &str) -> &str {
    port_kind(name).map_or(name, |kind| Ink::of_port(kind).name())
}

pub(super) fn port_kind(name: &str) -> Option<PortKind> {
    [PortKind::Loading, PortKind::Unloading, PortKind::Transfer, PortKind::Charging]
        .into_iter()
        .find(|kind| kind.name() == name)
}

/// A column that is empty throughout is left out.
fn worst_rows(mut rows: Vec<Row>, worst: impl Fn(&Row) -> f64, columns: &[Column], words: Words) -> Markup {
    const SHOWN: usize = 30;
    rows.sort_by(|a, b| worst(b).total_cmp(&worst(a)));
    let line = |row: &Row| {
        let show = |&(column, _, show): &Column| match show {
            Some(show) => number(row, column).map(show).unwrap_or_default(),
            None if column == "kind" => words.say(kind(text(row, column))),
            None => text(row, column).to_owned(),
        };
        (false, columns.iter().map(show).collect())
    };
    let headings = Vec::from_iter(columns.iter().map(|&(_, heading, _)| words.say(heading)));
    html! {
        @if !rows.is_empty() { (table(&headings, rows.iter().take(SHOWN).map(line))) }
        @if rows.len() > SHOWN { (note(&format!("These are the worst {SHOWN} of {}.", rows.len()))) }
    }
}

/// The tables that features show, each from the row with the most in its first column of figures.
pub(super) fn of_features(folder: &Path, words: Words) -> Result<Markup, InputError> {
    let shown = features::tables().filter_map(|table| Some((table.file, table.shown?))).map(
        |(file, (title, columns))| {
            let first = columns.iter().find(|(.., show)| show.is_some()).map_or("", |&(column, ..)| column);
            Ok(section(
                title,
                worst_rows(optional(folder, file)?, |row| number(row, first).unwrap_or(0.0), columns, words),
            ))
        },
    );
    Ok(join(shown.collect::<Result<Vec<_>, InputError>>()?))
}

/// From the one that robots wait for longest in all.
pub(super) fn resources(folder: &Path, words: Words) -> Result<Markup, InputError> {
    let waited_s =
        |row: &Row| number(row, "wait_mean_s").unwrap_or(0.0) * number(row, "passages").unwrap_or(0.0);
    let wait = |wait_s: f64| rough_duration((10.0 * wait_s).round() / 10.0);
    let columns: [Column; 6] = [
        ("resource", "resource", None),
        ("kind", "kind", None),
        ("utilisation", "utilisation", Some(percent)),
        ("passages", "passages", Some(figure)),
        ("wait_mean_s", "mean wait", Some(wait)),
        ("wait_max_s", "longest wait", Some(wait)),
    ];
    Ok(worst_rows(optional(folder, RESOURCES)?, waited_s, &columns, words))
}

/// From the one that is late most often, or with no due times the slowest.
pub(super) fn flows(folder: &Path, words: Words) -> Result<Markup, InputError> {
    let badness = |row: &Row| {
        1e12 * (1.0 - number(row, "on_time_share").unwrap_or(1.0))
            + number(row, "latency_p95_s").unwrap_or(0.0)
    };
    let columns: [Column; 7] = [
        ("from", "from", None),
        ("to", "to", None),
        ("packages", "packages", Some(figure)),
        ("latency_mean_s", "mean package time", Some(rough_duration)),
        ("latency_p95_s", "95% within", Some(rough_duration)),
        ("on_time_share", "on time", Some(exact_percent)),
        ("types", "by type", None),
    ];
    Ok(worst_rows(optional(folder, FLOWS)?, badness, &columns, words))
}
