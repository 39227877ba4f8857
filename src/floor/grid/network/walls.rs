//! The walls of a grid, as a vehicle that is longer than a cell meets them.

use rustc_hash::FxHashSet;

use super::convex::{Bounds, Convex};
use super::shape::{Placement, Shape};
use crate::floor::{Cell, Grid, Point};

#[derive(Clone, Debug)]
pub(crate) struct Walls {
    /// The walls straight behind ports. A vehicle reaches into those, as it would into a dock or under a conveyor.
    docks: FxHashSet<[i32; 2]>,
}

impl Walls {
    pub(super) fn new(grid: &Grid, ports: &[Cell], shapes: &[Shape]) -> Self {
        let mut docks = FxHashSet::default();
        for &port in ports {
            for way in grid.entrances(port).map(|(back, _)| back.opposite()) {
                if grid.beside(port, way).is_some_and(|next| grid.is_free(next)) {
                    continue;
                }
                let ((dx, dy), (x, y)) = (way.delta(), grid.xy(port));
                let placement =
                    Placement { at: grid.centre(port), heading: Point { x: dx.into(), y: dy.into() } };
                let reached = shapes
                    .iter()
                    .flat_map(|shape| Bounds::of(&[shape.body(placement, true, 0.0)]).squares(1.0));
                docks.extend(
                    reached.filter(|[column, row]| (column - x as i32) * dx + (row - y as i32) * dy > 0),
                );
            }
        }
        Self { docks }
    }

    /// Off the floor, all is wall.
    pub(crate) fn are_hit(
        &self,
        grid: &Grid,
        figure: &Convex,
        tolerance: f64,
        is_passable: impl Fn(Cell) -> bool,
    ) -> bool {
        let is_free = |[x, y]: [i32; 2]| {
            grid.cell(x as u32, y as u32).is_some_and(|cell| grid.is_free(cell) || is_passable(cell))
        };
        let mut squares = Bounds::of(std::slice::from_ref(figure)).squares(1.0);
        squares.any(|xy| {
            !is_free(xy) && !self.docks.contains(&xy) && figure.overlaps(&Convex::square(xy), tolerance)
        })
    }
}
