//! Record: figures from events. Nothing here steers a robot.

mod gridlock;
mod hash;
mod histogram;
mod record;
mod summary;

pub(super) use gridlock::{Watch, watch_for_gridlock};
pub(crate) use record::Interval;
pub(super) use record::{Recorder, record, unfinished_interval};
pub(crate) use summary::{Bottleneck, PortUse};
pub use summary::{Status, Summary};
pub(super) use summary::{port_use, summarise};
