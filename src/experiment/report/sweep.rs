//! The page of a sweep: how each planner fares as the fleet grows.

use std::path::Path;

use maud::Markup;

use super::html::{answer, document, finding, join, note, section, warning};
use super::knee::{self, Knee};
use super::rows::{Contender, estimate, is_one_shot, values};
use super::{assumptions, fleets, solvers, table};
use crate::experiment::caveats;
use crate::experiment::results::{Results, group_by, succeeded, text};
use crate::experiment::sweep::SCENARIOS;
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::stored_inputs;
use crate::words::{count, figure};

/// Each has some 30 kB of charts.
const MOST_SETTINGS: usize = 100;

/// Keys that `[vary]` may list, but that a chart already spreads along its axis, its lines or its bands.
const CHARTED_KEYS: [&str; 4] = ["fleet.robots", "planner.name", "seed", "name"];

pub(super) fn page(folder: &Path, results: &Results) -> String {
    let rows: Vec<&Row> = results.rows.iter().collect();
    let (instances, runs): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| is_one_shot(row));
    let mut varied = results.varied();
    varied.retain(|key| !CHARTED_KEYS.contains(key));
    let (opening, sections) = settings(&runs, &varied);
    let body = [
        opening,
        failures(&runs),
        join(caveats::warnings(runs.iter().copied()).iter().map(|words| warning(words))),
        sites(folder, &varied),
        sections,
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

/// The assumptions of the scenarios that the folder keeps.
fn sites(folder: &Path, varied: &[&str]) -> Markup {
    let kept =
        (0..).map_while(|number| stored_inputs(&folder.join(SCENARIOS).join(format!("{number}"))).ok());
    let scenarios: Vec<_> = kept.filter_map(|inputs| inputs.scenario().ok()).collect();
    let sites = scenarios.iter().map(|scenario| {
        let name = (scenarios.len() > 1).then_some(scenario.settings.name.as_str());
        assumptions::describe(scenario, false, name)
    });
    let first = (!varied.is_empty() && !scenarios.is_empty())
        .then(|| note(&format!("The sweep varies {}; this is the first value.", varied.join(", "))));
    join(sites.chain(first))
}

/// What the page opens with, and a section for each scenario and combination of varied keys.
fn settings(runs: &[&Row], varied: &[&str]) -> (Markup, Markup) {
    let heading = |row: &Row| {
        let keys = varied.iter().filter(|key| !text(row, key).is_empty());
        keys.fold(text(row, "scenario").to_owned(), |heading, key| {
            format!("{heading}, {key} = {}", text(row, key))
        })
    };
    let (settings, names) = (group_by(runs, heading), values(runs, "planner"));
    let (mut opening, mut sections) = (best_rate(&settings), Vec::new());
    for (heading, rows) in settings.iter().take(MOST_SETTINGS) {
        let planners = Contender::all(rows, &names);
        let is_timed = fleets::has_given_demand(&planners);
        let knees: Vec<Option<Knee>> = planners.iter().map(|planner| Knee::of(planner, is_timed)).collect();
        let marks: Vec<Option<f64>> = knees.iter().map(|knee| knee.as_ref()?.robots).collect();
        let mut findings: Vec<&str> = knees.iter().flatten().map(|knee| knee.words.as_str()).collect();
        let rule = (!findings.is_empty()).then(|| note(&knee::rule(is_timed)));
        if settings.len() == 1 && !findings.is_empty() {
            opening = Some(std::mem::take(&mut findings).join(" "));
        }
        let parts = [
            join(findings.into_iter().map(finding)),
            fleets::charts(&planners, is_timed, &marks),
            rule.unwrap_or_default(),
            fleets::means(&planners),
        ];
        sections.push(section(heading, join(parts)));
    }
    sections.extend((settings.len() > MOST_SETTINGS).then(|| {
        warning(&format!("Only the first {MOST_SETTINGS} of {} settings are charted.", settings.len()))
    }));
    (opening.map(|words| answer(&words)).unwrap_or_default(), join(sections))
}

fn best_rate(settings: &[(String, Vec<&Row>)]) -> Option<String> {
    let fleet = |row: &Row| format!("{} robots and {}", text(row, "robots"), text(row, "planner"));
    let groups = settings
        .iter()
        .flat_map(|(heading, rows)| group_by(rows, fleet).into_iter().map(move |group| (heading, group)));
    let rates = groups
        .filter_map(|(heading, (fleet, rows))| Some((estimate(&rows, "ppm", 60.0)?.mean, fleet, heading)));
    let (rate, fleet, heading) = rates.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!("The highest rate is {} packages an hour, on {heading}, with {fleet}.", figure(rate)))
}
