//! The simulation: robots, places and loads as bevy_ecs entities, and the one schedule that moves them.
//!
//! `model` has the nouns, and `schedule` the phases of a tick. Each other folder installs the systems of one concern.
//! Lengths are in cells here, and become metres only in the outputs.

mod contacts;
pub(crate) mod demand;
pub(crate) mod dispatch;
mod drive;
mod gridlock;
mod lull;
pub(crate) mod metrics;
pub(crate) mod model;
mod pass_through;
pub(crate) mod routing;
pub(crate) mod schedule;
pub(crate) mod service;
mod setup;
mod simulation;
mod snapshot;
mod state;

pub use metrics::Summary;
pub(crate) use metrics::{
    COMMIT, CellUse, Deliveries, Histogram, PortUse, ResourceUse, StateHash, Tally, Trend, VERSION,
    added_robots,
};
pub use model::{
    Activity, Bottleneck, Event, Interval, LoadAction, LoadMove, Package, Status, UnitMove, Whereabouts,
};
pub(crate) use model::{OrderId, RobotId};
pub use simulation::Simulation;
#[cfg(feature = "python")]
pub(crate) use simulation::paused::PausedRun;
pub(crate) use snapshot::{OrderView, Snapshot, Snapshotter};
pub use state::{LoadState, PortState, RobotState};
