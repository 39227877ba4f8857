//! Figures against fleet size, as charts and as a table of means.

use maud::Markup;

use super::chart::{Across, Chart, Line, Scale, largest};
use super::html::{grid, join, note, table};
use super::rows::{Contender, estimate, group_by, robot_time, text};
use crate::experiment::results::{number, succeeded};
use crate::formats::table::Row;
use crate::formats::words::{figure, percent, rough_duration};
use crate::sim::Bottleneck;

/// Whether packages come at their own times, so that a fleet is judged by their waiting and not by its rate. Rows that
/// do not name their source show it by idle robots or a growing backlog.
pub(super) fn has_given_demand(planners: &[Contender]) -> bool {
    let mut rows = planners.iter().flat_map(|planner| &planner.fleets).flat_map(|(_, rows)| rows);
    rows.any(|row| match text(row, "task_source") {
        "" => text(row, "demand_exceeds_capacity") == "true" || text(row, "bottleneck") == "demand",
        source => ["poisson", "table", "file"].contains(&source),
    })
}

fn against_fleet<'a>(title: &'a str, y_title: &'static str, scale: Scale) -> Chart<'a> {
    Chart { title, across: Across::Count("fleet size (robots)"), y_title, scale }
}

/// `marks` has a fleet size to single out for each planner. One size makes no curve, and so no chart.
pub(super) fn charts(planners: &[Contender], is_timed: bool, marks: &[Option<f64>]) -> Markup {
    if planners.iter().all(|planner| planner.fleets.len() < 2) {
        return Markup::default();
    }
    let lines = |column: &str, factor: f64| -> Vec<Line> {
        planners.iter().map(|planner| planner.line(planner.curve(column, factor))).collect()
    };
    let marked = |column, factor| -> Vec<Line> {
        lines(column, factor).into_iter().zip(marks).map(|(line, &mark)| Line { mark, ..line }).collect()
    };
    let has = |column| lines(column, 1.0).iter().any(|line| !line.points.is_empty());
    let times: Vec<f64> =
        lines("latency_p95_s", 1.0).iter().flat_map(|line| &line.points).map(|(_, time)| time.mean).collect();
    let (shortest_s, longest_s) =
        (times.iter().copied().fold(f64::INFINITY, f64::min), largest(times.iter().copied()));
    let (unit, per_second) = if longest_s > 300.0 { ("minutes", 1.0 / 60.0) } else { ("seconds", 1.0) };
    let time_scale = if longest_s > 20.0 * shortest_s { Scale::Logarithmic } else { Scale::Linear };

    let mut main = Vec::new();
    if is_timed {
        main.push(
            against_fleet("Time within which 95% of packages are delivered", unit, time_scale)
                .lines(&marked("latency_p95_s", per_second)),
        );
        main.push(match has("peak_backlog") {
            true => against_fleet("Largest backlog", "orders waiting for a robot", Scale::Linear)
                .lines(&lines("peak_backlog", 1.0)),
            false => against_fleet("Backlog at the end", "orders not yet loaded", Scale::Linear)
                .lines(&lines("backlog", 1.0)),
        });
        main.push(
            against_fleet("Orders on time", "orders (%)", Scale::Percent)
                .lines(&lines("on_time_share", 100.0)),
        );
    } else {
        main.push(against_fleet("Throughput", "packages an hour", Scale::Linear).lines(&marked("ppm", 60.0)));
        // With given demand, a port has the same work whatever the fleet.
        main.push(match has("busiest_port_occupancy") {
            true => against_fleet("The busiest port", "time serving or changing robots (%)", Scale::Percent)
                .lines(&lines("busiest_port_occupancy", 100.0)),
            false => against_fleet("The busiest port", "time serving (%)", Scale::Percent)
                .lines(&lines("busiest_port_utilisation", 100.0)),
        });
    }
    let collisions =
        [("Collisions between robots", "collisions"), ("Collisions with walls", "wall_collisions")].map(
            |(title, column)| {
                against_fleet(title, "collisions per run", Scale::Linear).lines(&lines(column, 1.0))
            },
        );
    let bands = note(
        "Bands are 95% confidence intervals of the mean over seeds, by Student's t; a point with one run has none.",
    );
    join([grid(main.into_iter().chain(planners.iter().map(time_spent)).chain(collisions)), bands])
}

fn time_spent(planner: &Contender) -> Markup {
    let fleets: Vec<f64> = planner.curve("ppm", 1.0).iter().map(|(robots, _)| *robots).collect();
    let layers = robot_time(|column| {
        let curve = planner.curve(column, 1.0);
        let at = |robots: &f64| curve.iter().find(|(x, _)| x == robots).map_or(0.0, |(_, share)| share.mean);
        fleets.iter().map(at).collect()
    });
    let title = format!("Where robot time went: {}", planner.name);
    against_fleet(&title, "robot time (%)", Scale::Percent).stack(&fleets, &layers)
}

/// A row for each planner and fleet. Columns with nothing in them are left out.
pub(super) fn means(planners: &[Contender]) -> Markup {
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
            figure(robots),
            rows.iter().filter(|row| succeeded(row)).count().to_string(),
            rate.unwrap_or_default(),
            of_demand("latency_mean_s", rough_duration),
            of_demand("latency_p95_s", rough_duration),
            of_demand("peak_backlog", |orders| figure(orders.round())),
            mean("on_time_share", percent),
            mean("busiest_port_occupancy", |share| percent(share.min(1.0))),
            mean("collisions", figure),
            limit(rows),
        ]
    };
    let headings = [
        "planner",
        "robots",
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
    let lines = planners.iter().flat_map(|planner| {
        planner.fleets.iter().map(|(robots, rows)| (false, cells(planner.name, *robots, rows)))
    });
    table(&headings, lines)
}

/// The bottleneck that most of the runs name.
fn limit(rows: &[&Row]) -> String {
    let named: Vec<&Row> =
        rows.iter().copied().filter(|row| succeeded(row) && number(row, "ppm").is_some()).collect();
    let commonest = group_by(&named, |row| text(row, "bottleneck").to_owned())
        .into_iter()
        .max_by_key(|(_, rows)| rows.len());
    let bottleneck = commonest.and_then(|(name, _)| serde_json::from_value::<Bottleneck>(name.into()).ok());
    bottleneck.map(|bottleneck| bottleneck.name().to_owned()).unwrap_or_default()
}
