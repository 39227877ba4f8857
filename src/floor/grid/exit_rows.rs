//! The allowed moves as rows of bits, for searches that take 64 cells at a time.

use super::Grid;

/// A floor with more distinct detours than this is a maze, which breadth-first search crosses sooner.
pub(in crate::floor) const MAX_DETOUR: u32 = 30;

/// A bit a cell for each direction: whether a robot may leave the cell that way.
#[derive(Clone, Debug)]
pub(in crate::floor) struct ExitRows {
    pub(in crate::floor) row_words: usize,
    pub(in crate::floor) words: Vec<[u64; 4]>,
    /// Whether every move within the grid is allowed.
    pub(in crate::floor) is_open: bool,
    /// Whether so few cells are free that two bytes for each are less than the deepest planes for all.
    pub(in crate::floor) is_sparse: bool,
}

impl ExitRows {
    pub(in crate::floor) fn new(grid: &Grid) -> Self {
        let row_words = grid.width().div_ceil(64) as usize;
        let mut words = vec![[0_u64; 4]; row_words * grid.height() as usize];
        for cell in grid.free_cells() {
            let (x, y) = grid.xy(cell);
            for (direction, _) in grid.exits(cell) {
                words[y as usize * row_words + x as usize / 64][direction as usize] |= 1 << (x % 64);
            }
        }
        let moves: usize = words.as_flattened().iter().map(|word| word.count_ones() as usize).sum();
        let is_open = moves == 4 * grid.cell_count() - 2 * (grid.width() + grid.height()) as usize;
        Self {
            row_words,
            words,
            is_open,
            is_sparse: 16 * grid.free_cells().count() <= MAX_DETOUR.ilog2() as usize * grid.cell_count(),
        }
    }
}
