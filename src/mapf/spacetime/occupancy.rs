//! Who is on each cell and when, and the conflicts that a path has with them.

use super::{AgentId, FOREVER};
use crate::floor::Cell;
use crate::mapf::{Problem, Step};

/// Two agents on one cell, or swapping two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    pub(crate) agents: [AgentId; 2],
    /// The first step at which they share the cell, or the step at which they have swapped.
    pub(crate) step: Step,
    /// Where each agent is at that step.
    pub(crate) cells: [Cell; 2],
}

impl Conflict {
    pub(crate) fn is_swap(&self) -> bool {
        self.cells[0] != self.cells[1]
    }
}

/// The steps `from..=until` that one action spends on a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stay {
    pub(crate) cell: Cell,
    pub(crate) from: Step,
    pub(crate) until: Step,
    /// The agent's cell at the step before.
    pub(crate) previous: Cell,
}

/// An agent's unbroken time on a cell, both ends included.
#[derive(Clone, Copy, Debug)]
struct Visit {
    agent: AgentId,
    from: Step,
    until: Step,
    /// Where the agent goes next; the same cell at the end of a path.
    next: Cell,
}

impl Visit {
    #[inline]
    fn overlaps(self, stay: Stay) -> bool {
        (self.from <= stay.until) & (stay.from <= self.until)
    }

    #[inline]
    fn swaps_with(self, stay: Stay) -> bool {
        (self.until + 1 == stay.from) & (self.next == stay.previous) & (stay.previous != stay.cell)
    }
}

/// A changing set of paths, as a short list of visits for each cell. Adding, removing or checking a
/// path costs as much as the path is long, whatever the size of the grid.
#[derive(Debug, Default)]
pub(crate) struct Occupancy {
    visits: Vec<Vec<Visit>>,
    /// For each cell, the [`step_bits`] of all its visits. Most stays miss them, and need no list.
    busy: Vec<u64>,
    /// The cells that have been visited since the last reset, each once.
    touched: Vec<Cell>,
    is_touched: Vec<bool>,
    /// Whether agents stay where their paths end.
    parks: bool,
    horizon: Step,
}

impl Occupancy {
    /// Removes every path and makes ready for a problem.
    pub(crate) fn reset(&mut self, problem: &Problem) {
        for cell in self.touched.drain(..) {
            self.visits[cell.index()].clear();
            self.busy[cell.index()] = 0;
            self.is_touched[cell.index()] = false;
        }
        self.visits.resize_with(problem.grid.cell_count(), Vec::new);
        self.busy.resize(problem.grid.cell_count(), 0);
        self.is_touched.resize(problem.grid.cell_count(), false);
        (self.parks, self.horizon) = (problem.window.is_none(), 0);
    }

    pub(crate) fn insert(&mut self, agent: AgentId, path: &[Cell]) {
        self.horizon = self.horizon.max(path.len() as Step);
        for Stay { cell, from, until, .. } in stays(path, self.parks) {
            let next = path.get(until as usize + 1).copied().unwrap_or(cell);
            self.visits[cell.index()].push(Visit { agent, from, until, next });
            self.busy[cell.index()] |= step_bits(from, until);
            if !std::mem::replace(&mut self.is_touched[cell.index()], true) {
                self.touched.push(cell);
            }
        }
    }

    pub(crate) fn remove(&mut self, agent: AgentId, path: &[Cell]) {
        for run in path.chunk_by(Cell::eq) {
            let visits = &mut self.visits[run[0].index()];
            visits.retain(|visit| visit.agent != agent);
            self.busy[run[0].index()] =
                visits.iter().fold(0, |busy, visit| busy | step_bits(visit.from, visit.until));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.touched.is_empty()
    }

    /// How many visits by other agents conflict with a stay.
    #[inline]
    pub(crate) fn count_conflicts(&self, stay: Stay, agent: AgentId) -> u32 {
        if !self.may_conflict(stay) {
            return 0;
        }
        let clashes =
            |visit: &Visit| (visit.agent != agent) & (visit.overlaps(stay) | visit.swaps_with(stay));
        self.visits[stay.cell.index()].iter().map(|visit| u32::from(clashes(visit))).sum()
    }

    pub(crate) fn has_conflict(&self, agent: AgentId, path: &[Cell]) -> bool {
        stays(path, self.parks).any(|stay| self.count_conflicts(stay, agent) > 0)
    }

    /// Reports a path's conflicts with other agents. An unbroken overlap on one cell is one conflict.
    pub(crate) fn each_conflict(&self, agent: AgentId, path: &[Cell], mut report: impl FnMut(Conflict)) {
        for stay in stays(path, self.parks).filter(|&stay| self.may_conflict(stay)) {
            for visit in self.visits[stay.cell.index()].iter().filter(|visit| visit.agent != agent) {
                let agents = [agent, visit.agent];
                if visit.overlaps(stay) {
                    report(Conflict { agents, step: stay.from.max(visit.from), cells: [stay.cell; 2] });
                } else if visit.swaps_with(stay) {
                    report(Conflict { agents, step: stay.from, cells: [stay.cell, stay.previous] });
                }
            }
        }
    }

    /// The first step from which no other agent is ever on the cell.
    pub(super) fn vacated(&self, cell: Cell, agent: AgentId) -> Step {
        let others = self.visits[cell.index()].iter().filter(|visit| visit.agent != agent);
        others.map(|visit| visit.until + 1).max().unwrap_or(0)
    }

    /// A step from which nobody moves.
    pub(super) fn horizon(&self) -> Step {
        self.horizon
    }

    /// The step before the stay counts too, since that is when an agent it swaps with is on the cell.
    #[inline(always)]
    fn may_conflict(&self, stay: Stay) -> bool {
        self.busy[stay.cell.index()] & step_bits(stay.from.saturating_sub(1), stay.until) != 0
    }
}

/// Those of an occupancy's paths to which an agent gives way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Superiors<'a> {
    pub(crate) paths: &'a Occupancy,
    /// By agent. It is false for the one that gives way.
    pub(crate) is_superior: &'a [bool],
}

impl Superiors<'_> {
    #[inline]
    pub(super) fn forbid(self, stay: Stay) -> bool {
        self.paths.may_conflict(stay)
            && self.on(stay.cell).any(|visit| visit.overlaps(stay) | visit.swaps_with(stay))
    }

    /// The first step from which none of them is ever on the cell.
    pub(super) fn vacated(self, cell: Cell) -> Step {
        self.on(cell).map(|visit| visit.until + 1).max().unwrap_or(0)
    }

    #[inline]
    fn on(self, cell: Cell) -> impl Iterator<Item = Visit> {
        let visits = self.paths.visits[cell.index()].iter().copied();
        visits.filter(move |visit| self.is_superior[visit.agent as usize])
    }
}

/// A bit for each of the steps `from..=until`. The last bit stands for all later steps too.
#[inline(always)]
fn step_bits(from: Step, until: Step) -> u64 {
    (u64::MAX << from.min(63)) & (u64::MAX >> (63 - until.min(63)))
}

/// With `parks`, the last has no end.
pub(crate) fn stays(path: &[Cell], parks: bool) -> impl Iterator<Item = Stay> {
    let mut end = 0;
    path.chunk_by(Cell::eq).map(move |run| {
        let from: usize = end;
        end += run.len();
        let until = if parks && end == path.len() { FOREVER } else { end as Step - 1 };
        Stay { cell: run[0], from: from as Step, until, previous: path[from.saturating_sub(1)] }
    })
}
