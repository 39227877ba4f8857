//! `--export-lorr`: the start kit's result file, as PlanViz reads it.
//!
//! The format lists each robot's whole path in turn, so the run waits in a [`Spool`] until it ends.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};

use super::lorr_paths::{SEGMENT_TICKS, TickPaths};
use crate::features::league::LeagueSettings;
use crate::features::league::rules::TickRecord;
use crate::floor::{Cell, Grid};
use crate::formats::files::output::{Observer, Output, OutputError};
use crate::formats::files::spool::Spool;
use crate::scenario::{Counted, InputError, Model, Scenario, Section, Source};
use crate::sim::{Event, RobotState, Simulation};

pub(crate) struct LorrExport {
    output: Output,
    is_of_2023: bool,
    starts: Vec<RobotState>,
    latest: Vec<RobotState>,
    /// By robot: its actions, and its events (2023) or its schedule (2024).
    paths: Spool,
    by_robot: Spool,
    /// [`TASKS`], [`EVENTS`] and [`TIMES`].
    lists: Spool,
    finished: u64,
    /// Under the rules of 2026, in place of the first two spools.
    ticks: Option<TickPaths>,
}

const TASKS: usize = 0;
const EVENTS: usize = 1;
const TIMES: usize = 2;

impl LorrExport {
    pub(crate) fn check(scenario: &Scenario) -> Result<(), InputError> {
        let is_foreign = |section: &&dyn Section| {
            section.energy().is_some()
                || section.stock().is_some_and(|stock| stock.counted == Counted::Pallets)
        };
        if let Some(section) = scenario.settings.sections().find(is_foreign) {
            let cause = format!("the League's results know nothing of [{}]", section.name());
            return Err(InputError::new(cause, "use --trace"));
        }
        let cause = "--export-lorr lists one action a step, which only the grid model has";
        (scenario.settings.motion.model == Model::Grid)
            .then_some(())
            .ok_or_else(|| InputError::new(cause, "add --set motion.model=grid"))
    }

    pub(crate) fn create(path: &Path, simulation: &Simulation) -> Result<Self, OutputError> {
        let starts: Vec<RobotState> = simulation.robots().collect();
        let ticks = simulation.world().get_resource::<TickRecord>().map(|_| TickPaths::new(starts.len()));
        Ok(Self {
            output: Output::create(path)?,
            is_of_2023: simulation.scenario().settings.tasks.source == Source::Lorr2023,
            latest: starts.clone(),
            paths: Spool::new(starts.len()),
            by_robot: Spool::new(starts.len()),
            lists: Spool::new(3),
            finished: 0,
            ticks: ticks.transpose().map_err(OutputError::in_scratch)?,
            starts,
        })
    }

    fn note_tick(&mut self, simulation: &Simulation) -> io::Result<()> {
        let Scenario { settings, floor, .. } = simulation.scenario();
        let record = simulation.world().get_resource::<TickRecord>();
        let has_stepped = simulation.time_s() > 0.0;
        if let Some((ticks, record)) = self.ticks.as_mut().zip(record).filter(|_| has_stepped) {
            ticks.note(record, &floor.grid)?;
        } else if has_stepped {
            if let (Some(time), _) = simulation.step_timing() {
                self.lists.push(TIMES, format!("{:.6}", time.as_secs_f64()).as_bytes())?;
            }
            for (robot, (now, latest)) in simulation.robots().zip(&mut self.latest).enumerate() {
                self.paths
                    .push(robot, &[letter(&std::mem::replace(latest, now), &now, settings.motion.turning)])?;
            }
        }
        simulation.events().iter().try_for_each(|event| self.note_event(event, &floor.grid))?;
        if self.is_of_2023 || self.ticks.is_some() { Ok(()) } else { self.note_schedule(simulation.events()) }
    }

    /// Notes each robot whose task has changed. One that has lost its task and has no other holds -1.
    fn note_schedule(&mut self, events: &[Event]) -> io::Result<()> {
        // A schedule names the first step that is taken with the task, and only the last change before it counts.
        let changes = events.iter().filter_map(|event| match *event {
            Event::OrderAssigned { order, robot, at_s } => {
                Some(((robot, at_s as u64 + 1), i128::from(order)))
            }
            Event::OrderTakenBack { robot, at_s, .. } => Some(((robot, at_s as u64 + 1), -1)),
            _ => None,
        });
        let mut latest = BTreeMap::new();
        latest.extend(changes);
        latest.into_iter().try_for_each(|((robot, step), task)| {
            self.by_robot.push(robot, format!("{step}:{task}").as_bytes())
        })
    }

    fn note_event(&mut self, event: &Event, grid: &Grid) -> io::Result<()> {
        let (spool, lane, item) = match (event, self.is_of_2023) {
            (Event::OrderReleased { order: task, stops, at_s }, _) => {
                let places: Vec<u32> = stops.iter().flat_map(|&stop| row_and_column(grid, stop)).collect();
                let entry = if self.is_of_2023 {
                    json!([task, places[0], places[1]])
                } else {
                    json!([task, *at_s as u64, places])
                };
                (&mut self.lists, TASKS, entry.to_string())
            }
            (&Event::OrderAssigned { order, robot, at_s }, true) => {
                (&mut self.by_robot, robot, json!([order, at_s as u64, "assigned"]).to_string())
            }
            (&Event::StopServed { order, robot, at_s, .. }, true) => {
                (&mut self.by_robot, robot, json!([order, at_s as u64, "finished"]).to_string())
            }
            (&Event::StopServed { order, robot, index, at_s, .. }, false) => {
                (&mut self.lists, EVENTS, json!([at_s as u64, robot, order, index + 1]).to_string())
            }
            _ => {
                self.finished += u64::from(matches!(event, Event::Delivered(_)));
                return Ok(());
            }
        };
        spool.push(lane, item.as_bytes())
    }

    /// The fields that are not lists of any length.
    fn head(&self, simulation: &Simulation) -> Value {
        let (Scenario { settings, floor, .. }, steps) = (simulation.scenario(), simulation.time_s() as usize);
        let starts = self.starts.iter().map(|start| {
            let [row, column] = row_and_column(&floor.grid, floor.grid.cell_at(start.position));
            json!([row, column, "E"])
        });
        let mut head = json!({
            "actionModel": if settings.motion.turning { "MAPF_T" } else { "MAPF" },
            "AllValid": if simulation.tally().collisions == 0 { "Yes" } else { "No" },
            "teamSize": self.starts.len(),
            "start": starts.collect::<Value>(),
            "numTaskFinished": self.finished,
            "sumOfCost": steps * self.starts.len(),
            "makespan": steps,
            "errors": [],
            "version": if self.is_of_2023 { "2023 LoRR" } else { "2024 LoRR" },
        });
        if !self.is_of_2023 {
            (head["numPlannerErrors"], head["numScheduleErrors"]) = (0.into(), 0.into());
            head["numEntryTimeouts"] = simulation.step_timing().1.into();
            head["scheduleErrors"] = json!([]);
        }
        if let Some(league) = settings.section::<LeagueSettings>() {
            head["version"] = "2026 LoRR".into();
            (head["agentMaxCounter"], head["outputSegmentSize"]) =
                (league.action_ticks.into(), SEGMENT_TICKS.into());
        }
        head
    }
}

/// A list in JSON with an entry for each lane: its items between `brackets`, or `nothing` if it has none.
struct Listing<'a> {
    key: &'a str,
    spool: &'a Spool,
    lanes: Range<usize>,
    brackets: [&'a str; 2],
    nothing: &'a str,
}

impl Listing<'_> {
    fn write(&self, file: &mut impl Write) -> io::Result<()> {
        let (key, [open, close]) = (self.key, self.brackets);
        write!(file, ",\"{key}\":[")?;
        for lane in self.lanes.clone() {
            write!(file, "{}{open}", if lane > self.lanes.start { "," } else { "" })?;
            let has_items = self.spool.copy(lane, file)?;
            write!(file, "{}{close}", if has_items { "" } else { self.nothing })?;
        }
        write!(file, "]")
    }
}

fn row_and_column(grid: &Grid, cell: Cell) -> [u32; 2] {
    let (x, y) = grid.xy(cell);
    [y, x]
}

/// Without turning the letters are PlanViz's, in which `U` is the next row and `D` the one before.
fn letter(before: &RobotState, after: &RobotState, turning: bool) -> u8 {
    match (before.position != after.position, turning) {
        (true, true) => b'F',
        (true, false) => b"RULD"[after.heading as usize],
        (false, true) if after.heading == before.heading.turned(1) => b'R',
        (false, true) if after.heading != before.heading => b'C',
        (false, _) => b'W',
    }
}

impl Observer for LorrExport {
    fn observe(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        self.note_tick(simulation).map_err(OutputError::in_scratch)
    }

    fn finish(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        self.ticks.as_mut().map_or(Ok(()), TickPaths::end_segments).map_err(OutputError::in_scratch)?;
        let (head, robots) = (self.head(simulation).to_string(), self.starts.len());
        let texts =
            |key, spool, nothing| Listing { key, spool, lanes: 0..robots, brackets: ["\""; 2], nothing };
        let lists = |key, spool| Listing { brackets: ["[", "]"], ..texts(key, spool, "") };
        let list = |key, lane| Listing {
            key,
            spool: &self.lists,
            lanes: lane..lane + 1,
            brackets: [""; 2],
            nothing: "",
        };
        let mut listings = vec![list("tasks", TASKS), list("plannerTimes", TIMES)];
        if self.is_of_2023 {
            listings.push(lists("events", &self.by_robot));
        } else {
            listings.push(list("events", EVENTS));
            let schedules = self.ticks.as_ref().map_or(&self.by_robot, |ticks| &ticks.schedules);
            listings.extend(["actualSchedule", "plannerSchedule"].map(|key| texts(key, schedules, "1:-1")));
        }
        let [asked, done] = self.ticks.as_ref().map_or([&self.paths; 2], |ticks| ticks.paths.each_ref());
        listings.extend([texts("actualPaths", done, ""), texts("plannerPaths", asked, "")]);
        listings.extend(self.ticks.as_ref().map(|ticks| lists("delayIntervals", &ticks.delays)));
        self.output.write(|file| {
            file.write_all(head.strip_suffix('}').unwrap_or(&head).as_bytes())?;
            listings.iter().try_for_each(|listing| listing.write(file))?;
            write!(file, "}}")
        })?;
        self.output.flush()
    }
}
