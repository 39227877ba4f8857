//! What a search is asked to do for one robot.

use super::watchdog::Watchdog;
use crate::floor::{Cell, DistanceTable, Floor};
use crate::planning::rescue::{Predicament, WayOut};
use crate::sim::model::{Job, QueueState, RobotId, Route};
use crate::sim::routing::DependencyGraph;

/// The work allowed at one check, which is some tenths of a second and tens of megabytes.
pub(crate) const SEARCH_WORK: u64 = 40_000_000;

/// How much nearer its stop a robot is taken than it has ever been, in moves. That is well past most jams, and
/// leaves the open floor beyond to the planner.
const STRIDE: u32 = 24;

pub(crate) struct Attempt<'a> {
    start: Cell,
    table: &'a DistanceTable,
    within: u32,
}

impl<'a> Attempt<'a> {
    /// `None` if the robot has nowhere to go, is waiting for a partner, or has a route that takes it on already.
    pub(crate) fn new(
        watchdog: &Watchdog,
        (robot, job, queue_state, route): (RobotId, &'a Job, &QueueState, &Route),
    ) -> Option<Self> {
        let progress = &watchdog.robots[robot.index()];
        let is_current = progress.step == Some(job.steps_done()) && !queue_state.awaits_other;
        let table = job.way(0).filter(|_| is_current)?;
        let within = progress.best_distance.saturating_sub(STRIDE);
        let mut cells =
            route.commands.iter().filter_map(|command| Some(command.waypoint?.cell)).chain([route.end]);
        cells.all(|cell| table.distance(cell) > within).then_some(Self { start: route.end, table, within })
    }

    /// The search does not tell robots apart, so it keeps all off the cells that are only for unladen robots, and
    /// where there are any it can prove nothing. Nor does it know which robots a zone is closed to, so a way that breaks
    /// a closure is no way.
    pub(crate) fn search(&self, floor: &Floor, graph: &DependencyGraph, work: &mut u64) -> WayOut {
        let Self { start, table, within } = *self;
        if !floor.grid.are_level(start, table.goal()) {
            return WayOut::OutOfBudget;
        }
        let is_taken = &|cell| graph.holder(cell).is_some();
        let within = within.max(floor.grid.is_unladen_only(table.goal()).into());
        match (Predicament { grid: floor.aisles(), is_taken, start, table, within, rings: graph.rings })
            .solve(work)
        {
            WayOut::Impossible if floor.grid.has_unladen_only_cells() => WayOut::OutOfBudget,
            WayOut::Found(moves) if moves.is_empty() || !graph.keeps_to_zones(&floor.grid, &moves) => {
                WayOut::OutOfBudget
            }
            way_out => way_out,
        }
    }
}
