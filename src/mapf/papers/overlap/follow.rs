//! Who follows whom, and how a tail's search is drawn after its head (the paper's Algorithm 3).

use rustc_hash::FxHashMap;

use crate::floor::Cell;
use crate::mapf::papers::visit::Visit;
use crate::mapf::spacetime::{AgentId, Constraint, ConstraintSet, State};
use crate::mapf::{Problem, Step};

/// The paper's overlap constraint, held by the tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link {
    pub(super) head: AgentId,
    /// The first step at which the tail is to be directly behind.
    pub(super) from: Step,
    /// The leg of its own on which the tail follows.
    pub(super) leg: usize,
}

/// Each tail's link, filed under its other constraints. Two nodes in which an agent has the same
/// constraints share its link, so a link counts only where the paths bear it out.
#[derive(Default)]
pub(super) struct Links(FxHashMap<(AgentId, ConstraintSet), Link>);

impl Links {
    pub(super) fn get(&self, tail: AgentId, constraints: ConstraintSet) -> Option<Link> {
        self.0.get(&(tail, constraints)).copied()
    }

    pub(super) fn set(&mut self, tail: AgentId, constraints: ConstraintSet, link: Option<Link>) {
        match link {
            Some(link) => self.0.insert((tail, constraints), link),
            None => self.0.remove(&(tail, constraints)),
        };
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<(AgentId, ConstraintSet, Link)>()
    }
}

/// The cells directly behind a head, from the merge until the convoy splits.
pub(super) struct Trail<'a> {
    problem: Problem<'a>,
    link: Link,
    head: &'a [Cell],
    /// One for each step from `link.from`; at least one.
    cells: Vec<Cell>,
}

impl<'a> Trail<'a> {
    /// The trail ends where the next cell would be no nearer the tail's goal. There is none if the tail
    /// has no goal, or the head has stopped for good.
    pub(super) fn new(problem: Problem<'a>, tail: AgentId, link: Link, head: &'a [Cell]) -> Option<Self> {
        let table = &problem.agents[tail as usize].legs.get(link.leg)?.table;
        let first = Visit::at(head, link.from).previous.filter(|_| (link.from as usize) < head.len())?;
        let mut cells = vec![first];
        for visit in Visit::onward(head, link.from) {
            let behind = cells[cells.len() - 1];
            if visit.next.is_none() || table.distance(visit.cell) >= table.distance(behind) {
                break;
            }
            cells.resize((visit.until + 1 - link.from) as usize, behind);
            cells.push(visit.cell);
        }
        Some(Self { problem, link, head, cells })
    }

    /// Puts states directly behind the head first, and those one cell off next. States past the split
    /// rank with the first, so a tail that has followed that far does not go back on it.
    pub(super) fn rank(&self, state: State) -> u32 {
        let is_last = self.problem.window.is_some_and(|window| state.time >= window);
        if is_last || state.time > self.split_step() || usize::from(state.leg) > self.link.leg {
            return 0;
        }
        self.lag(state.cell, state.time).unwrap_or(2)
    }

    /// Whether a path is still with the head at the split.
    pub(super) fn is_followed_by(&self, path: &[Cell]) -> bool {
        self.lag(Visit::at(path, self.split_step()).cell, self.split_step()).is_some()
    }

    /// Keeps the tail off its head at the split. A* ignores time after an agent's last constraint, and
    /// would otherwise see no point in waiting when the head waits.
    pub(super) fn last_constraint(&self) -> Constraint {
        Constraint::at(self.head[self.split_step() as usize], self.split_step())
    }

    fn split_step(&self) -> Step {
        self.link.from + self.cells.len() as Step - 1
    }

    /// 0 directly behind the head, 1 on a cell beside that, and otherwise `None`.
    fn lag(&self, cell: Cell, step: Step) -> Option<u32> {
        let behind = *self.cells.get(step.checked_sub(self.link.from)? as usize)?;
        let lag = self.problem.grid.manhattan(cell, behind);
        (lag <= 1 && cell != self.head[step as usize]).then_some(lag)
    }
}
