//! Repeats a stored run, and compares the two.

use std::path::Path;

use super::origin::Origin;
use crate::formats::run_folder::{
    BATTERIES, LOADS, LoadRow, PACKAGES, PackageRow, SUMMARY, StoredRun, TIMELINE, UNITS, UnitRow,
};
use crate::formats::table::{self, Row, cell, row_of};
use crate::planning::Planners;
use crate::scenario::InputError;
use crate::sim::{Event, Simulation};

/// Columns that say how a run was made or is worded, and not what happened in it.
const CIRCUMSTANCES: [&str; 8] = [
    "waresim_commit",
    "runtime_s",
    "planner_time_s",
    "setup_time_s",
    "assignment_time_s",
    "planner_counters",
    "waresim_version",
    "verdict",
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
    let mut units = scenario.settings.picking.as_ref().map(|_| TableCheck::new(folder, UNITS)).transpose()?;
    let mut batteries = scenario.settings.battery.map(|_| TableCheck::new(folder, BATTERIES)).transpose()?;

    let mut simulation = Simulation::new(&scenario, planners).map_err(|error| file.locate(error))?;
    while simulation.time_s() < cut_off_s && simulation.step_to_event(cut_off_s) {
        for event in simulation.events() {
            match (event, &mut loads) {
                (Event::Delivered(package), _) => {
                    packages.expect(&row_of(&PackageRow::new(package, &scenario.floor.grid)))
                }
                (Event::IntervalEnded(interval), _) => timeline.expect(&row_of(interval)),
                (Event::LoadMoved(moved), Some(loads)) => {
                    loads.expect(&row_of(&LoadRow::new(moved, &scenario)))
                }
                (Event::UnitsMoved(moved), _) => {
                    units.iter_mut().for_each(|units| units.expect(&row_of(&UnitRow::new(moved, &scenario))));
                }
                _ => {}
            }
        }
        on_tick(&simulation);
    }
    if let Some(batteries) = &mut batteries {
        simulation.battery_use().iter().for_each(|battery| batteries.expect(&row_of(battery)));
    }
    simulation.last_interval().iter().for_each(|interval| timeline.expect(&row_of(interval)));
    let summary = row_of(&simulation.summary());
    let mut differences: Vec<String> =
        differences(&stored, &summary).map(|what| format!("{SUMMARY}: {what}")).collect();
    differences.extend(
        [Some(packages), Some(timeline), loads, units, batteries]
            .into_iter()
            .flatten()
            .filter_map(TableCheck::first_difference),
    );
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
        let stored_rows =
            table::stream(&folder.join(name))?.try_fold(0, |count, row| row.map(|_| count + 1))?;
        Ok(Self {
            name,
            stored: Box::new(table::stream(&folder.join(name))?.flatten()),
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
