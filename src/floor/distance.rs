//! Exact distances from every cell to one goal.

use std::sync::Arc;

use super::cell::RowLength;
use super::grid::{FAR, FreeCells};
use super::network::Distances;
use super::sweep::Detours;
use super::{Cell, Direction, Grid, MobilityClass};

/// Up to this many cells a plain array is small enough to stay in cache, and is quicker to read.
const SMALL_GRID_CELLS: usize = 4096;

/// The fewest moves from each cell to one goal, on an empty floor. A ride in a lift counts as the moves that take as long.
#[derive(Debug)]
pub struct DistanceTable {
    goal: Cell,
    /// Whether it is for laden robots, which keep out of unladen-only cells.
    is_laden: bool,
    class: MobilityClass,
    encoding: Encoding,
}

#[derive(Debug)]
enum Encoding {
    Plain(Box<[u32]>),
    OfPlaces(Box<Distances>),
    /// For a maze, or a floor that is mostly wall.
    OfFreeCells(Arc<FreeCells>, Box<[u16]>),
    /// On a floor with no wall and no lane, nothing needs storing.
    Open {
        row: RowLength,
        goal_x: u32,
        goal_y: u32,
    },
    Packed {
        row: RowLength,
        goal_x: u32,
        goal_y: u32,
        detours: Detours,
    },
}

impl DistanceTable {
    /// The distance of a wall, and of a cell that cannot reach the goal. It is small enough to add to.
    pub const UNREACHABLE: u32 = 1 << 27;

    pub(crate) fn new(grid: &Grid, goal: Cell) -> Self {
        if grid.network().is_some() {
            return Self::restricted(grid, goal, false, MobilityClass::UNRESTRICTED);
        }
        let (row, (goal_x, goal_y), is_large) = (
            grid.row_length(),
            grid.xy(goal),
            grid.cell_count() > SMALL_GRID_CELLS && grid.levels().is_none(),
        );
        let encoding = if is_large && grid.exit_rows().is_open {
            Encoding::Open { row, goal_x, goal_y }
        } else if let Some(detours) =
            (is_large && !grid.exit_rows().is_sparse).then(|| Detours::sweep(grid, goal)).flatten()
        {
            Encoding::Packed { row, goal_x, goal_y, detours }
        } else if let Some(distances) = is_large.then(|| grid.numbered_free_cells().distances(goal)).flatten()
        {
            Encoding::OfFreeCells(Arc::clone(grid.numbered_free_cells()), distances)
        } else {
            Encoding::Plain(breadth_first((grid, MobilityClass::UNRESTRICTED), goal, |_| true))
        };
        Self { goal, is_laden: false, class: MobilityClass::UNRESTRICTED, encoding }
    }

    /// For a laden robot.
    pub(crate) fn laden(grid: &Grid, goal: Cell) -> Self {
        Self::restricted(grid, goal, true, MobilityClass::UNRESTRICTED)
    }

    /// For a robot that is laden, or is kept out of some zones. It may start on any unladen-only cell.
    pub(crate) fn restricted(grid: &Grid, goal: Cell, is_laden: bool, class: MobilityClass) -> Self {
        if let Some(network) = grid.network() {
            let encoding = Encoding::OfPlaces(Box::new(Distances::new(grid, network, goal, class)));
            return Self { goal, is_laden, class, encoding };
        }
        let mut distances = breadth_first((grid, class), goal, |cell| {
            !(is_laden && grid.is_unladen_only(cell)) && grid.is_open_to(class, cell)
        });
        if class != MobilityClass::UNRESTRICTED {
            let closed = grid.free_cells().filter(|&cell| !grid.is_open_to(class, cell));
            closed.for_each(|cell| distances[cell.index()] = Self::UNREACHABLE);
        }
        Self { goal, is_laden, class, encoding: Encoding::Plain(distances) }
    }

    /// Whether it is for laden robots, and their class.
    pub(crate) fn users(&self) -> (bool, MobilityClass) {
        (self.is_laden, self.class)
    }

    /// Whether the robots that it is for may enter a cell.
    #[inline]
    pub(crate) fn admits(&self, grid: &Grid, cell: Cell) -> bool {
        (!self.is_laden || grid.admits_laden(cell, Some(self.goal))) && grid.is_open_to(self.class, cell)
    }

    /// The cell that the distances lead to.
    pub fn goal(&self) -> Cell {
        self.goal
    }

    /// The fewest moves from `cell` to the goal, or [`Self::UNREACHABLE`].
    #[inline(always)]
    pub fn distance(&self, cell: Cell) -> u32 {
        match &self.encoding {
            Encoding::Plain(distances) => distances[cell.index()],
            Encoding::OfPlaces(distances) => distances.at(cell).min(Self::UNREACHABLE),
            Encoding::OfFreeCells(cells, distances) => Self::of_free_cell(cells, distances, cell),
            Encoding::Open { row, goal_x, goal_y } => {
                let (x, y) = row.xy(cell);
                x.abs_diff(*goal_x) + y.abs_diff(*goal_y)
            }
            Encoding::Packed { row, goal_x, goal_y, detours } => {
                let (x, y) = row.xy(cell);
                let manhattan = x.abs_diff(*goal_x) + y.abs_diff(*goal_y);
                detours.at(x, y).map_or(Self::UNREACHABLE, |detour| manhattan + 2 * detour)
            }
        }
    }

    /// Kept out of line, so that [`Self::distance`] stays small enough to be inlined everywhere.
    #[inline(never)]
    fn of_free_cell(cells: &FreeCells, distances: &[u16], cell: Cell) -> u32 {
        match distances[cells.number(cell)] {
            FAR => Self::UNREACHABLE,
            distance => distance.into(),
        }
    }

    /// As [`Detours::words_round`], if the table is packed.
    #[inline]
    pub(super) fn words_round(&self, cell: Cell, is_beside_too: bool) -> Option<[&u64; 4]> {
        let Encoding::Packed { row, detours, .. } = &self.encoding else { return None };
        let (x, y) = row.xy(cell);
        Some(detours.words_round(x, y, is_beside_too))
    }

    pub(super) fn detours(&self) -> Option<&Detours> {
        if let Encoding::Packed { detours, .. } = &self.encoding { Some(detours) } else { None }
    }

    pub(crate) fn reaches_from(&self, cell: Cell) -> bool {
        self.distance(cell) != Self::UNREACHABLE
    }

    /// The moves out of `cell` that lie on a shortest route to the goal.
    pub(crate) fn downhill<'a>(
        &'a self,
        grid: &'a Grid,
        cell: Cell,
    ) -> impl Iterator<Item = (Direction, Cell)> + 'a {
        let here = self.distance(cell);
        grid.exits(cell).filter(move |&(_, next)| self.distance(next) < here && self.admits(grid, next))
    }

    /// The cells after `from` on one shortest route, the goal last.
    pub(crate) fn descend<'a>(&'a self, grid: &'a Grid, from: Cell) -> impl Iterator<Item = Cell> + 'a {
        let ahead = move |&cell: &Cell| match &self.encoding {
            Encoding::OfPlaces(distances) => distances.next(cell, self.class),
            _ => self.downhill(grid, cell).next().map(|(_, next)| next),
        };
        std::iter::successors(ahead(&from), ahead)
    }

    pub(crate) fn bytes(&self) -> usize {
        match &self.encoding {
            Encoding::Plain(distances) => size_of_val(&**distances),
            Encoding::OfPlaces(distances) => distances.bytes(),
            Encoding::OfFreeCells(_, distances) => size_of_val(&**distances),
            Encoding::Open { .. } => size_of::<Self>(),
            Encoding::Packed { detours, .. } => detours.bytes(),
        }
    }
}

fn breadth_first(
    (grid, class): (&Grid, MobilityClass),
    goal: Cell,
    may_cross: impl Fn(Cell) -> bool,
) -> Box<[u32]> {
    let mut distances = vec![DistanceTable::UNREACHABLE; grid.cell_count()];
    distances[goal.index()] = 0;
    let mut queue = Vec::with_capacity(grid.cell_count());
    queue.push(goal);
    let mut head = 0;
    while let Some(&cell) = queue.get(head) {
        head += 1;
        for before in grid.predecessors(cell) {
            if distances[before.index()] == DistanceTable::UNREACHABLE {
                distances[before.index()] = distances[cell.index()] + 1;
                if may_cross(before) {
                    queue.push(before);
                }
            }
        }
    }
    grid.levels().inspect(|levels| levels.spread((grid, class), goal, &mut distances, may_cross));
    distances.into()
}

#[cfg(test)]
mod tests {
    use rand::seq::IteratorRandom;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn a_wall_adds_its_detour() {
        let grid = Grid::drawn(".@. .@. ...");
        let table = DistanceTable::new(&grid, Cell(0));
        assert_eq!(table.distance(Cell(2)), 6);
        assert!(!table.reaches_from(Cell(1)));
    }

    #[test]
    fn a_laden_robot_may_leave_an_unladen_only_cell_and_enter_its_own_but_drives_round_others() {
        let mut grid = Grid::drawn("... ...");
        (0..3).for_each(|cell| grid.set_unladen_only(Cell(cell), true));
        let table = DistanceTable::laden(&grid, Cell(2));
        assert_eq!(table.descend(&grid, Cell(0)).collect::<Vec<_>>(), [3, 4, 5, 2].map(Cell));
        assert_eq!(DistanceTable::new(&grid, Cell(2)).distance(Cell(0)), 2);
    }

    #[test]
    fn a_table_on_a_floor_that_is_mostly_wall_costs_by_its_free_cells() {
        let mut grid =
            Grid::new(300, 300, |x, y| y % 20 == 0 || x == [0, 299][y as usize / 20 % 2] || (x, y) == (9, 9));
        grid.forbid(Cell(100), Direction::East);
        let table = DistanceTable::new(&grid, Cell(300 * 140 + 7));
        assert_eq!(table.bytes(), 2 * grid.free_cells().count() + 2);
        let distances = (0..grid.cell_count() as u32).map(|cell| table.distance(Cell(cell)));
        assert!(distances.eq(breadth_first((&grid, MobilityClass::UNRESTRICTED), table.goal(), |_| true)));
    }

    #[test]
    fn packed_tables_equal_breadth_first_search_with_walls_and_one_way_moves() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut packed = 0;
        for round in 0..60 {
            let width = [63, 64, 65, 128, 200][round % 5];
            let walls = if round < 4 { 0.0 } else { rng.random_range(0.0..0.3) };
            let mut grid = Grid::new(width, 70, |_, _| !rng.random_bool(walls));
            for _ in 0..round % 2 * 800 {
                let cell = Cell(rng.random_range(0..width * 70));
                grid.forbid(cell, Direction::ALL[rng.random_range(0..4)]);
            }
            let goal = grid.free_cells().choose(&mut rng).unwrap();
            let table = DistanceTable::new(&grid, goal);
            packed += usize::from(matches!(table.encoding, Encoding::Packed { .. }));
            for (index, &expected) in
                breadth_first((&grid, MobilityClass::UNRESTRICTED), goal, |_| true).iter().enumerate()
            {
                assert_eq!(table.distance(Cell(index as u32)), expected, "round {round}, cell {index}");
            }
            let mut descent = crate::floor::Descent::default();
            for cell in grid.free_cells().filter(|&cell| table.reaches_from(cell)) {
                for (way, next) in grid.exits(cell).filter(|&(_, next)| table.reaches_from(next)) {
                    let setback = u32::from(descent.setbacks(&grid, &table, goal, cell)[way as usize]);
                    assert_eq!(setback + table.distance(cell), table.distance(next) + 1);
                }
            }
        }
        assert!(packed > 40, "only {packed} tables were packed");
    }
}
