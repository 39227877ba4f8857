//! Places where a robot can stand without being in anyone's way.

use std::ops::ControlFlow;

use super::{Bfs, Cell, Floor, MobilityClass};

/// The eight cells round a cell, in a circle; those at even places share a side with it.
const RING: [(i32, i32); 8] = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

/// How many of the spots nearest to a place are weighed against the robot's own way there.
const SPOTS_WEIGHED: usize = 6;

/// The moves that it costs each robot that leaves a port to drive round one that stands straight before it.
const WAY_ROUND: u32 = 2;

/// The spots that waiting robots have claimed.
///
/// A spot is never on a port or in a door, touches no other spot and no restricted zone, and can be driven round within the eight cells about it.
/// So however many are claimed, the rest of the floor stays connected. Only a port's next robot may have a spot
/// beside it.
#[derive(Debug)]
pub(crate) struct WaitingSpots {
    claimed: Vec<bool>,
    /// The spots released since [`Self::take_vacated`].
    vacated: Vec<Cell>,
    bfs: Bfs,
}

impl WaitingSpots {
    pub(crate) fn new(floor: &Floor) -> Self {
        Self {
            claimed: vec![false; floor.grid.cell_count()],
            vacated: Vec::new(),
            bfs: Bfs::new(&floor.grid),
        }
    }

    /// Claims a spot within `reach` moves of `near`, for a robot that comes from `robot`.
    pub(crate) fn claim(&mut self, floor: &Floor, near: Cell, robot: Cell, reach: u32) -> Option<Cell> {
        self.claim_beside(floor, None, near, robot, reach)
    }

    /// The same for the robot whose turn at a port is next. It may stand beside the port, if that leaves one way
    /// in and another out.
    pub(crate) fn claim_next(&mut self, floor: &Floor, port: Cell, robot: Cell, reach: u32) -> Option<Cell> {
        self.claim_beside(floor, Some(port).filter(|&port| floor.grid.degree(port) > 2), port, robot, reach)
    }

    fn claim_beside(
        &mut self,
        floor: &Floor,
        port: Option<Cell>,
        near: Cell,
        robot: Cell,
        reach: u32,
    ) -> Option<Cell> {
        let grid = &floor.grid;
        // On a network, whoever stands in the way is moved when that is needed.
        if grid.network().is_some() {
            return None;
        }
        let mut spots = Vec::new();
        self.bfs.search(
            near,
            |cell| grid.predecessors(cell),
            |cell, distance| {
                if distance <= reach && is_spot(floor, &self.claimed, cell, port) {
                    let detour = if faces_port(floor, cell, near) { WAY_ROUND } else { 0 };
                    spots.push((2 * (distance + detour) + grid.manhattan(robot, cell), cell));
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

    /// Claims the nearest of the drawn parking places that is free, however far it is.
    pub(crate) fn claim_parking(&mut self, floor: &Floor, robot: Cell, class: MobilityClass) -> Option<Cell> {
        let grid = &floor.grid;
        let is_vacant = |cell: Cell| !self.claimed[cell.index()] && grid.is_open_to(class, cell);
        grid.parking.iter().find(|&&cell| is_vacant(cell))?;
        let place = self.bfs.search(
            robot,
            |cell| grid.onward(cell).filter(|&next| grid.is_open_to(class, next)),
            |cell, _| {
                if grid.is_parking(cell) && is_vacant(cell) {
                    ControlFlow::Break(cell)
                } else {
                    ControlFlow::Continue(())
                }
            },
        )?;
        self.claimed[place.index()] = true;
        Some(place)
    }

    pub(crate) fn release(&mut self, spot: Cell) {
        self.claimed[spot.index()] = false;
        self.vacated.push(spot);
    }

    pub(crate) fn take_vacated(&mut self) -> Vec<Cell> {
        std::mem::take(&mut self.vacated)
    }

    /// Whether a cell could be claimed now.
    pub(crate) fn is_free(&self, floor: &Floor, cell: Cell) -> bool {
        is_spot(floor, &self.claimed, cell, None)
    }
}

/// Whether a cell lies straight before a port, where robots leave it. Beside a port in a wall, they do not.
fn faces_port(floor: &Floor, cell: Cell, port: Cell) -> bool {
    let grid = &floor.grid;
    let ((x, y), (port_x, port_y)) = (grid.xy(cell), grid.xy(port));
    let way = (x.cmp(&port_x) as i32, y.cmp(&port_y) as i32);
    let is_free = |offset| grid.offset(port, offset).is_some_and(|cell| grid.is_free(cell));
    let is_along_wall = is_free((-way.0, -way.1)) && !(is_free((way.1, way.0)) && is_free((-way.1, -way.0)));
    floor.port_at(port).is_some() && (x == port_x || y == port_y) && !is_along_wall
}

/// It may be beside `own_port`, and no other.
fn is_spot(floor: &Floor, claimed: &[bool], cell: Cell, own_port: Option<Cell>) -> bool {
    let grid = &floor.grid;
    let ring = RING.map(|offset| grid.offset(cell, offset).filter(|&next| grid.is_free(next)));
    // A side that is not joined to the next side by way of their corner ends a stretch of open ring.
    let stretches = (0..8)
        .step_by(2)
        .filter(|&at| ring[at].is_some() && (ring[at + 1].is_none() || ring[(at + 2) % 8].is_none()));
    stretches.count() <= 1
        && ring
            .iter()
            .flatten()
            .chain([&cell])
            .all(|&near| !grid.is_unladen_only(near) && !grid.rules_at(near).is_restricted())
        && !grid.is_parking(cell)
        && grid.rules_at(cell).door.is_none()
        && ring.iter().flatten().chain([&cell]).all(|&near| !claimed[near.index()] && grid.is_two_way(near))
        && grid
            .successors(cell)
            .filter(|&near| Some(near) != own_port)
            .chain([cell])
            .all(|near| floor.port_at(near).is_none())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::{Drawing, Grid, Port, PortKind};

    #[test]
    fn all_the_spots_together_leave_the_floor_connected_and_the_aisle_clear() {
        let mut grid = Grid::drawn(".....@@@.. .......... .....@@@.. ..@..@@@.@");
        let port = Port::new(Cell(0), PortKind::Loading);
        let floor = Floor::new(Drawing::new(grid.clone(), vec![port]), 1.0);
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
