//! The improved Fermat point: a first guess that ignores walls, and a local search that does not.
//!
//! - The text asks for the least sum of distances, and equation 6 prints their squares. We follow the text.
//! - A guess in a wall or out of reach moves to the nearest cell that is in reach.
//! - A cell's neighbours are the eight round it.
//! - Equation 7 also moves to a neighbour that is just as good, which need never end. We look at each cell of
//!   such a plateau once, and stay on the first if none leads lower.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Tables;
use crate::floor::{Cell, Grid};
use crate::mapf::Budget;
use crate::mapf::budget::Spent;

const NEIGHBOURS: [(i32, i32); 8] = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];

/// Enough for a guess that is rounded to a cell.
const WEISZFELD_ROUNDS: usize = 64;
/// In cells. Keeps the weight of a point finite when the guess falls on it.
const LEAST_DISTANCE: f64 = 1e-6;

/// A cell whose summed distance to `points` no neighbour beats. The points, at least one, reach each other.
pub(super) fn improved(points: &[Cell], tables: &mut Tables, budget: &mut Budget) -> Result<Cell, Spent> {
    let grid = tables.grid;
    let to_points = points.iter().map(|&point| tables.to(point, budget)).collect::<Result<Vec<_>, _>>()?;
    let length = |cell: Cell| to_points.iter().map(|table| u64::from(table.distance(cell))).sum::<u64>();
    let guess = in_the_plane(grid, points);
    let mut best = nearest(grid, guess, |cell| to_points[0].reaches_from(cell)).unwrap_or(points[0]);
    let (mut plateau, mut seen) = (VecDeque::from([best]), FxHashSet::from_iter([best]));
    let mut least = length(best);
    while let Some(cell) = plateau.pop_front() {
        budget.charge(points.len())?;
        for next in
            NEIGHBOURS.iter().filter_map(|&by| grid.offset(cell, by)).filter(|&next| seen.insert(next))
        {
            let length = length(next);
            if length < least {
                (best, least) = (next, length);
                plateau.clear();
            }
            if length == least {
                plateau.push_back(next);
            }
        }
    }
    Ok(best)
}

/// The column and row with the least sum of straight-line distances, by Weiszfeld's method from the centroid.
pub(super) fn in_the_plane(grid: &Grid, points: &[Cell]) -> (f64, f64) {
    let mean = |weight: &dyn Fn(Cell) -> f64| {
        let (mut sum_x, mut sum_y, mut total) = (0.0, 0.0, 0.0);
        for &point in points {
            let ((x, y), weight) = (grid.xy(point), weight(point));
            sum_x += weight * f64::from(x);
            sum_y += weight * f64::from(y);
            total += weight;
        }
        (sum_x / total, sum_y / total)
    };
    (0..WEISZFELD_ROUNDS).fold(mean(&|_| 1.0), |guess, _| {
        mean(&|point| 1.0 / distance(grid, point, guess).max(LEAST_DISTANCE))
    })
}

fn nearest(grid: &Grid, place: (f64, f64), is_fit: impl Fn(Cell) -> bool) -> Option<Cell> {
    let rounded = grid.cell(place.0.round() as u32, place.1.round() as u32);
    rounded.filter(|&cell| is_fit(cell)).or_else(|| {
        let fit =
            grid.free_cells().filter(|&cell| is_fit(cell)).map(|cell| (distance(grid, cell, place), cell));
        fit.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| cell)
    })
}

/// Uses `sqrt`, which unlike `hypot` rounds alike on every machine.
fn distance(grid: &Grid, cell: Cell, place: (f64, f64)) -> f64 {
    let (x, y) = grid.xy(cell);
    let (dx, dy) = (f64::from(x) - place.0, f64::from(y) - place.1);
    (dx * dx + dy * dy).sqrt()
}
