//! When a robot must back off, because there is no room where it is going.
//!
//! A robot that crosses a bridge pushes everything beyond it onwards, so each bridge on its way uses up
//! one empty cell on the far side. With too few there, someone must come out first. Where rings are not
//! allowed, it needs one more to move about in a room beyond the bridges.

use std::ops::ControlFlow;

use super::state::{Inheritance, NOBODY};
use crate::floor::{Cell, Direction};
use crate::planning::Request;

/// With lanes, a robot does not take a stretch with this many empty cells for a dead end.
const DEEPEST_POCKET: u32 = 8;

/// A step back that draws another robot along.
#[derive(Clone, Copy)]
pub(super) struct Retreat {
    pub(super) blocker: u32,
    /// The [`Direction::bit`] of each move that leads into the crowded part.
    pub(super) shunned: u8,
}

impl Inheritance {
    pub(super) fn retreat(&mut self, request: &Request, robot: u32) -> Option<Retreat> {
        let (grid, mover) = (request.grid, self.movers[robot as usize]);
        if !mover.is_stuck && !grid.has_bridge(mover.cell) {
            return None;
        }
        let (way, ahead) = grid.exits(mover.cell).find(|&(way, _)| mover.setback[way as usize] == 0)?;
        let blocker = self.cells[ahead.index()].occupant();
        if self.movers.get(blocker as usize)?.next.is_some() {
            return None;
        }
        if let Some(spare) = self.room_to_spare(request, robot, (mover.cell, way)) {
            // One that is on its way in, and has room, is quicker followed than drawn out.
            let mut onwards = Direction::ALL.into_iter().filter(|&onward| onward != way.opposite());
            let mut has_room = |onward| self.room_to_spare(request, blocker, (ahead, onward)) >= Some(0);
            if spare < 0 && (mover.is_stuck || !onwards.any(&mut has_room)) {
                return Some(Retreat { blocker, shunned: way.bit() });
            }
        }
        if !mover.is_stuck || grid.step(ahead, way.opposite()).is_none() {
            return None;
        }
        // One-way lanes make dead ends that no bridge leads into. And in the doorway of a full room, only a
        // ring could move.
        let distance = request.agents[robot as usize].legs.first()?.table.distance(mover.cell);
        let needed =
            if self.has_lanes { distance.min(DEEPEST_POCKET) as i32 } else { i32::from(!request.rings) };
        if needed == 0 || self.empty_cells(request, (mover.cell, ahead), needed) == needed {
            return None;
        }
        let into_room = grid.exits(mover.cell).filter(|&(_, cell)| self.bfs.has_seen(cell));
        Some(Retreat { blocker, shunned: into_room.map(|(way, _)| way.bit()).sum() })
    }

    /// The empty cells left beyond a bridge once the robot has crossed it and the bridges that follow:
    /// negative if it cannot, and 1 for one or more. `None` if the move is no bridge or not on its way.
    pub(super) fn room_to_spare(
        &mut self,
        request: &Request,
        robot: u32,
        (from, way): (Cell, Direction),
    ) -> Option<i32> {
        let grid = request.grid;
        if !grid.is_bridge(from, way) {
            return None;
        }
        let table = &request.agents[robot as usize].legs.first()?.table;
        let bridge_from = |cell| table.downhill(grid, cell).find(|&(way, _)| grid.is_bridge(cell, way));
        let (_, beyond) = bridge_from(from).filter(|&(downhill, _)| downhill == way)?;
        let crossed = std::iter::successors(Some(beyond), |&cell| bridge_from(cell).map(|(_, next)| next));
        let (last, bridges) = crossed.zip(1..).last()?;
        let needed = bridges + i32::from(!request.rings && last != table.goal());
        Some(self.empty_cells(request, (from, beyond), needed + 1) - needed)
    }

    /// Counts, up to `most`, the empty cells that can be reached from `beyond` without passing `from`.
    fn empty_cells(&mut self, request: &Request, (from, beyond): (Cell, Cell), most: i32) -> i32 {
        let mut count = 0;
        self.bfs.search(
            beyond,
            |cell| request.grid.successors(cell).filter(move |&next| next != from),
            |cell, _| {
                count += i32::from(self.cells[cell.index()].occupant() == NOBODY);
                if count == most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            },
        );
        count
    }
}
