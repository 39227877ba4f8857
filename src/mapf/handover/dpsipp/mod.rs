//! `co-dpsipp-s`, `co-dpsipp-m` and `co-dpsipp-ms`: Rekha, "Multi-agent collaborative path planning algorithm
//! with multiple meeting points".
//!
//! Cooperative dynamic priority safe interval path planning, with one meeting point for each group, with
//! several, or with several until that goes badly. Its plans are valid, but it is neither optimal nor complete.
//!
//! [`fermat`] and [`meetings`] say how we read the paper's meeting points. In routing we choose or depart thus:
//! - A helper stays on its meeting cell until the carrier comes. In Algorithm 2 its path ends on arrival, so
//!   the paper's flowtime is [`super::flowtime_to_arrival`].
//! - The paper routes all helpers and then the carrier. We go a meeting at a time, carrier first, since helpers
//!   that stay would block corridors. The carrier waits as in equation 11, with its sign put right.
//! - A helper's two segments are one search, so reaching the pickup early never traps it.
//! - Among the quickest paths we take one with the fewest moves, and then the fewest robots' starts on it.
//! - Where the paper would go round the same orders until its time is up, we shuffle the order and delay some
//!   of the failed group's robots (counted as `reshuffles`), and in the end give up.
//! - The switch of equation 12 comes after a sixth of the time or of the work. It also comes if several meeting
//!   points are given up before then (counted as `early_switches`).

mod fermat;
mod meetings;
#[cfg(test)]
mod tests;

use super::routing::{Pass, Router, Tables};
use super::{Group, Meeting, Problem};
use crate::mapf::budget::{Milestone, Spent};
use crate::mapf::{Budget, Outcome, SearchStats};

/// Equation 12 gives several meeting points one part in this many of the budget.
const BUDGET_PARTS: u32 = 6;

/// Chooses a group's meetings.
type Mode = fn(&Group, &mut Tables, &mut Budget) -> Result<Vec<Meeting>, Spent>;

pub(super) fn single(problem: &Problem, seed: u64, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
    outcome(run(problem, &mut Router::quickest(problem, seed), meetings::single, None, budget, stats))
}

pub(super) fn multiple(
    problem: &Problem,
    seed: u64,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Outcome {
    outcome(run(problem, &mut Router::quickest(problem, seed), meetings::multiple, None, budget, stats))
}

pub(super) fn switching(
    problem: &Problem,
    seed: u64,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Outcome {
    let (mut router, switch) = (Router::quickest(problem, seed), budget.milestone(BUDGET_PARTS));
    match run(problem, &mut router, meetings::multiple, Some(switch), budget, stats) {
        Ok(Pass::Failed) => stats.count("switches"),
        Ok(Pass::GaveUp) => stats.count("early_switches"),
        ended => return outcome(ended),
    }
    router.forget_failures();
    outcome(run(problem, &mut router, meetings::single, None, budget, stats))
}

/// Makes passes in one mode, and returns the last. A failure after `switch` is the last.
fn run(
    problem: &Problem,
    router: &mut Router,
    mode: Mode,
    switch: Option<Milestone>,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Result<Pass, Spent> {
    let meetings = problem.groups.iter().map(|group| mode(group, &mut router.tables, budget));
    let meetings = meetings.collect::<Result<Vec<_>, _>>()?;
    loop {
        let pass = router.pass(&meetings, budget, stats)?;
        if !matches!(pass, Pass::Failed) || switch.is_some_and(|switch| budget.has_passed(switch)) {
            return Ok(pass);
        }
    }
}

fn outcome(last: Result<Pass, Spent>) -> Outcome {
    if let Ok(Pass::Routed(solution)) = last { Outcome::Solved(solution) } else { Outcome::OutOfBudget }
}
