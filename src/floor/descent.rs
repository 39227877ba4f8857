//! One robot's way down a distance table.

use super::{Cell, DistanceTable, Grid};

/// Tells which moves lead towards a goal, and seldom reads the table to do so. Each robot has a table of its
/// own, and a large fleet that read them all at every step would spend its time waiting for memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Descent {
    /// The tile of 8 × 8 cells that `same_detour` is for.
    tile: Option<(u32, u32)>,
    /// For each direction and each cell of the tile, whether the neighbour's detour equals the cell's.
    same_detour: [u64; 4],
}

impl Descent {
    /// Whether it follows a packed table, and must read that again for this cell.
    #[inline]
    pub(crate) fn is_off_its_tile(&self, grid: &Grid, cell: Cell) -> bool {
        self.tile.is_some() & !self.covers(grid, cell)
    }

    #[inline]
    fn covers(&self, grid: &Grid, cell: Cell) -> bool {
        let (x, y) = grid.xy(cell);
        self.tile == Some((x / 8, y / 8))
    }

    /// Kept out of line, or the compiler would read the table's kind whether it is needed or not.
    #[inline(never)]
    fn enter(&mut self, table: &DistanceTable, tile @ (x, y): (u32, u32)) {
        if let Some(detours) = table.detours() {
            *self = Self { tile: Some(tile), same_detour: detours.same_parity_beside(x, y) };
        }
    }

    /// For each direction, the distance after that move from `cell`, less its own, plus one: 0 is progress.
    /// A move that is not allowed counts as a step back. Start a new `Descent` for each goal.
    #[inline]
    pub(crate) fn setbacks(
        &mut self,
        grid: &Grid,
        table: &DistanceTable,
        goal: Cell,
        cell: Cell,
    ) -> [u16; 4] {
        let ((x, y), (goal_x, goal_y)) = (grid.xy(cell), grid.xy(goal));
        if !self.covers(grid, cell) {
            self.enter(table, (x / 8, y / 8));
        }
        if self.covers(grid, cell) && grid.is_two_way(cell) {
            // Across a two-way link the detour changes by one at most, so its lowest bit tells all.
            let towards = [x < goal_x, y < goal_y, x > goal_x, y > goal_y];
            let (bit, joined) = (y % 8 * 8 + x % 8, grid.joined(cell));
            let setback = |way: usize| {
                let is_same = self.same_detour[way] >> bit & 1 == 1;
                2 * u16::from((towards[way] != is_same) | (joined >> way & 1 == 0))
            };
            return [setback(0), setback(1), setback(2), setback(3)];
        }
        let (here, mut setbacks) = (table.distance(cell), [2; 4]);
        for (direction, next) in grid.exits(cell).filter(|&(_, next)| table.admits(grid, next)) {
            setbacks[direction as usize] = (table.distance(next) + 1 - here).min(0x7FFF) as u16;
        }
        setbacks
    }
}
