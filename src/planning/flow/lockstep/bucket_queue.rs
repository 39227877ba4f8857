//! A queue of cells by cost, for searches in which the cost only rises, and by little at a time.

use crate::floor::Cell;

/// Ends each bucket's list.
const END: u32 = 0;

/// Costs are sorted into buckets, and no further. Each bucket is a linked list, the latest first.
pub(super) struct BucketQueue {
    heads: [u32; Self::COUNT as usize],
    /// Each is a cell, and the entry that follows it. Those from `used` on are spare.
    entries: Vec<(Cell, u32)>,
    used: u32,
    taken: u32,
    current: u32,
}

impl BucketQueue {
    /// How many buckets ahead of the current one are told apart.
    pub(super) const COUNT: u32 = 256;

    pub(super) fn new() -> Self {
        Self { heads: [END; Self::COUNT as usize], entries: Vec::new(), used: 0, taken: 0, current: 0 }
    }

    pub(super) fn restart(&mut self, bucket: u32, cell: Cell) {
        self.heads.fill(END);
        (self.current, self.used, self.taken) = (bucket, END + 1, END + 1);
        self.push_if(true, bucket, cell);
    }

    /// Every cell that has been in it since the restart.
    pub(super) fn history(&self) -> impl Iterator<Item = Cell> {
        self.entries[END as usize + 1..self.used as usize].iter().map(|&(cell, _)| cell)
    }

    /// It does the same work either way, since the processor could not guess which.
    #[inline(always)]
    pub(super) fn push_if(&mut self, is_wanted: bool, bucket: u32, cell: Cell) {
        if self.used as usize >= self.entries.len() {
            self.entries.resize(2 * self.used as usize, (cell, END));
        }
        let bucket = bucket.max(self.current).min(self.current + Self::COUNT - 1);
        let head = &mut self.heads[(bucket % Self::COUNT) as usize];
        self.entries[self.used as usize] = (cell, *head);
        *head = std::hint::select_unpredictable(is_wanted, self.used, *head);
        self.used += u32::from(is_wanted);
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Cell> {
        if self.taken == self.used {
            return None;
        }
        self.taken += 1;
        while self.heads[(self.current % Self::COUNT) as usize] == END {
            self.current += 1;
        }
        let head = &mut self.heads[(self.current % Self::COUNT) as usize];
        let (cell, next) = self.entries[*head as usize];
        *head = next;
        Some(cell)
    }
}
