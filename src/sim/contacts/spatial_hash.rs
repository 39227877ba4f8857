//! Robots as discs, piled by cell so that neighbours are quick to find.

use bevy_ecs::prelude::*;

use crate::floor::{Cell, Grid, Point, warm};
use crate::sim::model::{Body, Position, RobotId, columns};

const NOBODY: u32 = u32::MAX;

pub(crate) type Discs<'w, 's> = Query<'w, 's, (&'static Position, &'static Body)>;

/// Each robot with its centre and its radius.
pub(crate) fn each_disc(robots: &Discs) -> impl Iterator<Item = (RobotId, Point, f64)> {
    let (positions, bodies) = columns(robots);
    positions
        .iter()
        .zip(bodies)
        .enumerate()
        .map(|(robot, (position, body))| (RobotId(robot as u32), position.0, body.radius))
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Disc {
    pub(crate) centre: Point,
    pub(crate) radius: f64,
    pub(crate) cell: Cell,
    /// The cell that it was in when last placed.
    pub(crate) came_from: Cell,
    /// The next robot in the same cell.
    below: u32,
}

#[derive(Debug)]
pub(crate) struct SpatialHash {
    discs: Vec<Disc>,
    piles: Vec<u32>,
}

impl SpatialHash {
    pub(crate) fn new(grid: &Grid, starts: &[Cell]) -> Self {
        let discs = starts.iter().map(|&cell| Disc { cell, ..Disc::default() }).collect();
        Self { discs, piles: vec![NOBODY; grid.cell_count()] }
    }

    pub(crate) fn place(&mut self, grid: &Grid, robots: impl Iterator<Item = (RobotId, Point, f64)>) {
        warm(&self.piles, self.discs.len());
        self.discs.iter().for_each(|disc| self.piles[disc.cell.index()] = NOBODY);
        for (robot, centre, radius) in robots {
            let (disc, cell) = (&mut self.discs[robot.index()], grid.cell_at(centre));
            let below = std::mem::replace(&mut self.piles[cell.index()], robot.0);
            *disc = Disc { centre, radius, cell, came_from: disc.cell, below };
        }
    }

    pub(crate) fn disc(&self, robot: u32) -> &Disc {
        &self.discs[robot as usize]
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = (u32, &Disc)> {
        (0..).zip(&self.discs)
    }

    /// In no fixed order.
    pub(crate) fn robots_in(&self, cell: Cell) -> impl Iterator<Item = (u32, &Disc)> {
        self.pile_from(self.piles[cell.index()])
    }

    /// The robots in a disc's cell that were placed before it.
    pub(crate) fn robots_below(&self, disc: &Disc) -> impl Iterator<Item = (u32, &Disc)> {
        self.pile_from(disc.below)
    }

    fn pile_from(&self, top: u32) -> impl Iterator<Item = (u32, &Disc)> {
        let with_disc = |robot: u32| self.discs.get(robot as usize).map(|disc| (robot, disc));
        std::iter::successors(with_disc(top), move |(_, disc)| with_disc(disc.below))
    }
}
