//! Dead ends and rooms with one door: the parts of a floor that lie beyond a bridge.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::floor::{Bfs, Cell, DistanceTable, Grid};

/// For each cell outside the largest part with no bridge, the two ends of the first bridge on the way there.
pub(crate) struct Pockets(FxHashMap<Cell, Door>);

#[derive(Clone, Copy)]
pub(crate) struct Door {
    pub(crate) inner: Cell,
    pub(crate) outer: Cell,
}

impl Pockets {
    pub(crate) fn new(grid: &Grid) -> Self {
        let mut bfs = Bfs::new(grid);
        let within =
            |cell| grid.exits(cell).filter(move |&(way, _)| !grid.is_bridge(cell, way)).map(|(_, next)| next);
        let hall = bfs.regions(grid.free_cells(), within).min_by_key(|cells| Reverse(cells.len()));
        let (mut doors, mut rooms) = (FxHashMap::default(), vec![(hall.unwrap_or_default(), None)]);
        while let Some((cells, way_in)) = rooms.pop() {
            for outer in cells.into_iter().filter(|&cell| grid.has_bridge(cell)) {
                let bridges = grid.exits(outer).filter(|&(way, _)| grid.is_bridge(outer, way));
                for (_, inner) in bridges.filter(|&(_, next)| Some(next) != way_in) {
                    let cells: Vec<Cell> = bfs.reach(inner, within).collect();
                    doors.extend(cells.iter().map(|&cell| (cell, Door { inner, outer })));
                    rooms.push((cells, Some(outer)));
                }
            }
        }
        Self(doors)
    }

    pub(crate) fn contains(&self, cell: Cell) -> bool {
        self.0.contains_key(&cell)
    }

    pub(crate) fn door(&self, cell: Cell) -> Option<Door> {
        self.0.get(&cell).copied()
    }

    /// Whether the way from a cell to the table's goal leads out of a pocket.
    pub(crate) fn is_leaving(&self, cell: Cell, table: &DistanceTable) -> bool {
        self.0.get(&cell).is_some_and(|door| table.distance(door.outer) < table.distance(door.inner))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_robot_leaves_a_side_room_only_for_a_goal_outside_it() {
        let grid = Grid::drawn("...@.. ...... ...@@@");
        let cell = |x, y| grid.cell(x, y).unwrap();
        let pockets = Pockets::new(&grid);
        let is_leaving = |from, to| pockets.is_leaving(from, &DistanceTable::new(&grid, to));
        assert_eq!(grid.free_cells().filter(|&cell| pockets.contains(cell)).count(), 5);
        assert!(is_leaving(cell(5, 0), cell(0, 0)) && is_leaving(cell(3, 1), cell(2, 2)));
        assert!(!is_leaving(cell(5, 0), cell(4, 1)) && !is_leaving(cell(3, 1), cell(5, 1)));
        assert!(!is_leaving(cell(0, 0), cell(5, 0)));
    }
}
