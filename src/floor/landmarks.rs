//! The distance between any two cells, roughly and at once.
//!
//! Two cells are at least as far apart as their distances to a third differ. With a few such landmarks at the far ends
//! of the floor, the greatest difference is close to the truth, also in a maze (Goldberg and Harrelson, 2005).

use super::{Cell, DistanceTable, Grid};

const LANDMARKS: usize = 16;

/// By cell, its distance to each landmark.
pub(crate) struct Landmarks(Vec<[u16; LANDMARKS]>);

impl Landmarks {
    /// Each landmark is the cell farthest from those before it.
    pub(crate) fn new(grid: &Grid) -> Self {
        let mut distances = vec![[0; LANDMARKS]; grid.cell_count()];
        for landmark in 0..LANDMARKS {
            let apart = |cell: &Cell| distances[cell.index()][..landmark].iter().min().copied();
            let Some(farthest) = grid.free_cells().max_by_key(apart) else { break };
            let table = DistanceTable::new(grid, farthest);
            for cell in grid.free_cells() {
                distances[cell.index()][landmark] = table.distance(cell).try_into().unwrap_or(u16::MAX);
            }
        }
        Self(distances)
    }

    /// Never more than the distance, unless the floor has one-way lanes.
    pub(crate) fn estimate(&self, grid: &Grid, from: Cell, to: Cell) -> u32 {
        let differences = self.0[from.index()].iter().zip(self.0[to.index()]).map(|(a, b)| a.abs_diff(b));
        grid.manhattan(from, to).max(differences.max().unwrap_or(0).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn along_a_winding_corridor_the_estimate_is_the_distance() {
        let grid = Grid::new(15, 15, |x, y| y % 2 == 0 || x == [14, 0][y as usize / 2 % 2]);
        let landmarks = Landmarks::new(&grid);
        for to in grid.free_cells() {
            let table = DistanceTable::new(&grid, to);
            assert!(
                grid.free_cells().all(|from| landmarks.estimate(&grid, from, to) == table.distance(from))
            );
        }
    }
}
