//! A floor for goods to person: blocks of pods between one-way aisles, and stations with queue lanes on both sides.

use crate::floor::{Cell, Direction, Drawing, Grid, Port, PortKind};

/// In cells: a block with the aisle beside it, and a station's bay with the wall below it.
const BLOCK: [u32; 2] = [5, 3];
const BAY: [u32; 2] = [4, 6];

/// Of so many bays on the west side, one is for replenishment. All others are for picking.
const BAYS_FOR_ONE_REFILL: u32 = 3;

pub(super) const NARROWEST: u32 = 2 * BAY[0] + 3 + BLOCK[0];

/// As a map has it.
pub(super) fn symbol((x, y): (u32, u32), (width, height): (u32, u32)) -> char {
    let (columns, bottom) = ((width - 2 * BAY[0] - 3) / BLOCK[0], (height - 1) / BLOCK[1] * BLOCK[1]);
    // Two aisles run along each side, so that a queue which spills out of its lane can be passed.
    let (west, east) = (BAY[0], BAY[0] + 2 + columns * BLOCK[0]);
    let has_bay = y - y % BAY[1] + BLOCK[1] <= bottom;
    if y > bottom || (!(west..=east).contains(&x) && !has_bay) {
        return '@';
    }
    if x < west || x > east {
        let station = if (y / BAY[1]).is_multiple_of(BAYS_FOR_ONE_REFILL) { 'L' } else { 'U' };
        return match (x, y % BAY[1]) {
            (0, 0) => station,
            (0, 1..=3) => '^',
            (_, 0..=2) if x == width - 1 => 'v',
            (_, 3) if x == width - 1 => 'U',
            (_, 0) => '>',
            (_, 3) => '<',
            _ => '@',
        };
    }
    let down_or_up = match x {
        _ if x == west || x == east - 1 => Some('^'),
        _ if x == east => Some('v'),
        _ => {
            (x - west - 1).is_multiple_of(BLOCK[0]).then(|| ['v', '^'][((x - west) / BLOCK[0] % 2) as usize])
        }
    };
    let across =
        y.is_multiple_of(BLOCK[1]).then_some(if y.is_multiple_of(2) && y < bottom { '>' } else { '<' });
    match (across, down_or_up) {
        (Some(_), Some(_)) => '.',
        (across, down_or_up) => across.or(down_or_up).unwrap_or('P'),
    }
}

pub(super) fn draw(size @ (width, height): (u32, u32)) -> Drawing {
    let (mut grid, mut ports) = (Grid::new(width, height, |x, y| symbol((x, y), size) != '@'), Vec::new());
    for cell in (0..width * height).map(Cell) {
        match symbol(grid.xy(cell), size) {
            'P' => grid.set_unladen_only(cell, true),
            'L' => ports.push(Port::new(cell, PortKind::Loading)),
            'U' => ports.push(Port::new(cell, PortKind::Unloading)),
            other => {
                ">v<^".find(other).into_iter().for_each(|way| grid.make_one_way(cell, Direction::ALL[way]))
            }
        }
    }
    Drawing::new(grid, ports)
}
