//! One helper and its carrier: where and when they could meet, from distances on an empty floor.

use std::ops::ControlFlow;

use crate::floor::{Bfs, Cell, DistanceTable, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::handover::{Group, Helper};
use crate::mapf::{Budget, Path, Step};

/// A breadth-first search covers about this many cells in the time of one low-level node.
const CELLS_PER_WORK: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Helper,
    Carrier,
}

/// A path for each [`Role`]. The helper's ends at the meeting.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub(super) paths: [Path; 2],
}

pub(super) struct Pair {
    pub(super) helper: Helper,
    pub(super) carrier_start: Cell,
    pub(super) to_pickup: DistanceTable,
    pub(super) to_goal: DistanceTable,
    /// For each cell that both robots can reach, the least flowtime of a plan that meets there. Sorted.
    meetings: Vec<(Step, Cell)>,
}

/// Where a pair must be, and by when, to keep within a flowtime.
pub(super) struct Limits<'a> {
    pub(super) pair: &'a Pair,
    pub(super) flowtime: Step,
    /// The meeting cell, if a constraint fixes it.
    pub(super) only_at: Option<Cell>,
    /// For each cell, the first step at which a robot there can reach no meeting in time.
    pub(super) too_late: Vec<Step>,
}

impl Plan {
    pub(super) fn path(&self, role: Role) -> &[Cell] {
        &self.paths[role as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        self.paths.iter().map(|path| path.capacity() * size_of::<Cell>()).sum()
    }
}

impl Pair {
    pub(super) fn new(grid: &Grid, group: &Group, budget: &mut Budget) -> Result<Self, Spent> {
        budget.charge(4 * grid.cell_count() / CELLS_PER_WORK)?;
        let helper = group.helpers[0];
        let (to_pickup, to_goal) =
            (DistanceTable::new(grid, helper.pickup), DistanceTable::new(grid, group.goal));
        let (from_pickup, from_start) =
            (distances_from(grid, helper.pickup), distances_from(grid, group.carrier_start));
        let fetching = to_pickup.distance(helper.start);
        let meeting = |cell: Cell| {
            let earliest = (fetching + from_pickup[cell.index()]?).max(from_start[cell.index()]?);
            to_goal.reaches_from(cell).then(|| (2 * earliest + to_goal.distance(cell), cell))
        };
        let mut meetings: Vec<(Step, Cell)> = grid.free_cells().filter_map(meeting).collect();
        meetings.sort_unstable();
        Ok(Self { helper, carrier_start: group.carrier_start, to_pickup, to_goal, meetings })
    }

    pub(super) fn least_flowtime(&self) -> Step {
        self.meetings[0].0
    }

    pub(super) fn limits(
        &self,
        grid: &Grid,
        flowtime: Step,
        only_at: Option<Cell>,
        budget: &mut Budget,
    ) -> Result<Limits<'_>, Spent> {
        budget.charge(grid.cell_count().div_ceil(CELLS_PER_WORK))?;
        // Both robots pay for each step until they meet, and the carrier alone for the rest.
        let mut by_last_step = vec![Vec::new(); flowtime as usize / 2 + 1];
        for &(_, cell) in self.meetings.iter().take_while(|&&(least, _)| least <= flowtime) {
            if only_at.is_none_or(|only| only == cell) {
                by_last_step[(flowtime - self.to_goal.distance(cell)) as usize / 2].push(cell);
            }
        }
        let mut too_late = vec![0; grid.cell_count()];
        while let Some(cells) = by_last_step.pop() {
            for cell in cells {
                if too_late[cell.index()] == 0 {
                    too_late[cell.index()] = by_last_step.len() as Step + 1;
                    if let Some(earlier) = by_last_step.last_mut() {
                        earlier
                            .extend(grid.predecessors(cell).filter(|before| too_late[before.index()] == 0));
                    }
                }
            }
        }
        Ok(Limits { pair: self, flowtime, only_at, too_late })
    }
}

fn distances_from(grid: &Grid, from: Cell) -> Vec<Option<Step>> {
    let mut distances = vec![None; grid.cell_count()];
    let note = |cell: Cell, distance| {
        distances[cell.index()] = Some(distance);
        ControlFlow::<()>::Continue(())
    };
    Bfs::new(grid).search(from, |cell| grid.successors(cell), note);
    distances
}
