//! One robot's plan: straight runs from rest to rest, each with its time of departure.

use super::profile::{FOREVER, OVERLAP, Profile, Time};
use crate::floor::{Cell, Direction, Grid};

/// A robot's visits to cells are numbered by the moves that it has made since the start.
pub(super) type VisitNumber = u32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    /// The visit that it begins with.
    pub(super) first: VisitNumber,
    pub(super) from: Cell,
    pub(super) way: Direction,
    pub(super) length: u32,
    pub(super) departure: Time,
    /// The stay at its end.
    pub(super) dwell: Time,
    pub(super) profile: usize,
}

impl Run {
    pub(super) fn last(&self) -> VisitNumber {
        self.first + self.length
    }

    pub(super) fn cell(&self, grid: &Grid, visit: VisitNumber) -> Cell {
        let stride = grid.shifted(Cell(0), self.way).0;
        Cell(self.from.0.wrapping_add(stride.wrapping_mul(visit - self.first)))
    }

    pub(super) fn end(&self, grid: &Grid) -> Cell {
        self.cell(grid, self.last())
    }

    /// The run up to a visit, if it goes further.
    pub(super) fn cut(&self, last: VisitNumber) -> Self {
        if self.last() > last { Self { length: last - self.first, dwell: 0, ..*self } } else { *self }
    }

    pub(super) fn arrival(&self, profiles: &[Profile]) -> Time {
        let profile = &profiles[self.profile];
        self.departure + profile.arrival(self.length) + self.lost(profile, self.length)
    }

    /// What it has lost to speed limits at the centre of the cell so many moves into it.
    #[inline]
    pub(super) fn lost(&self, profile: &Profile, cells: u32) -> Time {
        profile.lost_along(self.from, self.way, cells)[0]
    }

    /// How long after its departure it claims that cell.
    #[inline]
    pub(super) fn claim(&self, profile: &Profile, cells: u32) -> Time {
        let [lost, half] = profile.lost_along(self.from, self.way, cells);
        profile.claim(cells) + lost - half
    }

    /// The soonest that the robot can set off again, in a direction.
    pub(super) fn ready(&self, profiles: &[Profile], way: Direction) -> Time {
        self.arrival(profiles) + self.dwell + profiles[self.profile].turn(self.way, way)
    }
}

/// The time for which a robot has a cell to itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) number: VisitNumber,
    pub(super) cell: Cell,
    pub(super) from: Time,
    pub(super) until: Time,
}

#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// Those that the robot has not finished.
    pub(super) runs: Vec<Run>,
    pub(super) end: Cell,
    pub(super) last: VisitNumber,
    /// How long the robot holds the last cell. It is planned further before then, unless it is parked for ever.
    pub(super) until: Time,
}

impl Plan {
    pub(super) fn standing(end: Cell, last: VisitNumber, until: Time) -> Self {
        Self { runs: Vec::new(), end, last, until }
    }

    pub(super) fn is_parked(&self) -> bool {
        self.until >= FOREVER
    }

    /// The place of the run whose moves include the one into this visit.
    pub(super) fn run_into(&self, visit: VisitNumber) -> Option<usize> {
        self.runs.iter().position(|run| run.first < visit && visit <= run.last())
    }

    /// The plan up to a visit, where the robot stops and stands.
    pub(super) fn cut(&self, grid: &Grid, last: VisitNumber, until: Time) -> Self {
        let end = self.runs.iter().find(|run| run.last() > last).map_or(self.end, |run| run.cell(grid, last));
        let runs = self.runs.iter().filter(|run| run.first < last).map(|run| run.cut(last));
        Self { runs: runs.collect(), end, last, until }
    }

    /// Shows `each` the visits in order. The first has begun long ago.
    pub(super) fn visits(&self, grid: &Grid, profiles: &[Profile], mut each: impl FnMut(Visit)) {
        let mut from = -FOREVER;
        for run in &self.runs {
            let (profile, mut cell) = (&profiles[run.profile], run.from);
            for cells in 0..run.length {
                let next = run.departure + run.claim(profile, cells + 1);
                each(Visit { number: run.first + cells, cell, from, until: next + OVERLAP });
                (cell, from) = (grid.shifted(cell, run.way), next);
            }
        }
        each(Visit { number: self.last, cell: self.end, from, until: self.until });
    }

    /// Puts off one run, and those after it that have no time to spare.
    pub(super) fn delay(&mut self, profiles: &[Profile], run: usize, mut delay: Time) {
        for at in run..self.runs.len() {
            let before = self.runs[at];
            self.runs[at].departure += delay;
            if let Some(next) = self.runs.get(at + 1) {
                delay -= (next.departure - before.ready(profiles, next.way)).clamp(0, delay);
            }
        }
        self.until = (self.until + delay).min(FOREVER);
    }
}
