//! Places where a robot can stand without being in anyone's way.

use std::ops::ControlFlow;

use super::{Bfs, Cell, Floor};

/// The eight cells round a cell, in a circle; those at even places share a side with it.
const RING: [(i32, i32); 8] = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

/// How many of the spots nearest to a place are weighed against the robot's own way there.
const SPOTS_WEIGHED: usize = 6;

/// The spots that waiting robots have claimed.
///
/// A spot is never on a port or beside one, touches no other spot, and can be driven round within the
/// eight cells about it. So however many are claimed, the rest of the floor stays connected.
#[derive(Debug)]
pub(crate) struct WaitingSpots {
    claimed: Vec<bool>,
    bfs: Bfs,
}

impl WaitingSpots {
    pub(crate) fn new(floor: &Floor) -> Self {
        Self { claimed: vec![false; floor.grid.cell_count()], bfs: Bfs::new(&floor.grid) }
    }

    /// Claims a spot within `reach` moves of `near`, for a robot that comes from `robot`.
    pub(crate) fn claim(&mut self, floor: &Floor, near: Cell, robot: Cell, reach: u32) -> Option<Cell> {
        let grid = &floor.grid;
        let mut spots = Vec::new();
        self.bfs.search(
            near,
            |cell| grid.predecessors(cell),
            |cell, distance| {
                if distance <= reach && is_spot(floor, &self.claimed, cell) {
                    spots.push((2 * distance + grid.manhattan(robot, cell), cell));
                }
                if distance > reach || spots.len() == SPOTS_WEIGHED {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(())
            },
        );
        let (_, spot) = spots.into_iter().min()?;
        self.claimed[spot.index()] = true;
        Some(spot)
    }

    pub(crate) fn release(&mut self, spot: Cell) {
        self.claimed[spot.index()] = false;
    }
}

fn is_spot(floor: &Floor, claimed: &[bool], cell: Cell) -> bool {
    let grid = &floor.grid;
    let ring = RING.map(|offset| grid.offset(cell, offset).filter(|&next| grid.is_free(next)));
    // A side that is not joined to the next side by way of their corner ends a stretch of open ring.
    let stretches = (0..8)
        .step_by(2)
        .filter(|&at| ring[at].is_some() && (ring[at + 1].is_none() || ring[(at + 2) % 8].is_none()));
    stretches.count() <= 1
        && ring.iter().flatten().chain([&cell]).all(|&near| !claimed[near.index()] && grid.is_two_way(near))
        && grid.successors(cell).chain([cell]).all(|near| floor.port_at(near).is_none())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::{Drawing, Grid, Port, PortKind};

    #[test]
    fn all_the_spots_together_leave_the_floor_connected_and_the_aisle_clear() {
        let mut grid = Grid::drawn(".....@@@.. .......... .....@@@.. ..@..@@@.@");
        let port = Port::new(Cell(0), PortKind::Loading);
        let floor = Floor::new(Drawing { grid: grid.clone(), ports: vec![port] }, 1.0);
        let mut spots = WaitingSpots::new(&floor);
        let claimed: Vec<Cell> =
            std::iter::from_fn(|| spots.claim(&floor, port.cell, port.cell, 99)).collect();
        assert!(claimed.len() >= 4);
        claimed.iter().for_each(|&spot| grid.wall_off(spot));
        let reached = Bfs::new(&grid).reach(port.cell, |cell| grid.successors(cell)).len();
        assert_eq!(reached, grid.free_cells().count());
        assert_eq!(grid.degree(port.cell), 2);
    }
}
