//! The page of a sweep: how each planner fares as the fleet grows.

use maud::Markup;

use super::chart::{Chart, Line, Scale};
use super::html::{document, finding, grid, join, note, section, warning};
use super::knee::{self, Knee};
use super::rows::{Contender, group_by, is_one_shot, robot_time, text, values};
use super::{solvers, table};
use crate::experiment::caveats;
use crate::experiment::results::{Results, succeeded};
use crate::formats::table::Row;
use crate::formats::words::count;

/// Each has some 30 kB of charts.
const MOST_SETTINGS: usize = 100;

/// Keys that `[vary]` may list, but that a chart already spreads along its axis, its lines or its bands.
const CHARTED_KEYS: [&str; 4] = ["fleet.robots", "planner.name", "seed", "name"];

pub(super) fn page(results: &Results) -> String {
    let rows: Vec<&Row> = results.rows.iter().collect();
    let (instances, runs): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| is_one_shot(row));
    let mut varied = results.varied();
    varied.retain(|key| !CHARTED_KEYS.contains(key));
    let body = [
        failures(&runs),
        join(caveats::warnings(runs.iter().copied()).iter().map(|words| warning(words))),
        settings(&runs, &varied),
        solvers::sections(&instances),
        table::of_sweep(&rows, &varied),
    ];
    let title = match values(&rows, "scenario").as_slice() {
        [scenario] => format!("Sweep of {scenario}"),
        scenarios => format!("Sweep of {} scenarios", scenarios.len()),
    };
    let extent = [
        (runs.len(), "run"),
        (values(&runs, "planner").len(), "planner"),
        (values(&runs, "robots").len(), "fleet size"),
        (instances.len(), "one-shot attempt"),
        (values(&instances, "planner").len(), "solver"),
        (values(&rows, "seed").len(), "seed"),
    ];
    let extent: Vec<_> =
        extent.iter().filter(|part| part.0 > 0).map(|&(number, noun)| count(number, noun)).collect();
    document(&title, &extent.join(" · "), rows[0], join(body))
}

fn failures(runs: &[&Row]) -> Markup {
    let failed: Vec<&Row> = runs.iter().copied().filter(|row| !succeeded(row)).collect();
    if failed.is_empty() {
        return Markup::default();
    }
    let statuses = group_by(&failed, |row| text(row, "status").to_owned());
    let statuses: Vec<_> = statuses.iter().map(|(status, rows)| format!("{} {status}", rows.len())).collect();
    warning(&format!(
        "{} of {} did not complete ({}). The table shows them; means leave them out.",
        failed.len(),
        count(runs.len(), "run"),
        statuses.join(", ")
    ))
}

/// A section for each scenario and combination of varied keys.
fn settings(runs: &[&Row], varied: &[&str]) -> Markup {
    let heading = |row: &Row| {
        let keys = varied.iter().filter(|key| !text(row, key).is_empty());
        keys.fold(text(row, "scenario").to_owned(), |heading, key| {
            format!("{heading}, {key} = {}", text(row, key))
        })
    };
    let (settings, planners) = (group_by(runs, heading), values(runs, "planner"));
    let sections = settings
        .iter()
        .take(MOST_SETTINGS)
        .map(|(heading, rows)| section(heading, setting(&Contender::all(rows, &planners))));
    let cut = (settings.len() > MOST_SETTINGS).then(|| {
        warning(&format!("Only the first {MOST_SETTINGS} of {} settings are charted.", settings.len()))
    });
    join(sections.chain(cut))
}

fn setting(planners: &[Contender]) -> Markup {
    let mut throughput = lines(planners, "ppm", 1.0);
    let mut findings = Vec::new();
    for line in &mut throughput {
        let knee = Knee::of(&line.points);
        line.mark = knee.and_then(Knee::robots);
        findings.extend(knee.map(|knee| finding(&knee.describe(line.name))));
    }
    let rule = throughput.iter().any(|line| !line.points.is_empty()).then(|| note(knee::RULE));
    let throughput = against_fleet("Throughput", "packages per minute", Scale::Linear).lines(&throughput);
    let ports = against_fleet("Utilisation of the busiest port", "time serving (%)", Scale::Percent)
        .lines(&unless_zero(lines(planners, "busiest_port_utilisation", 100.0)));
    let collisions = |title| against_fleet(title, "collisions per run", Scale::Linear);
    let details = planners.iter().map(time_spent).chain([
        collisions("Collisions between robots").lines(&lines(planners, "collisions", 1.0)),
        collisions("Collisions with walls").lines(&unless_zero(lines(planners, "wall_collisions", 1.0))),
    ]);
    join([join(findings), grid([throughput, ports]), rule.unwrap_or_default(), grid(details)])
}

/// No lines if all lie on zero, as those of a floor without ports do.
fn unless_zero(lines: Vec<Line>) -> Vec<Line> {
    let has_height = lines.iter().flat_map(|line| &line.points).any(|(_, y)| y.mean > 0.0);
    if has_height { lines } else { Vec::new() }
}

fn against_fleet<'a>(title: &'a str, y_title: &'static str, scale: Scale) -> Chart<'a> {
    Chart { title, x_title: "fleet size (robots)", y_title, scale }
}

fn lines<'a>(planners: &[Contender<'a>], column: &str, factor: f64) -> Vec<Line<'a>> {
    planners.iter().map(|planner| planner.line(planner.curve(column, factor))).collect()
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
