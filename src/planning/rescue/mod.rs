//! A complete search for moves that get one stuck robot on its way.
//!
//! Only that robot has a goal. The others merely make way, so it does not matter which of them stands where.
//! Such robots can take up any arrangement within a strongly connected part of the floor, and a state of the
//! search is therefore only how many are in each part. That is exact, and on a two-way floor polynomial.
//! Each capped zone is a part of its own. One-way lanes split the floor into many small parts, and the states can then be exponentially many.
//!
//! The search begins on the cells nearest the robot, so that it disturbs few others, and widens to the whole floor.

mod region;
mod search;
#[cfg(test)]
mod tests;

use self::region::Region;
use crate::floor::{Cell, DistanceTable, Grid};

/// The room to make way in, in moves beyond those that the robot needs by itself.
const FIRST_MARGIN: u32 = 4;

/// One robot that must come within a distance of its goal.
#[derive(Clone, Copy)]
pub(crate) struct Predicament<'a> {
    pub(crate) grid: &'a Grid,
    /// Whether a robot stands on a cell.
    pub(crate) is_taken: &'a dyn Fn(Cell) -> bool,
    pub(crate) start: Cell,
    pub(crate) table: &'a DistanceTable,
    pub(crate) within: u32,
    /// Whether a closed ring of robots may all move at once.
    pub(crate) rings: bool,
}

/// Robots that move at once, each from a cell to the next: one robot, or a closed ring.
pub(crate) type JointMove = Vec<(Cell, Cell)>;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum WayOut {
    Found(Vec<JointMove>),
    /// No moves of the whole fleet bring the robot there.
    Impossible,
    OutOfBudget,
}

impl Predicament<'_> {
    /// Takes what it uses from `work`, whose unit is about one look at a cell.
    pub(crate) fn solve(&self, work: &mut u64) -> WayOut {
        let mut radius = self.table.distance(self.start).saturating_sub(self.within) + FIRST_MARGIN;
        loop {
            let region = Region::around(self, radius);
            // A region that is too tight must not use up what a wider one needs.
            let allowed = if region.is_whole_floor { *work } else { *work / 2 };
            let (way_out, spent) = search::run(self, &region, allowed);
            *work = work.saturating_sub(spent);
            if region.is_whole_floor || matches!(way_out, WayOut::Found(_)) {
                return way_out;
            }
            if *work == 0 {
                return WayOut::OutOfBudget;
            }
            radius *= 2;
        }
    }
}
