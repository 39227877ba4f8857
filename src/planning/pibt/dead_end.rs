//! Whether there is room behind a bridge.
//!
//! A robot that crosses a bridge pushes everything beyond it onwards, so each bridge on its way uses up
//! one empty cell on the far side. With too few there, someone must come out first.

use std::ops::ControlFlow;

use crate::floor::{Bfs, Cell, Direction, DistanceTable, Grid};

/// The empty cells left beyond the bridge `(from, direction)` once a robot bound for the table's goal has
/// crossed it and the bridges that follow: negative if it cannot, and 1 for one or more. `None` if the
/// move is no bridge or is not on the robot's way.
pub(super) fn room_to_spare(
    grid: &Grid,
    bfs: &mut Bfs,
    is_empty: impl Fn(Cell) -> bool,
    table: &DistanceTable,
    (from, direction): (Cell, Direction),
) -> Option<i32> {
    let bridge_from = |cell| table.downhill(grid, cell).find(|&(way, _)| grid.is_bridge(cell, way));
    let (_, beyond) = bridge_from(from).filter(|&(way, _)| way == direction)?;
    let bridges =
        std::iter::successors(Some(beyond), |&cell| bridge_from(cell).map(|(_, next)| next)).count();
    let mut spare = -(bridges as i32);
    bfs.search(
        beyond,
        |cell| grid.successors(cell).filter(move |&next| next != from),
        |cell, _| {
            spare += i32::from(is_empty(cell));
            if spare > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        },
    );
    Some(spare)
}
