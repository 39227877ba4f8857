//! Gates: passages one cell wide, dead ends and sections that a robot cannot drive round. Those that touch are one gate.

use rustc_hash::FxHashMap;

use crate::floor::{Bfs, Cell, Direction, DistanceTable, Grid, Port, PortKind};

/// A gate goes by its first cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GateId(pub(crate) Cell);

#[derive(Debug)]
pub(crate) struct Gate {
    /// From its first mouth inwards.
    pub(crate) cells: Vec<Cell>,
    pub(crate) mouths: Vec<Mouth>,
    pub(crate) is_capped: bool,
    /// For each mouth of a capped gate, a number for the part of the floor that it opens into, were the gate walled up.
    parts: Vec<usize>,
}

impl Gate {
    pub(crate) fn is_dead_end(&self) -> bool {
        self.mouths.len() == 1
    }

    /// Whether it is one line of cells, with no fork.
    pub(crate) fn is_corridor(&self, grid: &Grid) -> bool {
        !self.is_capped && self.cells.iter().all(|&cell| grid.degree(cell) <= 2)
    }

    fn parts_the_floor(&self, grid: &Grid, one: Cell, other: Cell) -> bool {
        let part = |cell| {
            let mouth = self.mouths.iter().position(|mouth| grid.shifted(mouth.cell, mouth.way) == cell);
            mouth.map(|at| self.parts[at])
        };
        !self.is_capped || part(one) != part(other)
    }
}

/// Where a route enters a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Crossing {
    pub(crate) gate: GateId,
    /// The first cell of the gate on the route, and the cell before it, which tells the sides apart.
    pub(crate) entrance: Cell,
    pub(crate) side: Cell,
    /// The moves to the goal from the entrance.
    pub(crate) beyond: u32,
    /// The route's cells in the gate.
    pub(crate) length: u32,
}

impl Crossing {
    /// How far back from the gate a cell lies, along the straight line through it.
    pub(crate) fn setback(&self, grid: &Grid, cell: Cell) -> u32 {
        let ((x, y), (side_x, side_y)) = (grid.xy(cell), grid.xy(self.side));
        if side_x == grid.xy(self.entrance).0 { y.abs_diff(side_y) } else { x.abs_diff(side_x) }
    }

    pub(crate) fn ends_inside(&self) -> bool {
        self.beyond < self.length
    }
}

/// An end of a gate: its last cell, and the way out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mouth {
    pub(crate) gate: GateId,
    pub(crate) cell: Cell,
    pub(crate) way: Direction,
}

pub(crate) struct Gates {
    /// Each with its place in [`Gate::cells`].
    by_cell: FxHashMap<Cell, (GateId, u32)>,
    /// In order of their first cells.
    list: Vec<(GateId, Gate)>,
}

impl Gates {
    /// Those that `is_wanted`.
    pub(crate) fn new(grid: &Grid, is_wanted: impl Fn(&Gate) -> bool) -> Self {
        let is_in_gate = |cell: Cell| {
            (grid.has_bridge(cell) && grid.exits(cell).all(|(way, _)| grid.is_bridge(cell, way)))
                || grid.rules_at(cell).section.is_some()
        };
        let (mut bfs, mut list) = (Bfs::new(grid), Vec::new());
        for cells in bfs.components(grid, is_in_gate) {
            let id = GateId(cells[0]);
            let ways_out = |&cell: &Cell| {
                let outside = grid.neighbours(cell).filter(|&next| !is_in_gate(next));
                let ways = outside.filter_map(move |next| {
                    Direction::ALL.into_iter().find(|&way| grid.beside(cell, way) == Some(next))
                });
                ways.map(move |way| Mouth { gate: id, cell, way })
            };
            let mouths: Vec<Mouth> = cells.iter().flat_map(ways_out).collect();
            let Some(first) = mouths.first() else { continue };
            let is_capped = cells.iter().any(|&cell| grid.rules_at(cell).capped.is_some());
            let cells = bfs
                .reach(first.cell, |cell| grid.neighbours(cell).filter(|&next| is_in_gate(next)))
                .collect();
            list.push((id, Gate { cells, mouths, is_capped, parts: Vec::new() }));
        }
        if list.iter().any(|(_, gate)| gate.is_capped) {
            find_parts(grid, &bfs.components(grid, |cell| !is_in_gate(cell)), &mut list);
        }
        list.retain(|(_, gate)| is_wanted(gate));
        let places = list
            .iter()
            .flat_map(|(id, gate)| gate.cells.iter().zip(0..).map(|(&cell, at)| (cell, (*id, at))));
        Self { by_cell: places.collect(), list }
    }

    /// Those that lead somewhere, and those with a cap.
    pub(crate) fn passages(grid: &Grid) -> Self {
        Self::new(grid, |gate| gate.is_capped || !gate.is_dead_end())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Gate> {
        self.list.iter().map(|(_, gate)| gate)
    }

    pub(crate) fn get(&self, gate: GateId) -> &Gate {
        &self.list[self.list.partition_point(|&(id, _)| id < gate)].1
    }

    pub(crate) fn at(&self, cell: Cell) -> Option<GateId> {
        self.place(cell).map(|(gate, _)| gate)
    }

    /// With the cell's place in [`Gate::cells`].
    pub(crate) fn place(&self, cell: Cell) -> Option<(GateId, u32)> {
        self.by_cell.get(&cell).copied()
    }

    /// The next gate that a robot must enter on its way to the table's goal.
    pub(crate) fn next(&self, grid: &Grid, from: Cell, distances: &DistanceTable) -> Option<Crossing> {
        if self.by_cell.is_empty() {
            return None;
        }
        let mut side = from;
        let mut route = distances.descend(grid, from).peekable();
        while let Some(entrance) = route.next() {
            let Some(gate) = self.at(entrance).filter(|_| self.at(side).is_none()) else {
                side = entrance;
                continue;
            };
            let length =
                1 + std::iter::from_fn(|| route.next_if(|&cell| self.at(cell).is_some())).count() as u32;
            if route.peek().is_none_or(|&exit| self.get(gate).parts_the_floor(grid, side, exit)) {
                return Some(Crossing { gate, entrance, side, beyond: distances.distance(entrance), length });
            }
            side = entrance;
        }
        None
    }
}

/// Fills in [`Gate::parts`]. The `halls` are what is left of the floor without any gate.
fn find_parts(grid: &Grid, halls: &[Vec<Cell>], gates: &mut [(GateId, Gate)]) {
    let mut hall_of = vec![0; grid.cell_count()];
    for (hall, cells) in halls.iter().enumerate() {
        cells.iter().for_each(|cell| hall_of[cell.index()] = hall);
    }
    let beyond = |mouth: &Mouth| hall_of[grid.shifted(mouth.cell, mouth.way).index()];
    let links: Vec<Vec<usize>> =
        gates.iter().map(|(_, gate)| gate.mouths.iter().map(beyond).collect()).collect();
    for (walled, (_, gate)) in gates.iter_mut().enumerate().filter(|(_, (_, gate))| gate.is_capped) {
        let mut parents: Vec<usize> = (0..halls.len()).collect();
        let root = |parents: &mut [usize], mut hall: usize| {
            while parents[hall] != hall {
                parents[hall] = parents[parents[hall]];
                hall = parents[hall];
            }
            hall
        };
        let others = links.iter().enumerate().filter(|&(other, _)| other != walled);
        for pair in others.flat_map(|(_, halls)| halls.windows(2)) {
            let [one, other] = [pair[0], pair[1]].map(|hall| root(&mut parents, hall));
            parents[one] = other;
        }
        gate.parts = links[walled].iter().map(|&hall| root(&mut parents, hall)).collect();
    }
}

/// Whether most loads must pass a gate, as judged by a few pairs of ports.
pub(crate) fn has_gate_between(grid: &Grid, ports: &[Port]) -> bool {
    const SAMPLES: usize = 3;
    let sample = |kind: PortKind| {
        let cells: Vec<Cell> = ports.iter().filter(|port| port.kind == kind).map(|port| port.cell).collect();
        cells.chunks(cells.len().div_ceil(SAMPLES).max(1)).map(|chunk| chunk[0]).collect::<Vec<_>>()
    };
    let (gates, [origins, destinations]) = (Gates::passages(grid), PortKind::ALL.map(sample));
    let crossings = |&destination: &Cell| {
        let distances = DistanceTable::new(grid, destination);
        origins.iter().filter(|&&origin| gates.next(grid, origin, &distances).is_some()).count()
    };
    !gates.list.is_empty()
        && 2 * destinations.iter().map(crossings).sum::<usize>() > origins.len() * destinations.len()
}
