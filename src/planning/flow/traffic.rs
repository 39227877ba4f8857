//! What both engines' edge costs have in common. Each engine has its own unit of traffic, and its own prices.
//!
//! Driving against recent traffic costs most. So routes that go the same way gather, and lanes form on any floor without
//! anyone drawing them.

use crate::floor::{Cell, Direction, Grid};

/// What traffic adds to the move into a cell, given the traffic `leaving` that cell each way. `price` is told how much of
/// it is oncoming, and how much leaves sideways.
#[inline(always)]
pub(super) fn toll(
    grid: &Grid,
    cell: Cell,
    way: Direction,
    leaving: [f32; 4],
    price: impl Fn(f32, f32) -> f32,
) -> f32 {
    let [right, back, left] = [1, 2, 3].map(|quarters| leaving[way.turned(quarters) as usize]);
    // There is no way round a bridge, and a toll would only keep robots from backing off it.
    if grid.is_bridge(cell, way.opposite()) { 0.0 } else { price(back, left + right) }
}

/// A count that is `negligible` is dropped, before it becomes so small that arithmetic on it is slow.
#[inline]
pub(super) fn faded(count: f32, kept: f32, negligible: f32) -> f32 {
    if count > negligible { count * kept } else { 0.0 }
}
