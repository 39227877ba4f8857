//! What an agent is forbidden: single constraints, shared sets of them, and a table for quick look-up.

use rustc_hash::FxHashMap;

use super::{FOREVER, Stay, recycle};
use crate::floor::{Cell, Grid};
use crate::mapf::Step;

/// A rule for one agent. Ranges of steps include both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constraint {
    /// Keep off the cell at these steps.
    Vertex { cell: Cell, from: Step, until: Step },
    /// Do not arrive on the cell from `previous` at this step.
    Edge { cell: Cell, previous: Cell, step: Step },
    /// Do not arrive on the cell at these steps if pace and dwell would hold it for `steps` or more.
    Hold { cell: Cell, from: Step, until: Step, steps: Step },
    /// Arrive at the goal for the last time after this step. One-shot problems only.
    FinishAfter(Step),
    /// Arrive at the goal for the last time at or before this step. One-shot problems only.
    FinishBy(Step),
}

impl Constraint {
    pub(crate) fn at(cell: Cell, step: Step) -> Self {
        Self::Vertex { cell, from: step, until: step }
    }

    /// Whether a path might break the rule. Cells alone do not tell a hold from a wait, so any visit
    /// counts against [`Self::Hold`].
    pub(crate) fn touches(self, path: &[Cell]) -> bool {
        let last = path.len() as Step - 1;
        let at = |step: Step| path[step.min(last) as usize];
        match self {
            Self::Vertex { cell, from, until } | Self::Hold { cell, from, until, .. } => {
                (from.min(last)..=until.min(last)).any(|step| at(step) == cell)
            }
            Self::Edge { cell, previous, step } => at(step - 1) == previous && at(step) == cell,
            Self::FinishAfter(step) => last <= step,
            Self::FinishBy(step) => last > step,
        }
    }

    #[inline]
    fn forbids(self, stay: Stay) -> bool {
        match self {
            Self::Vertex { from, until, .. } => from <= stay.until && stay.from <= until,
            Self::Edge { previous, step, .. } => stay.previous == previous && stay.from == step,
            Self::Hold { cell, from, until, steps } => {
                stay.previous != cell
                    && (from..=until).contains(&stay.from)
                    && stay.until + 1 >= stay.from + steps
            }
            Self::FinishAfter(_) | Self::FinishBy(_) => false,
        }
    }
}

/// A name for a list in [`ConstraintSets`]. The default is the empty list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ConstraintSet(u32);

/// Lists of constraints that share their tails. Equal lists get the same name, so whatever is worked
/// out for a list in one branch of a tree is found again in the others.
#[derive(Debug, Default)]
pub(crate) struct ConstraintSets {
    links: Vec<(ConstraintSet, Constraint)>,
    names: FxHashMap<(ConstraintSet, Constraint), ConstraintSet>,
}

impl ConstraintSets {
    pub(crate) fn clear(&mut self) {
        self.links.clear();
        recycle(&mut self.names);
    }

    pub(crate) fn with(&mut self, set: ConstraintSet, constraint: Constraint) -> ConstraintSet {
        *self.names.entry((set, constraint)).or_insert_with(|| {
            self.links.push((set, constraint));
            ConstraintSet(self.links.len() as u32)
        })
    }

    pub(crate) fn iter(&self, mut set: ConstraintSet) -> impl Iterator<Item = Constraint> {
        std::iter::from_fn(move || {
            let (rest, constraint) = self.links[set.0.checked_sub(1)? as usize];
            set = rest;
            Some(constraint)
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.links) + self.names.capacity() * size_of::<(ConstraintSet, Constraint, u64)>()
    }
}

/// One agent's constraints, by cell.
#[derive(Debug, Default)]
pub(crate) struct ConstraintTable {
    /// For each cell, one more than the index of its latest entry, or 0.
    latest: Vec<u32>,
    entries: Vec<Entry>,
    earliest_finish: Step,
    latest_finish: Step,
    horizon: Step,
}

#[derive(Debug)]
struct Entry {
    cell: Cell,
    constraint: Constraint,
    earlier: u32,
}

impl ConstraintTable {
    /// Replaces the contents, in time proportional to the constraints alone.
    pub(crate) fn load(&mut self, grid: &Grid, constraints: impl Iterator<Item = Constraint>) {
        self.entries.drain(..).for_each(|entry| self.latest[entry.cell.index()] = 0);
        self.latest.resize(grid.cell_count(), 0);
        (self.earliest_finish, self.latest_finish, self.horizon) = (0, FOREVER - 1, 0);
        for constraint in constraints {
            let last_change = match constraint {
                Constraint::Vertex { cell, from, until } | Constraint::Hold { cell, from, until, .. } => {
                    self.add(cell, constraint);
                    if until == FOREVER { from } else { until }
                }
                Constraint::Edge { cell, step, .. } => {
                    self.add(cell, constraint);
                    step
                }
                Constraint::FinishAfter(step) => {
                    self.earliest_finish = self.earliest_finish.max(step + 1);
                    step
                }
                Constraint::FinishBy(step) => {
                    self.latest_finish = self.latest_finish.min(step);
                    0
                }
            };
            self.horizon = self.horizon.max(last_change + 1);
        }
    }

    #[inline]
    pub(super) fn forbids(&self, stay: Stay) -> bool {
        self.on(stay.cell).any(|constraint| constraint.forbids(stay))
    }

    /// The first step from which an agent may stay on its goal for good.
    pub(super) fn earliest_finish(&self, goal: Cell) -> Step {
        self.on(goal).fold(self.earliest_finish, |earliest, constraint| match constraint {
            Constraint::Vertex { until, .. } => earliest.max(until + 1),
            _ => earliest,
        })
    }

    pub(super) fn latest_finish(&self) -> Step {
        self.latest_finish
    }

    pub(super) fn horizon(&self) -> Step {
        self.horizon
    }

    fn add(&mut self, cell: Cell, constraint: Constraint) {
        self.entries.push(Entry { cell, constraint, earlier: self.latest[cell.index()] });
        self.latest[cell.index()] = self.entries.len() as u32;
    }

    #[inline]
    fn on(&self, cell: Cell) -> impl Iterator<Item = Constraint> {
        let mut next = self.latest[cell.index()];
        std::iter::from_fn(move || {
            let entry = &self.entries[next.checked_sub(1)? as usize];
            next = entry.earlier;
            Some(entry.constraint)
        })
    }
}
