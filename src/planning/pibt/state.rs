//! Where everyone is and will go, while one joint move is chosen.

use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use crate::floor::capacity::Admissions;
use crate::floor::{Bfs, Cell, Direction, Grid, ZoneId};
use crate::planning::Action;

pub(super) const NOBODY: u32 = u32::MAX >> 1;

/// The robot in a cell now, and in the top bit whether the cell is taken for the next step. Small, since the
/// search reads cells all over the floor.
#[derive(Clone, Copy)]
pub(super) struct CellState(pub(super) u32);

pub(super) const VACANT: CellState = CellState(NOBODY);

impl CellState {
    pub(super) fn occupant(self) -> u32 {
        self.0 & NOBODY
    }

    pub(super) fn is_claimed(self) -> bool {
        self.0 > NOBODY
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mover {
    pub(super) cell: Cell,
    pub(super) next: Option<Cell>,
    /// As in [`Progress`](crate::planning::progress::Progress).
    pub(super) setback: [u16; 4],
    /// Whether it has got no nearer its goal for several moves' time.
    pub(super) is_stuck: bool,
    pub(super) is_ready: bool,
    /// The way it faces, if turning takes time.
    pub(super) heading: Option<Direction>,
    /// A robot that this one draws out of a dead end.
    pub(super) draws: u32,
}

impl Mover {
    pub(super) fn action(&self, grid: &Grid) -> Action {
        let next = self.next.filter(|&next| next != self.cell);
        next.and_then(|next| grid.direction(self.cell, next)).map_or(Action::Wait, Action::Move)
    }
}

/// A robot that is trying its options. The search keeps its own stack, since a push can pass through
/// the whole fleet.
pub(super) struct Attempt {
    pub(super) robot: u32,
    /// Best first, each as its rank above its cell.
    pub(super) options: [u64; 5],
    pub(super) tried: usize,
}

pub(super) struct Inheritance {
    pub(super) cells: Vec<CellState>,
    pub(super) movers: Vec<Mover>,
    pub(super) stack: Vec<Attempt>,
    pub(super) bfs: Bfs,
    pub(super) has_lanes: bool,
    /// The cells left of each robot's detour, last first.
    pub(super) detours: FxHashMap<u32, Vec<Cell>>,
    pub(super) admissions: Option<Admissions>,
    /// A capped zone that only this robot may enter.
    pub(super) kept_for: Option<(ZoneId, usize)>,
    pub(super) rng: ChaCha8Rng,
}

impl Inheritance {
    pub(super) fn new(grid: &Grid, rng: ChaCha8Rng) -> Self {
        let cells = vec![VACANT; grid.cell_count()];
        Self {
            cells,
            movers: Vec::new(),
            stack: Vec::new(),
            bfs: Bfs::new(grid),
            has_lanes: grid.free_cells().any(|cell| !grid.is_two_way(cell)),
            detours: FxHashMap::default(),
            admissions: None,
            kept_for: None,
            rng,
        }
    }
}
