//! Where a path comes from and goes to.
//!
//! The papers look one step back and one step on. A slow or waiting agent spends several steps on a
//! cell, so here they are the cells before and after its visit.

use crate::floor::Cell;
use crate::mapf::{Agent, Step};

/// A path's unbroken time on a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) cell: Cell,
    pub(super) from: Step,
    /// Included, and never past the last step that the path lists.
    pub(super) until: Step,
    pub(super) previous: Option<Cell>,
    pub(super) next: Option<Cell>,
}

impl Visit {
    /// The visit that covers a step; the last one if the path has ended.
    pub(super) fn at(path: &[Cell], step: Step) -> Self {
        let step = (step as usize).min(path.len() - 1);
        let cell = path[step];
        let from = path[..step].iter().rposition(|&other| other != cell).map_or(0, |before| before + 1);
        let end = step + path[step..].iter().take_while(|&&other| other == cell).count();
        let (previous, next) = (path[..from].last().copied(), path.get(end).copied());
        Self { cell, from: from as Step, until: end as Step - 1, previous, next }
    }

    /// The visit that covers a step, and those after it.
    pub(super) fn onward(path: &[Cell], step: Step) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::at(path, step)), |visit| {
            visit.next.map(|_| Self::at(path, visit.until + 1))
        })
    }

    /// The index of the leg on which the agent arrives, or the number of legs if it has done them all.
    pub(super) fn leg(self, agent: &Agent, path: &[Cell]) -> usize {
        path[..self.from as usize].iter().fold(0, |done, &cell| {
            done + agent.legs[done..].iter().take_while(|leg| leg.goal() == cell).count()
        })
    }
}
