//! Record: figures from events. Nothing here steers a robot.

mod flows;
mod gauge;
mod hash;
mod histogram;
mod load;
mod network;
mod ports;
mod record;
mod resources;
mod row;
mod stands;
mod steadiness;
mod summary;
mod traffic;
mod verdict;
mod zones;

pub(crate) use self::flows::{Deliveries, FlowUse};
pub(crate) use self::gauge::{Gauge, Gauges};
pub(crate) use self::hash::StateHash;
pub(crate) use self::histogram::Histogram;
use self::load::LoadLog;
pub(crate) use self::ports::{PortUse, port_use, resource_use};
use self::record::Recorder;
pub(crate) use self::record::{
    RobotUse, Tally, distance_m, port_service, robot_use, tally, unfinished_interval,
};
pub(crate) use self::resources::{ResourceUse, Waits};
pub use self::row::Summary;
pub(crate) use self::steadiness::Trend;
pub(crate) use self::summary::{COMMIT, VERSION, deliveries, flow_use, summarise, trend, turns};
pub(crate) use self::traffic::{CellUse, Traffic};
pub(crate) use self::verdict::{added_robots, want_of_stock};
use crate::sim::model::Body;
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::has_step_ended;

pub(crate) fn install(Setup { scenario, world, systems, .. }: &mut Setup, bodies: &[Body]) {
    world.insert_resource(LoadLog::new(scenario, world, bodies));
    world.insert_resource(Recorder::new(scenario));
    world.insert_resource(Traffic::new(scenario));
    systems.add(Phase::Record, record::record);
    systems.add_if(Phase::Record, has_step_ended, ports::log_waits);
    systems.add(Phase::Record, traffic::sample_traffic);
    if let Some(log) = zones::ZoneLog::new(scenario, bodies) {
        world.insert_resource(log);
        systems.add(Phase::Record, zones::log_zones);
        systems.add(Phase::CatchUp, zones::catch_up);
    }
    world.insert_resource(stands::Stands::new(scenario, bodies));
    systems.add_if(Phase::Record, stands::time_stands, stands::explain_stands);
    systems.add(Phase::LookAhead, record::expect_next_row);
    systems.add(Phase::LookAhead, traffic::await_warm_up);
    systems.add(Phase::CatchUp, record::catch_up);
    systems.add(Phase::CatchUp, traffic::catch_up);
}
