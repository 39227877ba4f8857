//! The page of one run: what it achieved, what held it back, and when and where.

use std::path::Path;

use maud::{Markup, html};

use super::chart::{Across, Bar, Chart, Scale, bars};
use super::html::{answer, document, grid, join, provenance, section, warning};
use super::player::{self, Filming};
use super::rows::{optional, robot_time, verdict};
use super::{assumptions, plan, ranked, table, timeline};
use crate::experiment::caveats;
use crate::experiment::results::{has_given_demand, number, succeeded, text};
use crate::features::{self, Card};
use crate::floor::GROUND;
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::{INPUTS, PORTS, TIMELINE, TRAFFIC, stored_inputs};
use crate::scenario::{InputError, Scenario};
use crate::scene::{Ink, Scene, Words};
use crate::words::{count, duration, exact_percent, figure, rough_duration};

/// Of bars. More would be hidden in a box that scrolls, or run over pages.
const MOST_ROWS: usize = 16;

pub(super) fn page(folder: &Path, summary: &Row, filming: Filming) -> Result<String, InputError> {
    let scenario = folder.join(INPUTS).is_file().then(|| stored_inputs(folder)?.scenario()).transpose();
    let (scenario, unreadable) = match scenario {
        Ok(scenario) => (scenario, None),
        Err(error) => (None, Some(format!("The site cannot be shown from {INPUTS}: {}", error.cause()))),
    };
    let words = scenario.as_ref().map(Words::of).unwrap_or_default();
    let across = Across::Time(scenario.as_ref().and_then(|scenario| scenario.clock_s));
    let time_spent = Chart::new("Where robot time went", across, "robot time (%)", Scale::Percent, words)
        .stack(&[0.0], &robot_time(|column| number(summary, column).into_iter().collect()));
    let port_rows = optional(folder, PORTS)?;
    let has_cells = scenario.as_ref().is_none_or(|scenario| {
        scenario.floor.grid.graph().is_none() && scenario.floor.ports.len() > plan::MOST_NAMED
    });
    let [serving, occupied] =
        [("utilisation", "time spent serving"), ("occupancy", "time spent serving or changing robots")]
            .map(|(column, meaning)| ports(&port_rows, [column, meaning], has_cells, words));
    let more =
        [("How sure", words.say(&sureness(summary))), ("What limits it", words.say(&verdict(&[summary])))];
    let played = scenario
        .as_ref()
        .map(|_| player::of_results((folder, None), number(summary, "runtime_s"), false, filming));
    let body = [
        ending(summary),
        opening(summary).map(|said| answer(&words.say(&said), &more)).unwrap_or_default(),
        join(caveats::warnings([summary]).iter().chain(&unreadable).map(|words| warning(words))),
        headline(summary, words),
        scenario.as_ref().map(|scenario| assumptions::describe(scenario, true, None)).unwrap_or_default(),
        provenance(folder, summary),
        played.transpose()?.unwrap_or_default(),
        ranked::of_features(folder, words)?,
        section("Timeline", timeline::charts(&folder.join(TIMELINE), across, words)?),
        section(&words.say("Robots and ports"), grid([time_spent, serving, occupied])),
        section("What robots take turns at", ranked::resources(folder, words)?),
        section("Flows", ranked::flows(folder, words)?),
        section("Congestion", congestion(folder, scenario.as_ref(), summary)?),
        table::of_run(summary),
    ];
    let title = format!("Run of {}", text(summary, "scenario"));
    Ok(document(&title, &setup(summary), join(body)))
}

fn setup(summary: &Row) -> String {
    let named = ["planner", "controller", "robots", "seed"]
        .into_iter()
        .filter(|column| !text(summary, column).is_empty())
        .map(|column| format!("{column}: {}", text(summary, column)));
    let time = |column, meaning| {
        let time_s = number(summary, column).filter(|&time_s| time_s > 0.0)?;
        Some(format!("{} {meaning}", duration(time_s)))
    };
    let parts = named.chain(time("sim_time_s", "simulated")).chain(time("warmup_s", "of warm-up"));
    parts.collect::<Vec<_>>().join(" · ")
}

fn ending(summary: &Row) -> Markup {
    let [status, message] = ["status", "message"].map(|column| text(summary, column));
    html! { @if !succeeded(summary) { (warning(&format!("This run ended early ({status}). {message}"))) } }
}

fn headline(summary: &Row, words: Words) -> Markup {
    let core: [Card; 5] = [
        ("packages an hour", "ppm", |ppm| figure(60.0 * ppm)),
        ("packages per minute", "ppm", |ppm| format!("{ppm:.1}")),
        ("median package time", "latency_median_s", rough_duration),
        ("95% within", "latency_p95_s", rough_duration),
        ("on time", "on_time_share", exact_percent),
    ];
    let last: [Card; 3] = [
        ("collisions", "collisions", figure),
        ("wall collisions", "wall_collisions", figure),
        ("efficiency: ideal ÷ real trip time", "efficiency", |share| format!("{share:.2}")),
    ];
    let of_features = |lead| features::results(lead).flat_map(|feature| feature.cards);
    let all = of_features(true).chain(&core).chain(of_features(false)).chain(&last);
    let cards = all.filter_map(|&(name, column, show)| {
        let value = number(summary, column).filter(|&value| value > 0.0 || column != "wall_collisions")?;
        Some((words.say(name), show(value)))
    });
    html! { dl.headline { @for (name, value) in cards { div { dt { (name) } dd { (value) } } } } }
}

fn opening(summary: &Row) -> Option<String> {
    let (robots, packages) =
        (count(number(summary, "robots")? as usize, "robot"), number(summary, "packages")?);
    let result = match number(summary, "latency_p95_s").filter(|_| has_given_demand(summary)) {
        Some(p95_s) => format!(
            "With {robots}, 95% of {} packages are delivered within {}.",
            figure(packages),
            rough_duration(p95_s)
        ),
        None => format!(
            "With {robots} this floor moves {} packages an hour.",
            figure(60.0 * number(summary, "ppm")?)
        ),
    };
    let line = number(summary, "line_stop_s").map(|stop_s| match stop_s {
        0.0 => "No station of the line stopped. ".to_owned(),
        _ => format!("The line's stations stopped for {} in all. ", rough_duration(stop_s)),
    });
    Some(line.unwrap_or_default() + &result)
}

fn sureness(summary: &Row) -> String {
    let length = match text(summary, "is_steady") {
        "true" => ", and shows the site in the long run",
        "false" => ", and does not show the site in the long run",
        _ => "",
    };
    format!(
        "This is one run, on one seed{length}. Another seed gives somewhat different figures; a study gives an interval."
    )
}

/// `column` is `utilisation` or `occupancy`. Nothing if the table does not have it. A port's cell is given only where
/// the plan does not name it.
fn ports(ports: &[Row], [column, meaning]: [&str; 2], has_cells: bool, words: Words) -> Markup {
    let bar = |port: &Row| {
        let (name, kind) = (text(port, "port"), text(port, "kind"));
        let noun = words.say(ranked::kind(kind)).replace(" port", "");
        let level = Some(text(port, "level"))
            .filter(|level| !["", GROUND].contains(level))
            .map(|level| format!(", {level}"))
            .unwrap_or_default();
        Some(Bar {
            name: match has_cells {
                true => format!("{name} ({noun} at {}, {}{level})", text(port, "x"), text(port, "y")),
                false => format!("{name} ({noun}{level})"),
            },
            colour: Ink::of_port(ranked::port_kind(kind)?).css(),
            percent: 100.0 * number(port, column)?.min(1.0),
        })
    };
    let mut all: Vec<Bar> = ports.iter().filter_map(bar).collect();
    all.sort_by(|a, b| b.percent.total_cmp(&a.percent));
    let meaning = if all.len() > MOST_ROWS {
        format!("the busiest {MOST_ROWS} of {}", all.len())
    } else {
        meaning.to_owned()
    };
    bars(&words.say(&format!("Port {column}: {meaning}")), &all[..all.len().min(MOST_ROWS)], 100.0)
}

/// Nothing if nobody waited.
pub(super) fn congestion(
    folder: &Path,
    scenario: Option<&Scenario>,
    summary: &Row,
) -> Result<Markup, InputError> {
    let traffic = optional(folder, TRAFFIC)?;
    let has_waiting =
        traffic.iter().any(|row| number(row, "waiting_s").is_some_and(|waiting_s| waiting_s > 0.0));
    let [run_s, warmup_s] = ["sim_time_s", "warmup_s"].map(|column| number(summary, column).unwrap_or(0.0));
    let draw = |scenario: &Scenario| {
        plan::with_heat(
            &scenario.floor,
            &Scene::new(&scenario.floor, Words::of(scenario)),
            &traffic,
            (run_s - warmup_s).max(0.0),
        )
    };
    Ok(scenario.filter(|_| has_waiting).map(draw).unwrap_or_default())
}
