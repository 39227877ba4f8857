//! Distance tables, shared between robots and dropped when no longer wanted.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, DistanceTable, Grid, MobilityClass};

/// How much memory tables that nobody holds may take before they are dropped.
const SPARE_BYTES: usize = 32 << 20;

/// Fewer cells than this are swept sooner than a second thread is woken.
const CELLS_WORTH_A_THREAD: usize = 1 << 19;

/// The distance tables of one grid, by goal, by whether they are for robots that carry a pod, and by their class.
#[derive(Debug, Default)]
pub(crate) struct DistanceTables {
    by_goal: FxHashMap<(Cell, bool, MobilityClass), Arc<DistanceTable>>,
    bytes_since_purge: usize,
    /// Those of the last batch. They count from the next, since a purge would drop them before anyone holds them.
    prepared_bytes: usize,
}

impl DistanceTables {
    /// Builds the tables that are about to be asked for, on all threads if they are many.
    pub(crate) fn prepare(&mut self, grid: &Grid, goals: impl Iterator<Item = Cell>) {
        let mut goals = goals.peekable();
        if goals.peek().is_some() {
            self.bytes_since_purge += std::mem::take(&mut self.prepared_bytes);
            self.purge();
        }
        let missing: FxHashSet<Cell> = goals
            .filter(|&goal| !self.by_goal.contains_key(&(goal, false, MobilityClass::UNRESTRICTED)))
            .collect();
        if missing.len() * grid.cell_count() > CELLS_WORTH_A_THREAD {
            let built: Vec<_> = missing
                .into_par_iter()
                .map(|goal| {
                    ((goal, false, MobilityClass::UNRESTRICTED), Arc::new(DistanceTable::new(grid, goal)))
                })
                .collect();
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

    /// On a floor with no pods, a load makes no difference.
    pub(crate) fn for_robot(
        &mut self,
        grid: &Grid,
        goal: Cell,
        is_laden: bool,
        class: MobilityClass,
    ) -> Arc<DistanceTable> {
        let key @ (_, has_pod, _) = (goal, is_laden && grid.has_pod_places(), class);
        if let Some(table) = self.by_goal.get(&key) {
            return Arc::clone(table);
        }
        self.purge();
        let table = Arc::new(match (has_pod, class) {
            (false, MobilityClass::UNRESTRICTED) => DistanceTable::new(grid, goal),
            _ => DistanceTable::restricted(grid, goal, has_pod, class),
        });
        self.bytes_since_purge += table.bytes();
        self.by_goal.insert(key, Arc::clone(&table));
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "slow"]
    fn prepared_tables_that_nobody_holds_are_dropped() {
        let (grid, mut tables) = (Grid::new(64, 64, |_, _| true), DistanceTables::default());
        // Each batch is 1,365 tables of 16 KB.
        for batch in 0..3 {
            tables.prepare(&grid, (0..4095).filter(|cell| cell % 3 == batch).map(Cell));
        }
        assert_eq!(tables.by_goal.len(), 1365);
    }
}
