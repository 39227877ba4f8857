//! Record: figures from events. Nothing here steers a robot.

mod hash;
mod histogram;
mod record;
mod summary;
mod traffic;

pub(crate) use self::hash::StateHash;
use self::record::Recorder;
pub(crate) use self::record::Tally;
pub(crate) use self::record::{port_service, tally, unfinished_interval};
pub use self::summary::Summary;
pub(crate) use self::summary::{COMMIT, PortUse, VERSION};
pub(crate) use self::summary::{port_use, summarise};
pub(crate) use self::traffic::{CellUse, Traffic};
use crate::sim::schedule::{Phase, Setup};

pub(crate) fn install(Setup { scenario, world, systems, .. }: &mut Setup) {
    world.insert_resource(Recorder::new(scenario));
    world.insert_resource(Traffic::new(scenario));
    systems.add(Phase::Record, (record::record, traffic::sample_traffic));
}
