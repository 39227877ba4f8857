//! Figures against fleet size, as charts and as a table of means.

use maud::Markup;

use super::axis::label;
use super::chart::{Across, Chart, Line, Scale, largest};
use super::html::{grid, join, note, table};
use super::rows::{Contender, estimate, limit, robot_time};
use crate::experiment::results::{self, succeeded, text};
use crate::experiment::study::Target;
use crate::formats::files::table::Row;
use crate::scene::Words;
use crate::words::{figure, percent, rough_duration};

/// Whether packages come at their own times, so that a fleet is judged by their waiting and not by its rate. Rows that
/// do not name their source show it by idle robots or a growing backlog.
pub(super) fn has_given_demand(planners: &[Contender]) -> bool {
    let mut rows = planners.iter().flat_map(|planner| &planner.fleets).flat_map(|(_, rows)| rows);
    rows.any(|row| match text(row, "task_source") {
        "" => text(row, "demand_exceeds_capacity") == "true" || text(row, "bottleneck") == "demand",
        _ => results::has_given_demand(row),
    })
}

pub(super) const FLEET_SIZE: Across = Across::Count("fleet size (robots)");

/// What all charts of one section have in common.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) across: Across<'a>,
    pub(super) is_timed: bool,
    pub(super) target: Option<Target>,
    pub(super) words: Words,
}

/// `marks` has a fleet size to single out for each planner. One size makes no curve, and so no chart.
pub(super) fn charts(planners: &[Contender], marks: &[Option<f64>], setting: Setting) -> Markup {
    /// With more lines than this, where each one's time went would fill pages.
    const MOST_STACKS: usize = 4;
    let Setting { across, is_timed, target, words } = setting;
    if planners.iter().all(|planner| planner.fleets.len() < 2) {
        return Markup::default();
    }
    let lines = |column: &str, factor: f64| -> Vec<Line> {
        planners.iter().map(|planner| planner.line(planner.curve(column, factor))).collect()
    };
    let marked = |column, factor| -> Vec<Line> {
        lines(column, factor)
            .into_iter()
            .zip(marks.iter().chain(std::iter::repeat(&None)))
            .map(|(line, &mark)| Line { mark, ..line })
            .collect()
    };
    let has = |column| lines(column, 1.0).iter().any(|line| !line.points.is_empty());
    let times: Vec<f64> =
        lines("latency_p95_s", 1.0).iter().flat_map(|line| &line.points).map(|(_, time)| time.mean).collect();
    let (shortest_s, longest_s) =
        (times.iter().copied().fold(f64::INFINITY, f64::min), largest(times.iter().copied()));
    let (unit, per_second) = if longest_s > 300.0 { ("minutes", 1.0 / 60.0) } else { ("seconds", 1.0) };
    let time_scale = if longest_s > 20.0 * shortest_s { Scale::Logarithmic } else { Scale::Linear };

    let chart = |title, y_title, scale, (column, factor): (&str, f64), lines: Vec<Line>| {
        let target = target.filter(|target| target.column() == column).map(|target| factor * target.value());
        Chart { target, ..Chart::new(title, across, y_title, scale, words) }.lines(&lines)
    };
    let linear =
        |title, y_title, column| chart(title, y_title, Scale::Linear, (column, 1.0), lines(column, 1.0));
    let shares =
        |title, y_title, column| chart(title, y_title, Scale::Percent, (column, 100.0), lines(column, 100.0));
    let main = if is_timed {
        let title = "Time within which 95% of packages are delivered";
        vec![
            chart(
                title,
                unit,
                time_scale,
                ("latency_p95_s", per_second),
                marked("latency_p95_s", per_second),
            ),
            match has("peak_backlog") {
                true => linear("Largest backlog", "orders waiting for a robot", "peak_backlog"),
                false => linear("Backlog at the end", "orders not yet loaded", "backlog"),
            },
            shares("Orders on time", "orders (%)", "on_time_share"),
            chart(
                "Stops of the line",
                "minutes",
                Scale::Linear,
                ("line_stop_s", 1.0 / 60.0),
                lines("line_stop_s", 1.0 / 60.0),
            ),
        ]
    } else {
        // With given demand, a port has the same work whatever the fleet.
        let port = match has("busiest_port_occupancy") {
            true => {
                shares("The busiest port: serving, or changing robots", "time (%)", "busiest_port_occupancy")
            }
            false => shares("The busiest port", "time serving (%)", "busiest_port_utilisation"),
        };
        vec![chart("Throughput", "packages an hour", Scale::Linear, ("ppm", 60.0), marked("ppm", 60.0)), port]
    };
    let collisions = [
        linear("Collisions between robots", "collisions per run", "collisions"),
        linear("Collisions with walls", "collisions per run", "wall_collisions"),
    ];
    let bands = note(
        "Bands are 95% confidence intervals of the mean over seeds, by Student's t; a point with fewer than three runs has none. Axes fit the data, and need not start at 0.",
    );
    let stacks =
        planners.iter().filter(|_| planners.len() <= MOST_STACKS).map(|planner| time_spent(planner, across));
    join([grid(main.into_iter().chain(stacks).chain(collisions)), bands])
}

fn time_spent(planner: &Contender, across: Across) -> Markup {
    let fleets: Vec<f64> = planner.curve("ppm", 1.0).iter().map(|(robots, _)| *robots).collect();
    let layers = robot_time(|column| {
        let curve = planner.curve(column, 1.0);
        let at = |robots: &f64| curve.iter().find(|(x, _)| x == robots).map_or(0.0, |(_, share)| share.mean);
        fleets.iter().map(at).collect()
    });
    let title = format!("Where robot time went: {}", planner.name);
    Chart::new(&title, across, "robot time (%)", Scale::Percent, Words::default()).stack(&fleets, &layers)
}

/// A row for each planner and fleet, under the headings `series` and `along`. Columns with nothing in them are left out.
pub(super) fn means(planners: &[Contender], [series, along]: [&str; 2], words: Words) -> Markup {
    let is_timed = has_given_demand(planners);
    let cells = |name: &str, robots: f64, rows: &[&Row]| {
        let mean = |column, show: fn(f64) -> String| {
            estimate(rows, column, 1.0).map(|value| show(value.mean)).unwrap_or_default()
        };
        let of_demand = |column, show| if is_timed { mean(column, show) } else { String::new() };
        let rate = estimate(rows, "ppm", 60.0).map(|rate| {
            // To the last digit of the mean.
            let digit = 10_f64.powf((rate.mean.max(0.01).log10().floor() - 2.0).min(0.0));
            let margin =
                rate.margin.map(|margin| digit * (margin / digit).round()).filter(|&margin| margin > 0.0);
            figure(rate.mean) + &margin.map(|margin| format!(" ± {}", figure(margin))).unwrap_or_default()
        });
        vec![
            if planners.len() > 1 { name.to_owned() } else { String::new() },
            label(robots),
            rows.iter().filter(|row| succeeded(row)).count().to_string(),
            rate.unwrap_or_default(),
            of_demand("latency_mean_s", rough_duration),
            of_demand("latency_p95_s", rough_duration),
            of_demand("peak_backlog", |orders| figure(orders.round())),
            mean("on_time_share", percent),
            mean("busiest_port_occupancy", |share| percent(share.min(1.0))),
            mean("collisions", figure),
            limit(rows).map(|(named, _)| words.say(named.name())).unwrap_or_default(),
        ]
    };
    let headings = [
        "runs",
        "packages an hour",
        "mean package time",
        "95% within",
        "largest backlog",
        "on time",
        "busiest port",
        "collisions",
        "held back by",
    ];
    let headings = Vec::from_iter(
        [series, along].map(str::to_owned).into_iter().chain(headings.map(|heading| words.say(heading))),
    );
    let lines = planners.iter().flat_map(|planner| {
        planner.fleets.iter().map(|(robots, rows)| (false, cells(planner.name, *robots, rows)))
    });
    table(&headings, lines)
}
