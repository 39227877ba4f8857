//! The page of a study: what `size`, `why` or `optimise` found.

use std::path::Path;

use maud::{Markup, html};

use super::chart::{BLUE, Bar, bars, largest};
use super::fleets::Setting;
use super::html::{answer, document, grid, join, note, provenance, section, table, warning};
use super::player::{self, Filming};
use super::rows::{Contender, values, verdict};
use super::{assumptions, fleets, layouts, ranked, run, table as tables};
use crate::experiment::results::{Results, number, text};
use crate::experiment::study::size::{Size, Sizing, Varied};
use crate::experiment::study::why::{Remedies, Remedy};
use crate::experiment::study::{BASE, BEST, Finding};
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::{read_summary, stored_inputs};
use crate::scenario::InputError;
use crate::scene::Words;
use crate::words::{count, duration};

pub(super) fn page(folder: &Path, finding: &Finding, filming: Filming) -> Result<String, InputError> {
    let has_runs = match finding {
        Finding::Size(sizing) => sizing.runs > 0,
        Finding::Why(found) => found.seeds > 0,
        Finding::Optimise(_) => true,
    };
    let results = has_runs.then(|| Results::read(folder)).transpose()?;
    let (rows, base): (Vec<&Row>, _) =
        (results.iter().flat_map(|results| &results.rows).collect(), folder.join(BASE));
    let scenario = stored_inputs(&base).and_then(|inputs| inputs.scenario()).ok();
    let words = scenario.as_ref().map(Words::of).unwrap_or_default();
    let best = Some(folder.join(BEST)).filter(|best| best.is_dir());
    let robots = scenario.as_ref().map(|scenario| scenario.settings.fleet.robots as f64);
    let is_shown = |row: &&Row| number(row, "robots") == robots && ["", "none"].contains(&text(row, "lever"));
    let shown = Vec::from_iter(rows.iter().copied().filter(is_shown));
    let (question, opening, warnings, found, varied) = match finding {
        Finding::Size(sizing) => {
            let question =
                if sizing.varied() == Varied::Robots { "How many robots" } else { "How many chargers" };
            let has_chargers = sizing.tables().any(|(varied, ..)| varied == Varied::Chargers);
            // The answer's first sentence is the size, and the rest confirms it.
            let (size, confirmation) = sizing
                .confirmed
                .as_ref()
                .and(sizing.answer.find(" On "))
                .map_or((&*sizing.answer, ""), |at| sizing.answer.split_at(at));
            let limit = if sizing.robots.is_some() { verdict(&shown) } else { String::new() };
            let more =
                [("Confirmation", words.say(confirmation.trim())), ("What limits it", words.say(&limit))];
            (
                question,
                answer(&words.say(size), &more),
                &sizing.warnings,
                sizes(sizing, &rows, words),
                has_chargers.then_some("chargers"),
            )
        }
        Finding::Why(found) => {
            let turns = section("What robots take turns at", ranked::resources(&base, words)?);
            let first = read_summary(&base).unwrap_or_default().pop().unwrap_or_default();
            let floor = section("Where robots wait", run::congestion(&base, scenario.as_ref(), &first)?);
            let tables = ranked::of_features(&base, words)?;
            let parts = has_runs.then(|| join([remedies(found, words), tables, turns, floor]));
            let best = found.remedies.first().map(|best| {
            let [_, _, interval] = best.cells();
            format!("Each remedy was run on the same {}. The 95% interval of the best one's gain is {interval}.", count(found.seeds, "seed"))
        });
            let more =
                [("Confirmation", best.unwrap_or_default()), ("What limits it", words.say(&verdict(&shown)))];
            (
                "What would help",
                answer(&words.say(&found.answer), &more),
                &found.warnings,
                parts.unwrap_or_default(),
                Some("lever"),
            )
        }
        Finding::Optimise(found) => {
            let new =
                best.as_ref().and_then(|best| stored_inputs(best).and_then(|inputs| inputs.scenario()).ok());
            let kept = Vec::from_iter(
                shown
                    .iter()
                    .copied()
                    .filter(|row| text(row, "layout") == if best.is_some() { "best" } else { "yours" }),
            );
            let [result, confirmation] = found.sentences().map(|said| words.say(&said));
            let opening = answer(
                &result,
                &[("Confirmation", confirmation), ("What limits it", words.say(&verdict(&kept)))],
            );
            (
                "A better layout",
                opening,
                &found.warnings,
                layouts::sections(found, scenario.as_ref().zip(new.as_ref()), &rows, words),
                Some("layout"),
            )
        }
    };
    let is_one_fleet = !matches!(finding, Finding::Size(sizing) if sizing.varied() == Varied::Robots);
    let site = scenario.as_ref().map(|scenario| assumptions::describe(scenario, is_one_fleet, None));
    let runtime_s = shown.iter().filter_map(|row| number(row, "runtime_s")).reduce(f64::min);
    let played = (has_runs && scenario.is_some())
        .then(|| player::of_results((&base, best.as_deref()), runtime_s, true, filming));
    let body = join([
        opening,
        join(warnings.iter().map(|words| warning(words))),
        site.unwrap_or_default(),
        provenance(folder, rows.first().copied().unwrap_or(&Row::new())),
        found,
        played.transpose()?.unwrap_or_default(),
        if has_runs { tables::of_sweep(&rows, varied.as_slice()) } else { Markup::default() },
    ]);
    let Some(first) = rows.first() else {
        let title =
            format!("{question}: {}", scenario.map(|scenario| scenario.settings.name).unwrap_or_default());
        return Ok(document(&title, "by arithmetic, with no run", body));
    };
    let subtitle = format!("{} · planner: {}", count(rows.len(), "run"), text(first, "planner"));
    Ok(document(&format!("{question}: {}", text(first, "scenario")), &subtitle, body))
}

fn sizes(sizing: &Sizing, rows: &[&Row], words: Words) -> Markup {
    let tried = |(varied, sizes, chosen): (Varied, &[Size], Option<usize>)| {
        let noun = format!("{}s", varied.noun());
        let headings = [&noun, "runs", sizing.target.heading(), "95% interval", "target"]
            .map(|heading| words.say(heading));
        let lines =
            sizes.iter().map(|size| (sizing.is_chosen(size, chosen), size.cells(sizing.target).to_vec()));
        let method = "All sizes meet the same orders, seed by seed. Those beside the answer got more runs, until they were \
                      settled or had all the seeds allowed. Percentiles and shares are of the packages of all a size's runs together.";
        match varied {
            Varied::Robots | Varied::Type(_) => section(
                "The fleets that were tried",
                join([table(&headings, lines), note(&words.say(method))]),
            ),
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
    let setting = Setting { across: fleets::FLEET_SIZE, is_timed, target: Some(sizing.target), words };
    let charts = fleets::charts(&planners, &[sizing.robots.map(|robots| robots as f64)], setting);
    let caution = is_timed.then(|| {
        note("These are means of each run's own figure, so a percentile may differ from the one above.")
    });
    join([
        tables,
        section(
            "As the fleet grows",
            join([
                charts,
                fleets::means(&planners, ["planner", "robots"], words),
                caution.unwrap_or_default(),
            ]),
        ),
    ])
}

fn remedies(found: &Remedies, words: Words) -> Markup {
    let what = &words.say(found.gain_of());
    let lines = found
        .remedies
        .iter()
        .zip(0..)
        .map(|(remedy, rank)| (rank == 0, remedy.cells().map(|cell| words.say(&cell)).to_vec()));
    let bar = |remedy: &Remedy| Bar {
        name: words.say(&remedy.change),
        colour: BLUE.to_owned(),
        percent: 100.0 * remedy.gain,
    };
    let gains: Vec<Bar> = found.remedies.iter().map(bar).collect();
    // The best fills its row, unless it is too small to matter.
    let full = largest(gains.iter().map(|bar| bar.percent)).max(5.0);
    let method = format!(
        "Each remedy was run on the same {}. With no traffic, robots pass through each other between ports and still take turns \
         at them, at capped zones and at lifts, so that is about what wider aisles could gain at most.",
        count(found.seeds, "seed")
    );
    section(
        "Remedies",
        html! {
            (grid([table(&["remedy", what, "95% interval"], lines), bars(&format!("Gain: {what}"), &gains, full)]))
            @for said in found.places() { p { (words.say(&said)) } }
            (note(&words.say(&method)))
            @if found.is_overloaded {
                (note(&format!(
                    "The remedies were run with work never running out, for {} each. The assumptions, the table of waits and the map show the fleet under its demand.",
                    duration(found.duration_s.unwrap_or(0.0))
                )))
            }
        },
    )
}
