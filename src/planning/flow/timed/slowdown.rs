//! The time that a run loses to speed limits.

use super::profile::{Time, time};
use crate::floor::{Cell, Direction, Grid};

/// For one profile.
#[derive(Debug)]
pub(super) struct Slowdown {
    width: usize,
    /// By cell: what is lost in half of it, and from the floor's edge to its centre, along its row and along its column.
    halves: Vec<Time>,
    totals: [Vec<Time>; 2],
}

impl Slowdown {
    /// `speed` is in cells a plan step. `None` on a floor with no speed limit.
    pub(super) fn new(grid: &Grid, speed: f64, step_s: f64) -> Option<Self> {
        let (zones, width) = (grid.zones().filter(|zones| zones.has_speed_limits)?, grid.width() as usize);
        let half = |cell| time(0.5 / (zones.at(Cell(cell)).limit(speed / step_s) * step_s) - 0.5 / speed);
        let halves: Vec<Time> = (0..grid.cell_count() as u32).map(half).collect();
        let totals = [1, width].map(|stride| {
            let mut totals = vec![0; halves.len()];
            (stride..halves.len())
                .for_each(|at| totals[at] = totals[at - stride] + halves[at - stride] + halves[at]);
            totals
        });
        Some(Self { width, halves, totals })
    }

    #[inline]
    pub(super) fn half(&self, cell: Cell) -> Time {
        self.halves[cell.index()]
    }

    /// Until the centre of the cell so many moves on, and in the half of that cell.
    pub(super) fn along(&self, from: Cell, way: Direction, cells: u32) -> [Time; 2] {
        let (dx, dy) = way.delta();
        let to = from
            .index()
            .wrapping_add_signed((dx as isize + dy as isize * self.width as isize) * cells as isize);
        let totals = &self.totals[usize::from(dx == 0)];
        [(totals[to] - totals[from.index()]).abs(), self.halves[to]]
    }
}
