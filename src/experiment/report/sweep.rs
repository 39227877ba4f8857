//! The page of a sweep: how each planner fares as the fleet grows.

use std::path::Path;

use maud::Markup;

use super::chart::Across;
use super::fleets::Setting;
use super::html::{answer, document, finding, join, note, provenance, section, warning};
use super::knee::{self, Knee};
use super::rows::{Contender, estimate, is_one_shot, values, verdict};
use super::{assumptions, fleets, solvers, table};
use crate::experiment::caveats;
use crate::experiment::results::{Results, group_by, has_given_demand, number, succeeded, text};
use crate::experiment::sweep::{SCENARIOS, planned_runs};
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::stored_inputs;
use crate::scenario::Scenario;
use crate::scene::Words;
use crate::words::{count, figure, rough_duration};

/// Each has some 30 kB of charts.
const MOST_SETTINGS: usize = 100;

/// Keys that `[vary]` may list, but that a chart already spreads along its axis, its lines or its bands.
const CHARTED_KEYS: [&str; 4] = ["fleet.robots", "planner.name", "seed", "name"];

pub(super) fn page(folder: &Path, results: &Results) -> String {
    let rows: Vec<&Row> = results.rows.iter().collect();
    let (instances, runs): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| is_one_shot(row));
    let mut varied = results.varied();
    varied.retain(|key| !CHARTED_KEYS.contains(key));
    let kept =
        (0..).map_while(|number| stored_inputs(&folder.join(SCENARIOS).join(format!("{number}"))).ok());
    let scenarios: Vec<_> = kept.filter_map(|inputs| inputs.scenario().ok()).collect();
    let words = if let [only] = &scenarios[..] { Words::of(only) } else { Words::default() };
    let (opening, sections) = settings(&runs, &varied, words);
    let unfinished = planned_runs(folder).filter(|&planned| planned > rows.len()).map(|planned| {
    warning(&format!("This sweep is not finished: it has {} of its {planned} runs, so every figure here may change. Run it again to carry on.", rows.len()))
});
    let body = [
        unfinished.unwrap_or_default(),
        opening,
        failures(&runs),
        join(caveats::warnings(runs.iter().copied()).iter().map(|words| warning(words))),
        sites(&scenarios, &varied),
        provenance(folder, rows[0]),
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
    document(&title, &extent.join(" · "), join(body))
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
fn sites(scenarios: &[Scenario], varied: &[&str]) -> Markup {
    let sites = scenarios.iter().map(|scenario| {
        let name = (scenarios.len() > 1).then_some(scenario.settings.name.as_str());
        assumptions::describe(scenario, false, name)
    });
    let first = (!varied.is_empty() && !scenarios.is_empty())
        .then(|| note(&format!("The sweep varies {}; this is the first value.", varied.join(", "))));
    join(sites.chain(first))
}

/// Such as "ports.load_s = 2, controller = strict".
fn keys_of(row: &Row, varied: &[&str]) -> Vec<String> {
    varied
        .iter()
        .filter(|key| !text(row, key).is_empty())
        .map(|key| format!("{key} = {}", text(row, key)))
        .collect()
}

/// What the page opens with, and a section for each scenario. The values of varied keys share its charts, as long as their lines
/// can be told apart.
fn settings(runs: &[&Row], varied: &[&str], words: Words) -> (Markup, Markup) {
    const MOST_LINES: usize = 8;
    // With one fleet, a key that is a number takes its place along the axis.
    let is_figure = |key: &&str| runs.iter().all(|row| number(row, key).is_some_and(|value| value >= 0.0));
    let along = varied.iter().copied().filter(|_| values(runs, "robots").len() == 1).find(is_figure);
    let others = Vec::from_iter(varied.iter().copied().filter(|&key| Some(key) != along));
    let has_planners = values(runs, "planner").len() > 1;
    let name = |row: &Row, keys: &[&str]| {
        let keys = keys_of(row, keys);
        let planner = (has_planners || keys.is_empty()).then(|| text(row, "planner").to_owned());
        Vec::from_iter(planner.into_iter().chain(keys)).join(", ")
    };
    let shared = (0..=others.len())
        .rev()
        .find(|&keys| group_by(runs, |row| name(row, &others[..keys])).len() <= MOST_LINES);
    let (shared, apart) = others.split_at(shared.unwrap_or(0));
    let heading =
        |row: &Row, keys| [vec![text(row, "scenario").to_owned()], keys_of(row, keys)].concat().join(", ");
    let settings = group_by(runs, |row| heading(row, apart));
    let names = Vec::from_iter(group_by(runs, |row| name(row, shared)).into_iter().map(|(name, _)| name));
    let cases = group_by(runs, |row| heading(row, varied));
    // With given demand, every fleet that keeps up has the same rate.
    let is_of_time = runs.iter().all(|row| has_given_demand(row));
    let (best, mut sections) = (best(&cases, is_of_time), Vec::new());
    let mut opening = best.as_ref().map(|(words, _)| words.clone());
    for (heading, rows) in settings.iter().take(MOST_SETTINGS) {
        let lines = Contender::along(along.unwrap_or("robots"), rows, &names, |row| name(row, shared));
        let is_timed = fleets::has_given_demand(&lines);
        let knees =
            Vec::from_iter(lines.iter().map(|line| Knee::of(line, is_timed).filter(|_| along.is_none())));
        let marks: Vec<Option<f64>> = knees.iter().map(|knee| knee.as_ref()?.robots).collect();
        let mut findings: Vec<&str> = knees.iter().flatten().map(|knee| knee.words.as_str()).collect();
        let rule = (!findings.is_empty()).then(|| note(&words.say(&knee::rule(is_timed))));
        if settings.len() == 1 && findings.len() == 1 {
            opening = findings.pop().map(str::to_owned);
        }
        let setting = Setting {
            across: along.map_or(fleets::FLEET_SIZE, Across::Figure),
            is_timed,
            target: None,
            words,
        };
        let parts = [
            join(findings.into_iter().map(|said| finding(&words.say(said)))),
            fleets::charts(&lines, &marks, setting),
            rule.unwrap_or_default(),
            fleets::means(
                &lines,
                [if shared.is_empty() { "planner" } else { "setting" }, along.unwrap_or("robots")],
                words,
            ),
        ];
        sections.push(section(heading, join(parts)));
    }
    sections.extend((settings.len() > MOST_SETTINGS).then(|| {
        warning(&format!("Only the first {MOST_SETTINGS} of {} settings are charted.", settings.len()))
    }));
    let seeds = values(runs, "seed").len();
    let sureness = match seeds {
        ..3 => format!("Each point has {}, too few for an interval.", count(seeds, "seed")),
        _ => {
            format!("Each point is the mean of up to {seeds} seeds. The charts have 95% intervals as bands.")
        }
    };
    let limit = best.filter(|_| !is_of_time).map(|(_, rows)| words.say(&verdict(&rows))).unwrap_or_default();
    let more = [("How sure", sureness), ("What limits the highest rate", limit)];
    (opening.map(|said| answer(&words.say(&said), &more)).unwrap_or_default(), join(sections))
}

/// The highest rate or the shortest time, in words and with its runs.
fn best<'a>(settings: &[(String, Vec<&'a Row>)], is_of_time: bool) -> Option<(String, Vec<&'a Row>)> {
    let fleet = |row: &Row| format!("{} robots and {}", text(row, "robots"), text(row, "planner"));
    let groups = settings
        .iter()
        .flat_map(|(heading, rows)| group_by(rows, fleet).into_iter().map(move |group| (heading, group)));
    let (column, factor) = if is_of_time { ("latency_p95_s", -1.0) } else { ("ppm", 60.0) };
    let merits = groups.filter_map(|(heading, (fleet, rows))| {
        Some((estimate(&rows, column, factor)?.mean, fleet, heading, rows))
    });
    let (merit, fleet, heading, rows) = merits.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let result = match is_of_time {
        true => format!("At best, 95% of packages take at most {}", rough_duration(-merit)),
        false => format!("The highest rate is {} packages an hour", figure(merit)),
    };
    Some((format!("{result}, on {heading}, with {fleet}."), rows))
}
