//! Distances found 64 cells at a time.
//!
//! A cell's distance to a goal is its Manhattan distance plus twice its *detour*: the fewest moves away
//! from the goal that a route needs. The cells of one detour are a flood that only spreads outwards from
//! the goal, so one pass over the rows finds them all, a machine word at a time. Warehouses have few
//! distinct detours, so a few passes and a few bits a cell give exact distances.

use super::grid::{ExitRows, MAX_DETOUR};
use super::{Cell, Direction, Grid};

/// Each cell's detour plus one, or 0 where the goal is out of reach, stored as bit planes. A word holds one
/// plane of a tile of 8 × 8 cells, and a tile's planes lie together. So a cell and its neighbours are
/// mostly in one cache line.
#[derive(Debug)]
pub(super) struct Detours {
    row_tiles: u32,
    planes: u32,
    bits: Box<[u64]>,
}

impl Detours {
    /// Returns `None` for a maze.
    pub(super) fn sweep(grid: &Grid, goal: Cell) -> Option<Self> {
        let mut flood = Flood::new(grid, goal);
        let mut planes: Vec<Vec<u64>> = Vec::new();
        for code in 1..=MAX_DETOUR + 1 {
            flood.spread_outwards();
            if code.is_power_of_two() {
                planes.push(vec![0; flood.level.len()]);
            }
            for (_, plane) in planes.iter_mut().enumerate().filter(|(bit, _)| code >> bit & 1 == 1) {
                plane.iter_mut().zip(&flood.level).for_each(|(word, level)| *word |= level);
            }
            if !flood.start_next_level() {
                return Some(Self::tiled(grid, &planes));
            }
        }
        None
    }

    /// From planes that are stored row by row.
    fn tiled(grid: &Grid, planes: &[Vec<u64>]) -> Self {
        let row_words = grid.width().div_ceil(64) as usize;
        let band_words = 8 * row_words * planes.len();
        let mut bits = vec![0; band_words * grid.height().div_ceil(8) as usize];
        for (index, plane) in planes.iter().enumerate() {
            for (rows, band) in plane.chunks(8 * row_words).zip(bits.chunks_mut(band_words)) {
                for (column, tiles) in band.chunks_mut(8 * planes.len()).enumerate() {
                    let words =
                        std::array::from_fn(|y| rows.get(y * row_words + column).copied().unwrap_or(0));
                    for (tile, word) in tiles.chunks_mut(planes.len()).zip(transpose_bytes(words)) {
                        tile[index] = word;
                    }
                }
            }
        }
        Self { row_tiles: 8 * row_words as u32, planes: planes.len() as u32, bits: bits.into() }
    }

    #[inline]
    fn tile(&self, x: u32, y: u32) -> &[u64] {
        let first = ((y / 8 * self.row_tiles + x / 8) * self.planes) as usize;
        &self.bits[first..first + self.planes as usize]
    }

    #[inline]
    pub(super) fn at(&self, x: u32, y: u32) -> Option<u32> {
        let bit = y % 8 * 8 + x % 8;
        self.tile(x, y).iter().rev().fold(0, |code, word| code << 1 | (word >> bit) as u32 & 1).checked_sub(1)
    }

    /// A word in each cache line that [`Self::at`] would read, or [`Self::same_parity_beside`]. None is read yet.
    #[inline]
    pub(super) fn words_round(&self, x: u32, y: u32, is_beside_too: bool) -> [&u64; 4] {
        let (planes, row) = (self.planes as usize, (self.row_tiles * self.planes) as usize);
        let first = (y / 8) as usize * row + (x / 8) as usize * planes;
        let places = match is_beside_too {
            true => [first.saturating_sub(row), first.saturating_sub(planes), first + planes, first + row],
            false => [first, first, first, first + planes - 1],
        };
        places.map(|place| &self.bits[place.min(self.bits.len() - 1)])
    }

    /// For each direction and each cell of a tile, whether its detour and its neighbour's are both odd or
    /// both even. The answer across the grid's edge means nothing.
    pub(super) fn same_parity_beside(&self, tile_x: u32, tile_y: u32) -> [u64; 4] {
        const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;
        let at = (tile_y * self.row_tiles + tile_x) as isize;
        let parity =
            |offset: isize| *self.bits.get(((at + offset) * self.planes as isize) as usize).unwrap_or(&0);
        let (here, row) = (parity(0), self.row_tiles as isize);
        let beside = [
            here >> 1 & !(LEFT_COLUMN << 7) | (parity(1) & LEFT_COLUMN) << 7,
            here >> 8 | parity(row) << 56,
            here << 1 & !LEFT_COLUMN | parity(-1) >> 7 & LEFT_COLUMN,
            here << 8 | parity(-row) >> 56,
        ];
        beside.map(|beside| !(beside ^ here))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.bits)
    }
}

/// Byte `j` of word `i` becomes byte `i` of word `j`.
fn transpose_bytes(mut words: [u64; 8]) -> [u64; 8] {
    for (stride, mask) in [(1, 0x00FF_00FF_00FF_00FF), (2, 0x0000_FFFF_0000_FFFF), (4, 0xFFFF_FFFF)] {
        for low in (0..8).filter(|low| low & stride == 0) {
            let swapped = (words[low] >> (8 * stride) ^ words[low + stride]) & mask;
            words[low] ^= swapped << (8 * stride);
            words[low + stride] ^= swapped;
        }
    }
    words
}

/// The search's state: the cells of the current detour, and those of all smaller ones.
struct Flood<'a> {
    exits: &'a ExitRows,
    goal_x: usize,
    goal_y: usize,
    level: Vec<u64>,
    earlier: Vec<u64>,
}

impl<'a> Flood<'a> {
    fn new(grid: &'a Grid, goal: Cell) -> Self {
        let exits = grid.exit_rows();
        let (x, y) = grid.xy(goal);
        let (goal_x, goal_y) = (x as usize, y as usize);
        let mut level = vec![0; exits.words.len()];
        level[goal_y * exits.row_words + goal_x / 64] = 1 << (goal_x % 64);
        Self { exits, goal_x, goal_y, earlier: vec![0; level.len()], level }
    }

    /// The cells of a word that are not yet settled and may be left in `direction`.
    fn open(&self, word: usize, direction: Direction) -> u64 {
        self.exits.words[word][direction as usize] & !self.earlier[word]
    }

    /// Adds every cell that reaches the level by moves towards the goal alone.
    fn spread_outwards(&mut self) {
        self.fill_row(self.goal_y);
        for y in (0..self.goal_y).rev() {
            self.spread_to_row(y, y + 1, Direction::South);
        }
        for y in self.goal_y + 1..self.level.len() / self.exits.row_words {
            self.spread_to_row(y, y - 1, Direction::North);
        }
    }

    fn spread_to_row(&mut self, y: usize, nearer_y: usize, towards_goal: Direction) {
        let row_words = self.exits.row_words;
        let mut any = 0;
        for column in 0..row_words {
            let word = y * row_words + column;
            self.level[word] |= self.level[nearer_y * row_words + column] & self.open(word, towards_goal);
            any |= self.level[word];
        }
        if any != 0 {
            self.fill_row(y);
        }
    }

    fn fill_row(&mut self, y: usize) {
        let row = y * self.exits.row_words;
        let (middle, goal_bit) = (row + self.goal_x / 64, 1_u64 << (self.goal_x % 64));
        let (mut side, mut carry) = (!(goal_bit - 1) << 1, 0);
        for word in middle..row + self.exits.row_words {
            let open = self.open(word, Direction::West) & side;
            let seeds = (self.level[word] << 1 | carry) & open;
            // Adding a seed to a run of ones carries to the run's end.
            self.level[word] |= (seeds.wrapping_add(open) ^ open) & open | seeds;
            (side, carry) = (u64::MAX, self.level[word] >> 63);
        }
        let (mut side, mut carry) = (goal_bit - 1, 0);
        for word in (row..=middle).rev() {
            let mut open = self.open(word, Direction::East) & side;
            let mut seeds = (self.level[word] >> 1 | carry) & open & !self.level[word];
            if seeds != 0 {
                for shift in [1, 2, 4, 8, 16, 32] {
                    seeds |= open & seeds >> shift;
                    open &= open >> shift;
                }
                self.level[word] |= seeds;
            }
            (side, carry) = (u64::MAX, self.level[word] << 63);
        }
    }

    /// Replaces the level by the new cells one move from it. Returns whether there are any.
    fn start_next_level(&mut self) -> bool {
        let row_words = self.exits.row_words;
        self.earlier.iter_mut().zip(&self.level).for_each(|(earlier, level)| *earlier |= level);
        // No exit leads off the grid, so what is read across an edge is masked away.
        let settled = |word: usize| self.earlier.get(word).copied().unwrap_or(0);
        let mut any = 0;
        for (word, level) in self.level.iter_mut().enumerate() {
            let [east, south, west, north] = self.exits.words[word];
            let here = settled(word);
            let beside = east & (here >> 1 | settled(word + 1) << 63)
                | west & (here << 1 | settled(word.wrapping_sub(1)) >> 63)
                | south & settled(word + row_words)
                | north & settled(word.wrapping_sub(row_words));
            *level = beside & !here;
            any |= *level;
        }
        any != 0
    }
}
