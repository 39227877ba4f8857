//! The page of a study: what `size` or `why` found.

use std::path::Path;

use maud::{Markup, html};

use super::chart::{BLUE, Bar, bars};
use super::html::{answer, document, grid, join, note, section, table, warning};
use super::rows::{Contender, values};
use super::{assumptions, fleets, ranked, run, table as tables};
use crate::experiment::results::{Results, text};
use crate::experiment::study::size::{Size, Sizing, Varied};
use crate::experiment::study::why::{Remedies, Remedy};
use crate::experiment::study::{BASE, Finding};
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::stored_inputs;
use crate::scenario::InputError;
use crate::words::{count, duration};

pub(super) fn page(folder: &Path, finding: &Finding) -> Result<String, InputError> {
    let has_runs = match finding {
        Finding::Size(sizing) => sizing.runs > 0,
        Finding::Why(found) => found.seeds > 0,
    };
    let results = has_runs.then(|| Results::read(folder)).transpose()?;
    let (rows, base): (Vec<&Row>, _) =
        (results.iter().flat_map(|results| &results.rows).collect(), folder.join(BASE));
    let scenario = stored_inputs(&base).and_then(|inputs| inputs.scenario()).ok();
    let (question, words, warnings, found, varied) = match finding {
        Finding::Size(sizing) => {
            let question =
                if sizing.varied() == Varied::Robots { "How many robots" } else { "How many chargers" };
            let has_chargers = sizing.tables().any(|(varied, ..)| varied == Varied::Chargers);
            let varied = has_chargers.then_some("chargers");
            (question, &sizing.answer, &sizing.warnings, sizes(sizing, &rows), varied)
        }
        Finding::Why(found) => {
            let turns = section("What robots take turns at", ranked::resources(&base)?);
            let floor = section("Where robots wait", run::congestion(&base, scenario.as_ref())?);
            let tables = ranked::of_features(&base)?;
            let parts = has_runs.then(|| join([remedies(found), tables, turns, floor]));
            ("What would help", &found.answer, &found.warnings, parts.unwrap_or_default(), Some("lever"))
        }
    };
    let is_one_fleet = !matches!(finding, Finding::Size(sizing) if sizing.varied() == Varied::Robots);
    let site = scenario.as_ref().map(|scenario| assumptions::describe(scenario, is_one_fleet, None));
    let body = [
        answer(words),
        join(warnings.iter().map(|words| warning(words))),
        site.unwrap_or_default(),
        found,
        if has_runs { tables::of_sweep(&rows, varied.as_slice()) } else { Markup::default() },
    ];
    let Some(first) = rows.first() else {
        let title =
            format!("{question}: {}", scenario.map(|scenario| scenario.settings.name).unwrap_or_default());
        return Ok(document(&title, "by arithmetic, with no run", &Row::new(), join(body)));
    };
    let subtitle = format!("{} · planner: {}", count(rows.len(), "run"), text(first, "planner"));
    Ok(document(&format!("{question}: {}", text(first, "scenario")), &subtitle, first, join(body)))
}

fn sizes(sizing: &Sizing, rows: &[&Row]) -> Markup {
    let tried = |(varied, sizes, chosen): (Varied, &[Size], Option<usize>)| {
        let noun = format!("{}s", varied.noun());
        let headings = [&noun, "runs", sizing.target.heading(), "95% interval", "target"];
        let lines =
            sizes.iter().map(|size| (sizing.is_chosen(size, chosen), size.cells(sizing.target).to_vec()));
        let method = "All sizes meet the same orders, seed by seed. Those beside the answer got more runs, until they were \
                      settled. Percentiles and shares are of the packages of all a size's runs together.";
        match varied {
            Varied::Robots | Varied::Type(_) => {
                section("The fleets that were tried", join([table(&headings, lines), note(method)]))
            }
            Varied::Chargers => section("The numbers of chargers that were tried", table(&headings, lines)),
        }
    };
    let tables = join(sizing.tables().map(tried));
    // The search's own runs come first, and all have the same chargers.
    let searched = &rows[..rows.len().min(sizing.sizes.iter().map(|size| size.runs).sum())];
    if sizing.varied() == Varied::Chargers || searched.is_empty() || !sizing.mixes.is_empty() {
        return tables;
    }
    let names = values(searched, "planner");
    let (planners, is_timed) = (Contender::all(searched, &names), sizing.target.column() != "ppm");
    let charts = fleets::charts(&planners, is_timed, &[sizing.robots.map(|robots| robots as f64)]);
    let caution = is_timed.then(|| {
        note("These are means of each run's own figure, so a percentile may differ from the one above.")
    });
    join([
        tables,
        section("As the fleet grows", join([charts, fleets::means(&planners), caution.unwrap_or_default()])),
    ])
}

fn remedies(found: &Remedies) -> Markup {
    let what = found.gain_of();
    let lines = found.remedies.iter().zip(0..).map(|(remedy, rank)| (rank == 0, remedy.cells().to_vec()));
    let bar =
        |remedy: &Remedy| Bar { name: remedy.change.clone(), colour: BLUE, percent: 100.0 * remedy.gain };
    let gains: Vec<Bar> = found.remedies.iter().map(bar).collect();
    let method = format!(
        "Each remedy was run on the same {}. With no traffic, robots pass through each other between ports and still take turns \
         at them, at capped zones and at lifts, so that is the most that wider aisles or a better planner could gain.",
        count(found.seeds, "seed")
    );
    section(
        "Remedies",
        html! {
            (grid([table(&["remedy", what, "95% interval"], lines), bars(&format!("Gain: {what}"), &gains)]))
            @for words in found.places() { p { (words) } }
            (note(&method))
            @if found.is_overloaded {
                (note(&format!(
                    "The remedies were run with work never running out, for {} each. The assumptions, the table of waits and the map show the fleet under its demand.",
                    duration(found.duration_s.unwrap_or(0.0))
                )))
            }
        },
    )
}
