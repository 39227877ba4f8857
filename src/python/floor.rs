//! The floor, with distances across it.

use std::sync::Mutex;

use pyo3::prelude::*;

use super::arrays::{Integers, array};
use super::calls::{lock, without_lock};
use crate::floor::{Cell, Direction, DistanceTable, DistanceTables, Grid};
use crate::scenario::{InputError, free_cell, within};

/// The most entries in one matrix of distances: 4 GB.
const MOST_DISTANCES: f64 = 1e9;

#[pyclass(frozen, module = "waresim._native")]
pub(super) struct Floor {
    pub(super) grid: Grid,
    tables: Mutex<DistanceTables>,
}

impl Floor {
    pub(super) fn new(py: Python, grid: &Grid) -> PyResult<Py<Self>> {
        Py::new(py, Self { grid: grid.clone(), tables: Mutex::default() })
    }

    fn by_cell<T: numpy::Element>(&self, py: Python, value: impl Fn(Cell) -> T) -> Py<PyAny> {
        array(py, &self.shape(), self.cells().map(value).collect())
    }

    /// A graph's places are only filed under cells, so an array of those would be no picture of it.
    fn check_cells(&self, what: &str) -> Result<(), InputError> {
        let cause = format!("`{what}` is an array of cells, and this floor is a route graph");
        let fix = "use `distances` between the cells that `ports()` gives";
        self.grid.graph().map_or(Ok(()), |_| Err(InputError::new(cause, fix)))
    }

    fn shape(&self) -> [usize; 2] {
        [self.grid.height() as usize, self.grid.width() as usize]
    }

    fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.grid.cell_count() as u32).map(Cell)
    }

    pub(super) fn spread(&self, py: Python, table: &DistanceTable) -> Py<PyAny> {
        self.by_cell(py, |cell| table.distance(cell) as i32)
    }

    /// From each of the first cells to each of the second.
    pub(super) fn matrix(&self, py: Python, from: &[Cell], to: &[Cell]) -> PyResult<Py<PyAny>> {
        let count = from.len() as f64 * to.len() as f64;
        within("the number of distances", Some(count), &(0.0..=MOST_DISTANCES))?;
        let distances = without_lock(py, || {
            let mut distances = vec![DistanceTable::UNREACHABLE as i32; from.len() * to.len()];
            for (column, &goal) in to.iter().enumerate().filter(|&(_, &goal)| goal != Cell::UNCHOSEN) {
                let table = lock(&self.tables).to(&self.grid, goal);
                for (row, &cell) in from.iter().enumerate() {
                    distances[row * to.len() + column] = table.distance(cell) as i32;
                }
            }
            Ok(distances)
        })?;
        Ok(array(py, &[from.len(), to.len()], distances))
    }

    fn free_cell(&self, xy: [i64; 2], what: &str) -> Result<Cell, InputError> {
        free_cell(&self.grid, on_map(xy, what)?, what)
    }

    fn free_cells(&self, cells: &Integers, what: &str) -> PyResult<Vec<Cell>> {
        let (cells, _) = cells.as_slice()?.as_chunks();
        cells.iter().map(|&xy| Ok(self.free_cell(xy, what)?)).collect()
    }
}

/// Refuses coordinates that no floor has.
pub(super) fn on_map([x, y]: [i64; 2], what: &str) -> Result<[u32; 2], InputError> {
    u32::try_from(x).and_then(|x| Ok([x, y.try_into()?])).map_err(|_| {
        let fix = "choose a free cell: x is the column and y the row, from 0 at the top left";
        InputError::new(format!("{what} at ({x}, {y}) is off the map"), fix)
    })
}

#[pymethods]
impl Floor {
    fn free(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.check_cells("free")?;
        Ok(self.by_cell(py, |cell| self.grid.is_free(cell)))
    }

    fn exits(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.check_cells("exits")?;
        let exits = |cell| Direction::ALL.map(|way| self.grid.step(cell, way).is_some());
        let [height, width] = self.shape();
        Ok(array(py, &[height, width, 4], self.cells().flat_map(exits).collect()))
    }

    fn table(&self, py: Python, goal: [i64; 2]) -> PyResult<Py<PyAny>> {
        self.check_cells("table")?;
        let goal = self.free_cell(goal, "the goal")?;
        let table = without_lock(py, || Ok(lock(&self.tables).to(&self.grid, goal)))?;
        Ok(self.spread(py, &table))
    }

    fn distances(&self, py: Python, starts: Integers, goals: Integers) -> PyResult<Py<PyAny>> {
        self.matrix(py, &self.free_cells(&starts, "a start")?, &self.free_cells(&goals, "a goal")?)
    }
}
