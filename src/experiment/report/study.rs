//! The page of a study: what `size` or `why` found.

use std::path::Path;

use maud::{Markup, html};

use super::chart::{BLUE, Bar, bars};
use super::html::{answer, document, grid, join, note, section, table, warning};
use super::rows::{Contender, text, values};
use super::{assumptions, fleets, run, table as tables};
use crate::experiment::results::Results;
use crate::experiment::study::size::{Sizing, Varied};
use crate::experiment::study::why::Remedies;
use crate::experiment::study::{BASE, Finding};
use crate::formats::run_folder::stored_inputs;
use crate::formats::table::Row;
use crate::formats::words::{count, percent};
use crate::scenario::InputError;

pub(super) fn page(folder: &Path, results: &Results, finding: &Finding) -> Result<String, InputError> {
    let (rows, base): (Vec<&Row>, _) = (results.rows.iter().collect(), folder.join(BASE));
    let scenario = stored_inputs(&base).and_then(|inputs| inputs.scenario()).ok();
    let (question, words, warnings, found) = match finding {
        Finding::Size(sizing) => {
            let question =
                if sizing.varied() == Varied::Robots { "How many robots" } else { "How many chargers" };
            (question, &sizing.answer, &sizing.warnings, sizes(sizing, &rows))
        }
        Finding::Why(found) => {
            let floor = section("Where robots wait", run::congestion(&base, scenario.as_ref())?);
            ("What would help", &found.answer, &found.warnings, join([remedies(found), floor]))
        }
    };
    let varied = match finding {
        Finding::Why(_) => Some("lever"),
        Finding::Size(sizing) => (sizing.varied() == Varied::Chargers).then_some("chargers"),
    };
    let body = [
        answer(words),
        join(warnings.iter().map(|words| warning(words))),
        scenario.map(|scenario| assumptions::describe(&scenario, varied.is_some(), None)).unwrap_or_default(),
        found,
        tables::of_sweep(&rows, varied.as_slice()),
    ];
    let subtitle = format!("{} · planner: {}", count(rows.len(), "run"), text(rows[0], "planner"));
    Ok(document(&format!("{question}: {}", text(rows[0], "scenario")), &subtitle, rows[0], join(body)))
}

fn sizes(sizing: &Sizing, rows: &[&Row]) -> Markup {
    let varied = format!("{}s", sizing.varied().noun());
    let headings = [&varied, "runs", sizing.target.heading(), "95% interval", "target"];
    let lines = sizing
        .sizes
        .iter()
        .map(|size| (Some(size.number()) == sizing.chosen(), size.cells(sizing.target).to_vec()));
    let names = values(rows, "planner");
    let planners = Contender::all(rows, &names);
    let method = note(
        "All sizes meet the same orders, seed by seed. Those beside the answer got more runs, until a t-test settled them.",
    );
    let tried = join([table(&headings, lines), method]);
    if sizing.varied() == Varied::Chargers {
        return section("The numbers of chargers that were tried", tried);
    }
    let is_timed = sizing.target.column() != "ppm";
    join([
        section("The fleets that were tried", tried),
        section(
            "As the fleet grows",
            join([
                fleets::charts(&planners, is_timed, &[sizing.robots.map(|robots| robots as f64)]),
                fleets::means(&planners),
            ]),
        ),
    ])
}

fn remedies(found: &Remedies) -> Markup {
    let what = if found.is_of_time() { "less package time" } else { "more packages" };
    let lines = found.remedies.iter().zip(0..).map(|(remedy, rank)| {
        (
            rank == 0,
            vec![
                remedy.change.clone(),
                percent(remedy.gain),
                format!("{} to {}", percent(remedy.low), percent(remedy.high)),
            ],
        )
    });
    let gains: Vec<Bar> = found
        .remedies
        .iter()
        .map(|remedy| Bar { name: remedy.change.clone(), colour: BLUE, percent: 100.0 * remedy.gain })
        .collect();
    let method = format!(
        "Each remedy was run on the same {}. With no traffic, robots pass through each other between ports and still take turns \
         at them, so that is the most that wider aisles or a better planner could gain.",
        count(found.seeds, "seed")
    );
    section(
        "Remedies",
        html! {
            (grid([table(&["remedy", what, "95% interval"], lines), bars(&format!("Gain: {what}"), &gains)]))
            @for words in found.places() { p { (words) } }
            (note(&method))
        },
    )
}
