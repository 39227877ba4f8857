//! How busy each port and charger has been, and how long robots have waited for it.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::gauge::Gauges;
use super::load::LoadLog;
use super::record::Recorder;
use super::resources::ResourceUse;
use super::zones::ZoneLog;
use crate::floor::PortId;
use crate::sim::model::{Activity, Clock, Dwell, Fixed, Fleet, Job, Site, StepLog, Timesheet};
use crate::sim::service::FinishedSteps;
use crate::words::{ratio, rounded};

/// A row of `ports.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PortUse {
    pub(crate) port: String,
    pub(crate) kind: String,
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) served: u64,
    pub(crate) utilisation: f64,
    pub(crate) servers: usize,
    pub(crate) changeover_s: f64,
    pub(crate) occupancy: f64,
    pub(crate) level: String,
}

pub(crate) fn port_use(world: &World) -> Vec<PortUse> {
    let (floor, measured) = (world.resource::<Site>(), &world.resource::<Recorder>().measured);
    let measured_s = world.resource::<Clock>().now_s() - measured.since.time_s;
    let log = world.resource::<LoadLog>();
    let whole = log.whole();
    let ports = floor.ports.iter().zip(floor.port_names()).zip(&measured.ports).zip(0..);
    let charging_s = charges_under_way(world, measured_s);
    let rows = ports.map(|(((port, name), &(served, busy_s)), id)| {
        let (((x, y), level), servers) = (floor.grid.on_its_level(port.cell), floor.servers(PortId(id)));
        let utilisation = ratio(busy_s + charging_s[id], measured_s * servers as f64);
        let taken_share = ratio(log.ports[id].taken_s(whole.ports[id]), measured_s);
        PortUse {
            port: name.to_owned(),
            kind: port.kind.name().to_owned(),
            x,
            y,
            served,
            utilisation,
            servers,
            changeover_s: rounded(log.ports[id].changeover_s()),
            occupancy: if port.is_charger() { utilisation } else { taken_share },
            level: level.to_owned(),
        }
    });
    rows.collect()
}

/// By port. A charge is so long that leaving out the last would make a charger look idle.
fn charges_under_way(world: &World, measured_s: f64) -> Vec<f64> {
    let mut busy_s = vec![0.0; world.resource::<Site>().ports.len()];
    for &robot in &*world.resource::<Fleet>().0 {
        let (job, dwell) = world.entity(robot).components::<(&Job, &Dwell)>();
        if let (Some(step), Dwell::Lasting { left_s }) =
            (job.steps().front().filter(|step| step.is_errand()), dwell)
            && let Some(berth) = step.berth
        {
            busy_s[berth.port.0] += (step.dwell_s - left_s).min(measured_s);
        }
    }
    busy_s
}

pub(super) fn log_waits(
    mut log: ResMut<LoadLog>,
    // By robot, how long it had awaited chargers when it last left one.
    mut awaited_s: Local<Vec<f64>>,
    (steps, finished): (Res<StepLog>, Res<FinishedSteps>),
    (clock, fleet): (Res<Clock>, Fixed<Fleet>),
    timesheets: Query<&Timesheet>,
) {
    awaited_s.resize(fleet.0.len(), 0.0);
    let is_measured = clock.now_s() > log.warmup_s;
    let at_ports = steps
        .0
        .iter()
        .filter(|step| !step.follows)
        .filter_map(|step| Some((step.berth?.port, step.waited_s)));
    let at_chargers = finished.0.iter().filter(|done| done.step.is_errand()).filter_map(|done| {
        let now_s = timesheets.get(fleet.0[done.robot.index()]).ok()?.time_s(Activity::AwaitingCharger);
        Some((done.step.berth?.port, now_s - std::mem::replace(&mut awaited_s[done.robot.index()], now_s)))
    });
    for (port, wait_s) in at_ports.chain(at_chargers).filter(|_| is_measured) {
        log.ports[port.0].waits.add(wait_s);
    }
}

pub(crate) fn resource_use(world: &World) -> Vec<ResourceUse> {
    let ports = port_use(world).into_iter().zip(&world.resource::<LoadLog>().ports);
    let ports = ports.map(|(port, log)| ResourceUse {
        passages: port.served,
        ..log.waits.row(&port.port, &port.kind, port.utilisation)
    });
    ports
        .chain(world.get_resource::<ZoneLog>().into_iter().flat_map(ZoneLog::rows))
        .chain(Gauges::each(world).flat_map(|gauge| gauge.resources(world)))
        .collect()
}
