//! The page of one run: what it achieved, what held it back, and when and where.

use std::path::Path;

use maud::{Markup, html};

use super::axis::label;
use super::chart::{Across, Bar, Chart, Scale, bars};
use super::html::{answer, document, grid, join, section, warning};
use super::rows::{robot_time, text};
use super::{assumptions, heat_map, table, timeline};
use crate::experiment::caveats;
use crate::experiment::results::{number, succeeded};
use crate::floor::PortKind;
use crate::formats::run_folder::{INPUTS, PORTS, TIMELINE, TRAFFIC, read_table, stored_inputs};
use crate::formats::table::Row;
use crate::formats::words::{count, figure, percent, rough_duration};
use crate::scenario::{InputError, Scenario};
use crate::sim::Bottleneck;

const MOST_PORTS: usize = 1000;

pub(super) fn page(folder: &Path, summary: &Row) -> Result<String, InputError> {
    let scenario = folder.join(INPUTS).is_file().then(|| stored_inputs(folder)?.scenario()).transpose();
    let unreadable = scenario
        .as_ref()
        .err()
        .map(|error| format!("The site cannot be shown from {INPUTS}: {}", error.cause()));
    let scenario = scenario.ok().flatten();
    let across = Across::Time(scenario.as_ref().and_then(|scenario| scenario.clock_s));
    let time_spent =
        Chart { title: "Where robot time went", across, y_title: "robot time (%)", scale: Scale::Percent }
            .stack(&[0.0], &robot_time(|column| number(summary, column).into_iter().collect()));
    let body = [
        ending(summary),
        opening(summary).map(|words| answer(&words)).unwrap_or_default(),
        join(caveats::warnings([summary]).iter().chain(&unreadable).map(|words| warning(words))),
        headline(summary),
        scenario.as_ref().map(|scenario| assumptions::describe(scenario, true, None)).unwrap_or_default(),
        section("Timeline", timeline::charts(&folder.join(TIMELINE), across)?),
        section("Robots and ports", grid([time_spent, ports(&optional(folder, PORTS)?)])),
        section("Congestion", congestion(folder, scenario.as_ref())?),
        table::of_run(summary),
    ];
    let title = format!("Run of {}", text(summary, "scenario"));
    Ok(document(&title, &setup(summary), summary, join(body)))
}

fn optional(folder: &Path, name: &str) -> Result<Vec<Row>, InputError> {
    if folder.join(name).is_file() { read_table(folder, name) } else { Ok(Vec::new()) }
}

fn setup(summary: &Row) -> String {
    let named = ["planner", "controller", "robots", "seed"]
        .into_iter()
        .filter(|column| !text(summary, column).is_empty())
        .map(|column| format!("{column}: {}", text(summary, column)));
    let time = |column, meaning| {
        number(summary, column)
            .filter(|&time_s| time_s > 0.0)
            .map(|time_s| format!("{} s {meaning}", label(time_s)))
    };
    named
        .chain(time("sim_time_s", "simulated"))
        .chain(time("warmup_s", "of warm-up"))
        .collect::<Vec<_>>()
        .join(" · ")
}

fn ending(summary: &Row) -> Markup {
    match succeeded(summary) {
        true => Markup::default(),
        false => warning(&format!(
            "This run ended early ({}). {}",
            text(summary, "status"),
            text(summary, "message")
        )),
    }
}

fn headline(summary: &Row) -> Markup {
    let card =
        |name, column, show: fn(f64) -> String| number(summary, column).map(|value| (name, show(value)));
    let walls = card("wall collisions", "wall_collisions", figure).filter(|(_, count)| count != "0");
    let cards = [
        card("units an hour", "items_per_hour", figure),
        card("lines an hour", "lines_per_hour", figure),
        card("units a pod visit", "items_per_visit", figure),
        card("pickers idle", "picker_idle_share", percent),
        card("metres a unit", "distance_per_item_m", figure),
        card("packages an hour", "ppm", |ppm| figure(60.0 * ppm)),
        card("packages per minute", "ppm", |ppm| format!("{ppm:.1}")),
        card("median package time", "latency_median_s", rough_duration),
        card("95% within", "latency_p95_s", rough_duration),
        card("on time", "on_time_share", percent),
        card("storage at its fullest", "peak_fill_share", percent),
        card("charger use", "charger_utilisation", percent),
        card("energy a package", "energy_per_package_wh", |energy_wh| format!("{} Wh", figure(energy_wh))),
        card("collisions", "collisions", figure),
        walls,
        card("efficiency", "efficiency", |share| format!("{share:.2}")),
    ];
    html! { dl.headline { @for (name, value) in cards.iter().flatten() { div { dt { (name) } dd { (value) } } } } }
}

fn opening(summary: &Row) -> Option<String> {
    let (robots, packages) =
        (count(number(summary, "robots")? as usize, "robot"), number(summary, "packages")?);
    let result = match number(summary, "latency_p95_s")
        .filter(|_| ["poisson", "table", "file"].contains(&text(summary, "task_source")))
    {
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
    Some(result + &verdict.map(|words| format!(" The bottleneck is {words}.")).unwrap_or_default())
}

fn ports(ports: &[Row]) -> Markup {
    let kinds = [PortKind::Loading, PortKind::Unloading, PortKind::Charging];
    let bar = |port: &Row| {
        let (name, kind) = (text(port, "port"), text(port, "kind"));
        Some(Bar {
            name: format!("{name} {kind} ({}, {})", text(port, "x"), text(port, "y")),
            colour: heat_map::port_colour(kinds.into_iter().find(|known| known.name() == kind)?),
            percent: 100.0 * number(port, "occupancy").or(number(port, "utilisation"))?.min(1.0),
        })
    };
    let mut all: Vec<Bar> = ports.iter().filter_map(bar).collect();
    all.sort_by(|a, b| b.percent.total_cmp(&a.percent));
    match all.len() {
        ..=MOST_PORTS if ports.iter().all(|port| number(port, "occupancy").is_some()) => {
            bars("Port utilisation: time spent serving or changing robots", &all)
        }
        ..=MOST_PORTS => bars("Port utilisation: time spent serving", &all),
        ports => bars(&format!("Port utilisation: the busiest {MOST_PORTS} of {ports}"), &all[..MOST_PORTS]),
    }
}

/// Nothing if nobody waited.
pub(super) fn congestion(folder: &Path, scenario: Option<&Scenario>) -> Result<Markup, InputError> {
    let traffic = optional(folder, TRAFFIC)?;
    let has_waiting =
        traffic.iter().any(|row| number(row, "waiting_s").is_some_and(|waiting_s| waiting_s > 0.0));
    Ok(scenario
        .filter(|_| has_waiting)
        .map(|scenario| heat_map::draw(&scenario.floor, &traffic))
        .unwrap_or_default())
}
