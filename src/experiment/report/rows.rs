//! From rows of results to what charts draw.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::chart::{Layer, Line};
use crate::experiment::results::{group_by, number, succeeded, text};
use crate::experiment::statistics::Estimate;
use crate::formats::files::table::{Row, cell};
use crate::formats::results::run_folder::read_table;
use crate::scenario::InputError;
use crate::scene::Ink;
use crate::sim::Bottleneck;

/// A table that older folders do not have.
pub(super) fn optional(folder: &Path, name: &str) -> Result<Vec<Row>, InputError> {
    if folder.join(name).is_file() { read_table(folder, name) } else { Ok(Vec::new()) }
}

/// The columns that tell where robot time went, useful time first.
const ACTIVITIES: [(&str, &str, Ink); 10] = [
    ("driving_laden_share", "driving laden", Ink::Laden),
    ("driving_unladen_share", "driving unladen", Ink::Unladen),
    ("at_port_share", "handling", Ink::Loading),
    ("riding_share", "in a lift", Ink::Lift),
    ("queueing_share", "queueing", Ink::Queueing),
    ("blocked_share", "blocked", Ink::Blocked),
    ("stalled_share", "stalled", Ink::Stalled),
    ("charging_share", "charging", Ink::Charging),
    ("awaiting_charger_share", "awaiting a charger", Ink::Charger),
    ("idle_share", "idle", Ink::Idle),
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
    /// By ascending number of robots, or of whatever else is along the x axis.
    pub(super) fleets: Vec<(f64, Vec<&'a Row>)>,
}

impl<'a> Contender<'a> {
    /// Those of `names` that have rows, by their fleets.
    pub(super) fn all(rows: &[&'a Row], names: &'a [String]) -> Vec<Self> {
        Self::along("robots", rows, names, |row| text(row, "planner").to_owned())
    }

    /// The same for any name that `name_of` gives a row, and along any column of numbers.
    pub(super) fn along(
        column: &str,
        rows: &[&'a Row],
        names: &'a [String],
        name_of: impl Fn(&Row) -> String,
    ) -> Vec<Self> {
        let mut groups = FxHashMap::from_iter(group_by(rows, name_of));
        let contender = |(style, name): (usize, &'a String)| {
            let mut fleets: Vec<_> =
                group_by(&groups.remove(name).unwrap_or_default(), |row| text(row, column).to_owned())
                    .into_iter()
                    .filter_map(|(_, rows)| Some((number(rows[0], column)?, rows)))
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

/// Two runs give an interval too wide to mean anything, so they have none.
pub(super) fn estimate(rows: &[&Row], column: &str, factor: f64) -> Option<Estimate> {
    let values = rows.iter().filter(|row| succeeded(row)).filter_map(|row| number(row, column));
    let values = Vec::from_iter(values.map(|value| factor * value));
    Estimate::of(&values)
        .map(|estimate| Estimate { margin: estimate.margin.filter(|_| values.len() > 2), ..estimate })
}

/// What most of the runs name as their bottleneck, with one of those runs.
pub(super) fn limit<'a>(rows: &[&'a Row]) -> Option<(Bottleneck, &'a Row)> {
    let named =
        Vec::from_iter(rows.iter().copied().filter(|row| succeeded(row) && number(row, "ppm").is_some()));
    let (name, rows) = group_by(&named, |row| text(row, "bottleneck").to_owned())
        .into_iter()
        .max_by_key(|(_, rows)| rows.len())?;
    Some((serde_json::from_value(name.into()).ok()?, rows[0]))
}

/// The same in a sentence.
pub(super) fn verdict(rows: &[&Row]) -> String {
    let words = limit(rows).map(|(named, row)| {
        Some(text(row, "verdict")).filter(|words| !words.is_empty()).unwrap_or(named.explain())
    });
    words.map(|words| format!("The bottleneck is {words}.")).unwrap_or_default()
}

/// A layer for each activity that took any time. `shares` gives a column's value at each x.
pub(super) fn robot_time(shares: impl Fn(&str) -> Vec<f64>) -> Vec<Layer> {
    let layer = |(column, name, ink): (&str, _, Ink)| Layer {
        name,
        colour: ink.css(),
        percents: shares(column).into_iter().map(|share| 100.0 * share).collect(),
    };
    ACTIVITIES.into_iter().map(layer).filter(|layer| layer.percents.iter().any(|&part| part > 0.0)).collect()
}
