//! From rows of results to what charts draw.

use std::path::Path;

use super::chart::{BLACK, BLUE, BROWN, GREEN, GREY, Layer, Line, ORANGE, PURPLE, SKY, VERMILION, YELLOW};
use crate::experiment::results::{group_by, number, succeeded, text};
use crate::experiment::statistics::Estimate;
use crate::formats::files::table::{Row, cell};
use crate::formats::results::run_folder::read_table;
use crate::scenario::InputError;

/// A table that older folders do not have.
pub(super) fn optional(folder: &Path, name: &str) -> Result<Vec<Row>, InputError> {
    if folder.join(name).is_file() { read_table(folder, name) } else { Ok(Vec::new()) }
}

/// The columns that tell where robot time went, useful time first.
const ACTIVITIES: [(&str, &str, &str); 10] = [
    ("driving_laden_share", "driving laden", BLUE),
    ("driving_unladen_share", "driving unladen", SKY),
    ("at_port_share", "handling", GREEN),
    ("riding_share", "in a lift", BROWN),
    ("queueing_share", "queueing", ORANGE),
    ("blocked_share", "blocked", VERMILION),
    ("stalled_share", "stalled", PURPLE),
    ("charging_share", "charging", YELLOW),
    ("awaiting_charger_share", "awaiting a charger", BLACK),
    ("idle_share", "idle", GREY),
];

/// An instance that failed names no solver, but unlike a simulation it has no controller either.
pub(super) fn is_one_shot(row: &Row) -> bool {
    cell(row, "solver").is_some_and(|solver| {
        !solver.is_empty() || ["controller", "ppm"].iter().all(|c| text(row, c).is_empty())
    })
}

/// The distinct values of a column, in order of first appearance.
pub(super) fn values(rows: &[&Row], column: &str) -> Vec<String> {
    group_by(rows, |row| text(row, column).to_owned()).into_iter().map(|(value, _)| value).collect()
}

/// One planner's or solver's rows.
pub(super) struct Contender<'a> {
    pub(super) name: &'a str,
    /// Its place among all on the page, so that it keeps its colour from chart to chart.
    style: usize,
    /// By ascending number of robots.
    pub(super) fleets: Vec<(f64, Vec<&'a Row>)>,
}

impl<'a> Contender<'a> {
    /// Those of `names` that have rows.
    pub(super) fn all(rows: &[&'a Row], names: &'a [String]) -> Vec<Self> {
        let contender = |(style, name): (usize, &'a String)| {
            let own: Vec<&Row> = rows.iter().copied().filter(|row| text(row, "planner") == name).collect();
            let mut fleets: Vec<_> = group_by(&own, |row| text(row, "robots").to_owned())
                .into_iter()
                .filter_map(|(_, rows)| Some((number(rows[0], "robots")?, rows)))
                .collect();
            fleets.sort_by(|a, b| a.0.total_cmp(&b.0));
            Self { name, style, fleets }
        };
        names.iter().enumerate().map(contender).filter(|contender| !contender.fleets.is_empty()).collect()
    }

    pub(super) fn line(&self, points: Vec<(f64, Estimate)>) -> Line<'a> {
        Line { name: self.name, style: self.style, points, mark: None }
    }

    /// A column times `factor` at each fleet size, over the rows that succeeded.
    pub(super) fn curve(&self, column: &str, factor: f64) -> Vec<(f64, Estimate)> {
        let point = |(robots, rows): &(f64, Vec<&Row>)| Some((*robots, estimate(rows, column, factor)?));
        self.fleets.iter().filter_map(point).collect()
    }
}

pub(super) fn estimate(rows: &[&Row], column: &str, factor: f64) -> Option<Estimate> {
    let values = rows.iter().filter(|row| succeeded(row)).filter_map(|row| number(row, column));
    Estimate::of(&values.map(|value| factor * value).collect::<Vec<_>>())
}

/// A layer for each activity that took any time. `shares` gives a column's value at each x.
pub(super) fn robot_time(shares: impl Fn(&str) -> Vec<f64>) -> Vec<Layer> {
    let layer = |(column, name, colour)| Layer {
        name,
        colour,
        percents: shares(column).into_iter().map(|share| 100.0 * share).collect(),
    };
    ACTIVITIES.into_iter().map(layer).filter(|layer| layer.percents.iter().any(|&part| part > 0.0)).collect()
}
