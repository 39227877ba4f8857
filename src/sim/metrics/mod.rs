//! Record: figures from events. Nothing here steers a robot.

mod gauge;
mod hash;
mod histogram;
mod load;
mod network;
mod record;
mod row;
mod summary;
mod traffic;
mod verdict;

pub(crate) use self::gauge::{BatteryUse, Gauge, Gauges};
pub(crate) use self::hash::StateHash;
use self::load::LoadLog;
use self::record::Recorder;
pub(crate) use self::record::Tally;
pub(crate) use self::record::{distance_m, port_service, ratio, rounded, tally, unfinished_interval};
pub use self::row::Summary;
pub(crate) use self::summary::{COMMIT, PortUse, VERSION};
pub(crate) use self::summary::{port_use, summarise};
pub(crate) use self::traffic::{CellUse, Traffic};
pub(crate) use self::verdict::added_robots;
use crate::sim::model::Body;
use crate::sim::schedule::{Phase, Setup};

pub(crate) fn install(Setup { scenario, world, systems, .. }: &mut Setup, bodies: &[Body]) {
    world.insert_resource(LoadLog::new(scenario, world, bodies));
    world.insert_resource(Recorder::new(scenario));
    world.insert_resource(Traffic::new(scenario));
    systems.add(Phase::Record, (record::record, load::log_load, traffic::sample_traffic));
    systems.add(Phase::LookAhead, (record::expect_next_row, traffic::await_warm_up));
    systems.add(Phase::CatchUp, (record::catch_up, load::catch_up, traffic::catch_up));
}
