//! Cells that hold pallets: lanes of stacks, and racks.
//!
//! To planners, they are wall. A vehicle goes to a lane's mouth, and keeps that cell while it is inside. So no
//! planner can send it through a pallet, and no two meet in a lane.

use super::{Cell, Direction, Grid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shelving {
    /// Pallets stand on each other, and vehicles drive in.
    Block,
    /// Each level is reached from the aisle.
    Rack,
}

impl Shelving {
    /// As it is drawn.
    pub(crate) fn letter(self) -> char {
        match self {
            Self::Block => 'B',
            Self::Rack => 'R',
        }
    }
}

/// A row of stacks that is reached from one end, or one cell of a rack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ShelfLane {
    pub(crate) shelving: Shelving,
    /// The free cell before it, and the way in from there.
    pub(crate) mouth: Cell,
    pub(crate) way: Direction,
    /// In cells, and in pallets.
    pub(crate) depth: u32,
    pub(crate) height: u32,
}

impl ShelfLane {
    pub(crate) fn places(&self) -> usize {
        (self.depth * self.height) as usize
    }

    /// The pallets that may stand in the way of one.
    pub(crate) fn most_shifts(&self) -> usize {
        if self.shelving == Shelving::Rack { 0 } else { self.places() - 1 }
    }

    /// From the mouth inwards.
    pub(crate) fn cells<'a>(&self, grid: &'a Grid) -> impl Iterator<Item = Cell> + use<'a> {
        let way = self.way;
        let inwards = std::iter::successors(Some(self.mouth), move |&cell| grid.beside(cell, way));
        inwards.skip(1).take(self.depth as usize)
    }

    /// How many cells lie before the stack of a place. Places are numbered from the back, and upwards in each stack.
    pub(crate) fn cells_before(&self, place: usize) -> u32 {
        self.depth - 1 - place as u32 / self.height
    }
}
