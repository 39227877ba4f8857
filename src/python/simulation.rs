//! One run, stepped from Python, with its folder if it has one.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use pyo3::prelude::*;
use serde_json::Value;

use super::arrays::{self, column, xy};
use super::calls::{Alarm, SIGNAL_PERIOD, is_bug, json, lock, without_lock};
use super::events;
use super::floor::{Floor, on_map};
use super::inputs::{Roster, Source};
use crate::experiment::caveats;
use crate::formats::Observer;
use crate::formats::files::table::row_of;
use crate::formats::results::provenance::Provenance;
use crate::formats::results::replay::ReplayFile;
use crate::formats::results::run_folder::{self, RunFolder};
use crate::planning::Action;
use crate::scenario::{InputError, LONGEST_S, within};
use crate::sim::{RobotState, Simulation};

/// Sums of ticks are not exact.
const ROUNDING_S: f64 = 1e-6;

#[pyclass(module = "waresim._native")]
pub(super) struct Run {
    simulation: Simulation,
    /// Empty once they are finished. The lock only lets Python share the run between threads.
    observers: Mutex<Vec<Box<dyn Observer + Send>>>,
    /// Whether there is a replay, which needs every tick.
    is_recorded: bool,
    is_closed: bool,
    /// Those of the last call of [`Self::step`].
    events: Vec<Value>,
    alarm: Alarm,
}

impl Run {
    fn open_run(&mut self) -> Result<&mut Simulation, InputError> {
        if self.is_closed && self.simulation.status().is_none() {
            return Err(InputError::new("the run has been closed", "submit orders before closing it"));
        }
        Ok(&mut self.simulation)
    }

    /// Simulates at least one tick, and on to a time. Ctrl-C leaves it between two ticks.
    fn advance(&mut self, py: Python, until_s: f64, keeps_events: bool) -> PyResult<bool> {
        self.events.clear();
        if self.is_closed {
            return Ok(false);
        }
        let ticked = without_lock(py, || {
            let mut checked_at = Instant::now();
            loop {
                self.simulation.step_to_event(if self.is_recorded { 0.0 } else { until_s });
                let run = &self.simulation;
                lock(&self.observers).observe(run)?;
                let kept = run.events().iter().filter(|_| keeps_events);
                self.events.extend(kept.map(|event| events::record(event, run)));
                if run.status().is_some() || run.time_s() >= until_s {
                    return Ok(());
                }
                if checked_at.elapsed() > SIGNAL_PERIOD {
                    Python::attach(|py| py.check_signals())?;
                    checked_at = Instant::now();
                }
            }
        });
        // After a panic the world may be halfway through a tick.
        self.is_closed = ticked.as_ref().is_err_and(|error| is_bug(py, error));
        let closed = if self.simulation.status().is_some() { self.close(py) } else { Ok(()) };
        self.alarm.check().and(ticked).and(closed).map(|()| true)
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        py: Python,
        source: Source,
        roster: Roster,
        out: Option<PathBuf>,
        overwrite: bool,
        record: bool,
    ) -> PyResult<Self> {
        let alarm = Alarm::default();
        let planners = roster.planners(&alarm)?;
        if record && out.is_none() {
            return Err(InputError::new("a replay needs a folder", "give `out` too").into());
        }
        let (simulation, observers) = without_lock(py, || {
            let file = source.open()?;
            let scenario = file.scenario()?;
            out.as_deref().filter(|_| !overwrite).map_or(Ok(()), run_folder::check_unused)?;
            let simulation = Simulation::new(&scenario, &planners).map_err(|error| file.locate(error))?;
            let mut observers: Vec<Box<dyn Observer + Send>> = Vec::new();
            if let Some(folder) = &out {
                observers.push(Box::new(RunFolder::create(folder, &scenario)?));
                Provenance::in_python().write(folder)?;
                if record {
                    observers
                        .push(Box::new(ReplayFile::create(&folder.join(run_folder::REPLAY), &scenario)?));
                }
            }
            observers.observe(&simulation)?;
            Ok((simulation, observers.into()))
        })?;
        Ok(Self { simulation, observers, is_recorded: record, is_closed: false, events: Vec::new(), alarm })
    }

    fn step(&mut self, py: Python, seconds: Option<f64>) -> PyResult<bool> {
        within("seconds", seconds, &(0.0..=LONGEST_S))?;
        self.advance(py, seconds.map_or(0.0, |seconds| self.time_s() + seconds - ROUNDING_S), true)
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        self.advance(py, f64::INFINITY, false).map(drop)
    }

    fn close(&mut self, py: Python) -> PyResult<()> {
        self.is_closed = true;
        without_lock(py, || Ok(std::mem::take(&mut *lock(&self.observers)).finish(&self.simulation)?))
    }

    fn submit(&mut self, pickup: &str, destination: &str) -> PyResult<u64> {
        Ok(self.open_run()?.submit(pickup, destination)?)
    }

    fn submit_between(&mut self, pickup: [i64; 2], destination: [i64; 2]) -> PyResult<u64> {
        let (from, to) = (on_map(pickup, "the pickup")?, on_map(destination, "the destination")?);
        Ok(self.open_run()?.submit_between(from, to)?)
    }

    fn time_s(&self) -> f64 {
        self.simulation.time_s()
    }

    fn cell_m(&self) -> f64 {
        self.simulation.cell_m()
    }

    fn is_over(&self) -> bool {
        self.is_closed
    }

    fn floor(&self, py: Python) -> PyResult<Py<Floor>> {
        Floor::new(py, self.simulation.grid())
    }

    fn notes(&self) -> Vec<String> {
        self.simulation.scenario().notes.clone()
    }

    /// With the warnings that go with it.
    fn summary(&self, py: Python) -> PyResult<(String, Vec<String>)> {
        without_lock(py, || {
            let summary = self.simulation.summary();
            Ok((json(&summary)?, caveats::warnings([&row_of(&summary)])))
        })
    }

    fn events(&self) -> PyResult<String> {
        json(&self.events)
    }

    /// The rows of `ports.csv` so far, each with the robots in its queue.
    fn ports(&self, py: Python) -> PyResult<String> {
        without_lock(py, || {
            let queues = self.simulation.ports().into_iter().map(|port| port.queue);
            json(&self.simulation.port_use().into_iter().zip(queues).collect::<Vec<_>>())
        })
    }

    fn robots(&self, py: Python) -> PyResult<Vec<(&'static str, Py<PyAny>)>> {
        let run = &self.simulation;
        let (robots, charges) = without_lock(py, || Ok((run.robots().collect::<Vec<_>>(), run.charges())))?;
        let whole = |value: &dyn Fn(&RobotState) -> i64| column(py, robots.iter().map(value));
        let mut columns = vec![
            ("robot", whole(&|robot| robot.id as i64)),
            ("x", column(py, robots.iter().map(|robot| robot.position.x))),
            ("y", column(py, robots.iter().map(|robot| robot.position.y))),
            ("heading", whole(&|robot| arrays::number_of(Action::Move(robot.heading)))),
            ("heading_deg", column(py, robots.iter().map(|robot| robot.heading_deg))),
            ("laden", column(py, robots.iter().map(|robot| robot.laden))),
            ("order", whole(&|robot| robot.order.map_or(-1, |order| order as i64))),
            ("goal_x", whole(&|robot| xy(run.grid(), robot.goal)[0])),
            ("goal_y", whole(&|robot| xy(run.grid(), robot.goal)[1])),
        ];
        columns.extend((!charges.is_empty()).then(|| ("charge", column(py, charges.into_iter()))));
        Ok(columns)
    }
}
