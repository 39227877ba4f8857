//! What the maps of a grid and of a route graph share: the waiting at each cell, its colours, and those of ports.

use super::axis::round_up;
use super::chart::{BLUE, GREEN, PURPLE};
use crate::experiment::results::{number, text};
use crate::floor::{Cell, Grid, PortKind, ROWS_A_LEVEL};
use crate::formats::files::table::Row;

/// Ever darker, so that the order survives colour blindness and a grey printer.
pub(super) const HEAT: [&str; 6] = ["#fff3c4", "#fed976", "#fd9f43", "#f0592b", "#c5161d", "#67000d"];

/// Between the colours of loading and unloading, and darker than both.
const TEAL: &str = "#005f6b";

/// Round numbers that about double, since a few cells hold most of the waiting.
pub(super) fn limits(longest_s: f64) -> [f64; HEAT.len()] {
    let mut limits = [round_up(longest_s.max(0.1)); HEAT.len()];
    for class in (1..limits.len()).rev() {
        limits[class - 1] = round_up(limits[class] / 3.0);
    }
    limits
}

pub(super) fn port_colour(kind: PortKind) -> &'static str {
    match kind {
        PortKind::Loading => BLUE,
        PortKind::Transfer => TEAL,
        PortKind::Unloading => GREEN,
        PortKind::Charging => PURPLE,
    }
}

/// The time waited in each cell of `traffic.csv`.
pub(super) fn waits(grid: &Grid, traffic: &[Row]) -> impl Iterator<Item = (Cell, f64)> {
    traffic.iter().filter_map(|row| {
        let level = grid
            .levels()
            .and_then(|levels| levels.list.iter().position(|level| level.name == text(row, "level")));
        let xy = [
            number(row, "x")? as u32,
            (number(row, "y")? as u32).saturating_add(level.unwrap_or(0) as u32 * ROWS_A_LEVEL),
        ];
        Some((grid.cell_given(xy)?, number(row, "waiting_s")?))
    })
}
