//! Free cells, walls, and the moves allowed between cells.

mod bridges;
mod exit_rows;
mod free_cells;
pub(crate) mod network;
mod networked;
mod stack;

use std::sync::{Arc, OnceLock};

pub(super) use self::exit_rows::{ExitRows, MAX_DETOUR};
pub(super) use self::free_cells::{FAR, FreeCells};
use self::network::Network;
use super::cell::RowLength;
use super::{Cell, CellRules, Direction, Levels, MobilityClass, Point, Spot, Zones, warm};

/// A rectangle of cells joined in four directions. A move may be allowed one way only.
#[derive(Clone, Debug)]
pub struct Grid {
    row: RowLength,
    height: u32,
    free: Vec<bool>,
    /// The low four bits are the directions in which a robot may leave the cell. The high four point
    /// to the neighbours from which it may come.
    links: Vec<u8>,
    /// The walls that were drawn as free cells, in order.
    cut_off: Vec<Cell>,
    /// By cell, whether a load may stand on it, so that only unladen robots can drive through. Empty if none is.
    unladen_only: Vec<bool>,
    /// The places that are drawn for idle robots, in order.
    pub(crate) parking: Vec<Cell>,
    zones: Option<Arc<Zones>>,
    levels: Option<Arc<Levels>>,
    network: Option<Arc<Network>>,
    exit_rows: OnceLock<ExitRows>,
    free_cells: OnceLock<Arc<FreeCells>>,
    bridges: OnceLock<Vec<u8>>,
}

impl Grid {
    /// The most cells along one side.
    pub(crate) const MAX_SIDE: u32 = 8192;

    /// A grid whose free neighbours are joined both ways. Each side is from 1 to [`Self::MAX_SIDE`].
    pub(crate) fn new(width: u32, height: u32, mut is_free: impl FnMut(u32, u32) -> bool) -> Self {
        assert!([width, height].iter().all(|side| (1..=Self::MAX_SIDE).contains(side)));
        let row = RowLength::new(width);
        let free: Vec<bool> =
            (0..width * height).map(|index| row.xy(Cell(index))).map(|(x, y)| is_free(x, y)).collect();
        let mut grid = Self {
            row,
            height,
            links: vec![0; free.len()],
            free,
            cut_off: Vec::new(),
            unladen_only: Vec::new(),
            parking: Vec::new(),
            zones: None,
            levels: None,
            network: None,
            exit_rows: OnceLock::new(),
            free_cells: OnceLock::new(),
            bridges: OnceLock::new(),
        };
        for cell in (0..width * height).map(Cell) {
            for direction in Direction::ALL {
                if grid.is_free(cell) && grid.beside(cell, direction).is_some_and(|next| grid.is_free(next)) {
                    grid.links[cell.index()] |= direction.bit() * 0x11;
                }
            }
        }
        grid
    }

    /// Disallows the move out of `cell` in `direction`. The move back stays as it is.
    pub(crate) fn forbid(&mut self, cell: Cell, direction: Direction) {
        if let Some(next) = self.step(cell, direction) {
            self.links[cell.index()] &= !direction.bit();
            self.links[next.index()] &= !(direction.opposite().bit() << 4);
            (self.exit_rows, self.free_cells, self.bridges) = Default::default();
        }
    }

    /// Robots may cross the cell, but not enter it or leave it against the arrow.
    pub(crate) fn make_one_way(&mut self, cell: Cell, arrow: Direction) {
        let against = [Some(cell), self.beside(cell, arrow)];
        against.into_iter().flatten().for_each(|from| self.forbid(from, arrow.opposite()));
    }

    pub(crate) fn set_unladen_only(&mut self, cell: Cell, is_place: bool) {
        self.unladen_only.resize(if is_place { self.free.len() } else { self.unladen_only.len() }, false);
        self.unladen_only.get_mut(cell.index()).into_iter().for_each(|place| *place = is_place);
    }

    /// Whether only unladen robots may cross a cell.
    #[inline]
    pub(crate) fn is_unladen_only(&self, cell: Cell) -> bool {
        self.unladen_only.get(cell.index()) == Some(&true)
    }

    pub(crate) fn has_unladen_only_cells(&self) -> bool {
        !self.unladen_only.is_empty()
    }

    /// Row by row.
    pub(crate) fn unladen_only_cells(&self) -> impl Iterator<Item = Cell> + '_ {
        (0..self.unladen_only.len() as u32).map(Cell).filter(|&cell| self.is_unladen_only(cell))
    }

    /// Whether a laden robot on its way to a goal may enter a cell. It keeps out of every other unladen-only cell, so its
    /// routes do not depend on where the loads are.
    #[inline]
    pub(crate) fn admits_laden(&self, cell: Cell, goal: Option<Cell>) -> bool {
        !self.is_unladen_only(cell) || goal == Some(cell)
    }

    pub(crate) fn is_parking(&self, cell: Cell) -> bool {
        self.parking.binary_search(&cell).is_ok()
    }

    pub(crate) fn set_zones(&mut self, zones: Zones) {
        self.zones = Some(Arc::new(zones));
    }

    #[inline]
    pub(crate) fn zones(&self) -> Option<&Arc<Zones>> {
        self.zones.as_ref()
    }

    #[inline]
    pub(crate) fn rules_at(&self, cell: Cell) -> &CellRules {
        self.zones.as_ref().map_or(&CellRules::NONE, |zones| zones.at(cell))
    }

    #[inline]
    pub(crate) fn is_open_to(&self, class: MobilityClass, cell: Cell) -> bool {
        class == MobilityClass::UNRESTRICTED || self.closed_to(cell).0 & class.0 == 0
    }

    /// The types that zones keep from a cell, or that no lift takes to its level.
    #[inline]
    pub(crate) fn closed_to(&self, cell: Cell) -> MobilityClass {
        let of_level = self.levels().and_then(|levels| Some(levels.list[self.level_of(cell)?].closed_to.0));
        let of_network = self.network().map_or(0, |network| network.restricted.0 & !network.visitors(cell));
        MobilityClass(self.rules_at(cell).closed_to.0 | of_level.unwrap_or(0) | of_network)
    }

    /// The types that any zone, lift or lane is closed to.
    pub(crate) fn restricted_types(&self) -> MobilityClass {
        let lifts = self.levels().into_iter().flat_map(|levels| &levels.lifts);
        let of_network = self.network().map_or(0, |network| network.restricted.0);
        MobilityClass(
            lifts.fold(self.zones().map_or(0, |zones| zones.closed_to.0) | of_network, |types, lift| {
                types | lift.closed_to.0
            }),
        )
    }

    /// The moves that any robot may make, laden or not.
    pub(crate) fn aisles(&self) -> Self {
        let mut aisles = self.clone();
        for place in self.unladen_only_cells() {
            self.entrances(place).for_each(|(back, before)| aisles.forbid(before, back.opposite()));
        }
        aisles
    }

    /// Turns a free cell into a wall.
    pub(crate) fn wall_off(&mut self, cell: Cell) {
        for direction in Direction::ALL {
            self.forbid(cell, direction);
            if let Some(next) = self.beside(cell, direction) {
                self.forbid(next, direction.opposite());
            }
        }
        (self.free[cell.index()], self.free_cells) = (false, OnceLock::new());
        self.parking.retain(|&other| other != cell);
    }

    /// Walls off the free cells that robots cannot use, given in order, and remembers that they were no walls.
    pub(crate) fn cut_off(&mut self, cells: Vec<Cell>) {
        cells.iter().for_each(|&cell| self.wall_off(cell));
        self.cut_off = cells;
    }

    pub(crate) fn is_cut_off(&self, cell: Cell) -> bool {
        self.cut_off.binary_search(&cell).is_ok()
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.row.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The number of cells, walls included.
    pub fn cell_count(&self) -> usize {
        self.free.len()
    }

    /// The cell at column `x` and row `y`, if that is on the grid.
    pub fn cell(&self, x: u32, y: u32) -> Option<Cell> {
        (x < self.width() && y < self.height).then(|| Cell(y * self.width() + x))
    }

    /// The column and row of a cell.
    pub fn xy(&self, cell: Cell) -> (u32, u32) {
        self.row.xy(cell)
    }

    pub(crate) fn centre(&self, cell: Cell) -> Point {
        let (x, y) = self.xy(cell);
        Point { x: f64::from(x) + 0.5, y: f64::from(y) + 0.5 }
    }

    /// The cell that holds a point, or the nearest one if the point is off the grid.
    pub(crate) fn cell_at(&self, point: Point) -> Cell {
        let (x, y) = ((point.x as u32).min(self.width() - 1), (point.y as u32).min(self.height - 1));
        Cell(y * self.width() + x)
    }

    /// Whether a disc no wider than a cell overlaps a wall or the floor's edge.
    #[inline]
    pub(crate) fn disc_hits_wall(&self, centre: Point, radius: f64) -> bool {
        self.disc_hits(centre, radius, |cell| !self.is_free(cell))
    }

    /// The same for other obstacles than walls.
    #[inline]
    pub(crate) fn disc_hits(&self, centre: Point, radius: f64, is_solid: impl Fn(Cell) -> bool) -> bool {
        let (low, high) = (centre - Point { x: radius, y: radius }, centre + Point { x: radius, y: radius });
        if low.x < 0.0 || low.y < 0.0 || high.x >= f64::from(self.width()) || high.y >= f64::from(self.height)
        {
            return true;
        }
        let ([left, right], [top, bottom]) = ([low.x as u32, high.x as u32], [low.y as u32, high.y as u32]);
        let is_hit = |x: u32, y: u32| {
            let cell = Cell(y * self.width() + x);
            is_solid(cell) && centre.offset_from_square(self.centre(cell)).length() < radius
        };
        let hits_row = |y: u32| is_hit(left, y) || (right != left && is_hit(right, y));
        hits_row(top) || (bottom != top && hits_row(bottom))
    }

    pub(crate) fn spot_at(&self, point: Point) -> Spot {
        let cell = self.cell_at(point);
        let Point { x, y } = (point - self.centre(cell)) * Spot::PRECISION.recip();
        Spot { cell, offset: [x as i8, y as i8] }
    }

    /// The place of a [`Spot`].
    pub(crate) fn point_of(&self, cell: Cell, [x, y]: [i8; 2]) -> Point {
        self.centre(cell) + Point { x: f64::from(x), y: f64::from(y) } * Spot::PRECISION
    }

    /// Whether a robot may stand on the cell.
    pub fn is_free(&self, cell: Cell) -> bool {
        self.free[cell.index()]
    }

    /// Every free cell, row by row.
    pub fn free_cells(&self) -> impl Iterator<Item = Cell> + '_ {
        (0..self.free.len() as u32).map(Cell).filter(|&cell| self.is_free(cell))
    }

    /// The cells of all zones that have a cap.
    pub(crate) fn capped_cells(&self) -> impl Iterator<Item = Cell> {
        let zones = self.zones().into_iter().flat_map(|zones| &zones.list);
        zones.filter(|zone| zone.max_robots.is_some()).flat_map(|zone| &zone.cells).copied()
    }

    /// The columns and rows from one cell to another.
    pub(crate) fn displacement(&self, from: Cell, to: Cell) -> (i32, i32) {
        let ((from_x, from_y), (to_x, to_y)) = (self.xy(from), self.xy(to));
        (to_x as i32 - from_x as i32, to_y as i32 - from_y as i32)
    }

    /// The cell at an offset from another, wall or not.
    pub(crate) fn offset(&self, cell: Cell, (dx, dy): (i32, i32)) -> Option<Cell> {
        let (x, y) = self.xy(cell);
        self.cell(x.checked_add_signed(dx)?, y.checked_add_signed(dy)?)
    }

    /// The next cell in a direction, wall or not.
    pub(crate) fn beside(&self, cell: Cell, direction: Direction) -> Option<Cell> {
        self.offset(cell, direction.delta())
    }

    /// Where a move ends, if it is allowed.
    pub fn step(&self, cell: Cell, direction: Direction) -> Option<Cell> {
        (self.links[cell.index()] & direction.bit() != 0).then(|| self.shifted(cell, direction))
    }

    /// Where a move that ends in the cell begins, if it is allowed.
    pub(crate) fn entrance(&self, cell: Cell, direction: Direction) -> Option<Cell> {
        let back = direction.opposite();
        (self.links[cell.index()] >> 4 & back.bit() != 0).then(|| self.shifted(cell, back))
    }

    /// The [`Direction::bit`] of each move that is allowed out of a cell.
    pub(crate) fn exit_bits(&self, cell: Cell) -> u8 {
        self.links[cell.index()] & 0xF
    }

    /// The moves allowed out of a cell, each with the cell where it ends.
    pub fn exits(&self, cell: Cell) -> impl Iterator<Item = (Direction, Cell)> + Clone + '_ {
        Direction::each_in(self.links[cell.index()]).map(move |way| (way, self.shifted(cell, way)))
    }

    /// The cells that a robot can reach in one move.
    pub(crate) fn successors(&self, cell: Cell) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.exits(cell).map(|(_, next)| next)
    }

    /// The cells from which a robot can reach this one in one move, each with the direction in which it lies.
    #[inline]
    pub(crate) fn entrances(&self, cell: Cell) -> impl Iterator<Item = (Direction, Cell)> + Clone + '_ {
        Direction::each_in(self.links[cell.index()] >> 4).map(move |way| (way, self.shifted(cell, way)))
    }

    /// The cells from which a robot can reach this one in one move.
    pub(crate) fn predecessors(&self, cell: Cell) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.entrances(cell).map(|(_, before)| before)
    }

    /// The cells that a move links to this one, either way.
    pub(crate) fn neighbours(&self, cell: Cell) -> impl Iterator<Item = Cell> + Clone + '_ {
        Direction::each_in(self.joined(cell)).map(move |way| self.shifted(cell, way))
    }

    /// The number of neighbours joined to the cell in either direction: 1 at a dead end, 2 in a corridor.
    pub(crate) fn degree(&self, cell: Cell) -> u32 {
        self.joined(cell).count_ones()
    }

    /// The [`Direction::bit`] of each neighbour joined to the cell in either direction.
    pub(super) fn joined(&self, cell: Cell) -> u8 {
        let links = self.links[cell.index()];
        (links | links >> 4) & 0xF
    }

    /// Whether every move out of the cell and into it may also be made backwards.
    pub(crate) fn is_two_way(&self, cell: Cell) -> bool {
        let links = self.links[cell.index()];
        links & 0xF == links >> 4
    }

    /// Whether this move is the only link between its two sides, as in a corridor to a dead end.
    pub(crate) fn is_bridge(&self, cell: Cell, direction: Direction) -> bool {
        self.bridges_at(cell) & direction.bit() != 0
    }

    pub(crate) fn has_bridge(&self, cell: Cell) -> bool {
        self.bridges_at(cell) != 0
    }

    fn bridges_at(&self, cell: Cell) -> u8 {
        self.bridges.get_or_init(|| bridges::find(self))[cell.index()]
    }

    /// The direction of the allowed move from one cell to another.
    pub(crate) fn direction(&self, from: Cell, to: Cell) -> Option<Direction> {
        let matches = |way: Direction| u8::from(self.shifted(from, way) == to) << way as u8;
        let ways = matches(Direction::East)
            | matches(Direction::South)
            | matches(Direction::West)
            | matches(Direction::North);
        Direction::each_in(ways & self.links[from.index()]).next()
    }

    pub(crate) fn manhattan(&self, a: Cell, b: Cell) -> u32 {
        let ((ax, ay), (bx, by)) = (self.xy(a), self.xy(b));
        ax.abs_diff(bx) + ay.abs_diff(by)
    }

    /// A key that sorts cells band by band, and each band from the left. Cells that are near in that order are near on the floor.
    pub(crate) fn place_in_bands(&self, cell: Cell) -> (u32, u32) {
        const BAND_ROWS: u32 = 24;
        let (x, y) = self.xy(cell);
        (y / BAND_ROWS, x)
    }

    /// Readies the grid for about this many look-ups all over it.
    pub(crate) fn warm(&self, lookups: usize) {
        warm(&self.links, lookups);
        self.bridges.get().inspect(|bridges| warm(bridges, lookups));
    }

    pub(super) fn row_length(&self) -> RowLength {
        self.row
    }

    pub(super) fn numbered_free_cells(&self) -> &Arc<FreeCells> {
        self.free_cells.get_or_init(|| Arc::new(FreeCells::new(self)))
    }

    pub(super) fn exit_rows(&self) -> &ExitRows {
        self.exit_rows.get_or_init(|| ExitRows::new(self))
    }

    /// The next cell in a direction in which there is one.
    #[inline]
    pub(crate) fn shifted(&self, cell: Cell, direction: Direction) -> Cell {
        let width = self.width();
        Cell(cell.0.wrapping_add([1, width, u32::MAX, width.wrapping_neg()][direction as usize]))
    }

    /// A grid from rows of `.` and `@`, split at white space.
    #[cfg(test)]
    pub(crate) fn drawn(picture: &str) -> Self {
        let rows: Vec<&[u8]> = picture.split_whitespace().map(str::as_bytes).collect();
        Self::new(rows[0].len() as u32, rows.len() as u32, |x, y| rows[y as usize][x as usize] != b'@')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coordinates_are_exact_at_the_largest_size() {
        for width in [1, 3, 161, 4097, Grid::MAX_SIDE - 1, Grid::MAX_SIDE] {
            let last = width * Grid::MAX_SIDE - 1;
            for index in [0, width - 1, width, last - width, last - width + 1, last] {
                assert_eq!(RowLength::new(width).xy(Cell(index)), (index % width, index / width));
            }
        }
    }

    #[test]
    fn a_forbidden_move_leaves_the_way_back_open() {
        let mut grid = Grid::drawn("..");
        grid.forbid(Cell(0), Direction::East);
        assert_eq!(grid.successors(Cell(0)).count(), 0);
        assert_eq!(grid.predecessors(Cell(1)).count(), 0);
        assert_eq!(grid.step(Cell(1), Direction::West), Some(Cell(0)));
        assert_eq!(grid.degree(Cell(0)), 1);
    }
}
