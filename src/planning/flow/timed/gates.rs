//! Gates: doors and passages one cell wide that are the only way between two parts of the floor.

use rustc_hash::FxHashMap;

use crate::floor::{Bfs, Cell, Direction, DistanceTable, Grid, Port, PortKind};

/// A gate goes by its first cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GateId(pub(super) Cell);

/// Where a route enters a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Crossing {
    pub(super) gate: GateId,
    /// The first cell of the gate on the route, and the cell before it, which tells the sides apart.
    pub(super) entrance: Cell,
    pub(super) side: Cell,
    /// The moves to the goal from the entrance.
    pub(super) beyond: u32,
    /// The moves through the gate.
    pub(super) length: u32,
}

impl Crossing {
    /// How far back from the gate a cell lies, along the straight line through it.
    pub(super) fn setback(&self, grid: &Grid, cell: Cell) -> u32 {
        let ((x, y), (side_x, side_y)) = (grid.xy(cell), grid.xy(self.side));
        if side_x == grid.xy(self.entrance).0 { y.abs_diff(side_y) } else { x.abs_diff(side_x) }
    }
}

/// An end of a gate: its last cell, and the way out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mouth {
    pub(super) gate: GateId,
    pub(super) cell: Cell,
    pub(super) way: Direction,
}

pub(super) struct Gates {
    by_cell: FxHashMap<Cell, GateId>,
    pub(super) mouths: Vec<Mouth>,
}

impl Gates {
    pub(super) fn new(grid: &Grid) -> Self {
        let is_narrow = |cell: Cell| grid.exits(cell).all(|(way, _)| grid.is_bridge(cell, way));
        let (mut by_cell, mut bfs) = (FxHashMap::default(), Bfs::new(grid));
        let mut mouths = Vec::new();
        let mut seen = vec![false; grid.cell_count()];
        for first in grid.free_cells().filter(|&cell| grid.has_bridge(cell) && is_narrow(cell)) {
            if seen[first.index()] {
                continue;
            }
            let cells: Vec<Cell> =
                bfs.reach(first, |cell| grid.successors(cell).filter(|&next| is_narrow(next))).collect();
            cells.iter().for_each(|cell| seen[cell.index()] = true);
            // A dead end has one mouth.
            let gate = GateId(first);
            let ways_out = |&cell: &Cell| {
                grid.exits(cell).filter(|&(_, next)| !is_narrow(next)).map(move |(way, _)| Mouth {
                    gate,
                    cell,
                    way,
                })
            };
            if cells.iter().flat_map(ways_out).count() > 1 {
                mouths.extend(cells.iter().flat_map(ways_out));
                by_cell.extend(cells.iter().map(|&cell| (cell, gate)));
            }
        }
        Self { by_cell, mouths }
    }

    pub(super) fn at(&self, cell: Cell) -> Option<GateId> {
        self.by_cell.get(&cell).copied()
    }

    /// The next gate that a robot must enter on its way to the table's goal.
    pub(super) fn next(&self, grid: &Grid, from: Cell, distances: &DistanceTable) -> Option<Crossing> {
        if self.by_cell.is_empty() {
            return None;
        }
        let mut side = from;
        let mut route = distances.descend(grid, from);
        while let Some(entrance) = route.next() {
            if let Some(gate) = self.at(entrance).filter(|_| self.at(side).is_none()) {
                let length = 1 + route.take_while(|&cell| self.at(cell).is_some()).count() as u32;
                return Some(Crossing { gate, entrance, side, beyond: distances.distance(entrance), length });
            }
            side = entrance;
        }
        None
    }
}

/// Whether most loads must pass a gate, as judged by a few pairs of ports.
pub(in crate::planning::flow) fn has_gate_between(grid: &Grid, ports: &[Port]) -> bool {
    const SAMPLES: usize = 3;
    let sample = |kind: PortKind| {
        let cells: Vec<Cell> = ports.iter().filter(|port| port.kind == kind).map(|port| port.cell).collect();
        cells.chunks(cells.len().div_ceil(SAMPLES).max(1)).map(|chunk| chunk[0]).collect::<Vec<_>>()
    };
    let (gates, [origins, destinations]) = (Gates::new(grid), PortKind::ALL.map(sample));
    let crossings = |&destination: &Cell| {
        let distances = DistanceTable::new(grid, destination);
        origins.iter().filter(|&&origin| gates.next(grid, origin, &distances).is_some()).count()
    };
    !gates.mouths.is_empty()
        && 2 * destinations.iter().map(crossings).sum::<usize>() > origins.len() * destinations.len()
}
