use super::{Group, Meeting};
use crate::floor::Grid;
use crate::mapf::Budget;

/// The meetings, in the carrier's order, that give a group the least total length on an empty floor.
pub(super) fn meetings(_: &Grid, group: &Group, _seed: u64, _: &mut Budget) -> Vec<Meeting> {
    vec![Meeting { cell: group.goal, helpers: (0..group.helpers.len()).collect() }]
}
