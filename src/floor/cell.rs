//! Cells, and their coordinates.

/// One square of a [`Grid`](crate::Grid), numbered row by row from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(pub(crate) u32);

impl Cell {
    /// In an order, a stop at the stock, whose cell has yet to be chosen. It is on no grid.
    pub(crate) const UNCHOSEN: Self = Self(u32::MAX);

    /// `y * width + x`, for arrays with an entry a cell.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Turns cell numbers into coordinates with a multiplication, since hot loops cannot afford to divide.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowLength {
    pub(super) width: u32,
    reciprocal: u64,
}

impl RowLength {
    /// Exact while `cell * width` is below 2^40, which the grid's limits ensure.
    const SHIFT: u32 = 40;

    pub(super) fn new(width: u32) -> Self {
        Self { width, reciprocal: (1 << Self::SHIFT) / u64::from(width) + 1 }
    }

    pub(super) fn xy(self, cell: Cell) -> (u32, u32) {
        let y = ((u64::from(cell.0) * self.reciprocal) >> Self::SHIFT) as u32;
        (cell.0 - y * self.width, y)
    }
}
