//! What a solver answers.

use std::collections::BTreeMap;

use crate::floor::Cell;

/// An agent's cell at each step, from step 0.
pub(crate) type Path = Vec<Cell>;

/// A path for each agent of a problem, in the agents' order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub(crate) paths: Vec<Path>,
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
    /// How often each of the solver's own techniques came into play.
    pub(crate) counters: BTreeMap<&'static str, u64>,
}
