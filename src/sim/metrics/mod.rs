//! Record: figures from events. Nothing here steers a robot.

mod gridlock;
mod hash;
mod histogram;
mod record;
mod summary;
mod traffic;

pub(super) use gridlock::watch_for_gridlock;
pub(crate) use hash::StateHash;
pub(crate) use record::{Interval, Tally};
pub(super) use record::{Recorder, port_service, record, tally, unfinished_interval};
pub(crate) use summary::{Bottleneck, PortUse};
pub(crate) use summary::{COMMIT, VERSION};
pub use summary::{Status, Summary};
pub(super) use summary::{port_use, summarise};
pub(crate) use traffic::CellUse;
pub(super) use traffic::{Traffic, sample_traffic};
