//! The symmetries of a site. Shelves that move in mirror images make a tidier layout, in a fraction of the search.

use rustc_hash::FxHashSet;

use super::net::{NONE, Net};
use super::trips::{End, Trips};
use crate::experiment::study::optimise::freedom::Freedom;
use crate::floor::{Cell, Grid};

/// Each gives the image of every node. The first is no mirror at all, and is alone unless only shelves move.
pub(super) fn images(grid: &Grid, net: &Net, trips: &Trips, freedom: &Freedom) -> Vec<Vec<u32>> {
    let mirror = |[flips_x, flips_y]: [bool; 2]| {
        let image = |&cell: &Cell| {
            let (x, y) = grid.xy(cell);
            let image = grid.cell(
                if flips_x { grid.width() - 1 - x } else { x },
                if flips_y { grid.height() - 1 - y } else { y },
            );
            image.map_or(NONE, |image| net.node(image))
        };
        Vec::from_iter(net.cells.iter().map(image))
    };
    let are_hubs_even =
        trips.ends.is_empty() && trips.to_stock.iter().all(|&share| share == trips.to_stock[0]);
    let is_plain = freedom.aisles.is_empty()
        && freedom.pieces.list.iter().all(|piece| piece.options.is_empty())
        && net.is_open.iter().all(|&is_open| is_open)
        && grid.zones().is_none()
        && grid.levels().is_none();
    let Some(shelves) = freedom.shelves.as_ref().filter(|_| is_plain && are_hubs_even) else {
        return vec![mirror([false; 2])];
    };
    let hubs = trips.hubs.iter().flat_map(|&hub| match hub {
        End::Piece(piece) => freedom.pieces.spots[piece].stands().to_vec(),
        End::Cell(cell) => vec![cell],
        End::Stock => Vec::new(),
    });
    let sets = [&shelves.homes, &shelves.area, &hubs.collect()]
        .map(|cells| FxHashSet::from_iter(cells.iter().map(|&cell| net.node(cell))));
    let holds = |image: &Vec<u32>| {
        !image.contains(&NONE)
            && sets.iter().all(|set| set.iter().all(|&node| set.contains(&image[node as usize])))
    };
    [[false, false], [true, false], [false, true], [true, true]]
        .map(mirror)
        .into_iter()
        .filter(holds)
        .collect()
}
