//! A grid that holds several levels, as [`Levels`] lays them out.

use std::sync::Arc;

use super::Grid;
use crate::floor::levels::{GROUND, Level, Levels, ROWS_A_LEVEL};
use crate::floor::{Cell, Direction, MobilityClass};

impl Grid {
    /// The rows of wall below each level, where the views write its name.
    pub(crate) const ROWS_BETWEEN_LEVELS: u32 = 2;

    /// Each level has its name and its height. The whole must fit [`Self::MAX_SIDE`].
    pub(crate) fn stacked(levels: &[(&str, f64, &Self)]) -> Self {
        let width = levels.iter().map(|(.., grid)| grid.width()).max().unwrap_or(1);
        let height = levels.iter().map(|(.., grid)| grid.height() + Self::ROWS_BETWEEN_LEVELS).sum();
        let (mut whole, mut list, mut top) = (Self::new(width, height, |_, _| false), Vec::new(), 0);
        for &(name, height_m, grid) in levels {
            let moved = |cell: Cell| Cell((top + grid.xy(cell).1) * width + grid.xy(cell).0);
            for cell in grid.free_cells() {
                whole.free[moved(cell).index()] = true;
                whole.links[moved(cell).index()] = grid.links[cell.index()];
            }
            grid.unladen_only_cells().for_each(|cell| whole.set_unladen_only(moved(cell), true));
            whole.parking.extend(grid.parking.iter().copied().map(moved));
            let (name, size) = (name.to_owned(), [grid.width(), grid.height()]);
            list.push(Level { name, height_m, top, size, closed_to: MobilityClass::UNRESTRICTED });
            top += grid.height() + Self::ROWS_BETWEEN_LEVELS;
        }
        whole.levels = Some(Arc::new(Levels { list, ..Levels::default() }));
        whole
    }

    /// Adds a row with so many free cells, which no move joins, and returns them. They must fit the width.
    pub(crate) fn add_seats(&mut self, seats: u32) -> Vec<Cell> {
        let (first, cells) = (self.cell_count() as u32, self.cell_count() + self.width() as usize);
        self.height += 1;
        self.free.extend((0..self.width()).map(|x| x < seats));
        self.links.resize(cells, 0);
        self.unladen_only.resize(if self.has_unladen_only_cells() { cells } else { 0 }, false);
        (self.exit_rows, self.free_cells, self.bridges) = Default::default();
        (first..first + seats).map(Cell).collect()
    }

    /// Turns a wall into a free cell that can be left in these directions, and never entered.
    pub(crate) fn add_car(&mut self, car: Cell, exits: &[Direction]) {
        self.free[car.index()] = true;
        for &way in exits {
            let next = self.shifted(car, way);
            self.links[car.index()] |= way.bit();
            self.links[next.index()] |= way.opposite().bit() << 4;
        }
        (self.exit_rows, self.free_cells, self.bridges) = Default::default();
    }

    /// `None` on a floor of one level.
    #[inline]
    pub(crate) fn levels(&self) -> Option<&Levels> {
        self.levels.as_deref()
    }

    pub(crate) fn levels_mut(&mut self) -> Option<&mut Levels> {
        self.levels.as_mut().map(Arc::make_mut)
    }

    /// Its place in the list of levels. A lift's seat is on none.
    pub(crate) fn level_of(&self, cell: Cell) -> Option<usize> {
        let (Some(Levels { list, .. }), (_, y)) = (self.levels(), self.xy(cell)) else { return Some(0) };
        list.iter().position(|level| y < level.top + level.size[1] + Self::ROWS_BETWEEN_LEVELS)
    }

    /// Whether two cells are on one level.
    #[inline]
    pub(crate) fn are_level(&self, one: Cell, other: Cell) -> bool {
        self.levels.is_none() || self.level_of(one) == self.level_of(other)
    }

    /// Whether a cell is a car's at a stop, or a seat.
    pub(crate) fn is_in_lift(&self, cell: Cell) -> bool {
        let is_car =
            |levels: &Levels| levels.lifts.iter().flat_map(|lift| &lift.stops).any(|stop| stop.car == cell);
        self.links[cell.index()] >> 4 == 0
            && self.levels().is_some_and(|levels| self.level_of(cell).is_none() || is_car(levels))
    }

    /// Where a laden robot gets to next from a cell, by a move or a ride.
    pub(crate) fn laden_onward(&self, cell: Cell) -> impl Iterator<Item = Cell> + '_ {
        let rides = self.levels().into_iter().flat_map(move |levels| {
            let ends = levels.rides(self, MobilityClass::UNRESTRICTED).map(|ride| levels.ends(ride).1);
            ends.filter(move |[from, _]| from.landing == cell).map(|[_, to]| to.car)
        });
        self.onward(cell).filter(move |_| !self.is_unladen_only(cell)).chain(rides)
    }

    /// The free cells that robots can drive to.
    pub(crate) fn floor_cells(&self) -> impl Iterator<Item = Cell> + '_ {
        self.free_cells().filter(|&cell| self.levels.is_none() || !self.is_in_lift(cell))
    }

    /// The name, the first row and the size of the level of a cell as a scenario gives it.
    pub(crate) fn level_given(&self, [_, y]: [u32; 2]) -> Option<(&str, u32, [u32; 2])> {
        let Some(levels) = self.levels() else { return Some((GROUND, 0, [self.width(), self.height])) };
        levels.list.get((y / ROWS_A_LEVEL) as usize).map(|level| (&*level.name, level.top, level.size))
    }

    /// The cell that a scenario gives so, if its level has one there.
    pub(crate) fn cell_given(&self, xy @ [x, y]: [u32; 2]) -> Option<Cell> {
        let (_, top, [width, height]) = self.level_given(xy)?;
        let row = if self.levels.is_some() { y % ROWS_A_LEVEL } else { y };
        (x < width && row < height).then(|| Cell((top + row) * self.width() + x))
    }

    /// A cell as a scenario gives it.
    pub(crate) fn given(&self, cell: Cell) -> [u32; 2] {
        let ((x, y), _) = self.on_its_level(cell);
        [x, y + ROWS_A_LEVEL * self.level_of(cell).unwrap_or(0) as u32]
    }

    /// A cell's column and row on its own level, and that level's name. A seat's is empty.
    pub(crate) fn on_its_level(&self, cell: Cell) -> ((u32, u32), &str) {
        let (x, y) = self.xy(cell);
        match (self.levels(), self.level_of(cell)) {
            (Some(levels), Some(level)) => ((x, y - levels.list[level].top), &levels.list[level].name),
            (_, level) => ((x, y), level.map_or("", |_| GROUND)),
        }
    }

    /// A cell as messages name it.
    pub(crate) fn label(&self, cell: Cell) -> String {
        let mut lifts = self.levels().into_iter().flat_map(|levels| &levels.lifts);
        match lifts.find(|lift| lift.seats.contains(&cell)) {
            Some(lift) => format!("the car of `{}`", lift.name),
            None => self
                .graph()
                .and_then(|tracks| tracks.label(cell))
                .unwrap_or_else(|| self.label_given(self.given(cell))),
        }
    }

    /// The same for a cell as a scenario gives it, which may be off the floor.
    pub(crate) fn label_given(&self, xy @ [x, y]: [u32; 2]) -> String {
        match self.levels().and(self.level_given(xy)) {
            Some((level, ..)) => format!("({x}, {}) on `{level}`", y % ROWS_A_LEVEL),
            None => format!("({x}, {y})"),
        }
    }
}
