//! `--export-lorr`: the start kit's result file, as PlanViz reads it.
//!
//! The format lists each robot's whole path in turn, so the run is held in memory until it ends: a byte
//! for each robot and step.

use std::path::Path;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::output::{Observer, Output, OutputError};
use crate::floor::{Cell, Grid};
use crate::scenario::{InputError, Model, Scenario, Source};
use crate::sim::{Event, RobotId, RobotState, Simulation, TaskId};

pub(crate) struct LorrExport {
    output: Output,
    starts: Vec<RobotState>,
    latest: Vec<RobotState>,
    paths: Vec<Letters>,
    /// Each task's step of release, and its stops.
    tasks: Vec<(u64, Vec<Cell>)>,
    log: Vec<Entry>,
}

struct Entry {
    step: u64,
    robot: RobotId,
    task: TaskId,
    /// 0 when the task is assigned.
    stops_done: usize,
}

/// A robot's actions, written with commas between them.
#[derive(Clone, Default)]
struct Letters(Vec<u8>);

impl Serialize for Letters {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text: String = self.0.iter().flat_map(|&letter| [',', char::from(letter)]).skip(1).collect();
        serializer.serialize_str(&text)
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ResultFile<'a> {
    #[serde(flatten)]
    head: Value,
    #[serde(flatten)]
    of_the_year: Value,
    actual_paths: &'a [Letters],
    planner_paths: &'a [Letters],
}

impl LorrExport {
    pub(crate) fn check(scenario: &Scenario) -> Result<(), InputError> {
        let cause = "--export-lorr lists one action a step, which only the grid model has";
        (scenario.settings.motion.model == Model::Grid)
            .then_some(())
            .ok_or_else(|| InputError::new(cause, "add --set motion.model=grid"))
    }

    pub(crate) fn create(path: &Path, simulation: &Simulation) -> Result<Self, OutputError> {
        let starts: Vec<RobotState> = simulation.robots().collect();
        let (latest, paths) = (starts.clone(), vec![Letters::default(); starts.len()]);
        Ok(Self { output: Output::create(path)?, starts, latest, paths, tasks: Vec::new(), log: Vec::new() })
    }

    /// Each robot's entries, described.
    fn by_robot<T>(&self, describe: impl Fn(&Entry) -> Option<T>) -> Vec<Vec<T>> {
        let mut lists: Vec<Vec<T>> = self.starts.iter().map(|_| Vec::new()).collect();
        self.log.iter().for_each(|entry| lists[entry.robot.index()].extend(describe(entry)));
        lists
    }

    fn of_2023(&self, grid: &Grid) -> Value {
        let kind = |entry: &Entry| if entry.stops_done == 0 { "assigned" } else { "finished" };
        let tasks = self.tasks.iter().enumerate().map(|(id, (_, stops))| {
            let [row, column] = row_and_column(grid, stops[0]);
            json!([id, row, column])
        });
        json!({
            "version": "2023 LoRR",
            "events": self.by_robot(|entry| Some((entry.task.0, entry.step, kind(entry)))),
            "tasks": tasks.collect::<Value>(),
        })
    }

    /// A schedule names the first step that is taken with the task.
    fn of_2024(&self, grid: &Grid) -> Value {
        let changes = self.by_robot(|entry| {
            (entry.stops_done == 0).then(|| format!("{}:{}", entry.step + 1, entry.task.0))
        });
        let schedule: Vec<String> = changes
            .iter()
            .map(|changes| if changes.is_empty() { "1:-1".to_owned() } else { changes.join(",") })
            .collect();
        let served = self.log.iter().filter(|entry| entry.stops_done > 0);
        let tasks = self.tasks.iter().enumerate().map(|(id, (released, stops))| {
            json!([
                id,
                released,
                stops.iter().flat_map(|&stop| row_and_column(grid, stop)).collect::<Vec<u32>>()
            ])
        });
        json!({
            "version": "2024 LoRR",
            "numPlannerErrors": 0,
            "numScheduleErrors": 0,
            "numEntryTimeouts": 0,
            "actualSchedule": schedule,
            "plannerSchedule": schedule,
            "scheduleErrors": [],
            "events": served.map(|entry| json!([entry.step, entry.robot.0, entry.task.0, entry.stops_done])).collect::<Value>(),
            "tasks": tasks.collect::<Value>(),
        })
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
        if simulation.time_s() > 0.0 {
            let turning = simulation.scenario().settings.motion.turning;
            for ((now, latest), path) in simulation.robots().zip(&mut self.latest).zip(&mut self.paths) {
                path.0.push(letter(&std::mem::replace(latest, now), &now, turning));
            }
        }
        for event in simulation.events() {
            let (task, robot, at_s, stops_done) = match *event {
                Event::TaskAssigned { task, robot, at_s } => (task, robot, at_s, 0),
                Event::StopServed { task, robot, index, at_s, .. } => (task, robot, at_s, index + 1),
                Event::TaskReleased { ref stops, at_s } => {
                    self.tasks.push((at_s as u64, stops.clone()));
                    continue;
                }
                _ => continue,
            };
            self.log.push(Entry { step: at_s as u64, robot, task, stops_done });
        }
        Ok(())
    }

    fn finish(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        let (Scenario { settings, floor, .. }, summary) = (simulation.scenario(), simulation.summary());
        let finished =
            self.log.iter().filter(|entry| entry.stops_done == self.tasks[entry.task.0 as usize].1.len());
        let steps = simulation.time_s() as usize;
        let starts = self.starts.iter().map(|start| {
            let [row, column] = row_and_column(&floor.grid, floor.grid.cell_at(start.position));
            json!([row, column, "E"])
        });
        let head = json!({
            "actionModel": if settings.motion.turning { "MAPF_T" } else { "MAPF" },
            "AllValid": if summary.collisions == 0 { "Yes" } else { "No" },
            "teamSize": self.starts.len(),
            "start": starts.collect::<Value>(),
            "numTaskFinished": finished.count(),
            "sumOfCost": steps * self.starts.len(),
            "makespan": steps,
            "errors": [],
        });
        let of_the_year = if settings.tasks.source == Source::Lorr2023 {
            self.of_2023(&floor.grid)
        } else {
            self.of_2024(&floor.grid)
        };
        let result = ResultFile { head, of_the_year, actual_paths: &self.paths, planner_paths: &self.paths };
        self.output.write(|file| Ok(serde_json::to_writer(file, &result)?))?;
        self.output.flush()
    }
}
