//! Where a robot may stand for as long as it likes.

use std::ops::ControlFlow;

use super::reservations::Reservations;
use super::tuning::*;
use crate::floor::{Bfs, Cell, Grid, Port};

pub(super) struct Parking {
    /// Ports, one-way lanes, doors, restricted zones, and the cells beside any of them. And the idle robots' own places.
    is_barred: Vec<bool>,
    bfs: Bfs,
}

impl Parking {
    pub(super) fn new(grid: &Grid, ports: &[Port]) -> Self {
        let mut is_barred = vec![false; grid.cell_count()];
        let lanes = grid.free_cells().filter(|&cell| {
            !grid.is_two_way(cell)
                || grid.rules_at(cell).is_restricted()
                || grid.rules_at(cell).door.is_some()
        });
        for cell in ports.iter().map(|port| port.cell).chain(lanes) {
            let near = grid.neighbours(cell).chain([cell]);
            near.for_each(|near| is_barred[near.index()] = true);
        }
        grid.parking.iter().for_each(|place| is_barred[place.index()] = true);
        Self { is_barred, bfs: Bfs::new(grid) }
    }

    /// Whether there is a short way round the cell, and no parked robot is shut in. So however many park, the rest
    /// of the floor stays connected.
    pub(super) fn allows(&mut self, table: &Reservations, cell: Cell) -> bool {
        let grid = &table.grid;
        // A cell that only unladen robots may cross is in no aisle.
        if grid.is_unladen_only(cell) {
            return grid.rules_at(cell).section.is_none();
        }
        let is_open = |other: Cell| {
            other != cell
                && !grid.is_unladen_only(other)
                && !table.has_parked_robot(other)
                && !grid.rules_at(other).is_restricted()
        };
        let has_way_out = |parked: Cell| grid.successors(parked).any(is_open);
        if self.is_barred[cell.index()]
            || !grid.successors(cell).filter(|&next| table.has_parked_robot(next)).all(has_way_out)
        {
            return false;
        }
        let sides = || grid.successors(cell).filter(|&next| is_open(next));
        let Some(first) = sides().next() else { return false };
        let both_ways = |from: Cell| {
            let exits =
                grid.exits(from).filter(move |&(way, _)| grid.entrance(from, way.opposite()).is_some());
            exits.map(|(_, next)| next).filter(|&next| is_open(next))
        };
        let (mut sides_left, mut cells) = (sides().count(), 0);
        let found = self.bfs.search(first, both_ways, |reached, moves| {
            sides_left -= usize::from(grid.manhattan(reached, cell) == 1);
            cells += 1;
            match sides_left == 0 || moves > LONGEST_DETOUR || cells > MOST_DETOUR_CELLS {
                true => ControlFlow::Break(sides_left == 0),
                false => ControlFlow::Continue(()),
            }
        });
        found == Some(true)
    }
}
