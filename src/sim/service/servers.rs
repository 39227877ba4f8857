//! A place with fewer servers than berths, such as a chute that is reached from any side, serves robots in the order
//! in which they came to stand on it.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;

use crate::floor::PortId;
use crate::sim::model::{Dwell, Fixed, Fleet, Job, Place, Places, Pose, RobotId};

pub(super) fn begin_service(
    mut waiting: Local<Vec<RobotId>>,
    (fleet, register): (Fixed<Fleet>, Fixed<Places>),
    places: Query<&Place>,
    mut robots: Query<(&RobotId, &Job, &Pose, &mut Dwell)>,
) {
    let gate = |job: &Job, pose: &Pose| {
        Some(
            job.step_under(0, pose)
                .filter(|step| step.is_gated && !step.is_errand() && !step.is_call())?
                .berth?
                .port,
        )
    };
    let mut serving: BTreeMap<PortId, usize> = BTreeMap::new();
    for (robot, job, pose, dwell) in &robots {
        match (gate(job, pose), dwell) {
            (Some(port), Dwell::Lasting { .. }) => *serving.entry(port).or_default() += 1,
            (Some(_), Dwell::NotBegun) if !waiting.contains(robot) => waiting.push(*robot),
            _ => {}
        }
    }
    waiting.retain(|robot| {
        let Ok((_, job, pose, mut dwell)) = robots.get_mut(fleet.0[robot.index()]) else { return false };
        let Some(port) = gate(job, pose) else { return false };
        let busy = serving.entry(port).or_default();
        if places.get(register.of(port)).is_ok_and(|place| *busy >= place.servers) {
            return true;
        }
        *busy += 1;
        *dwell = Dwell::Lasting { left_s: job.steps()[0].dwell_s };
        false
    });
}
