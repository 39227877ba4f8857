//! Distance tables, shared between robots and dropped when no longer wanted.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, DistanceTable, Grid, MobilityClass};

/// How much memory tables that nobody holds may take before they are dropped.
const SPARE_BYTES: usize = 32 << 20;

/// Fewer cells than this are swept sooner than a second thread is woken.
const CELLS_WORTH_A_THREAD: usize = 1 << 19;

/// The distance tables of one grid, by goal, by whether they are for laden robots, and by their class.
#[derive(Debug, Default)]
pub(crate) struct DistanceTables {
    by_goal: FxHashMap<(Cell, bool, MobilityClass), Arc<DistanceTable>>,
    bytes_since_purge: usize,
    /// Those of the last batch. They count from the next, since a purge would drop them before anyone holds them.
    prepared_bytes: usize,
    /// By the levels at a trip's two ends: what the queues at the lifts add to it now, in moves.
    pub(crate) lift_queues: FxHashMap<[usize; 2], u32>,
}

impl DistanceTables {
    /// Builds the tables that are about to be asked for, on all threads if they are many.
    pub(crate) fn prepare(&mut self, grid: &Grid, goals: impl Iterator<Item = Cell>) {
        let mut goals = goals.peekable();
        if goals.peek().is_some() {
            self.bytes_since_purge += std::mem::take(&mut self.prepared_bytes);
            self.purge();
        }
        let key = |goal: Cell| (goal, false, MobilityClass::UNRESTRICTED);
        let missing: FxHashSet<Cell> = goals.filter(|&goal| !self.by_goal.contains_key(&key(goal))).collect();
        if missing.len() * grid.cell_count() > CELLS_WORTH_A_THREAD {
            let build = |goal: Cell| (key(goal), Arc::new(DistanceTable::new(grid, goal)));
            let built: Vec<_> = missing.into_par_iter().map(build).collect();
            self.prepared_bytes += built.iter().map(|(_, table)| table.bytes()).sum::<usize>();
            self.by_goal.extend(built);
        }
    }

    fn purge(&mut self) {
        if self.bytes_since_purge > SPARE_BYTES {
            self.by_goal.retain(|_, table| Arc::strong_count(table) > 1);
            self.bytes_since_purge = 0;
        }
    }

    pub(crate) fn to(&mut self, grid: &Grid, goal: Cell) -> Arc<DistanceTable> {
        self.for_robot(grid, goal, false, MobilityClass::UNRESTRICTED)
    }

    /// The moves of an unladen robot that may go anywhere.
    #[inline]
    pub(crate) fn distance(&mut self, grid: &Grid, from: Cell, goal: Cell) -> u32 {
        match self.by_goal.get(&(goal, false, MobilityClass::UNRESTRICTED)) {
            Some(table) => table.distance(from),
            None => self.to(grid, goal).distance(from),
        }
    }

    /// The table's distance, with the queues at the lifts on the way.
    pub(crate) fn with_queues(&self, grid: &Grid, table: &DistanceTable, from: Cell) -> u32 {
        let queued = grid
            .levels()
            .and_then(|_| self.lift_queues.get(&[grid.level_of(from)?, grid.level_of(table.goal())?]));
        table.distance(from) + queued.copied().unwrap_or(0)
    }

    /// Where every cell admits laden robots, a load makes no difference.
    pub(crate) fn for_robot(
        &mut self,
        grid: &Grid,
        goal: Cell,
        is_laden: bool,
        class: MobilityClass,
    ) -> Arc<DistanceTable> {
        let key @ (_, is_laden, _) = (goal, is_laden && grid.has_unladen_only_cells(), class);
        if let Some(table) = self.by_goal.get(&key) {
            return Arc::clone(table);
        }
        self.purge();
        let table = Arc::new(match (is_laden, class) {
            (false, MobilityClass::UNRESTRICTED) => DistanceTable::new(grid, goal),
            _ => DistanceTable::restricted(grid, goal, is_laden, class),
        });
        self.bytes_since_purge += table.bytes();
        self.by_goal.insert(key, Arc::clone(&table));
        table
    }
}

/// A lookup follows one pointer after another, and waits for memory at each. So each pointer is followed for this many
/// lookups in a row, and those waits overlap.
const AT_ONCE: usize = 32;

/// Calls `read` with each lookup, once its table is in cache at its cell and, if asked, beside it.
#[inline]
pub(crate) fn with_warm_tables<T>(
    lookups: &[(T, &DistanceTable, Cell)],
    is_beside_too: bool,
    mut read: impl FnMut(&(T, &DistanceTable, Cell)),
) {
    for lookups in lookups.chunks(AT_ONCE) {
        let mut words = [[&0; 4]; AT_ONCE];
        for (words, (_, table, cell)) in words.iter_mut().zip(lookups) {
            *words = table.words_round(*cell, is_beside_too).unwrap_or(*words);
        }
        std::hint::black_box(words[..lookups.len()].as_flattened().iter().fold(0, |all, &word| all ^ word));
        lookups.iter().for_each(&mut read);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prepared_tables_that_nobody_holds_are_dropped() {
        let (grid, mut tables) = (Grid::new(64, 64, |_, _| true), DistanceTables::default());
        // Each batch is 1,365 tables of 16 KB.
        for batch in 0..3 {
            tables.prepare(&grid, (0..4095).filter(|cell| cell % 3 == batch).map(Cell));
        }
        assert_eq!(tables.by_goal.len(), 1365);
    }
}
