//! The cells that each robot's disc may reach into. Two robots can touch only where they share one, and a robot can touch a
//! wall only if it has one among its own. They change once in a move, so a tick costs a robot little more than a comparison.

use crate::floor::{Cell, Grid, Point};

/// In place of a mark's number.
const NONE: u32 = u32::MAX;

/// No disc is wider than a cell, so it marks no more cells than this.
const MOST_CELLS: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Footprint {
    pub(super) centre: Point,
    pub(super) radius: f64,
    /// Whether it is anywhere else than when it was last placed.
    pub(super) has_moved: bool,
    /// Whether any of its cells is a wall, or off the floor.
    pub(super) is_by_wall: bool,
    /// Its cells will do while its centre is strictly between these two.
    between: [Point; 2],
    cells: [Cell; MOST_CELLS],
    count: u8,
    /// How many marks of other robots its cells have.
    rivals: u32,
}

#[derive(Debug)]
pub(super) struct Footprints {
    pub(super) by_robot: Vec<Footprint>,
    /// Each cell has a list of marks: its first, and for each mark the next. A robot's marks are numbered in a row.
    first: Vec<u32>,
    next: Vec<u32>,
}

/// The first and the last column, or row, that a disc reaches into, and between where its centre keeps it within them.
fn span(at: f64, reach: f64) -> ([i32; 2], [f64; 2]) {
    /// Rounding must not leave a cell out.
    const MARGIN: f64 = 1e-9;
    // Adding one makes the cast round down just off the floor too.
    let ends = [(at - reach + 1.0) as i32 - 1, (at + reach + 1.0) as i32 - 1];
    (ends, [f64::from(ends[0]) + reach + MARGIN, f64::from(ends[1] + 1) - reach - MARGIN])
}

impl Footprints {
    pub(super) fn new(grid: &Grid, robots: usize) -> Self {
        Self {
            by_robot: vec![Footprint::default(); robots],
            first: vec![NONE; grid.cell_count()],
            next: vec![NONE; MOST_CELLS * robots],
        }
    }

    /// The outermost `skin` of the disc does not count. Returns whether the robot has moved, and may touch anything.
    #[inline(always)]
    pub(super) fn place(
        &mut self,
        grid: &Grid,
        robot: usize,
        centre: Point,
        [radius, skin]: [f64; 2],
    ) -> bool {
        let print = &mut self.by_robot[robot];
        print.has_moved = print.centre != centre;
        if !print.has_moved {
            return false;
        }
        print.centre = centre;
        let [low, high] = print.between;
        if !(low.x < centre.x && centre.x < high.x && low.y < centre.y && centre.y < high.y) {
            print.radius = radius;
            self.mark(grid, robot, (radius - skin).max(0.0));
        }
        self.by_robot[robot].rivals > 0 || self.by_robot[robot].is_by_wall
    }

    fn mark(&mut self, grid: &Grid, robot: usize, reach: f64) {
        let old @ Footprint { centre, .. } = self.by_robot[robot];
        for (place, &cell) in old.cells[..old.count.into()].iter().enumerate() {
            self.unlist((MOST_CELLS * robot + place) as u32, cell);
        }
        let ((columns, across), (rows, down)) = (span(centre.x, reach), span(centre.y, reach));
        let on_floor = |ends: [i32; 2], side: u32| ends.map(|end| end.clamp(0, side as i32 - 1));
        let ([left, right], [top, bottom]) = (on_floor(columns, grid.width()), on_floor(rows, grid.height()));
        let between = [0, 1].map(|end| Point { x: across[end], y: down[end] });
        let is_by_wall = [left, right] != columns || [top, bottom] != rows;
        let mut new = Footprint { between, is_by_wall, count: 0, rivals: 0, ..old };
        for y in top..bottom + 1 {
            for x in left..right + 1 {
                let (cell, place) = (Cell(y as u32 * grid.width() + x as u32), usize::from(new.count));
                new.rivals += self.list((MOST_CELLS * robot + place) as u32, cell);
                (new.cells[place], new.count) = (cell, new.count + 1);
                new.is_by_wall |= !grid.is_free(cell);
            }
        }
        self.by_robot[robot] = new;
    }

    /// Returns how many marks the cell had.
    fn list(&mut self, mark: u32, cell: Cell) -> u32 {
        let (mut other, mut others) = (std::mem::replace(&mut self.first[cell.index()], mark), 0);
        self.next[mark as usize] = other;
        while other != NONE {
            self.by_robot[other as usize / MOST_CELLS].rivals += 1;
            (other, others) = (self.next[other as usize], others + 1);
        }
        others
    }

    fn unlist(&mut self, mark: u32, cell: Cell) {
        let (mut other, after) = (self.first[cell.index()], self.next[mark as usize]);
        if other == mark {
            (self.first[cell.index()], other) = (after, after);
        }
        while other != NONE {
            self.by_robot[other as usize / MOST_CELLS].rivals -= 1;
            let next = &mut self.next[other as usize];
            *next = if *next == mark { after } else { *next };
            other = *next;
        }
    }

    /// The other robots that share a cell with one. Some may come twice.
    #[inline]
    pub(super) fn for_each_rival(&self, robot: usize, mut each: impl FnMut(usize)) {
        let print = &self.by_robot[robot];
        if print.rivals == 0 {
            return;
        }
        for cell in &print.cells[..print.count.into()] {
            let marks = std::iter::successors(Some(self.first[cell.index()]), |&mark| {
                self.next.get(mark as usize).copied()
            });
            let others = marks.take_while(|&mark| mark != NONE).map(|mark| mark as usize / MOST_CELLS);
            others.filter(|&other| other != robot).for_each(&mut each);
        }
    }
}
