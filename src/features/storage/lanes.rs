//! How drawn storage is divided into lanes.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::floor::{Cell, Direction, Grid, ShelfLane, Shelving};

/// The way that lanes run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Axis {
    NorthSouth,
    EastWest,
}

impl Axis {
    fn way(self) -> Direction {
        if self == Self::NorthSouth { Direction::South } else { Direction::East }
    }

    fn other(self) -> Self {
        if self == Self::NorthSouth { Self::EastWest } else { Self::NorthSouth }
    }
}

/// Storage cells of one kind that touch.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) shelving: Shelving,
    pub(super) cells: BTreeSet<Cell>,
}

impl Block {
    /// In the order of their first cells.
    pub(super) fn all(grid: &Grid, mut drawn: BTreeMap<Cell, Shelving>) -> Vec<Self> {
        let mut blocks = Vec::new();
        while let Some((first, shelving)) = drawn.pop_first() {
            let (mut cells, mut open) = (BTreeSet::new(), vec![first]);
            while let Some(cell) = open.pop() {
                cells.insert(cell);
                for next in Direction::ALL.into_iter().filter_map(|way| grid.beside(cell, way)) {
                    if drawn.get(&next) == Some(&shelving) {
                        drawn.remove(&next);
                        open.push(next);
                    }
                }
            }
            blocks.push(Self { shelving, cells });
        }
        blocks
    }

    fn short_way(&self, grid: &Grid) -> Axis {
        let (columns, rows): (BTreeSet<u32>, BTreeSet<u32>) =
            self.cells.iter().map(|&cell| grid.xy(cell)).unzip();
        if rows.len() <= columns.len() { Axis::NorthSouth } else { Axis::EastWest }
    }

    /// Its lanes, or else a cell that none reaches. With no `axis` they run the short way, and the long way where that
    /// meets no aisle.
    pub(super) fn lanes(
        &self,
        grid: &Grid,
        is_aisle: impl Fn(Cell) -> bool,
        axis: Option<Axis>,
        height: u32,
    ) -> Result<Vec<ShelfLane>, Cell> {
        let axes =
            axis.map_or_else(|| vec![self.short_way(grid), self.short_way(grid).other()], |axis| vec![axis]);
        let (mut left, mut lanes) = (self.cells.clone(), Vec::new());
        let deepest = if self.shelving == Shelving::Rack { 1 } else { usize::MAX };
        for way in axes.into_iter().map(Axis::way) {
            for row in rows(grid, &left, way) {
                let mouth = |end: Option<&Cell>, out| grid.beside(*end?, out).filter(|&cell| is_aisle(cell));
                let ends =
                    [(mouth(row.first(), way.opposite()), way), (mouth(row.last(), way), way.opposite())];
                // Between two aisles there are two lanes, back to back.
                let (mut mouths, mut cells) =
                    (ends.iter().filter(|(mouth, _)| mouth.is_some()).count(), row.len());
                for (mouth, way) in ends.into_iter().filter_map(|(mouth, way)| Some((mouth?, way))) {
                    let depth = cells.div_ceil(mouths).min(deepest);
                    (mouths, cells) = (mouths - 1, cells - depth);
                    let lane = ShelfLane { shelving: self.shelving, mouth, way, depth: depth as u32, height };
                    lane.cells(grid).for_each(|cell| _ = left.remove(&cell));
                    lanes.extend((depth > 0).then_some(lane));
                }
            }
        }
        left.first().map_or(Ok(lanes), |&cell| Err(cell))
    }
}

/// The unbroken rows that some cells form in a direction.
fn rows(grid: &Grid, cells: &BTreeSet<Cell>, way: Direction) -> Vec<Vec<Cell>> {
    let next = |cell: Cell, way| grid.beside(cell, way).filter(|next| cells.contains(next));
    let firsts = cells.iter().filter(|&&cell| next(cell, way.opposite()).is_none());
    firsts.map(|&first| std::iter::successors(Some(first), |&cell| next(cell, way)).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    type Xy = (u32, u32);

    /// The mouth and the depth of each lane, where `B` or `R` is storage.
    fn lanes(picture: &str, axis: Option<Axis>) -> Result<Vec<(Xy, u32)>, Xy> {
        let grid = Grid::drawn(&picture.replace(['B', 'R'], "@"));
        let kinds = picture.chars().filter(|&symbol| symbol != ' ').zip(0..).filter_map(|(symbol, cell)| {
            Some((
                Cell(cell),
                [Shelving::Block, Shelving::Rack].into_iter().find(|kind| kind.letter() == symbol)?,
            ))
        });
        let found = Block::all(&grid, kinds.collect())[0].lanes(&grid, |cell| grid.is_free(cell), axis, 1);
        let describe = |lane: &ShelfLane| (grid.xy(lane.mouth), lane.depth);
        found.map(|lanes| lanes.iter().map(describe).collect()).map_err(|cell| grid.xy(cell))
    }

    #[test]
    fn lanes_run_the_short_way_and_back_to_back_between_aisles() {
        assert_eq!(lanes("BBB. BBB. ....", None), Ok(vec![((0, 2), 2), ((1, 2), 2), ((2, 2), 2)]));
        assert_eq!(lanes("BBB. BBB. ....", Some(Axis::EastWest)), Ok(vec![((3, 0), 3), ((3, 1), 3)]));
        assert_eq!(lanes(".BBB.", Some(Axis::EastWest)), Ok(vec![((0, 0), 2), ((4, 0), 1)]));
    }

    #[test]
    fn lanes_turn_where_the_short_way_meets_no_aisle_unless_they_are_told_not_to() {
        assert_eq!(lanes("BBB. BBB. @@@.", None), Ok(vec![((3, 0), 3), ((3, 1), 3)]));
        assert_eq!(lanes("BBB. BBB. @@@.", Some(Axis::NorthSouth)), Err((0, 0)));
    }

    #[test]
    fn each_cell_of_a_rack_needs_an_aisle() {
        assert_eq!(lanes(". R R .", None), Ok(vec![((0, 0), 1), ((0, 3), 1)]));
        assert_eq!(lanes(". R R R .", None), Err((0, 2)));
    }
}
