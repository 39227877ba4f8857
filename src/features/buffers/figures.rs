//! What the outputs say of a line.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::Line;
use super::keys::{LineSettings, StationPlan};
use super::station::{Station, Tally};
use crate::features::feature::{Feature, Table};
use crate::floor::legend::STOCK;
use crate::floor::{Cell, Floor};
use crate::scenario::Scenario;
use crate::sim::Simulation;
use crate::sim::metrics::{Gauge, Summary, want_of_stock};
use crate::sim::model::{Bottleneck, Clock, Site};
use crate::words::{count, duration, figure, rough_duration, to_millisecond};

/// With this share of the packages, the line is what the site is for.
const MOSTLY: f64 = 0.8;

pub(super) const OUTPUTS: Feature = Feature {
    assumptions: |scenario| Vec::from_iter(assumptions(scenario).map(|words| ("Line", words))),
    result: |summary| {
        let words = match summary.line_stops? {
            0 => "no station stopped".to_owned(),
            stops => format!(
                "{} in all, in {}",
                rough_duration(summary.line_stop_s?),
                count(stops as usize, "stop")
            ),
        };
        Some(("line stop", words))
    },
    cards: &[("line stop", "line_stop_s", rough_duration)],
    leads: true,
    tables: &[Table {
        file: "stations.csv",
        blank_row: |settings| settings.section::<LineSettings>().map(|_| json!(StationRow::default())),
        last_rows: rows,
        shown: Some((
            "The line's stations",
            &[
                ("station", "station", None),
                ("line_stop_s", "stopped for", Some(rough_duration)),
                ("stops", "stops", Some(figure)),
                ("longest_stop_s", "longest stop", Some(rough_duration)),
                ("first_stop_s", "first after", Some(rough_duration)),
                ("takt_s", "takt", Some(rough_duration)),
                ("buffer", "buffer", Some(figure)),
                ("fewest_bins", "fewest bins", Some(figure)),
                ("bins_used", "bins used", Some(figure)),
            ],
        )),
        ..Table::BLANK
    }],
    ..Feature::NONE
};

#[derive(Default, Serialize)]
struct StationRow<'a> {
    station: &'a str,
    line_stop_s: f64,
    stops: u64,
    longest_stop_s: f64,
    first_stop_s: Option<f64>,
    takt_s: f64,
    buffer: u32,
    fewest_bins: Option<u32>,
    bins_used: u64,
}

fn tallies(world: &World) -> impl Iterator<Item = (&Station, Tally)> {
    let (stations, now_s) = (
        world.get_resource::<Line>().into_iter().flat_map(|line| &line.stations),
        world.resource::<Clock>().now_s(),
    );
    stations.map(move |station| (station, station.tally_at(now_s)))
}

fn rows(simulation: &Simulation) -> Vec<Value> {
    let rows = tallies(simulation.world()).map(|(Station { plan, .. }, tally)| {
        json!(StationRow {
            station: simulation.scenario().floor.port_name(plan.port),
            line_stop_s: to_millisecond(tally.stopped_s),
            stops: tally.stops,
            longest_stop_s: to_millisecond(tally.longest_stop_s),
            first_stop_s: tally.first_stop_s.map(to_millisecond),
            takt_s: to_millisecond(plan.takt_s),
            buffer: plan.buffer,
            fewest_bins: tally.fewest_bins,
            bins_used: tally.bins_used,
        })
    });
    rows.collect()
}

pub(super) struct Meter;

impl Gauge for Meter {
    fn summary(&self, world: &World, summary: &mut Summary) {
        summary.line_stop_s = Some(to_millisecond(tallies(world).map(|(_, tally)| tally.stopped_s).sum()));
        summary.line_stops = Some(tallies(world).map(|(_, tally)| tally.stops).sum());
    }

    /// A line calls for no more than it uses, so a backlog tells nothing. Its stops do.
    fn verdict(&self, world: &World, summary: &Summary) -> Option<(Bottleneck, String)> {
        let (worst, tally) = tallies(world).max_by(|a, b| a.1.stopped_s.total_cmp(&b.1.stopped_s))?;
        let name = world.resource::<Site>().port_name(worst.plan.port);
        let bins: u64 = tallies(world)
            .map(|(station, tally)| tally.bins_used * (1 + u64::from(station.plan.empties_to.is_some())))
            .sum();
        if tally.stops > 0 && worst.plan.from == Cell::UNCHOSEN && summary.waited_for_stock > Some(0) {
            return Some(want_of_stock(name));
        }
        let words = match (tally.stops, summary.bottleneck) {
            // Where much of the work is not the line's, that may still be held back.
            (0, _) if summary.demand_exceeds_capacity || (bins as f64) < MOSTLY * summary.packages as f64 => {
                return None;
            }
            (0, _) => "demand: the takt sets the pace, and no station stopped".to_owned(),
            (_, Bottleneck::Demand) => format!(
                "demand: robots have time to spare, and `{name}` still stops; it needs a larger buffer, or to call sooner"
            ),
            _ => return None,
        };
        Some((Bottleneck::Demand, words))
    }
}

fn assumptions(Scenario { settings, floor, .. }: &Scenario) -> Option<String> {
    const MOST_GROUPS: usize = 8;
    let line = settings.section::<LineSettings>()?;
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for plan in line.stations(settings, floor).ok()? {
        let (words, name) = (describe(&plan, floor), floor.port_name(plan.port));
        match groups.iter_mut().find(|(other, _)| *other == words) {
            Some((_, names)) => names.push(name),
            None => groups.push((words, vec![name])),
        }
    }
    let mut parts: Vec<String> = groups
        .iter()
        .take(MOST_GROUPS)
        .map(|(words, names)| format!("{}: {words}", names.join(", ")))
        .collect();
    parts.extend((groups.len() > MOST_GROUPS).then(|| "The other stations are in stations.csv".to_owned()));
    parts.extend(line.shifts.iter().map(|&[from_s, until_s]| {
        format!("A shift from {} to {} of each day", duration(from_s), duration(until_s))
    }));
    parts.extend(
        line.breaks
            .iter()
            .map(|rest| format!("The takt stops for {} after {}", duration(rest.for_s), duration(rest.at_s))),
    );
    Some(parts.join(". "))
}

fn describe(plan: &StationPlan, floor: &Floor) -> String {
    let name = |cell: Cell| floor.port_at(cell).map_or(STOCK, |port| floor.port_name(port));
    let empties = plan.empties_to.map(|to| {
        format!("; empties go to {}{}", name(to), if plan.swap { " in the same visit" } else { "" })
    });
    format!(
        "a bin from {} every {}, a buffer of {}, calling for {} at {}{}",
        name(plan.from),
        duration(plan.takt_s),
        plan.buffer,
        plan.batch,
        plan.reorder_at,
        empties.unwrap_or_default()
    )
}
