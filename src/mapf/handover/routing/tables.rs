//! Distances to pickups, meeting cells and goals.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::floor::{Cell, DistanceTable, Grid};
use crate::mapf::Budget;
use crate::mapf::budget::Spent;

/// Filling in this many cells of a table takes about as long as a low-level node.
const CELLS_PER_WORK: usize = 16;

/// Builds each table when it is first asked for.
pub(in crate::mapf::handover) struct Tables<'a> {
    pub(crate) grid: &'a Grid,
    built: FxHashMap<Cell, Rc<DistanceTable>>,
}

impl<'a> Tables<'a> {
    pub(crate) fn new(grid: &'a Grid) -> Self {
        Self { grid, built: FxHashMap::default() }
    }

    pub(crate) fn to(&mut self, goal: Cell, budget: &mut Budget) -> Result<Rc<DistanceTable>, Spent> {
        if !self.built.contains_key(&goal) {
            budget.charge(self.grid.cell_count() / CELLS_PER_WORK)?;
            self.built.insert(goal, Rc::new(DistanceTable::new(self.grid, goal)));
        }
        Ok(Rc::clone(&self.built[&goal]))
    }
}
