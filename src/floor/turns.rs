//! How often a robot must turn on its way.

use super::{Cell, Direction, DistanceTable, Grid};

/// Buffers for counting turns on one grid.
#[derive(Debug)]
pub(crate) struct TurnCounter {
    /// The headings with which each cell has been reached.
    seen: Vec<u8>,
    reached: Vec<(Cell, Direction)>,
}

impl TurnCounter {
    pub(crate) fn new(grid: &Grid) -> Self {
        Self { seen: vec![0; grid.cell_count()], reached: Vec::new() }
    }

    /// The fewest quarter turns on any shortest route to the table's goal, which must be in reach.
    pub(crate) fn fewest(
        &mut self,
        grid: &Grid,
        table: &DistanceTable,
        from: Cell,
        heading: Direction,
    ) -> u32 {
        for (cell, _) in self.reached.drain(..) {
            self.seen[cell.index()] = 0;
        }
        let mut turns = 0;
        let mut arrived = self.drive_straight(grid, table, from, heading);
        let mut level = 0..self.reached.len();
        while !arrived && !level.is_empty() {
            turns += 1;
            arrived = level.clone().any(|at| {
                let (cell, heading) = self.reached[at];
                [1, 3]
                    .iter()
                    .any(|&quarters| self.drive_straight(grid, table, cell, heading.turned(quarters)))
            });
            level = level.end..self.reached.len();
        }
        turns
    }

    /// Goes on for as long as that leads nearer the goal. Returns whether it gets there.
    fn drive_straight(
        &mut self,
        grid: &Grid,
        table: &DistanceTable,
        mut cell: Cell,
        heading: Direction,
    ) -> bool {
        let mut distance = None;
        while self.seen[cell.index()] & heading.bit() == 0 {
            self.seen[cell.index()] |= heading.bit();
            self.reached.push((cell, heading));
            let Some(next) = grid.step(cell, heading).filter(|&next| table.admits(grid, next)) else { break };
            let ahead = table.distance(next);
            if ahead >= distance.unwrap_or_else(|| table.distance(cell)) {
                break;
            }
            (cell, distance) = (next, Some(ahead));
        }
        cell == table.goal()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_are_counted_from_the_first_heading_and_round_walls() {
        let grid = Grid::drawn("..@. .... @...");
        let mut counter = TurnCounter::new(&grid);
        let mut turns =
            |to, heading| counter.fewest(&grid, &DistanceTable::new(&grid, Cell(to)), Cell(0), heading);
        assert_eq!(turns(0, Direction::North), 0);
        assert_eq!(turns(1, Direction::West), 2);
        assert_eq!(turns(11, Direction::East), 2);
        assert_eq!(turns(3, Direction::South), 2);
        assert_eq!(turns(3, Direction::East), 3);
    }
}
