//! What the figures rest on, which of that nobody has checked, and what is left out.

mod site;
mod sources;

use maud::{Markup, html};

use self::sources::Sources;
use super::html::{figure, grid, join, note, section};
use super::plan;
use crate::features::FEATURES;
use crate::floor::PortKind;
use crate::scenario::{Model, PortTime, Scenario};
use crate::scene::{Scene, Words};
use crate::words::count;

/// A label, the words beside it, and the keys or tables that those come from.
type Line = (&'static str, String, Vec<&'static str>);

/// `has_one_fleet` tells that the page is about the scenario's own number of robots. A `name` tells it from others.
pub(super) fn describe(scenario: &Scenario, has_one_fleet: bool, name: Option<&str>) -> Markup {
    let (sources, words) = (Sources::of(scenario), Words::of(scenario));
    let tag = |class, title: &str, keys: Vec<String>| html! { @if !keys.is_empty() { " " small class=(class) { (title) ": " (keys.join(", ")) } } };
    let lines = lines(scenario, has_one_fleet);
    let table = html! {
        table.assumptions {
            @for (label, said, keys) in lines.iter().filter(|(_, said, _)| !said.is_empty()) {
                tr { th { (label) } td { (words.say(said)) (tag("guess", "a guess", sources.guessed(keys))) (tag("default", "default", sources.usual(keys))) } }
            }
            tr { th { "Not modelled" } td { (words.say(&left_out(scenario).join("; "))) } }
        }
    };
    // A stored scenario calls its files by where they are kept.
    let notes = scenario.notes.iter().map(|words| {
        let unfiled = words.rsplit_once("/inputs/").and_then(|(_, rest)| rest.split_once('/'));
        note(unfiled.map_or(words, |(_, rest)| rest))
    });
    let plan = plan::bare("The floor", &scenario.floor, &Scene::new(&scenario.floor, words));
    let defaults = note(
        "A figure marked as a default has the value that waresim takes where a scenario gives none. Check it against the site.",
    );
    section(
        &name.map_or("Assumptions".to_owned(), |name| format!("Assumptions: {name}")),
        join([grid([figure("The site", table), plan]), defaults, join(notes)]),
    )
}

fn lines(scenario @ Scenario { settings, floor, .. }: &Scenario, has_one_fleet: bool) -> Vec<Line> {
    let mut of_features: Vec<Line> = Vec::new();
    for feature in FEATURES {
        // Its table is spoken of once: on the line of that name, or else on the first.
        let (lines, table) = ((feature.assumptions)(scenario), feature.keys.as_ref().map(|keys| keys.name));
        let own = lines
            .iter()
            .position(|(label, _)| table.is_some_and(|table| label.eq_ignore_ascii_case(table)))
            .unwrap_or(0);
        of_features.extend(
            lines
                .into_iter()
                .zip(0..)
                .map(|((label, words), at)| (label, words, Vec::from_iter(table.filter(|_| at == own)))),
        );
    }
    let mut ports = vec![
        (
            "Loading",
            site::ports(scenario, PortKind::Loading),
            vec!["ports.load_s", "ports.loading", "floor.places"],
        ),
        ("Unloading", site::ports(scenario, PortKind::Unloading), vec!["ports.unload_s", "ports.unloading"]),
    ];
    ports.retain(|(label, ..)| of_features.iter().all(|(own, ..)| own != label));
    let robots = if has_one_fleet { count(settings.fleet.robots, "robot") } else { String::new() };
    let fleet = [
        ("Fleet", robots, vec!["fleet.robots"]),
        ("Robots", site::robots(settings, has_one_fleet), vec!["fleet"]),
    ];
    let rest = [
        ("Demand", site::demand(scenario), vec!["tasks"]),
        ("Floor", site::floor(scenario), vec!["floor.cell_m"]),
        ("Doors", site::doors(floor), vec!["floor.door_s"]),
        ("Run", site::run(settings), vec!["duration_s", "warmup_s"]),
    ];
    [&fleet[..], &of_features, &ports, &rest].concat()
}

fn left_out(scenario @ Scenario { settings, port_times, .. }: &Scenario) -> Vec<&'static str> {
    let (builds, is_in_steps) = (settings.fleet.builds(), settings.motion.model == Model::Grid);
    let core = [
        (is_in_steps || builds.iter().all(|build| build.accel_mps2.is_none()), "speeding up and braking"),
        (
            if is_in_steps {
                !settings.motion.turning
            } else {
                builds.iter().all(|build| build.turn_s == 0.0)
            },
            "the time to turn",
        ),
        (!port_times.iter().any(|time| matches!(time, Some(PortTime::Drawn(_)))), "times at ports that vary"),
        (true, "people and other traffic as such"),
        (true, "faults of navigation and radio"),
    ];
    let of_features = FEATURES.iter().flat_map(|feature| (feature.left_out)(scenario));
    of_features
        .chain(core.into_iter().filter_map(|(is_left_out, words)| is_left_out.then_some(words)))
        .collect()
}
