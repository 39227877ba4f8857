//! Dead ends and rooms with one door: the parts of a floor that lie beyond a bridge.

use rustc_hash::FxHashMap;

use crate::floor::{Bfs, Cell, DistanceTable, Grid};

/// For each cell outside the largest part with no bridge, the two ends of the first bridge on the way there.
pub(super) struct Pockets(FxHashMap<Cell, Door>);

#[derive(Clone, Copy)]
pub(super) struct Door {
    pub(super) inner: Cell,
    pub(super) outer: Cell,
}

impl Pockets {
    pub(super) fn new(grid: &Grid) -> Self {
        let (mut bfs, mut is_seen) = (Bfs::new(grid), vec![false; grid.cell_count()]);
        let mut room = |cell| -> Vec<Cell> {
            let within = |cell| grid.exits(cell).filter(move |&(way, _)| !grid.is_bridge(cell, way));
            bfs.reach(cell, |cell| within(cell).map(|(_, next)| next)).collect()
        };
        let mut hall = Vec::new();
        for cell in grid.free_cells() {
            if !is_seen[cell.index()] {
                let cells = room(cell);
                cells.iter().for_each(|cell| is_seen[cell.index()] = true);
                hall = if cells.len() > hall.len() { cells } else { hall };
            }
        }
        let (mut doors, mut rooms) = (FxHashMap::default(), vec![(hall, None)]);
        while let Some((cells, way_in)) = rooms.pop() {
            for outer in cells.into_iter().filter(|&cell| grid.has_bridge(cell)) {
                for (_, inner) in grid
                    .exits(outer)
                    .filter(|&(way, next)| grid.is_bridge(outer, way) && Some(next) != way_in)
                {
                    let cells = room(inner);
                    doors.extend(cells.iter().map(|&cell| (cell, Door { inner, outer })));
                    rooms.push((cells, Some(outer)));
                }
            }
        }
        Self(doors)
    }

    pub(super) fn contains(&self, cell: Cell) -> bool {
        self.0.contains_key(&cell)
    }

    pub(super) fn door(&self, cell: Cell) -> Option<Door> {
        self.0.get(&cell).copied()
    }

    /// Whether the way from a cell to the table's goal leads out of a pocket.
    pub(super) fn is_leaving(&self, cell: Cell, table: &DistanceTable) -> bool {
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
