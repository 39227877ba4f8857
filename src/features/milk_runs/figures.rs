//! What the outputs say of milk runs.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::keys::{MilkRun, MilkRunList, key_of};
use super::rounds::{Rounds, Run, Tally};
use crate::features::feature::{Feature, Table};
use crate::sim::Simulation;
use crate::sim::metrics::{Gauge, Summary};
use crate::sim::model::Bottleneck;
use crate::words::{count, duration, figure, ratio, rough_duration, rounded};

/// Where loads are left behind more often than this, for each that is carried, the runs are the limit.
const OFTEN_FULL: f64 = 0.2;

pub(super) const OUTPUTS: Feature = Feature {
    assumptions: |scenario| {
        let runs = scenario.settings.section::<MilkRunList>().into_iter().flat_map(|runs| &runs.0);
        vec![("Milk runs", runs.enumerate().map(describe).collect::<Vec<_>>().join(". "))]
    },
    result: |summary| {
        let round = summary.round_mean_s.map_or("no round was finished".to_owned(), |time_s| {
            format!("a round takes {}", rough_duration(time_s))
        });
        Some((
            "milk runs",
            format!("{round}; a load was left behind {}", count(summary.left_behind? as usize, "time")),
        ))
    },
    cards: &[("a round", "round_mean_s", rough_duration)],
    tables: &[Table {
        file: "milk_runs.csv",
        blank_row: |settings| settings.section::<MilkRunList>().map(|_| json!(RunRow::default())),
        last_rows: rows,
        shown: Some((
            "Milk runs",
            &[
                ("milk_run", "milk run", None),
                ("type", "type", None),
                ("robots", "robots", Some(figure)),
                ("rounds", "rounds", Some(figure)),
                ("round_mean_s", "mean round", Some(rough_duration)),
                ("round_max_s", "longest round", Some(rough_duration)),
                ("loads", "loads", Some(figure)),
                ("most_aboard", "most at once", Some(figure)),
                ("left_behind", "left behind", Some(figure)),
                ("late_starts", "late starts", Some(figure)),
            ],
        )),
        ..Table::BLANK
    }],
    ..Feature::NONE
};

#[derive(Default, Serialize)]
struct RunRow {
    milk_run: String,
    r#type: String,
    robots: usize,
    rounds: u64,
    round_mean_s: Option<f64>,
    round_max_s: Option<f64>,
    loads: u64,
    most_aboard: usize,
    left_behind: u64,
    late_starts: u64,
}

fn name(number: usize, run: &MilkRun) -> String {
    run.name.clone().unwrap_or_else(|| key_of(number))
}

fn rows(simulation: &Simulation) -> Vec<Value> {
    let Rounds { runs, trains, .. } = simulation.world().resource();
    let row = |(number, Run { keys, tally, .. }): (usize, &Run)| {
        let &Tally { rounds, total_s, longest_s, loads, most_aboard, left_behind, late_starts } = tally;
        json!(RunRow {
            milk_run: name(number, keys),
            r#type: simulation.scenario().settings.fleet.name_of(keys.kind),
            robots: trains.iter().filter(|train| train.run == number).count(),
            rounds,
            round_mean_s: (rounds > 0).then(|| ratio(total_s, rounds as f64)),
            round_max_s: (rounds > 0).then(|| rounded(longest_s)),
            loads,
            most_aboard,
            left_behind,
            late_starts,
        })
    };
    runs.iter().enumerate().map(row).collect()
}

pub(super) struct Meter;

impl Gauge for Meter {
    fn summary(&self, world: &World, summary: &mut Summary) {
        let tallies = || world.resource::<Rounds>().runs.iter().map(|run| run.tally);
        let rounds: u64 = tallies().map(|tally| tally.rounds).sum();
        summary.round_mean_s =
            (rounds > 0).then(|| ratio(tallies().map(|tally| tally.total_s).sum(), rounds as f64));
        summary.left_behind = Some(tallies().map(|tally| tally.left_behind).sum());
    }

    fn verdict(&self, world: &World, summary: &Summary) -> Option<(Bottleneck, String)> {
        let Rounds { runs, trains, .. } = world.resource();
        let is_full =
            |(_, run): &(usize, &Run)| run.tally.left_behind as f64 > OFTEN_FULL * run.tally.loads as f64;
        if let Some((number, Run { keys, tally, .. })) = runs.iter().enumerate().find(is_full) {
            let is_by_timetable = keys.every_s.is_some() && tally.late_starts == 0;
            let remedy = if is_by_timetable {
                "run it more often, or give its type more capacity"
            } else {
                "add robots of its type, or give that more capacity"
            };
            // Robots that stand in queues leave loads behind too.
            let words = format!(
                "fleet size: the milk run `{}` is full, and leaves loads behind; {remedy}",
                name(number, keys)
            );
            return (is_by_timetable
                || matches!(summary.bottleneck, Bottleneck::FleetSize | Bottleneck::Demand))
            .then_some((Bottleneck::FleetSize, words));
        }
        let words = "demand: the milk runs have room, so a load waits only for the next to come by";
        (trains.len() == summary.robots && !summary.demand_exceeds_capacity)
            .then(|| (Bottleneck::Demand, words.to_owned()))
    }
}

fn describe((number, run): (usize, &MilkRun)) -> String {
    let when =
        run.every_s.map_or("without a pause".to_owned(), |every_s| format!("every {}", duration(every_s)));
    let by = run.r#type.as_ref().map(|name| format!(", by {name}")).unwrap_or_default();
    format!(
        "{}: {}, {when}{by}, with {} at each stop besides its loads",
        name(number, run),
        run.stops.join(" → "),
        duration(run.stop_s)
    )
}
