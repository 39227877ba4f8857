//! The site as it is drawn, and which of its cells could take something else.

use rustc_hash::{FxHashMap, FxHashSet};

use super::brief::Brief;
use crate::floor::{Cell, Direction, Floor, Grid, ROWS_A_LEVEL};
use crate::formats::ScenarioFile;
use crate::formats::floors::symbols::{symbols_of, usual};
use crate::scenario::{InputError, Scenario};

pub(super) struct Survey<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) floor: &'a Floor,
    pub(super) grid: &'a Grid,
    pub(super) brief: &'a Brief,
    /// For each level, its width and its characters as they were typed. A route graph has none.
    pub(super) drawn: Vec<(usize, Vec<u8>)>,
    /// On a route graph, the name of each node's cell.
    pub(super) nodes: FxHashMap<Cell, &'a str>,
    /// Cells on which other keys rest, such as starts and the landings of lifts.
    reserved: FxHashSet<Cell>,
    zones: FxHashMap<Cell, Vec<usize>>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        file: &ScenarioFile,
        scenario: &'a Scenario,
        brief: &'a Brief,
    ) -> Result<Self, InputError> {
        let (floor, grid) = (&*scenario.floor, &scenario.floor.grid);
        let (mut drawn, mut nodes) = (Vec::new(), FxHashMap::default());
        if let Some(tracks) = grid.graph() {
            nodes.extend(tracks.node_names().filter_map(|name| Some((*tracks.named(name)?.first()?, name))));
        } else {
            let (settings, maps, _) = file.drawn()?;
            for (map, level) in maps.iter().zip(0..) {
                let symbols = symbols_of(map, &settings.floor, level).map_err(|error| file.locate(error))?;
                drawn.push((map.drawing.grid.width() as usize, symbols));
            }
        }
        let stops = grid.levels().into_iter().flat_map(|levels| &levels.lifts).flat_map(|lift| &lift.stops);
        let mut reserved = FxHashSet::from_iter(
            stops.flat_map(|stop| grid.onward(stop.landing).chain([stop.landing, stop.car])),
        );
        reserved.extend(scenario.starts.iter().flatten());
        reserved.extend(scenario.orders.iter().flat_map(|order| &order.stops));
        reserved.extend(scenario.flows.iter().flat_map(|flow| flow.stops));
        let mut zones = FxHashMap::<Cell, Vec<usize>>::default();
        for (number, zone) in grid.zones().into_iter().flat_map(|zones| &zones.list).enumerate() {
            zone.cells.iter().for_each(|&cell| zones.entry(cell).or_default().push(number));
            reserved.extend(zone.cells.iter().filter(|_| zone.door.is_some()));
        }
        Ok(Self { scenario, floor, grid, brief, drawn, nodes, reserved, zones })
    }

    /// A cell's level, and its place among that level's characters.
    pub(super) fn index(&self, cell: Cell) -> Option<(usize, usize)> {
        let [x, y] = self.grid.level_of(cell).map(|_| self.grid.given(cell))?;
        let level = (y / ROWS_A_LEVEL) as usize;
        let (width, symbols) = self.drawn.get(level)?;
        let at = (y % ROWS_A_LEVEL) as usize * width + x as usize;
        ((x as usize) < *width && at < symbols.len()).then_some((level, at))
    }

    /// In the usual characters, with `.` for a port. What is off the floor has none.
    pub(super) fn symbol(&self, cell: Cell) -> Option<u8> {
        self.index(cell).map(|(level, at)| usual(self.drawn[level].1[at]))
    }

    pub(super) fn beside(&self, cell: Cell, way: Direction) -> Option<Cell> {
        self.grid.beside(cell, way).filter(|&next| self.index(next).is_some())
    }

    /// Whether a wall or the floor's edge lies that way.
    pub(super) fn has_wall(&self, cell: Cell, way: Direction) -> bool {
        self.beside(cell, way).is_none_or(|next| self.is_wall(next))
    }

    pub(super) fn is_wall(&self, cell: Cell) -> bool {
        !self.grid.is_free(cell) && self.symbol(cell) == Some(b'@')
    }

    pub(super) fn may_change(&self, cell: Cell) -> bool {
        self.brief.may_change(self.grid.on_its_level(cell).0.into())
    }

    /// Whether it is floor with nothing on it, and nothing that rests on it.
    pub(super) fn is_vacant(&self, cell: Cell) -> bool {
        let is_plain = self
            .symbol(cell)
            .map_or_else(|| self.nodes.contains_key(&cell), |symbol| b".<>^v".contains(&symbol));
        is_plain
            && self.grid.is_free(cell)
            && !self.grid.is_in_lift(cell)
            && !self.grid.is_parking(cell)
            && self.floor.port_at(cell).is_none()
            && !self.reserved.contains(&cell)
            && self.may_change(cell)
    }

    /// Nothing leaves its level or its zones, nor enters another zone.
    pub(super) fn are_alike(&self, one: Cell, other: Cell) -> bool {
        self.grid.are_level(one, other) && self.zones.get(&one) == self.zones.get(&other)
    }

    /// The walls that are joined to the floor's edge.
    pub(super) fn outer_walls(&self) -> FxHashSet<Cell> {
        let is_at_edge =
            |&cell: &Cell| Direction::ALL.into_iter().any(|way| self.beside(cell, way).is_none());
        let cells = (0..self.grid.cell_count() as u32).map(Cell);
        let mut open = Vec::from_iter(cells.filter(|&cell| self.is_wall(cell)).filter(is_at_edge));
        let mut walls = FxHashSet::from_iter(open.iter().copied());
        while let Some(cell) = open.pop() {
            let around = Direction::ALL.into_iter().filter_map(|way| self.beside(cell, way));
            open.extend(around.filter(|&next| self.is_wall(next) && walls.insert(next)));
        }
        walls
    }
}
