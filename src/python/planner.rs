//! A planner that is written in Python, and the fleet as it is shown to one.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use pyo3::prelude::*;

use super::arrays::{self, ACTIONS, Integers, array, column, rows, xy};
use super::calls::{Alarm, lock, without_lock};
use super::floor::Floor;
use super::shield::{self, Shield};
use super::views::{self, Viewer};
use crate::floor::{Direction, DistanceTable, Grid};
use crate::mapf::{Agent, Leg};
use crate::planning::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Request};
use crate::scenario::{InputError, within};

pub(super) struct OwnPlanner {
    /// Takes the floor and the seed, and gives the function that answers each [`Fleet`].
    start: Arc<Py<PyAny>>,
    seed: u32,
    started: Option<(Py<PyAny>, Py<Floor>)>,
    /// Python may keep what it is shown. Unless it does, this copy is brought up to date in place.
    agents: Arc<Vec<Agent>>,
    tools: Arc<Mutex<Tools>>,
    alarm: Alarm,
}

/// Each is made when it is first needed.
#[derive(Default)]
struct Tools {
    viewer: Option<Viewer>,
    shield: Option<Shield>,
}

impl OwnPlanner {
    pub(super) fn new(setup: &PlannerSetup, start: Arc<Py<PyAny>>, alarm: Alarm) -> Self {
        // NumPy's older generators take no more than 32 bits.
        let seed = setup.seed as u32;
        Self { start, seed, started: None, agents: Arc::default(), tools: Arc::default(), alarm }
    }

    fn copy(&mut self, agents: &[Agent]) {
        let copies = Arc::make_mut(&mut self.agents);
        copies.extend_from_slice(&agents[copies.len()..]);
        let is_same = |(a, b): (&Leg, &Leg)| {
            Arc::ptr_eq(&a.table, &b.table) && (a.pace, a.dwell, a.laden) == (b.pace, b.dwell, b.laden)
        };
        for (copy, agent) in copies.iter_mut().zip(agents) {
            let mut legs = std::mem::take(&mut copy.legs);
            if legs.len() != agent.legs.len() || !legs.iter().zip(&agent.legs).all(is_same) {
                legs.clone_from(&agent.legs);
            }
            *copy = Agent { legs, ..*agent };
        }
    }

    fn ask(&mut self, py: Python, request: &Request) -> PyResult<Vec<Action>> {
        let (plan, floor) = match &mut self.started {
            Some(started) => started,
            unstarted => {
                let floor = Floor::new(py, request.grid)?;
                unstarted.insert((self.start.call1(py, (&floor, self.seed))?, floor))
            }
        };
        let fleet = Fleet {
            floor: floor.clone_ref(py),
            agents: Arc::clone(&self.agents),
            tools: Arc::clone(&self.tools),
            robots: request.agents.len(),
            step: request.step,
            rings: request.rings,
            deadline: request.deadline,
        };
        arrays::actions(&plan.bind(py).call1((fleet,))?.extract()?, request.agents.len(), ACTIONS)
    }
}

impl Planner for OwnPlanner {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        self.copy(request.agents);
        let answer = Python::attach(|py| self.ask(py, request).map_err(|error| self.alarm.raise(error)));
        actions.copy_from_slice(&answer?);
        if request.grid.has_unladen_only_cells() {
            check_laden_moves(request, actions)?;
        }
        Ok(Effort::Replanned)
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { heeds_unladen_only_cells: true, ..Capabilities::PLAIN }
    }
}

fn check_laden_moves(
    &Request { grid, agents, .. }: &Request,
    actions: &[Action],
) -> Result<(), PlannerError> {
    for (robot, (agent, action)) in agents.iter().zip(actions).enumerate() {
        if let &Action::Move(way) = action
            && let Some(cell) = grid.step(agent.start, way).filter(|&cell| !agent.may_enter(grid, cell))
        {
            let place = grid.label(cell);
            return Err(PlannerError::new(format!(
                "robot {robot} would carry its load onto {place}, which only unladen robots may cross"
            )));
        }
    }
    Ok(())
}

/// A [`Request`] that Python may keep.
#[pyclass(frozen, module = "waresim._native")]
pub(super) struct Fleet {
    floor: Py<Floor>,
    agents: Arc<Vec<Agent>>,
    tools: Arc<Mutex<Tools>>,
    #[pyo3(get)]
    robots: usize,
    #[pyo3(get)]
    step: u64,
    #[pyo3(get)]
    rings: bool,
    deadline: Option<Instant>,
}

impl Fleet {
    fn grid(&self) -> &Grid {
        &self.floor.get().grid
    }

    fn each(&self, py: Python, value: impl Fn(&Agent) -> i64) -> Py<PyAny> {
        column(py, self.agents.iter().map(value))
    }
}

#[pymethods]
impl Fleet {
    fn time_left_s(&self) -> Option<f64> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    fn cells(&self, py: Python) -> Py<PyAny> {
        rows(py, self.agents.iter().map(|agent| xy(self.grid(), agent.start)))
    }

    fn goals(&self, py: Python) -> Py<PyAny> {
        rows(py, self.agents.iter().map(|agent| xy(self.grid(), agent.legs.first().map(Leg::goal))))
    }

    fn headings(&self, py: Python) -> Py<PyAny> {
        self.each(py, |agent| arrays::number_of(Action::Move(agent.heading)))
    }

    fn ready(&self, py: Python) -> Py<PyAny> {
        self.each(py, |agent| agent.ready.into())
    }

    fn turn(&self, py: Python) -> Py<PyAny> {
        self.each(py, |agent| agent.turn.into())
    }

    fn pace(&self, py: Python) -> Py<PyAny> {
        self.each(py, |agent| agent.pace(0).into())
    }

    fn laden(&self, py: Python) -> Py<PyAny> {
        column(py, self.agents.iter().map(|agent| agent.is_laden))
    }

    /// A row of robot, x, y, pace, dwell and laden for each.
    fn legs(&self, py: Python) -> Py<PyAny> {
        let legs = (0..).zip(&*self.agents).flat_map(|(robot, agent)| {
            agent.legs.iter().map(move |leg| {
                let [x, y] = xy(self.grid(), leg.goal());
                [robot, x, y, leg.pace.into(), leg.dwell.into(), leg.laden.into()]
            })
        });
        rows(py, legs)
    }

    fn mask(&self, py: Python) -> Py<PyAny> {
        rows(py, self.agents.iter().map(|agent| shield::mask(self.grid(), agent)))
    }

    fn distances(&self, py: Python) -> Py<PyAny> {
        let after_each_action = |agent: &Agent| {
            let [east, south, west, north] = Direction::ALL.map(|way| self.grid().step(agent.start, way));
            let distance = |cell| agent.legs.first().map_or(0, |leg| leg.table().distance(cell));
            [Some(agent.start), east, south, west, north]
                .map(|cell| cell.map_or(DistanceTable::UNREACHABLE, distance) as i32)
        };
        rows(py, self.agents.iter().map(after_each_action))
    }

    fn table(&self, py: Python, robot: i64) -> PyResult<Py<PyAny>> {
        within("robot", Some(robot as f64), &(0.0..=(self.robots - 1) as f64))?;
        let leg = self.agents[robot as usize].legs.first().ok_or_else(|| {
            InputError::new(format!("robot {robot} has no goal"), "ask only where `goals` is not -1")
        })?;
        Ok(self.floor.get().spread(py, leg.table()))
    }

    fn views(&self, py: Python, radius: i64) -> PyResult<Py<PyAny>> {
        let ([channels, side, _], radius) = (views::shape(radius, self.robots)?, radius as usize);
        let views = without_lock(py, || {
            let (mut views, mut tools) = (vec![0; self.robots * channels * side * side], lock(&self.tools));
            tools.viewer.take_if(|viewer| viewer.radius != radius);
            let viewer = tools.viewer.get_or_insert_with(|| Viewer::new(self.grid(), radius));
            viewer.look(self.grid(), &self.agents, &mut views);
            Ok(views)
        })?;
        Ok(array(py, &[self.robots, channels, side, side], views))
    }

    fn shield(&self, py: Python, actions: Integers) -> PyResult<Py<PyAny>> {
        let mut actions = arrays::actions(&actions, self.robots, ACTIONS)?;
        let Self { step, rings, deadline, .. } = *self;
        let (grid, agents) = (self.grid(), &self.agents[..]);
        let request =
            Request { grid, agents, step, rings, deadline, rescued: &[], telemetry: &[], reports: &[] };
        without_lock(py, || {
            lock(&self.tools).shield.get_or_insert_with(|| Shield::new(grid)).apply(&request, &mut actions);
            Ok(())
        })?;
        Ok(column(py, actions.into_iter().map(arrays::number_of)))
    }
}
