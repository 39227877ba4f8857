//! What a solver answers.

use std::collections::BTreeMap;

use super::{Path, Step};
use crate::floor::Cell;

/// The steps at which a path changes cell.
pub(super) fn count_moves(path: &[Cell]) -> usize {
    path.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// A path for each agent of a problem, in the agents' order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub(crate) paths: Vec<Path>,
}

impl Solution {
    /// The sum of the agents' costs in a one-shot problem.
    pub(crate) fn sum_of_costs(&self) -> u64 {
        self.last_arrivals().map(u64::from).sum()
    }

    /// The greatest of the agents' costs in a one-shot problem.
    pub(crate) fn makespan(&self) -> Step {
        self.last_arrivals().max().unwrap_or(0)
    }

    fn last_arrivals(&self) -> impl Iterator<Item = Step> {
        let last_move = |path: &Path| path.windows(2).rposition(|pair| pair[0] != pair[1]);
        self.paths.iter().map(move |path| last_move(path).map_or(0, |step| step as Step + 1))
    }
}

/// How a search ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Solved(Solution),
    /// It is proved that no solution exists.
    Unsolvable,
    /// The solver stopped, or gave up, with neither a solution nor a proof.
    OutOfBudget,
}

/// How much searching was done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SearchStats {
    pub(crate) high_level_nodes: u64,
    pub(crate) low_level_nodes: u64,
    /// When an anytime solver had its first solution.
    pub(crate) first_solution: Option<std::time::Instant>,
    /// How often each of the solver's own techniques came into play.
    pub(crate) counters: BTreeMap<&'static str, u64>,
}

impl SearchStats {
    /// Adds one to a counter.
    pub(crate) fn count(&mut self, counter: &'static str) {
        *self.counters.entry(counter).or_default() += 1;
    }
}
