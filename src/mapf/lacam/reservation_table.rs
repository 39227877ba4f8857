//! The visits to each cell in order of time. The gaps between them are the safe intervals.
//!
//! Unlike an [`Occupancy`](crate::mapf::spacetime::Occupancy), it holds only paths without conflicts, and so
//! can keep its lists sorted.

use super::generator::NOBODY;
use crate::floor::Cell;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{FOREVER, Stay, stays};
use crate::mapf::{Budget, Path, Step};

/// An agent's unbroken time on a cell, from `from` up to but not including `end`.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) from: Step,
    pub(super) end: Step,
    pub(super) agent: u32,
    /// Where the agent goes next.
    pub(super) next: Cell,
}

pub(super) struct ReservationTable {
    /// Each list ends with a visit by nobody at [`FOREVER`], so that every gap comes before a visit.
    visits: Vec<Vec<Visit>>,
}

impl ReservationTable {
    pub(super) fn new(cells: usize, paths: &[Path], budget: &mut Budget) -> Result<Self, Spent> {
        let last = Visit { from: FOREVER, end: FOREVER + 1, agent: NOBODY, next: Cell::default() };
        let mut reservations = Self { visits: vec![vec![last]; cells] };
        for (agent, path) in paths.iter().enumerate() {
            budget.charge(path.len())?;
            reservations.insert(agent, path);
        }
        Ok(reservations)
    }

    #[inline]
    pub(super) fn visits(&self, cell: Cell) -> &[Visit] {
        &self.visits[cell.index()]
    }

    /// The agent on a cell at a step.
    pub(super) fn holder(&self, cell: Cell, step: Step) -> Option<usize> {
        let visit = self.visits(cell).iter().find(|visit| visit.end > step)?;
        (visit.from <= step).then_some(visit.agent as usize)
    }

    pub(super) fn insert(&mut self, agent: usize, path: &[Cell]) {
        for Stay { cell, from, until, .. } in stays(path, true) {
            let (end, visits) = ((until + 1).min(FOREVER), &mut self.visits[cell.index()]);
            let visit =
                Visit { from, end, agent: agent as u32, next: *path.get(end as usize).unwrap_or(&cell) };
            visits.insert(visits.partition_point(|visit| visit.from < from), visit);
        }
    }

    pub(super) fn remove(&mut self, path: &[Cell]) {
        for Stay { cell, from, .. } in stays(path, true) {
            let visits = &mut self.visits[cell.index()];
            visits.remove(visits.partition_point(|visit| visit.from < from));
        }
    }
}
