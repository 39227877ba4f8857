//! Where a group should meet, and in which order, for the least total length on an empty floor.
//!
//! The length is the carrier's way from its start through the meetings to the goal, plus each helper's way
//! from its pickup to its meeting. The method is our own. It is exact while a table with an entry for each
//! cell and each set of helpers is affordable, and beyond that it is a local search over orders, each of
//! which gets its best cells exactly.

mod exact;
mod orders;
mod region;
#[cfg(test)]
mod tests;

use self::region::{Costs, Place, Region};
use super::{Group, Meeting};
use crate::floor::Grid;
use crate::mapf::Budget;
use crate::mapf::budget::Spent;

/// The most costs in one table, of four bytes each.
const MAX_ENTRIES: usize = 1 << 23;

/// Helpers that hand over at one cell. A party is a single helper unless memory is short.
struct Party {
    helpers: Vec<usize>,
    /// The moves of them all from their pickups to each place.
    costs: Costs,
}

/// A party, by its number, and where it meets the carrier.
#[derive(Clone, Copy)]
struct Stop {
    party: usize,
    place: Place,
}

/// The meetings, in the carrier's order, that give a group the least total length on an empty floor.
///
/// If the budget runs out they are the best found by then, at worst one meeting at the goal.
pub(super) fn meetings(grid: &Grid, group: &Group, seed: u64, budget: &mut Budget) -> Vec<Meeting> {
    within_memory(grid, group, MAX_ENTRIES, seed, budget).unwrap_or_else(|Spent| {
        vec![Meeting { cell: group.goal, helpers: (0..group.helpers.len()).collect() }]
    })
}

fn within_memory(
    grid: &Grid,
    group: &Group,
    max_entries: usize,
    seed: u64,
    budget: &mut Budget,
) -> Result<Vec<Meeting>, Spent> {
    let region = Region::new(grid, group);
    let max_rows = (max_entries / region.len()).max(2);
    let parties = parties(&region, group, max_rows, budget)?;
    let stops = if parties.len() <= max_rows.ilog2() as usize {
        exact::stops(&region, &parties, budget)?
    } else {
        orders::stops(&region, &parties, seed, budget)?
    };
    let meeting = |stops: &[Stop]| Meeting {
        cell: region.cell(stops[0].place),
        helpers: stops.iter().flat_map(|stop| &parties[stop.party].helpers).copied().collect(),
    };
    Ok(stops.chunk_by(|a, b| a.place == b.place).map(meeting).collect())
}

/// At most `most` parties, in the order in which their pickups lie between the start and the goal.
fn parties(region: &Region, group: &Group, most: usize, budget: &mut Budget) -> Result<Vec<Party>, Spent> {
    let pickup = |helper: usize| region.place(group.helpers[helper].pickup);
    let from_start = region.distances_from(region.start, budget)?;
    let from_goal = region.distances_from(region.goal, budget)?;
    let mut helpers: Vec<usize> = (0..group.helpers.len()).collect();
    helpers
        .sort_by_key(|&helper| i64::from(from_start[pickup(helper)]) - i64::from(from_goal[pickup(helper)]));
    let party = |helpers: &[usize]| {
        let mut costs = vec![0; region.len()];
        for &helper in helpers {
            costs = region::sum(&costs, &region.distances_from(pickup(helper), budget)?);
        }
        Ok(Party { helpers: helpers.to_vec(), costs })
    };
    helpers.chunks(helpers.len().div_ceil(most)).map(party).collect()
}
