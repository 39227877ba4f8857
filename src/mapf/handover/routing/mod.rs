//! Prioritised routing of groups whose meetings are chosen: sections 3.1 and 3.2 of the Co-DPSIPP paper.
//!
//! Groups are routed one after another, each round those before it. A group that fails goes first in the next
//! pass. If that order has been tried, the order is shuffled and the group is from then on routed in random
//! variants; `reshuffles` counts this. The method is not complete, so it never proves a problem unsolvable.

mod group;
mod priorities;
mod reservations;
mod shortest;
mod sipp;
mod tables;
#[cfg(test)]
mod tests;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::group::Variant;
use self::priorities::Priorities;
use self::reservations::ReservationTable;
pub(super) use self::shortest::relay;
use self::sipp::{Objective, Sipp};
pub(super) use self::tables::Tables;
use super::{Group, Meeting, Problem};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, SearchStats, Solution, Step};

/// How one pass over the groups ended.
pub(super) enum Pass {
    Routed(Solution),
    /// A group failed, and the next pass has another order.
    Failed,
    /// A group failed, and more passes are not worth making.
    GaveUp,
}

pub(super) struct Router<'a> {
    pub(super) tables: Tables<'a>,
    groups: &'a [Group],
    sipp: Sipp<'a>,
    /// How long the carrier stays on once everyone is at a meeting.
    handover_steps: Step,
    priorities: Priorities,
    rng: ChaCha8Rng,
}

impl<'a> Router<'a> {
    /// As in the paper: each segment takes the least time, and a handover takes a step.
    pub(super) fn quickest(problem: &Problem<'a>, seed: u64) -> Self {
        Self::new(problem, seed, Objective::Time, 1)
    }

    fn new(
        &Problem { grid, groups }: &Problem<'a>,
        seed: u64,
        objective: Objective,
        handover_steps: Step,
    ) -> Self {
        let mut is_start = vec![false; grid.cell_count()];
        for group in groups {
            for start in group.helpers.iter().map(|helper| helper.start).chain([group.carrier_start]) {
                is_start[start.index()] = true;
            }
        }
        Self {
            tables: Tables::new(grid),
            groups,
            sipp: Sipp { grid, reservations: ReservationTable::new(grid), is_start, objective },
            handover_steps,
            priorities: Priorities::new(groups.len()),
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Keeps the order, but forgets the failures, which say nothing about other meetings.
    pub(super) fn forget_failures(&mut self) {
        let order = std::mem::replace(&mut self.priorities, Priorities::new(self.groups.len())).order;
        self.priorities.order = order;
    }

    /// Routes every group, in the present order, to its own entry of `meetings`.
    pub(super) fn pass(
        &mut self,
        meetings: &[Vec<Meeting>],
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Pass, Spent> {
        self.pass_with(stats, |router, number, stats| {
            let variant = router.variant(number, &meetings[number], router.priorities.is_stuck[number]);
            router.route_group(&router.groups[number], &variant, budget, stats)
        })
    }

    /// A pass in which `route` books and returns the paths of the group with a given number.
    fn pass_with(
        &mut self,
        stats: &mut SearchStats,
        mut route: impl FnMut(&mut Self, usize, &mut SearchStats) -> Result<Option<Vec<Path>>, Spent>,
    ) -> Result<Pass, Spent> {
        stats.high_level_nodes += 1;
        self.sipp.reservations.cancel_from(0);
        let mut routed = vec![Vec::new(); self.groups.len()];
        for number in self.priorities.order.clone() {
            let Some(paths) = route(self, number, stats)? else {
                let has_hope = self.priorities.revise(number, &mut self.rng, stats);
                return Ok(if has_hope { Pass::Failed } else { Pass::GaveUp });
            };
            routed[number] = paths;
        }
        Ok(Pass::Routed(Solution { paths: routed.concat() }))
    }

    fn variant(&mut self, number: usize, meetings: &[Meeting], is_random: bool) -> Variant {
        match is_random {
            true => Variant::random(self.sipp.grid, &self.groups[number], meetings, &mut self.rng),
            false => Variant::plain(&self.groups[number], meetings),
        }
    }
}
