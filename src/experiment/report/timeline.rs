//! A run's charts over time. Its timeline may be of any length, so it is merged as it is read.

use std::path::Path;

use maud::Markup;

use super::chart::{Across, Chart, Line, Scale};
use super::html::{grid, join, note};
use super::rows::robot_time;
use crate::experiment::results::number;
use crate::experiment::statistics::Estimate;
use crate::features;
use crate::formats::files::table::{self, Row};
use crate::scenario::InputError;
use crate::scene::Words;

/// With more, a rate shows single packages and not the trend.
const MOST_STRETCHES: usize = 48;

/// Intervals in a row, by column.
#[derive(Default)]
struct Stretch {
    intervals: usize,
    span_s: f64,
    columns: Vec<(String, Figures)>,
}

/// The sum is over time, since the last interval may be short. All are NaN if any interval has no number.
#[derive(Clone, Copy)]
struct Figures {
    sum: f64,
    least: f64,
    last: f64,
}

impl Stretch {
    fn add(&mut self, row: Row, span_s: f64) {
        for (at, (column, cell)) in row.into_iter().enumerate() {
            let value = cell.parse().unwrap_or(f64::NAN);
            match self.columns.get_mut(at) {
                Some((_, so_far)) => {
                    *so_far = Figures {
                        sum: so_far.sum + span_s * value,
                        least: so_far.least.min(value),
                        last: value,
                    }
                }
                None => {
                    self.columns.push((column, Figures { sum: span_s * value, least: value, last: value }))
                }
            }
        }
        self.intervals += 1;
        self.span_s += span_s;
    }

    fn figures(&self, column: &str) -> Option<Figures> {
        self.columns
            .iter()
            .find(|(name, figures)| name == column && figures.sum.is_finite())
            .map(|&(_, figures)| figures)
    }

    fn value(&self, column: &str) -> Option<f64> {
        let Figures { sum, least, last } = self.figures(column)?;
        Some(match column {
            "time_s" => last,
            _ if column.ends_with("_least") => least,
            _ => sum / self.span_s,
        })
    }
}

fn read(path: &Path) -> Result<Vec<Stretch>, InputError> {
    let (merged, mut stretches) =
        (table::stream(path)?.count().div_ceil(MOST_STRETCHES), Vec::<Stretch>::new());
    let mut end_s = 0.0;
    for (at, row) in table::stream(path)?.enumerate() {
        let row = row?;
        let before_s = std::mem::replace(&mut end_s, number(&row, "time_s").unwrap_or_default());
        stretches.resize_with(at / merged + 1, Stretch::default);
        stretches[at / merged].add(row, (end_s - before_s).max(f64::EPSILON));
    }
    // A list ends on a delivery, which in a stump of an interval would be a spike.
    if let [first, .., last] = &stretches[..]
        && last.span_s < first.span_s / 2.0
    {
        stretches.pop();
    }
    Ok(stretches)
}

/// Nothing if there is no such file.
pub(super) fn charts(path: &Path, across: Across, words: Words) -> Result<Markup, InputError> {
    let mut stretches = if path.is_file() { read(path)? } else { Vec::new() };
    stretches.retain(|stretch| stretch.value("time_s").is_some());
    let line = |style, name, column, factor: f64| {
        let point = |stretch: &Stretch| {
            Some((stretch.value("time_s")?, Estimate { mean: factor * stretch.value(column)?, margin: None }))
        };
        Line { name, style, points: stretches.iter().filter_map(point).collect(), mark: None }
    };
    let column = |column: &str| {
        stretches.iter().map(|stretch| stretch.value(column).unwrap_or(0.0)).collect::<Vec<_>>()
    };
    let chart = |title, y_title, scale| Chart::new(title, across, y_title, scale, words);
    let core = [
        chart("Throughput", "packages an hour", Scale::Linear).lines(&[line(0, "delivered", "ppm", 60.0)]),
        chart("Packages under way", "packages", Scale::Linear)
            .lines(&[line(0, "waiting", "waiting", 1.0), line(1, "carried", "carried", 1.0)]),
        chart("Robot time", "robot time (%)", Scale::Percent).stack(&column("time_s"), &robot_time(column)),
    ];
    let of_features = features::results(false).filter_map(|feature| feature.chart.as_ref()).map(|own| {
        let lines =
            own.lines.iter().zip(0..).map(|(&(name, column), style)| line(style, name, column, 100.0));
        chart(own.title, own.y_title, Scale::Percent).lines(&lines.collect::<Vec<_>>())
    });
    let charts = grid(core.into_iter().chain(of_features));
    let merged = stretches.first().map(|first| first.intervals).filter(|&merged| merged > 1);
    let merged = merged.map(|merged| note(&format!("Each point is the mean of {merged} intervals.")));
    Ok(join([charts, merged.unwrap_or_default()]))
}
