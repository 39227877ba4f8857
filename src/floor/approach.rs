//! The last stretch of the way to a port, where robots cannot pass each other.

use std::ops::ControlFlow;

use super::{Bfs, Cell, Floor, Grid};

/// What the floor about one port means for its queue.
#[derive(Debug)]
pub(crate) struct Approach {
    /// In a dead end, the moves from the port to the nearest junction; otherwise 0.
    pub(crate) depth: u32,
    /// The one-way cells from which every way on leads over the port, sorted.
    lane: Vec<Cell>,
    /// Where robots can stand in single file, from the port back. Empty unless the lane is the only way there.
    pub(crate) places_in_line: Vec<Cell>,
}

impl Approach {
    pub(crate) fn new(floor: &Floor, port: Cell, bfs: &mut Bfs) -> Self {
        let (grid, lane) = (&floor.grid, lane(floor, port));
        let is_way_out = |cell| grid.predecessors(cell).all(|before| before == port);
        let is_only_way = grid.predecessors(port).all(|cell| lane.contains(&cell) || is_way_out(cell));
        let behind = |&ahead: &Cell| {
            let mut behind = grid.predecessors(ahead).filter(|cell| lane.binary_search(cell).is_ok());
            behind.next().filter(|_| is_only_way && behind.next().is_none())
        };
        let places_in_line = std::iter::successors(behind(&port), behind).collect();
        Self { depth: depth(grid, port, bfs), lane, places_in_line }
    }

    pub(crate) fn is_in_lane(&self, cell: Cell) -> bool {
        self.lane.binary_search(&cell).is_ok()
    }

    /// At least the moves to the port from where robots can still pass each other.
    pub(crate) fn length(&self) -> u32 {
        self.depth.max(self.lane.len() as u32)
    }
}

fn depth(grid: &Grid, port: Cell, bfs: &mut Bfs) -> u32 {
    if let Some(tracks) = grid.graph() {
        return tracks.depth(port);
    }
    let in_dead_end = grid.exits(port).all(|(direction, _)| grid.is_bridge(port, direction));
    let at_junction = |cell, moves| {
        if grid.degree(cell) > 2 { ControlFlow::Break(moves) } else { ControlFlow::Continue(()) }
    };
    in_dead_end.then(|| bfs.search(port, |cell| grid.successors(cell), at_junction)).flatten().unwrap_or(0)
}

/// It ends before another port, which a line that stood over it would close.
fn lane(floor: &Floor, port: Cell) -> Vec<Cell> {
    let grid = &floor.grid;
    let (mut lane, mut open) = (std::collections::BTreeSet::new(), vec![port]);
    while let Some(ahead) = open.pop() {
        for cell in grid.predecessors(ahead) {
            let is_bound = grid.successors(cell).all(|next| next == port || lane.contains(&next));
            let is_exit = grid.direction(port, cell).is_some();
            if is_bound && !is_exit && floor.port_at(cell).is_none() && lane.insert(cell) {
                open.push(cell);
            }
        }
    }
    lane.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::{Direction, Drawing, Port, PortKind};

    fn approach(grid: Grid, port: u32) -> Approach {
        let ports = vec![Port::new(Cell(port), PortKind::Loading)];
        let floor = Floor::new(Drawing::new(grid, ports), 1.0);
        Approach::new(&floor, Cell(port), &mut Bfs::new(&floor.grid))
    }

    #[test]
    fn a_dead_end_has_a_depth_and_no_line() {
        let approach = approach(Grid::drawn("..... @@@.."), 0);
        assert_eq!((approach.depth, approach.places_in_line.len()), (3, 0));
    }

    #[test]
    fn a_lane_begins_where_a_robot_can_no_longer_turn_back() {
        let mut grid = Grid::drawn("..... .@@@. .....");
        (0..3).for_each(|cell| grid.forbid(Cell(cell), Direction::East));
        let approach = approach(grid, 0);
        assert_eq!(approach.lane, [Cell(1), Cell(2)]);
        // Robots also come from the south.
        assert!(approach.places_in_line.is_empty());
    }
}
