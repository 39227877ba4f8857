//! The levels, and what their cells hold.

use super::Ink;
use crate::floor::network::drawing::Line;
use crate::floor::{Cell, Direction, Floor, GROUND, Grid, Point};

/// One level.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub(crate) name: String,
    /// Empty if there is no other.
    pub(crate) caption: String,
    /// Its first row in the grid, and its width and height.
    pub(crate) top: u32,
    pub(crate) size: [u32; 2],
}

pub(super) fn panels(grid: &Grid) -> Vec<Panel> {
    let Some(levels) = grid.levels() else {
        return vec![Panel {
            name: GROUND.to_owned(),
            caption: String::new(),
            top: 0,
            size: [grid.width(), grid.height()],
        }];
    };
    let panels = levels.list.iter();
    panels
        .map(|level| Panel {
            name: level.name.clone(),
            caption: level.caption().1,
            top: level.top,
            size: level.size,
        })
        .collect()
}

/// What lies under the marks.
pub(crate) fn ink_at(Floor { grid, shelving, .. }: &Floor, cell: Cell) -> Ink {
    match () {
        _ if shelving.contains_key(&cell) || grid.is_unladen_only(cell) => Ink::Stock,
        _ if !grid.is_free(cell) => Ink::Wall,
        _ if grid.is_parking(cell) => Ink::Parking,
        _ => Ink::Ground,
    }
}

/// A level of a grid, in square blocks of cells.
#[derive(Debug)]
pub(crate) struct Ground {
    pub(crate) side: u32,
    /// Row by row, what most of each block is.
    pub(crate) rows: Vec<Vec<Ink>>,
}

impl Ground {
    /// With blocks as small as `most` of them allow.
    pub(crate) fn of(floor: &Floor, &Panel { top, size: [width, height], .. }: &Panel, most: u32) -> Self {
        let side = (1..).find(|&side| width.div_ceil(side) * height.div_ceil(side) <= most).unwrap_or(1);
        let block = |left: u32, upper: u32| {
            let mut counts = [0_u32; Ink::ALL.len()];
            for y in upper..(upper + side).min(height) {
                let cells = (left..(left + side).min(width)).filter_map(|x| floor.grid.cell(x, top + y));
                cells.for_each(|cell| counts[ink_at(floor, cell) as usize] += 1);
            }
            let inks = [Ink::Wall, Ink::Stock, Ink::Parking, Ink::Ground];
            inks.into_iter().max_by_key(|&ink| counts[ink as usize]).unwrap_or(Ink::Ground)
        };
        let row = |y| (0..width).step_by(side as usize).map(|x| block(x, y)).collect();
        Self { side, rows: (0..height).step_by(side as usize).map(row).collect() }
    }
}

/// Each unbroken run of moves that cannot be made the other way.
pub(super) fn one_way_lanes(grid: &Grid) -> Vec<Line> {
    let onward = |cell: Cell, way: Direction| {
        grid.step(cell, way)
            .filter(|&next| grid.step(next, way.opposite()).is_none() && !grid.is_in_lift(cell))
    };
    let lane = |(cell, way): (Cell, Direction)| {
        let goes_on = grid.beside(cell, way.opposite()).is_some_and(|before| onward(before, way).is_some());
        let first = onward(cell, way).filter(|_| !goes_on);
        let last = std::iter::successors(first, |&cell| onward(cell, way)).last()?;
        Some(Line { points: vec![grid.centre(cell), grid.centre(last)], is_one_way: true })
    };
    let cells = grid.free_cells().filter(|&cell| !grid.is_two_way(cell));
    cells.flat_map(|cell| Direction::ALL.map(|way| (cell, way))).filter_map(lane).collect()
}

/// A place where loads stand on or above each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stack {
    pub(crate) at: Point,
    /// Which of a frame's counts of loads it shows, and how many of those stand behind it.
    pub(crate) lane: usize,
    pub(crate) behind: u32,
    pub(crate) height: u32,
    /// The way that its lane runs, if it is in one.
    pub(crate) way: Option<Direction>,
}

pub(super) fn stacks(Floor { grid, lanes, .. }: &Floor) -> Vec<Stack> {
    let mut stacks = Vec::new();
    for (number, lane) in lanes.iter().enumerate() {
        let stack = |at, behind, way| Stack { at, lane: number, behind, height: lane.height, way };
        // On a route graph, a rack is drawn on the node that it is served from.
        match grid.graph() {
            Some(_) => stacks.push(stack(grid.point(lane.mouth), 0, None)),
            None => stacks.extend(
                lane.cells(grid)
                    .zip((0..lane.depth).rev())
                    .map(|(cell, behind)| stack(grid.centre(cell), behind * lane.height, Some(lane.way))),
            ),
        }
    }
    let places = grid.unladen_only_cells().zip(lanes.len()..);
    stacks.extend(places.map(|(cell, lane)| Stack {
        at: grid.centre(cell),
        lane,
        behind: 0,
        height: 1,
        way: None,
    }));
    stacks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_arrows_is_one_lane() {
        let mut grid = Grid::drawn("@@@@@@ ...... @@@@@@");
        (2..4).for_each(|x| grid.make_one_way(grid.cell(x, 1).unwrap(), Direction::East));
        let [lane] = &one_way_lanes(&grid)[..] else { panic!("{:?}", one_way_lanes(&grid)) };
        assert!(lane.points[0].x <= 2.5 && lane.points[1].x >= 3.5 && lane.points[1].y == 1.5, "{lane:?}");
    }
}
