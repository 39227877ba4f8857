//! A heuristic table: what each move near a robot's route costs it, beyond the best move from the same cell.

use super::tuning::*;
use crate::floor::{Cell, Grid};

/// The regret of waiting for as long as a move takes.
pub(super) const MOVE: u32 = 16;

/// The regret of a move that is not allowed, or that leaves the table.
pub(super) const BARRED: u8 = u8::MAX;

/// By direction. They are differences, so a table stays true to itself when the edge costs change.
pub(super) type Regrets = [u8; 4];

/// The columns that a table covers in one row.
#[derive(Clone, Copy, Debug)]
struct Span {
    left: u16,
    length: u16,
    offset: u32,
}

/// A strip of floor, as one run of cells in each row.
#[derive(Clone, Debug)]
pub(super) struct Strip {
    top: u32,
    spans: Vec<Span>,
}

impl Strip {
    /// At least the cells within `margin` rows and columns of the route.
    pub(super) fn round(grid: &Grid, route: &[Cell], margin: u32) -> Self {
        let rows = route.iter().map(|&cell| grid.xy(cell).1);
        let top = rows.clone().min().unwrap_or(0).saturating_sub(margin);
        let bottom = (rows.max().unwrap_or(0) + margin).min(grid.height() - 1);
        let mut columns = vec![(u32::MAX, 0); (bottom - top + 1) as usize];
        for (x, y) in route.iter().map(|&cell| grid.xy(cell)) {
            let near = (y.saturating_sub(margin) - top) as usize..=((y + margin).min(bottom) - top) as usize;
            columns[near]
                .iter_mut()
                .for_each(|(left, right)| (*left, *right) = (x.min(*left), x.max(*right)));
        }
        let mut cells = 0;
        let spans = columns.into_iter().map(|(left, right)| {
            let (left, right) = (left.saturating_sub(margin), (right + margin).min(grid.width() - 1));
            let length = right + 1 - left;
            cells += length;
            Span { left: left as u16, length: length as u16, offset: cells - length }
        });
        Self { top, spans: spans.collect() }
    }

    /// The cells of each row, as indices.
    pub(super) fn rows(&self, grid: &Grid) -> impl Iterator<Item = std::ops::Range<usize>> {
        let width = grid.width() as usize;
        (self.top as usize..).zip(&self.spans).map(move |(y, span)| {
            let first = y * width + usize::from(span.left);
            first..first + usize::from(span.length)
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct HeuristicTable {
    /// Where the table leads: the goal, or a cell on the way to one that is very far.
    pub(super) target: Cell,
    /// The regret of a quarter turn.
    pub(super) turn: u32,
    pub(super) strip: Strip,
    /// For each cell of the strip, row by row.
    pub(super) regrets: Vec<Regrets>,
}

impl HeuristicTable {
    /// `None` where the table shows no way to its target.
    #[inline(always)]
    pub(super) fn at(&self, grid: &Grid, cell: Cell) -> Option<Regrets> {
        self.entry(grid, cell).copied().filter(|&regrets| regrets != [BARRED; 4])
    }

    #[inline(always)]
    fn entry(&self, grid: &Grid, cell: Cell) -> Option<&Regrets> {
        let (x, y) = grid.xy(cell);
        let span = self.strip.spans.get(y.wrapping_sub(self.strip.top) as usize)?;
        let column = x.wrapping_sub(u32::from(span.left));
        (column < u32::from(span.length)).then(|| &self.regrets[(span.offset + column) as usize])
    }
}

/// For a pass over a fleet that has come to `robot`: now and then, brings the entries that the next robots will look up
/// into cache. A lookup waits for memory twice, and here those waits overlap.
#[inline]
pub(super) fn warm_tables_ahead<'a>(
    grid: &Grid,
    (robot, robots): (usize, usize),
    lookup: impl Fn(usize) -> Option<(&'a HeuristicTable, Cell)>,
) {
    if robot.is_multiple_of(WARMED_AT_ONCE) {
        let mut entries = [&[0; 4]; WARMED_AT_ONCE];
        for (entry, robot) in entries.iter_mut().zip(robot..robots) {
            *entry = lookup(robot).and_then(|(table, cell)| table.entry(grid, cell)).unwrap_or(entry);
        }
        std::hint::black_box(entries.iter().fold(0, |all, entry| all ^ entry[0]));
    }
}

/// The cost from a cell for a robot with this heading, given that of leaving it in each direction.
#[inline]
pub(super) fn facing(leaving: [u32; 4], heading: usize, turn: u32) -> u32 {
    let way = |quarters: usize| leaving[(heading + quarters) % 4];
    way(0).min(way(1).min(way(3)) + turn).min(way(2) + 2 * turn)
}
