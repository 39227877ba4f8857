//! The `relay` solver: the shortest meetings, routed with the fewest moves. The method is our own. Its plans
//! are valid, but it is neither optimal nor complete.
//!
//! A robot waits rather than detours, and a handover takes no step of its own. A group's length on an empty
//! floor is known, so effort goes only where it is missed: such a group is tried in several variants, and the
//! group that misses it by most goes first in a further pass. The shortest plan found is the answer.

use super::sipp::Objective;
use super::{Group, Meeting, Pass, Problem, Router};
use crate::mapf::budget::Spent;
use crate::mapf::handover::{length, moves, relay::meetings};
use crate::mapf::{Budget, Outcome, Path, SearchStats, Solution};

/// Of one group, in one pass.
const MOST_VARIANTS: usize = 6;
/// Passes after the first that succeeds.
const FURTHER_PASSES: usize = 3;

/// A group's meetings, and the moves that they take on an empty floor.
struct Plan {
    meetings: Vec<Meeting>,
    least_moves: u64,
}

pub(in crate::mapf::handover) fn relay(
    problem: &Problem,
    seed: u64,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Outcome {
    let mut best = None;
    // Running out of budget leaves the best plan so far in place.
    let _ = improve(problem, seed, &mut best, budget, stats);
    best.map_or(Outcome::OutOfBudget, Outcome::Solved)
}

/// Keeps the shortest plan so far in `best`, where it outlasts the budget.
fn improve(
    problem: &Problem,
    seed: u64,
    best: &mut Option<Solution>,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Result<(), Spent> {
    let mut router = Router::new(problem, seed, Objective::Moves, 0);
    let mut plans = Vec::new();
    for group in problem.groups {
        let meetings = meetings(problem.grid, group, seed, budget);
        plans.push(Plan { least_moves: router.least_moves(group, &meetings, budget)?, meetings });
    }
    let mut passes_left = FURTHER_PASSES;
    loop {
        let mut detours = vec![0; plans.len()];
        let pass = router.pass_with(stats, |router, number, stats| {
            let paths = router.route_shortest(number, &plans[number], budget, stats)?;
            Ok(paths.inspect(|paths| detours[number] = moves(paths) - plans[number].least_moves))
        })?;
        match pass {
            Pass::Routed(solution) => {
                stats.first_solution.get_or_insert_with(std::time::Instant::now);
                *best = best.take().into_iter().chain([solution]).min_by_key(length);
                let detoured = (0..plans.len()).filter(|&number| detours[number] > 0);
                let Some(worst) = detoured.max_by_key(|&number| detours[number]) else { return Ok(()) };
                router.priorities.promote(worst);
            }
            Pass::Failed => {}
            Pass::GaveUp => return Ok(()),
        }
        if best.is_some() {
            let Some(left) = passes_left.checked_sub(1) else { return Ok(()) };
            passes_left = left;
        }
    }
}

impl Router<'_> {
    fn least_moves(
        &mut self,
        group: &Group,
        meetings: &[Meeting],
        budget: &mut Budget,
    ) -> Result<u64, Spent> {
        let (mut legs, mut carrier) = (Vec::new(), group.carrier_start);
        for meeting in meetings {
            for helper in meeting.helpers.iter().map(|&helper| group.helpers[helper]) {
                legs.extend([(helper.start, helper.pickup), (helper.pickup, meeting.cell)]);
            }
            legs.push((std::mem::replace(&mut carrier, meeting.cell), meeting.cell));
        }
        legs.push((carrier, group.goal));
        legs.into_iter().map(|(from, to)| Ok(u64::from(self.tables.to(to, budget)?.distance(from)))).sum()
    }

    /// Books and returns the paths of the first variant with no detour, or else of the shortest.
    fn route_shortest(
        &mut self,
        number: usize,
        plan: &Plan,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Vec<Path>>, Spent> {
        let (group, first_party) = (&self.groups[number], self.sipp.reservations.next_number());
        let mut best: Option<Vec<Path>> = None;
        for tried in 0..MOST_VARIANTS {
            let variant = self.variant(number, &plan.meetings, tried > 0);
            let paths = self.route_group(group, &variant, budget, stats)?;
            self.sipp.reservations.cancel_from(first_party);
            best = best.into_iter().chain(paths).min_by_key(|paths| moves(paths));
            if best.as_ref().is_some_and(|paths| moves(paths) == plan.least_moves) {
                break;
            }
            stats.count("variants_that_missed");
        }
        let party = self.sipp.reservations.next_party(group.goal);
        for path in best.iter().flatten() {
            self.sipp.reservations.book(party, path, 0);
        }
        Ok(best)
    }
}
