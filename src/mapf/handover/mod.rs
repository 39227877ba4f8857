//! Cooperative delivery: helpers each fetch an item and hand it to a carrier, who delivers them all.
//!
//! A helper is done once it has been to its pickup and then shared a cell with its carrier. The carrier is
//! done when it stands on the goal after all its handovers. A path ends when its robot is done, and the robot
//! then leaves the floor. Robots of one group may share a cell only where each helper among them ends.

mod co_cbs;
mod dpsipp;
#[cfg(test)]
mod instances;
mod relay;
mod routing;
mod validate;

use self::validate::validate;
use super::solution::count_moves;
use super::{Budget, Outcome, Path, SearchStats, Solution};
use crate::floor::{Bfs, Cell, DistanceTable, Grid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Helper {
    pub(crate) start: Cell,
    pub(crate) pickup: Cell,
}

/// At least one helper, and their carrier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) helpers: Vec<Helper>,
    pub(crate) carrier_start: Cell,
    pub(crate) goal: Cell,
}

/// Groups to be routed, with distinct starts. Within a group, each cell named can reach each other.
///
/// A [`Solution`] lists each group's helpers and then its carrier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Problem<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) groups: &'a [Group],
}

/// A cell on the carrier's way, and the helpers that hand over there, by their places in the group.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Meeting {
    cell: Cell,
    helpers: Vec<usize>,
}

/// A solver's name, its line in `waresim list`, and its search, which is told the seed.
pub(crate) struct Method {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) takes_only_pairs: bool,
    search: fn(&Problem, u64, &mut Budget, &mut SearchStats) -> Outcome,
}

pub(crate) const METHODS: &[Method] = &[
    Method {
        name: "co-cbs",
        about: "handover in pairs, optimal in flowtime",
        takes_only_pairs: true,
        search: co_cbs::search,
    },
    Method {
        name: "co-dpsipp-s",
        about: "handover at one meeting point for each group",
        takes_only_pairs: false,
        search: dpsipp::single,
    },
    Method {
        name: "co-dpsipp-m",
        about: "handover at several meeting points, by Fermat points",
        takes_only_pairs: false,
        search: dpsipp::multiple,
    },
    Method {
        name: "co-dpsipp-ms",
        about: "handover at several meeting points, or at one if that fails",
        takes_only_pairs: false,
        search: dpsipp::switching,
    },
    Method {
        name: "relay",
        about: "handover with the shortest total length, from exact distances",
        takes_only_pairs: false,
        search: routing::relay,
    },
];

impl Method {
    /// Searches, checks the answer, and counts its `steps_waited_at_meetings`.
    ///
    /// # Panics
    /// If the solver answers with a faulty solution, which is a bug in the solver.
    pub(crate) fn solve(
        &self,
        problem: &Problem,
        seed: u64,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Outcome {
        self.solve_through(problem, seed, budget, stats, |search| search())
    }

    /// [`Self::solve`], with the search alone handed to `caller`, which may time it.
    pub(crate) fn solve_through(
        &self,
        problem: &Problem,
        seed: u64,
        budget: &mut Budget,
        stats: &mut SearchStats,
        caller: impl FnOnce(&mut dyn FnMut() -> Outcome) -> Outcome,
    ) -> Outcome {
        let outcome = caller(&mut || (self.search)(problem, seed, budget, stats));
        if let Outcome::Solved(solution) = &outcome {
            if let Err(fault) = validate(problem, solution) {
                panic!("the solver's solution is faulty: {fault}");
            }
            let waited = flowtime(solution) - flowtime_to_arrival(problem, solution);
            *stats.counters.entry("steps_waited_at_meetings").or_default() += waited;
        }
        outcome
    }
}

impl Group {
    /// A cell of the group that has no way to the goal or none back, if there is one.
    pub(crate) fn out_of_reach(&self, grid: &Grid) -> Option<(&'static str, Cell)> {
        let to_goal = DistanceTable::new(grid, self.goal);
        let mut bfs = Bfs::new(grid);
        bfs.reach(self.goal, |cell| grid.successors(cell)).len();
        let helpers = self
            .helpers
            .iter()
            .flat_map(|helper| [("pickup", helper.pickup), ("helper's start", helper.start)]);
        helpers
            .chain([("carrier's start", self.carrier_start)])
            .find(|&(_, cell)| !to_goal.reaches_from(cell) || !bfs.has_seen(cell))
    }
}

/// The moves of all robots.
pub(crate) fn length(solution: &Solution) -> u64 {
    moves(&solution.paths)
}

fn moves(paths: &[Path]) -> u64 {
    paths.iter().map(|path| count_moves(path) as u64).sum()
}

/// The steps of all robots until each is done.
pub(crate) fn flowtime(solution: &Solution) -> u64 {
    solution.paths.iter().map(|path| path.len() as u64 - 1).sum()
}

/// Flowtime as the Co-DPSIPP paper counts it. In its Algorithm 2 a helper's path ends when it arrives at its
/// meeting, and only the carrier's waits there count.
pub(crate) fn flowtime_to_arrival(problem: &Problem, solution: &Solution) -> u64 {
    let is_helper = problem.groups.iter().flat_map(|group| group.helpers.iter().map(|_| true).chain([false]));
    let helpers = solution.paths.iter().zip(is_helper).filter(|&(_, is_helper)| is_helper);
    let wait = |path: &Path| path.windows(2).rev().take_while(|pair| pair[0] == pair[1]).count() as u64;
    flowtime(solution) - helpers.map(|(path, _)| wait(path)).sum::<u64>()
}
