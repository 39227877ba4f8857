//! Task assignment that is written in Python.

use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::{Integers, column, rows, xy};
use super::calls::Alarm;
use super::floor::Floor;
use crate::floor::Cell;
use crate::planning::{Assigner, AssignmentRequest, AvailableRobot, OpenOrder, PlannerError};
use crate::scenario::InputError;

pub(super) struct OwnAssigner {
    /// Gives the function that answers each [`Market`].
    start: Arc<Py<PyAny>>,
    started: Option<(Py<PyAny>, Py<Floor>)>,
    alarm: Alarm,
}

impl OwnAssigner {
    pub(super) fn new(start: Arc<Py<PyAny>>, alarm: Alarm) -> Self {
        Self { start, started: None, alarm }
    }

    fn ask(
        &mut self,
        py: Python,
        request: &AssignmentRequest,
        choices: &mut [Option<usize>],
    ) -> PyResult<()> {
        let (assign, floor) = match &mut self.started {
            Some(started) => started,
            unstarted => unstarted.insert((self.start.call0(py)?, Floor::new(py, request.grid)?)),
        };
        let market = Market {
            floor: floor.clone_ref(py),
            time_s: request.time_s,
            available: request.robots.clone(),
            open: request.orders.clone(),
            held: choices.to_vec(),
        };
        let answer: Integers = assign.bind(py).call1((market,))?.extract()?;
        for ((choice, &number), robot) in choices.iter_mut().zip(answer.as_slice()?).zip(&request.robots) {
            if number < -1 {
                let cause = format!("the choice for robot {} cannot be {number}", robot.id);
                return Err(InputError::new(cause, "give a place in `orders`, or -1 for none").into());
            }
            *choice = number.try_into().ok();
        }
        Ok(())
    }
}

impl Assigner for OwnAssigner {
    fn assign(
        &mut self,
        request: &AssignmentRequest,
        choices: &mut [Option<usize>],
    ) -> Result<(), PlannerError> {
        Python::attach(|py| self.ask(py, request, choices).map_err(|error| self.alarm.raise(error)))
    }
}

/// An [`AssignmentRequest`] that Python may keep.
#[pyclass(frozen, module = "waresim._native")]
pub(super) struct Market {
    #[pyo3(get)]
    floor: Py<Floor>,
    #[pyo3(get)]
    time_s: f64,
    available: Vec<AvailableRobot>,
    open: Vec<OpenOrder>,
    held: Vec<Option<usize>>,
}

impl Market {
    fn places(&self, py: Python, cells: impl Iterator<Item = Option<Cell>>) -> Py<PyAny> {
        rows(py, cells.map(|cell| xy(&self.floor.get().grid, cell)))
    }
}

#[pymethods]
impl Market {
    fn robots(&self, py: Python) -> Py<PyAny> {
        column(py, self.available.iter().map(|robot| robot.id as i64))
    }

    fn cells(&self, py: Python) -> Py<PyAny> {
        self.places(py, self.available.iter().map(|robot| Some(robot.cell)))
    }

    fn choices(&self, py: Python) -> Py<PyAny> {
        column(py, self.held.iter().map(|choice| choice.map_or(-1, |order| order as i64)))
    }

    fn orders(&self, py: Python) -> Py<PyAny> {
        column(py, self.open.iter().map(|order| order.id as i64))
    }

    fn pickups(&self, py: Python) -> Py<PyAny> {
        self.places(py, self.open.iter().map(|order| order.stops.first().copied()))
    }

    fn destinations(&self, py: Python) -> Py<PyAny> {
        self.places(py, self.open.iter().map(|order| order.stops.last().copied()))
    }

    fn released_s(&self, py: Python) -> Py<PyAny> {
        column(py, self.open.iter().map(|order| order.released_s))
    }

    fn due_s(&self, py: Python) -> Py<PyAny> {
        column(py, self.open.iter().map(|order| order.due_s.unwrap_or(f64::INFINITY)))
    }

    fn priority(&self, py: Python) -> Py<PyAny> {
        column(py, self.open.iter().map(|order| order.priority.map_or(f64::INFINITY, f64::from)))
    }

    fn distances(&self, py: Python) -> PyResult<Py<PyAny>> {
        let from: Vec<Cell> = self.available.iter().map(|robot| robot.cell).collect();
        let pickup = |order: &OpenOrder| order.stops.first().copied().unwrap_or(Cell::UNCHOSEN);
        self.floor.get().matrix(py, &from, &self.open.iter().map(pickup).collect::<Vec<_>>())
    }
}
