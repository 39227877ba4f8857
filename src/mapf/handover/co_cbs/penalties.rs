//! What is in one robot's way at each step: constraints that it must obey, and robots it had better avoid.

use super::conflict::{Arrival, Constraint};
use super::pair::Role;
use crate::floor::Cell;
use crate::mapf::Step;

pub(super) struct Penalty {
    pub(super) arrival: Arrival,
    is_forbidden: bool,
}

#[derive(Default)]
pub(super) struct Penalties {
    by_step: Vec<Vec<Penalty>>,
}

impl Penalties {
    pub(super) fn new(role: Role, constraints: &[Constraint]) -> Self {
        let mut penalties = Self::default();
        for &constraint in constraints {
            if let Constraint::Forbid(whom, arrival) = constraint
                && whom == role
            {
                penalties.add(Penalty { arrival, is_forbidden: true });
            }
        }
        penalties
    }

    /// Counts each collision with the path as a conflict.
    pub(super) fn discourage(&mut self, path: &[Cell]) {
        for (step, cells) in (1..).zip(path.windows(2)) {
            self.add(Penalty { arrival: Arrival { step, from: None, to: cells[1] }, is_forbidden: false });
            if cells[0] != cells[1] {
                let swap = Arrival { step, from: Some(cells[1]), to: cells[0] };
                self.add(Penalty { arrival: swap, is_forbidden: false });
            }
        }
    }

    fn add(&mut self, penalty: Penalty) {
        let step = penalty.arrival.step as usize;
        self.by_step.resize_with(self.by_step.len().max(step + 1), Vec::new);
        self.by_step[step].push(penalty);
    }

    pub(super) fn at(&self, step: Step) -> &[Penalty] {
        self.by_step.get(step as usize).map_or(&[], Vec::as_slice)
    }

    /// The conflicts of a move or a wait, or `None` if it is forbidden.
    pub(super) fn conflicts(&self, step: Step, from: Cell, to: Cell) -> Option<u32> {
        self.at(step)
            .iter()
            .filter(|Penalty { arrival, .. }| {
                arrival.to == to && arrival.from.is_none_or(|only| only == from)
            })
            .try_fold(0, |count, penalty| (!penalty.is_forbidden).then_some(count + 1))
    }
}
