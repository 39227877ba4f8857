//! Rows of numbers as NumPy arrays, and actions as numbers.

use numpy::ndarray::{ArrayD, IxDyn};
use numpy::{Element, IntoPyArray, PyReadonlyArrayDyn};
use pyo3::prelude::*;

use crate::floor::{Cell, Direction, Grid};
use crate::planning::Action;
use crate::scenario::InputError;

/// Waiting, and the four moves. A planner's actions go on with the four ways to face.
pub(super) const MOVES: usize = 5;
pub(super) const ACTIONS: usize = MOVES + 4;

/// Whole numbers from Python, which has checked their shape.
pub(super) type Integers<'py> = PyReadonlyArrayDyn<'py, i64>;

/// Hands the values over with no copy. They come in row-major order.
pub(super) fn array<T: Element>(py: Python, shape: &[usize], values: Vec<T>) -> Py<PyAny> {
    let array = ArrayD::from_shape_vec(IxDyn(shape), values).expect("the values fill the shape");
    array.into_pyarray(py).into_any().unbind()
}

pub(super) fn column<T: Element>(py: Python, values: impl Iterator<Item = T>) -> Py<PyAny> {
    values.collect::<Vec<T>>().into_pyarray(py).into_any().unbind()
}

pub(super) fn rows<T: Element, const N: usize>(py: Python, rows: impl Iterator<Item = [T; N]>) -> Py<PyAny> {
    let values = rows.collect::<Vec<[T; N]>>().into_flattened();
    array(py, &[values.len() / N, N], values)
}

/// `[-1, -1]` for none, and for a stop at the stock that has yet to be chosen.
pub(super) fn xy(grid: &Grid, cell: impl Into<Option<Cell>>) -> [i64; 2] {
    let cell = cell.into().filter(|&cell| cell != Cell::UNCHOSEN);
    cell.map_or([-1; 2], |cell| <[u32; 2]>::from(grid.xy(cell)).map(i64::from))
}

/// The actions with these numbers, of which there are `choices`. `robots` is the size of one fleet.
pub(super) fn actions(numbers: &Integers, robots: usize, choices: usize) -> PyResult<Vec<Action>> {
    let action = |(at, &number): (usize, &i64)| match usize::try_from(number).ok().filter(|&n| n < choices) {
        Some(number) => Ok(action_of(number)),
        None => Err(InputError::new(
            format!("the action of robot {} cannot be {number}", at % robots),
            format!("give a number from 0 to {}", choices - 1),
        )),
    };
    let mut actions = Vec::with_capacity(robots);
    for numbered in numbers.as_slice()?.iter().enumerate() {
        actions.push(action(numbered)?);
    }
    Ok(actions)
}

pub(super) fn action_of(number: usize) -> Action {
    match number {
        1..MOVES => Action::Move(Direction::ALL[number - 1]),
        MOVES..ACTIONS => Action::Face(Direction::ALL[number - MOVES]),
        _ => Action::Wait,
    }
}

pub(super) fn number_of(action: Action) -> i64 {
    match action {
        Action::Move(way) => 1 + way as i64,
        Action::Face(way) => MOVES as i64 + way as i64,
        _ => 0,
    }
}
