//! The links that lie on no loop, where robots cannot pass each other (Tarjan, 1974).

use super::{Cell, Direction, Grid};

struct Visit {
    cell: Cell,
    /// The way back to the cell from which this one was found.
    back: Option<Direction>,
    untried: u8,
    /// The earliest find that the cells below this one link to.
    earliest: u32,
}

/// For each cell, the [`Direction::bit`] of each of its links that is a bridge.
pub(super) fn find(grid: &Grid) -> Vec<u8> {
    let mut bridges = vec![0; grid.cell_count()];
    let mut found = vec![0_u32; grid.cell_count()];
    let mut finds = 0;
    let mut stack = Vec::new();
    let mut enter = |cell: Cell, back: Option<Direction>, found: &mut [u32]| {
        finds += 1;
        found[cell.index()] = finds;
        Visit { cell, back, untried: grid.joined(cell) & !back.map_or(0, Direction::bit), earliest: finds }
    };
    for root in grid.free_cells() {
        if found[root.index()] == 0 {
            stack.push(enter(root, None, &mut found));
        }
        while let Some(mut visit) = stack.pop() {
            if let Some(direction) = Direction::each_in(visit.untried).next() {
                visit.untried &= !direction.bit();
                let next = grid.shifted(visit.cell, direction);
                if found[next.index()] == 0 {
                    stack.extend([visit, enter(next, Some(direction.opposite()), &mut found)]);
                } else {
                    visit.earliest = visit.earliest.min(found[next.index()]);
                    stack.push(visit);
                }
            } else if let (Some(parent), Some(back)) = (stack.last_mut(), visit.back) {
                parent.earliest = parent.earliest.min(visit.earliest);
                if visit.earliest == found[visit.cell.index()] {
                    bridges[visit.cell.index()] |= back.bit();
                    bridges[parent.cell.index()] |= back.opposite().bit();
                }
            }
        }
    }
    bridges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corridor_between_two_rooms_is_bridges_and_the_rooms_are_not() {
        let grid = Grid::drawn("..... ..@..");
        let (east, west) = (Direction::East.bit(), Direction::West.bit());
        assert_eq!(find(&grid), [0, east, east | west, west, 0, 0, 0, 0, 0, 0]);
    }
}
