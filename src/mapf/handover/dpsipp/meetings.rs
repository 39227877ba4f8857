//! Where a group meets: steps 1 to 8 of the paper's section 3.
//!
//! - Equation 8 is garbled. A pickup is before, within or after the segment from the carrier's start to the
//!   goal by where its perpendicular meets that line. The ends count as within.
//! - Step 7 names one of the three points that give a subgroup's first meeting. We take the other two to be the
//!   subgroup's pickups. Its first helper hands over at the first meeting, and its second at the second.
//! - Step 7 finds the second meeting from the first and the same two pickups. But the first is already their best
//!   point, so the two would coincide, and the paper's Figure 9 is about their differing. We depart from the
//!   text, and take the first meeting, the second pickup and the next pickup. A subgroup with no pickup after
//!   it follows the text: its two pickups and the last meeting.
//! - A single meeting is the Fermat point of the carrier's start, the goal and all pickups.

use super::{Group, Meeting, Tables, fermat};
use crate::floor::{Cell, Grid};
use crate::mapf::Budget;
use crate::mapf::budget::Spent;

/// Helpers by where their pickups lie, each part in the carrier's direction.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Parts {
    pub(super) before: Vec<usize>,
    pub(super) within: Vec<usize>,
    pub(super) after: Vec<usize>,
}

impl Parts {
    pub(super) fn of(grid: &Grid, group: &Group) -> Self {
        let from_start = |cell| grid.displacement(group.carrier_start, cell);
        // How far along the segment a cell's foot lies, times the segment's length.
        let along = |cell: Cell| {
            let ((x, y), (goal_x, goal_y)) = (from_start(cell), from_start(group.goal));
            i64::from(x) * i64::from(goal_x) + i64::from(y) * i64::from(goal_y)
        };
        let foot = |&helper: &usize| along(group.helpers[helper].pickup);
        let mut before: Vec<usize> = (0..group.helpers.len()).collect();
        before.sort_by_key(foot);
        let after = before.split_off(before.partition_point(|helper| foot(helper) <= along(group.goal)));
        let within = before.split_off(before.partition_point(|helper| foot(helper) < 0));
        Self { before, within, after }
    }
}

pub(super) fn single(group: &Group, tables: &mut Tables, budget: &mut Budget) -> Result<Vec<Meeting>, Spent> {
    let helpers: Vec<usize> = (0..group.helpers.len()).collect();
    let cell =
        fermat::improved(&points(group, &helpers, &[group.carrier_start, group.goal]), tables, budget)?;
    Ok(vec![Meeting { cell, helpers }])
}

pub(super) fn multiple(
    group: &Group,
    tables: &mut Tables,
    budget: &mut Budget,
) -> Result<Vec<Meeting>, Spent> {
    if group.helpers.len() == 1 {
        return single(group, tables, budget);
    }
    let Parts { before, within, after } = Parts::of(tables.grid, group);
    let mut place = |helpers: &[usize], others: &[Cell]| {
        fermat::improved(&points(group, helpers, others), tables, budget)
    };
    // With no pickups in their parts, these are the carrier's start and the goal.
    let (first, last) = (place(&before, &[group.carrier_start])?, place(&after, &[group.goal])?);
    let (mut meetings, mut cell) = (vec![Meeting { cell: first, helpers: before }], first);
    for (number, subgroup) in within.chunks(2).enumerate() {
        // Equation 9 pairs a helper that is left over with the last meeting.
        let ends = [cell, last];
        cell = place(subgroup, if subgroup.len() == 1 { &ends } else { &ends[..1] })?;
        meetings.push(Meeting { cell, helpers: vec![subgroup[0]] });
        if let Some(&second) = subgroup.get(1) {
            cell = match within.get(2 * (number + 1)) {
                Some(&next) => place(&[second, next], &[cell])?,
                None => place(subgroup, &[last])?,
            };
            meetings.push(Meeting { cell, helpers: vec![second] });
        }
    }
    meetings.push(Meeting { cell: last, helpers: after });
    meetings.retain(|meeting| !meeting.helpers.is_empty());
    Ok(meetings)
}

/// The pickups of some helpers, and other cells.
fn points(group: &Group, helpers: &[usize], others: &[Cell]) -> Vec<Cell> {
    helpers.iter().map(|&helper| group.helpers[helper].pickup).chain(others.iter().copied()).collect()
}
