//! The visits to each cell in order of time. The gaps between them are the safe intervals.
//!
//! Unlike an [`Occupancy`](crate::mapf::spacetime::Occupancy), it holds only paths without conflicts, and so
//! can keep its lists sorted.

use super::generator::NOBODY;
use crate::floor::Cell;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::FOREVER;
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
        let mut from = 0;
        for run in path.chunk_by(Cell::eq) {
            let end = from + run.len() as Step;
            let (end, next) = path.get(end as usize).map_or((FOREVER, run[0]), |&next| (end, next));
            let visits = &mut self.visits[run[0].index()];
            let place = visits.partition_point(|visit| visit.from < from);
            visits.insert(place, Visit { from, end, agent: agent as u32, next });
            from = end;
        }
    }

    pub(super) fn remove(&mut self, path: &[Cell]) {
        let mut from = 0;
        for run in path.chunk_by(Cell::eq) {
            let visits = &mut self.visits[run[0].index()];
            visits.remove(visits.partition_point(|visit| visit.from < from));
            from += run.len() as Step;
        }
    }
}
