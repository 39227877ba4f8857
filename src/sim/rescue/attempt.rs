//! What a search is asked to do for one robot.

use crate::floor::{Cell, DistanceTable, Grid};
use crate::planning::rescue::{Predicament, WayOut};
use crate::sim::job::Job;
use crate::sim::ledger::Ledger;
use crate::sim::progress::Progress;
use crate::sim::queues::Standing;
use crate::sim::robot::{RobotId, Route};

/// The work allowed at one check, which is some tenths of a second and tens of megabytes.
pub(in crate::sim) const SEARCH_WORK: u64 = 40_000_000;

/// How much nearer its stop a robot is taken than it has ever been, in moves. That is well past most jams, and
/// leaves the open floor beyond to the planner.
const STRIDE: u32 = 24;

pub(in crate::sim) struct Attempt<'a> {
    start: Cell,
    table: &'a DistanceTable,
    within: u32,
}

impl<'a> Attempt<'a> {
    /// `None` if the robot has nowhere to go, is waiting for a partner, or has a route that takes it on already.
    pub(in crate::sim) fn new(
        progress: &Progress,
        (robot, job, standing, route): (RobotId, &'a Job, &Standing, &Route),
    ) -> Option<Self> {
        let approach = &progress.robots[robot.index()];
        let is_current = approach.stop == Some(job.stops_done()) && !standing.is_meeting;
        let table = &job.stops().front().filter(|_| is_current)?.table;
        let within = approach.best_distance.saturating_sub(STRIDE);
        let mut cells =
            route.commands.iter().filter_map(|command| Some(command.waypoint?.cell)).chain([route.end]);
        cells.all(|cell| table.distance(cell) > within).then_some(Self { start: route.end, table, within })
    }

    pub(in crate::sim) fn search(&self, grid: &Grid, ledger: &Ledger, work: &mut u64) -> WayOut {
        let Self { start, table, within } = *self;
        let is_taken = &|cell| ledger.holder(cell).is_some();
        Predicament { grid, is_taken, start, table, within, rings: ledger.rings }.solve(work)
    }
}
