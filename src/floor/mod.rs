//! The warehouse floor: its grid, its ports, and distances across it.

mod approach;
mod bfs;
mod bridges;
mod cache;
mod descent;
mod direction;
mod distance;
mod grid;
mod layout;
pub(crate) mod pod_layout;
mod point;
mod ports;
mod quickest;
mod storage;
mod sweep;
mod tables;
mod turns;
mod waiting;

pub(crate) use approach::Approach;
pub(crate) use bfs::Bfs;
pub(crate) use cache::warm;
pub(crate) use descent::Descent;
pub use direction::Direction;
pub use distance::DistanceTable;
pub use grid::{Cell, Grid};
pub(crate) use layout::Layout;
pub use point::Point;
pub(crate) use point::Spot;
pub use ports::PortKind;
pub(crate) use ports::{Drawing, Floor, Port, PortId, name_key};
pub(crate) use quickest::{Gait, QuickestRoutes};
pub(crate) use storage::{Axis, Block, Shelving, StorageLane};
pub(crate) use tables::DistanceTables;
use turns::TurnCounter;
pub(crate) use waiting::WaitingSpots;
