//! Who may plan to enter each capped zone.
//!
//! The robots whose way leads through a zone that is taken wait aside, and get their permits in the order in which
//! they were due.

use super::Timed;

use super::profile::Time;
use crate::floor::{Cell, Grid, ZoneId};
use crate::planning::Admission;

/// A robot asks for a permit so many moves before a zone. That is within its horizon.
const NOTICE_MOVES: usize = 12;

/// A robot on its way to a zone for which it has no plan.
struct Applicant {
    robot: usize,
    due: Time,
    /// The cells before the zone.
    way: Vec<Cell>,
}

fn next_zone(grid: &Grid, mut from: Cell, route: impl Iterator<Item = Cell>) -> Option<(ZoneId, Vec<Cell>)> {
    let (zones, mut way) = (grid.zones()?, Vec::new());
    for cell in route.take(NOTICE_MOVES) {
        if let Some(zone) = zones.capped_entered(std::mem::replace(&mut from, cell), cell) {
            return Some((zone, way));
        }
        way.push(cell);
    }
    None
}

impl Timed {
    pub(super) fn issue_permits(&mut self) {
        let mut applicants: Vec<Vec<Applicant>> = self.table.permits.iter().map(|_| Vec::new()).collect();
        for robot in (0..self.robots.len()).filter(|_| !self.table.permits.is_empty()) {
            let (state, grid) = (&self.robots[robot], &self.table.grid);
            let waits_elsewhere =
                self.meter.admissions[robot] != Admission::Free && state.is_held && !state.lacks_permit;
            let next = state
                .goals
                .first()
                .filter(|_| !waits_elsewhere)
                .and_then(|goal| next_zone(grid, state.start, goal.distances.descend(grid, state.start)));
            let next = next.filter(|&(zone, _)| !self.table.has_stay(robot, zone));
            let soonest =
                self.now + next.as_ref().map_or(0, |(_, way)| way.len() as Time) * self.profile(robot).cell;
            let state = &mut self.robots[robot];
            state.lacks_permit = next.is_some();
            state.permit_due = next.as_ref().map(|_| state.permit_due.unwrap_or(soonest));
            if let Some(((zone, way), due)) = next.zip(state.permit_due) {
                applicants[zone.index()].push(Applicant { robot, due, way });
            }
        }
        for (zone, mut applicants) in (0..).map(ZoneId).zip(applicants) {
            // Where nobody can overtake, a permit is of no use to any but the first.
            let is_behind = |one: &Applicant| {
                applicants.iter().any(|other| one.way.contains(&self.robots[other.robot].start))
            };
            let behind: Vec<usize> =
                applicants.iter().filter(|one| is_behind(one)).map(|one| one.robot).collect();
            applicants.sort_by_key(|one| (behind.contains(&one.robot), one.due));
            let promised: Vec<usize> =
                applicants.iter().map(|one| one.robot).take(self.table.spare_permits(zone)).collect();
            promised.iter().for_each(|&robot| self.robots[robot].lacks_permit = false);
            self.table.permits[zone.index()].promised = promised;
        }
    }
}
