//! The stretches of the floor in which robots were blocked longest.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::floor::{Cell, GROUND, Grid};
use crate::sim::CellUse;

const MOST_NAMED: usize = 3;

/// A stretch goes on while its cells have this share of the blocking of its worst.
const FADING: f64 = 0.15;

/// Part of a row or a column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Aisle {
    pub(crate) from: [u32; 2],
    pub(crate) to: [u32; 2],
    /// Of all the time for which robots were blocked.
    pub(crate) share: f64,
    /// If it is not the ground.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    level: Option<String>,
    /// On a route graph, its node or its edge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    near: Option<String>,
}

/// From the worst.
pub(super) fn worst(traffic: impl Iterator<Item = CellUse>) -> Vec<Aisle> {
    let cells: Vec<CellUse> = traffic.filter(|cell| cell.blocked_s > 0.0).collect();
    let total_s: f64 = cells.iter().map(|cell| cell.blocked_s).sum();
    let mut aisles: Vec<Aisle> =
        cells.chunk_by(|a, b| a.level == b.level).flat_map(|cells| of_level(cells, total_s)).collect();
    aisles.sort_by(|a, b| b.share.total_cmp(&a.share));
    aisles.truncate(MOST_NAMED);
    aisles
}

fn of_level(cells: &[CellUse], total_s: f64) -> Vec<Aisle> {
    let mut blocked_s: BTreeMap<[u32; 2], f64> =
        cells.iter().map(|cell| ([cell.x, cell.y], cell.blocked_s)).collect();
    let level = Some(cells[0].level.clone()).filter(|level| level != GROUND);
    let take_worst = || {
        let (&centre, &peak_s) = blocked_s.iter().max_by(|a, b| a.1.total_cmp(b.1))?;
        let stretch = |axis: usize| {
            let along = |step: i32| {
                let next = |mut cell: [u32; 2]| {
                    cell[axis] = cell[axis].checked_add_signed(step)?;
                    (*blocked_s.get(&cell)? >= FADING * peak_s).then_some(cell)
                };
                std::iter::successors(Some(centre), |&cell| next(cell)).collect::<Vec<_>>()
            };
            let cells: Vec<[u32; 2]> = along(-1).into_iter().skip(1).rev().chain(along(1)).collect();
            (cells.iter().map(|cell| blocked_s[cell]).sum::<f64>(), cells)
        };
        let (time_s, cells) = [0, 1].map(stretch).into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        cells.iter().for_each(|cell| _ = blocked_s.remove(cell));
        Some(Aisle {
            from: *cells.first()?,
            to: *cells.last()?,
            share: time_s / total_s,
            level: level.clone(),
            near: None,
        })
    };
    std::iter::from_fn(take_worst).take(3 * MOST_NAMED).collect()
}

/// Names each by the nearest node or edge if the floor is a route graph, and joins those of one name.
pub(super) fn locate(aisles: &mut Vec<Aisle>, grid: &Grid) {
    let Some(tracks) = grid.graph() else { return };
    for mut aisle in std::mem::take(aisles) {
        let middle = [0, 1].map(|axis| aisle.from[axis].midpoint(aisle.to[axis]));
        let distance = |&cell: &Cell| {
            let ((x, y), level) = grid.on_its_level(cell);
            (level != aisle.level.as_deref().unwrap_or(GROUND), x.abs_diff(middle[0]) + y.abs_diff(middle[1]))
        };
        aisle.near =
            tracks.places.iter().map(|place| place.cell).min_by_key(distance).map(|cell| grid.label(cell));
        match aisles.iter_mut().find(|known| known.near == aisle.near) {
            Some(known) => known.share += aisle.share,
            None => aisles.push(aisle),
        }
    }
    aisles.sort_by(|a, b| b.share.total_cmp(&a.share));
}

impl Aisle {
    pub(crate) fn name(&self) -> String {
        if let Some(near) = &self.near {
            return near.clone();
        }
        let place = match (self.from, self.to) {
            ([x, y], to) if [x, y] == to => format!("the cell ({x}, {y})"),
            ([left, y], [right, row]) if y == row => format!("row {y}, from x = {left} to {right}"),
            ([x, top], [_, bottom]) => format!("column {x}, from y = {top} to {bottom}"),
        };
        self.level.as_ref().map_or(place.clone(), |level| format!("{place} on `{level}`"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_stretch_follows_the_blocking_until_it_fades() {
        let cells = [(1, 2, 0.5), (2, 2, 20.0), (3, 2, 50.0), (4, 2, 10.0), (3, 3, 19.5)];
        let aisles = worst(cells.into_iter().map(|(x, y, blocked_s)| CellUse {
            x,
            y,
            blocked_s,
            level: GROUND.to_owned(),
            ..CellUse::default()
        }));
        assert_eq!(aisles[0], Aisle { from: [2, 2], to: [4, 2], share: 0.8, level: None, near: None });
        assert_eq!([aisles[0].name(), aisles[1].name()], ["row 2, from x = 2 to 4", "the cell (3, 3)"]);
    }
}
