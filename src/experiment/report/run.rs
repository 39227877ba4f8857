//! The page of one run: what it achieved, what held it back, and when and where.

use std::path::Path;

use maud::{Markup, html};

use super::axis::label;
use super::chart::{BLUE, Bar, Chart, GREEN, Line, Scale, bars};
use super::html::{document, finding, grid, join, note, section, warning};
use super::rows::{robot_time, text};
use super::{heat_map, table};
use crate::experiment::caveats;
use crate::experiment::results::{number, succeeded};
use crate::experiment::statistics::Estimate;
use crate::formats::run_folder::{INPUTS, PORTS, TIMELINE, TRAFFIC, read_table, stored_inputs};
use crate::formats::table::Row;
use crate::scenario::{InputError, Scenario};
use crate::sim::Bottleneck;

/// About one for each two pixels of a chart.
const MOST_INTERVALS: usize = 200;
const MOST_PORTS: usize = 1000;

pub(super) fn page(folder: &Path, summary: &Row) -> Result<String, InputError> {
    let optional = |name| if folder.join(name).is_file() { read_table(folder, name) } else { Ok(Vec::new()) };
    let time_spent = over_time("Where robot time went", "robot time (%)")
        .stack(&[0.0], &robot_time(|column| number(summary, column).into_iter().collect()));
    let scenario = folder.join(INPUTS).is_file().then(|| stored_inputs(folder)?.scenario());
    let notes = scenario.iter().flatten().flat_map(|scenario| &scenario.notes);
    let in_folder = format!("{}", folder.join("").display());
    let body = [
        ending(summary),
        join(caveats::warnings([summary]).iter().map(|words| warning(words))),
        headline(summary),
        bottleneck(summary).map(|words| finding(&words)).unwrap_or_default(),
        join(notes.map(|words| note(words.strip_prefix(&in_folder).unwrap_or(words)))),
        section("Timeline", timeline(&optional(TIMELINE)?)),
        section("Robots and ports", grid([time_spent, ports(&optional(PORTS)?)])),
        section("Congestion", congestion(scenario.as_ref(), &optional(TRAFFIC)?)),
        table::of_run(summary),
    ];
    let title = format!("Run of {}", text(summary, "scenario"));
    Ok(document(&title, &setup(summary), summary, join(body)))
}

fn setup(summary: &Row) -> String {
    let named = ["planner", "controller", "robots", "seed"]
        .into_iter()
        .filter(|column| !text(summary, column).is_empty())
        .map(|column| format!("{column}: {}", text(summary, column)));
    let time = |column, meaning| {
        number(summary, column)
            .filter(|&time_s| time_s > 0.0)
            .map(|time_s| format!("{} s {meaning}", label(time_s)))
    };
    named
        .chain(time("sim_time_s", "simulated"))
        .chain(time("warmup_s", "of warm-up"))
        .collect::<Vec<_>>()
        .join(" · ")
}

fn ending(summary: &Row) -> Markup {
    match succeeded(summary) {
        true => Markup::default(),
        false => warning(&format!(
            "This run ended early ({}). {}",
            text(summary, "status"),
            text(summary, "message")
        )),
    }
}

fn headline(summary: &Row) -> Markup {
    let figures = [
        ("ppm", "packages per minute", 1, ""),
        ("packages", "packages", 0, ""),
        ("collisions", "collisions", 0, ""),
        ("wall_collisions", "wall collisions", 0, ""),
        ("efficiency", "efficiency", 2, ""),
        ("latency_median_s", "median package time", 1, " s"),
    ];
    html! {
        dl.headline {
            @for (column, name, decimals, unit) in figures {
                @if let Some(value) = number(summary, column) {
                    div { dt { (name) } dd { (format!("{value:.decimals$}{unit}")) } }
                }
            }
        }
    }
}

fn bottleneck(summary: &Row) -> Option<String> {
    let bottleneck: Bottleneck = serde_json::from_value(text(summary, "bottleneck").into()).ok()?;
    Some(format!("The bottleneck is {}.", bottleneck.explain()))
}

fn over_time(title: &'static str, y_title: &'static str) -> Chart<'static> {
    Chart { title, x_title: "simulated time (s)", y_title, scale: Scale::Linear }
}

fn timeline(intervals: &[Row]) -> Markup {
    let merged = intervals.len().div_ceil(MOST_INTERVALS).max(1);
    let stretches: Vec<(f64, &[Row])> =
        intervals.chunks(merged).filter_map(|rows| Some((number(rows.last()?, "time_s")?, rows))).collect();
    let mean = |rows: &[Row], column: &str| {
        Some(rows.iter().map(|row| number(row, column)).sum::<Option<f64>>()? / rows.len() as f64)
    };
    let line = |style, name, column| {
        let point = |&(time_s, rows)| Some((time_s, Estimate { mean: mean(rows, column)?, margin: None }));
        Line { name, style, points: stretches.iter().filter_map(point).collect(), mark: None }
    };
    let times: Vec<f64> = stretches.iter().map(|(time_s, _)| *time_s).collect();
    let layers =
        robot_time(|column| stretches.iter().map(|(_, rows)| mean(rows, column).unwrap_or(0.0)).collect());
    let charts = grid([
        over_time("Throughput", "packages per minute").lines(&[line(0, "delivered", "ppm")]),
        over_time("Packages under way", "packages")
            .lines(&[line(0, "waiting", "waiting"), line(1, "carried", "carried")]),
        over_time("Robot time", "robot time (%)").stack(&times, &layers),
    ]);
    let merging = (merged > 1 && !times.is_empty())
        .then(|| note(&format!("Each point is the mean of {merged} intervals.")));
    join([charts, merging.unwrap_or_default()])
}

fn ports(ports: &[Row]) -> Markup {
    let bar = |port: &Row| {
        let (name, kind) = (text(port, "port"), text(port, "kind"));
        Some(Bar {
            name: format!("{name} {kind} ({}, {})", text(port, "x"), text(port, "y")),
            colour: if kind == "loading" { BLUE } else { GREEN },
            percent: 100.0 * number(port, "utilisation")?,
        })
    };
    let mut all: Vec<Bar> = ports.iter().filter_map(bar).collect();
    all.sort_by(|a, b| b.percent.total_cmp(&a.percent));
    match all.len() {
        ..=MOST_PORTS => bars("Port utilisation: time spent serving", &all),
        count => bars(&format!("Port utilisation: the busiest {MOST_PORTS} of {count}"), &all[..MOST_PORTS]),
    }
}

fn congestion(scenario: Option<&Result<Scenario, InputError>>, traffic: &[Row]) -> Markup {
    match scenario.filter(|_| traffic.iter().any(|row| number(row, "waiting_s").is_some())) {
        None => Markup::default(),
        Some(Ok(scenario)) => heat_map::draw(&scenario.floor, traffic),
        Some(Err(error)) => warning(&format!("The floor cannot be drawn from {INPUTS}: {}", error.cause())),
    }
}
