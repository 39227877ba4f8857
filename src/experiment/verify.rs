//! Repeats a stored run, and compares the two.

use std::path::Path;

use super::origin::Origin;
use crate::features;
use crate::formats::files::table::{self, Row, cell, row_of};
use crate::formats::results::run_folder::{
    LOADS, LoadRow, PACKAGES, PackageRow, SUMMARY, StoredRun, TIMELINE,
};
use crate::planning::Planners;
use crate::scenario::InputError;
use crate::sim::{Event, Simulation};

/// Columns that say how a run was made or is worded, and not what happened in it.
const CIRCUMSTANCES: [&str; 9] = [
    "waresim_commit",
    "runtime_s",
    "planner_time_s",
    "setup_time_s",
    "assignment_time_s",
    "planner_counters",
    "waresim_version",
    "verdict",
    "unsteady_cause",
];

pub(crate) struct Verdict {
    /// Empty if the runs agree.
    pub(crate) differences: Vec<String>,
    pub(crate) origin: Origin,
}

/// `on_tick` sees the simulation as it goes.
pub(crate) fn verify(
    folder: &Path,
    planners: &Planners,
    mut on_tick: impl FnMut(&Simulation),
) -> Result<Verdict, InputError> {
    let run = StoredRun::open(folder)?;
    let (cut_off_s, StoredRun { inputs: file, summary: stored }) = (run.cut_off_s(), run);
    let (mut packages, mut timeline) =
        (TableCheck::new(folder, PACKAGES)?, TableCheck::new(folder, TIMELINE)?);
    let scenario = file.scenario()?;
    let mut loads = scenario.logs_loads().then(|| TableCheck::new(folder, LOADS)).transpose()?;
    let tables = features::tables().filter(|table| (table.blank_row)(&scenario.settings).is_some());
    let mut of_features = tables
        .filter(|table| !table.may_be_missing || folder.join(table.file).exists())
        .map(|table| Ok((table, TableCheck::new(folder, table.file)?)))
        .collect::<Result<Vec<_>, InputError>>()?;

    let mut simulation = Simulation::new(&scenario, planners).map_err(|error| file.locate(error))?;
    while simulation.time_s() < cut_off_s && simulation.step_to_event(cut_off_s) {
        for event in simulation.events() {
            match (event, &mut loads) {
                (Event::Delivered(package), _) => {
                    packages.expect(&row_of(&PackageRow::new(package, &simulation)))
                }
                (Event::IntervalEnded(interval), _) => timeline.expect(&row_of(interval)),
                (Event::LoadMoved(moved), Some(loads)) => {
                    loads.expect(&row_of(&LoadRow::new(moved, &simulation)))
                }
                _ => of_features.iter_mut().for_each(|(table, check)| {
                    (table.row_of_event)(event, &scenario).iter().for_each(|row| check.expect(&row_of(row)))
                }),
            }
        }
        on_tick(&simulation);
    }
    for (table, check) in &mut of_features {
        (table.last_rows)(&simulation).iter().for_each(|row| check.expect(&row_of(row)));
    }
    simulation.last_interval().iter().for_each(|interval| timeline.expect(&row_of(interval)));
    let summary = row_of(&simulation.summary());
    let of_summary = differences(&stored, &summary).map(|what| format!("{SUMMARY}: {what}"));
    let checks =
        [packages, timeline].into_iter().chain(loads).chain(of_features.into_iter().map(|(_, check)| check));
    let differences = of_summary.chain(checks.filter_map(TableCheck::first_difference)).collect();
    Ok(Verdict { differences, origin: Origin::of(&stored) })
}

/// Compares the columns that both rows have, so that a run stored before a column was added still verifies.
fn differences(stored: &Row, repeated: &Row) -> impl Iterator<Item = String> {
    stored.iter().filter(|(column, _)| !CIRCUMSTANCES.contains(&column.as_str())).filter_map(
        |(column, was)| {
            let now = cell(repeated, column)?;
            let same_number =
                column != "state_hash" && was.parse::<f64>().is_ok_and(|was| now.parse() == Ok(was));
            (!was.eq_ignore_ascii_case(now) && !same_number)
                .then(|| format!("{column} was {was} and is now {now}"))
        },
    )
}

/// A stored table, read row by row against those of the repeat.
struct TableCheck {
    name: &'static str,
    stored: Box<dyn Iterator<Item = Row>>,
    stored_rows: usize,
    repeated_rows: usize,
    difference: Option<String>,
}

impl TableCheck {
    /// A damaged table is refused before anything is simulated.
    fn new(folder: &Path, name: &'static str) -> Result<Self, InputError> {
        let rows = || table::stream(&folder.join(name));
        let stored_rows = rows()?.try_fold(0, |count, row| row.map(|_| count + 1))?;
        Ok(Self {
            name,
            stored: Box::new(rows()?.flatten()),
            stored_rows,
            repeated_rows: 0,
            difference: None,
        })
    }

    fn expect(&mut self, row: &Row) {
        self.repeated_rows += 1;
        if self.difference.is_none() {
            let what = self.stored.next().and_then(|stored| differences(&stored, row).next());
            self.difference = what.map(|what| format!("{}, row {}: {what}", self.name, self.repeated_rows));
        }
    }

    fn first_difference(self) -> Option<String> {
        let (was, now) = (self.stored_rows, self.repeated_rows);
        self.difference
            .or_else(|| (was != now).then(|| format!("{} had {was} rows and now has {now}", self.name)))
    }
}
