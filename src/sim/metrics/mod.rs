//! Record: figures from events. Nothing here steers a robot.

mod gridlock;
mod hash;
mod record;
mod summary;

pub(super) use gridlock::{Watch, watch_for_gridlock};
pub(crate) use record::Interval;
pub(super) use record::{Recorder, record, unfinished_interval};
pub(crate) use summary::Bottleneck;
pub(super) use summary::summarise;
pub use summary::{Status, Summary};
