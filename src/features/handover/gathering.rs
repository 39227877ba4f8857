//! Where the robots that fetch the items of one order should meet.

use crate::floor::{Cell, DistanceTables, Grid};

/// The stops of each robot of an order: first the carrier's, then each helper's in the order that it is met.
///
/// The carrier fetches the item farthest from the destination. Each helper brings its item to the cell that
/// is least out of the way for both; of equal cells the earliest, which leaves it nearest to more work. Nobody
/// waits for a partner in a capped zone, which might keep that partner out.
pub(super) fn itineraries(
    grid: &Grid,
    tables: &mut DistanceTables,
    mut pickups: Vec<Cell>,
    destination: Cell,
) -> Vec<Vec<Cell>> {
    let to_destination = tables.to(grid, destination);
    pickups.sort_by_key(|&pickup| std::cmp::Reverse(to_destination.distance(pickup)));
    let mut itineraries = vec![vec![pickups[0]]];
    let mut last = pickups[0];
    for &pickup in &pickups[1..] {
        let (carrier, helper) = (tables.to(grid, last), tables.to(grid, pickup));
        let cost = |&cell: &Cell| {
            let both_ways = carrier.distance(cell) + helper.distance(cell);
            (both_ways + to_destination.distance(cell), both_ways)
        };
        last = grid
            .floor_cells()
            .filter(|&cell| grid.rules_at(cell).is_clear_of_sections())
            .min_by_key(cost)
            .unwrap_or(destination);
        itineraries[0].push(last);
        itineraries.push(vec![pickup, last]);
    }
    itineraries[0].push(destination);
    itineraries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn robots_from_two_branches_meet_at_the_fork() {
        let grid = Grid::drawn(".@@@ .... .@@@ .@@@");
        let stops = itineraries(&grid, &mut DistanceTables::default(), vec![Cell(0), Cell(12)], Cell(7));
        assert_eq!(stops, [vec![Cell(12), Cell(4), Cell(7)], vec![Cell(0), Cell(4)]]);
    }
}
