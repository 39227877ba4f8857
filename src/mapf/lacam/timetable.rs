//! The visits to each cell in order of time. The gaps between them are the safe intervals.

use super::generator::NOBODY;
use crate::floor::Cell;
use crate::mapf::spacetime::FOREVER;
use crate::mapf::{Path, Step};

/// An agent's unbroken time on a cell, from `from` up to but not including `end`.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) from: Step,
    pub(super) end: Step,
    pub(super) agent: u32,
    /// Where the agent goes next.
    pub(super) next: Cell,
}

pub(super) struct Timetable {
    /// Each list ends with a visit by nobody at [`FOREVER`], so that every gap comes before a visit.
    visits: Vec<Vec<Visit>>,
}

impl Timetable {
    pub(super) fn new(cells: usize, paths: &[Path]) -> Self {
        let last = Visit { from: FOREVER, end: FOREVER + 1, agent: NOBODY, next: Cell::default() };
        let mut timetable = Self { visits: vec![vec![last]; cells] };
        for (agent, path) in paths.iter().enumerate() {
            timetable.insert(agent, path);
        }
        timetable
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

    /// Wherever the agent leaves a cell and returns with nobody having needed it, has it wait there
    /// instead. Returns whether the path changed.
    pub(super) fn straighten(&mut self, agent: usize, path: &mut Path) -> bool {
        let (mut straight, mut step) = (path.clone(), 0);
        while let Some(&cell) = path.get(step) {
            let visits = self.visits(cell);
            let later = &visits[visits.partition_point(|visit| visit.end as usize <= step)..];
            let own = later.iter().take_while(|visit| visit.agent as usize == agent);
            let end = own.last().map_or(step + 1, |visit| path.len().min(visit.end as usize));
            straight[step..end].fill(cell);
            step = end;
        }
        let is_changed = straight != *path;
        if is_changed {
            trim(&mut straight);
            self.remove(path);
            self.insert(agent, &straight);
            *path = straight;
        }
        is_changed
    }
}

/// Ends a path at its last arrival, so that its length tells its cost.
pub(super) fn trim(path: &mut Path) {
    while matches!(path[..], [.., before, last] if before == last) {
        path.pop();
    }
}
