//! The warehouse floor: its grid, its ports, and distances across it.

mod direction;
mod distance;
mod grid;
mod point;
mod sweep;
mod tables;

pub use direction::Direction;
pub use distance::DistanceTable;
pub use grid::{Cell, Grid};
pub use point::Point;
pub(crate) use tables::DistanceTables;
