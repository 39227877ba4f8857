//! The page of one run: what it achieved, what held it back, and when and where.

use std::path::Path;

use maud::{Markup, html};

use super::axis::label;
use super::chart::{Across, Bar, Chart, Scale, bars};
use super::html::{answer, document, grid, join, section, warning};
use super::rows::{optional, robot_time};
use super::{assumptions, heat, heat_map, ranked, table, timeline};
use crate::experiment::caveats;
use crate::experiment::results::{has_given_demand, number, succeeded, text};
use crate::features::{self, Card};
use crate::floor::{GROUND, PortKind};
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::{INPUTS, PORTS, TIMELINE, TRAFFIC, stored_inputs};
use crate::scenario::{InputError, Scenario};
use crate::sim::Bottleneck;
use crate::words::{count, exact_percent, figure, rough_duration};

const MOST_ROWS: usize = 1000;

pub(super) fn page(folder: &Path, summary: &Row) -> Result<String, InputError> {
    let scenario = folder.join(INPUTS).is_file().then(|| stored_inputs(folder)?.scenario()).transpose();
    let (scenario, unreadable) = match scenario {
        Ok(scenario) => (scenario, None),
        Err(error) => (None, Some(format!("The site cannot be shown from {INPUTS}: {}", error.cause()))),
    };
    let across = Across::Time(scenario.as_ref().and_then(|scenario| scenario.clock_s));
    let time_spent =
        Chart { title: "Where robot time went", across, y_title: "robot time (%)", scale: Scale::Percent }
            .stack(&[0.0], &robot_time(|column| number(summary, column).into_iter().collect()));
    let port_rows = optional(folder, PORTS)?;
    let has_cells = scenario.as_ref().is_none_or(|scenario| scenario.floor.grid.graph().is_none());
    let [serving, occupied] =
        [("utilisation", "time spent serving"), ("occupancy", "time spent serving or changing robots")]
            .map(|(column, meaning)| ports(&port_rows, column, meaning, has_cells));
    let body = [
        ending(summary),
        opening(summary).map(|words| answer(&words)).unwrap_or_default(),
        join(caveats::warnings([summary]).iter().chain(&unreadable).map(|words| warning(words))),
        headline(summary),
        scenario.as_ref().map(|scenario| assumptions::describe(scenario, true, None)).unwrap_or_default(),
        ranked::of_features(folder)?,
        section("Timeline", timeline::charts(&folder.join(TIMELINE), across)?),
        section("Robots and ports", grid([time_spent, serving, occupied])),
        section("What robots take turns at", ranked::resources(folder)?),
        section("Flows", ranked::flows(folder)?),
        section("Congestion", congestion(folder, scenario.as_ref())?),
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
        let time_s = number(summary, column).filter(|&time_s| time_s > 0.0)?;
        Some(format!("{} s {meaning}", label(time_s)))
    };
    let parts = named.chain(time("sim_time_s", "simulated")).chain(time("warmup_s", "of warm-up"));
    parts.collect::<Vec<_>>().join(" · ")
}

fn ending(summary: &Row) -> Markup {
    let [status, message] = ["status", "message"].map(|column| text(summary, column));
    html! { @if !succeeded(summary) { (warning(&format!("This run ended early ({status}). {message}"))) } }
}

fn headline(summary: &Row) -> Markup {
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
        ("efficiency", "efficiency", |share| format!("{share:.2}")),
    ];
    let of_features = |lead| features::results(lead).flat_map(|feature| feature.cards);
    let all = of_features(true).chain(&core).chain(of_features(false)).chain(&last);
    let cards = all.filter_map(|&(name, column, show)| {
        let value = number(summary, column).filter(|&value| value > 0.0 || column != "wall_collisions")?;
        Some((name, show(value)))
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
    let named = serde_json::from_value::<Bottleneck>(text(summary, "bottleneck").into())
        .ok()
        .map(Bottleneck::explain);
    let verdict = Some(text(summary, "verdict")).filter(|words| !words.is_empty()).or(named);
    let line = number(summary, "line_stop_s").map(|stop_s| match stop_s {
        0.0 => "No station of the line stopped. ".to_owned(),
        _ => format!("The line's stations stopped for {} in all. ", rough_duration(stop_s)),
    });
    Some(
        line.unwrap_or_default()
            + &result
            + &verdict.map(|words| format!(" The bottleneck is {words}.")).unwrap_or_default(),
    )
}

/// `column` is `utilisation` or `occupancy`. Nothing if the table does not have it. On a route graph, a port's cell tells
/// a reader nothing.
fn ports(ports: &[Row], column: &str, meaning: &str, has_cells: bool) -> Markup {
    let kinds = [PortKind::Loading, PortKind::Unloading, PortKind::Transfer, PortKind::Charging];
    let bar = |port: &Row| {
        let (name, kind) = (text(port, "port"), text(port, "kind"));
        let level = Some(text(port, "level"))
            .filter(|level| !["", GROUND].contains(level))
            .map(|level| format!(", {level}"))
            .unwrap_or_default();
        Some(Bar {
            name: match has_cells {
                true => format!("{name} {kind} ({}, {}{level})", text(port, "x"), text(port, "y")),
                false => format!("{name} ({kind}{level})"),
            },
            colour: heat::port_colour(kinds.into_iter().find(|known| known.name() == kind)?),
            percent: 100.0 * number(port, column)?.min(1.0),
        })
    };
    let mut all: Vec<Bar> = ports.iter().filter_map(bar).collect();
    all.sort_by(|a, b| b.percent.total_cmp(&a.percent));
    match all.len() {
        ..=MOST_ROWS => bars(&format!("Port {column}: {meaning}"), &all),
        ports => bars(&format!("Port {column}: the busiest {MOST_ROWS} of {ports}"), &all[..MOST_ROWS]),
    }
}

/// Nothing if nobody waited.
pub(super) fn congestion(folder: &Path, scenario: Option<&Scenario>) -> Result<Markup, InputError> {
    let traffic = optional(folder, TRAFFIC)?;
    let has_waiting =
        traffic.iter().any(|row| number(row, "waiting_s").is_some_and(|waiting_s| waiting_s > 0.0));
    let scenario = scenario.filter(|_| has_waiting);
    Ok(scenario.map(|scenario| heat_map::draw(&scenario.floor, &traffic)).unwrap_or_default())
}
