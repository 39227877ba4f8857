//! Ports that take breaks. A robot that is at one then, or comes to it, stands there until the break is over.

use bevy_ecs::prelude::*;

use crate::scenario::BreakSettings;
use crate::sim::model::{Clock, Dwell, Job, RobotId};
use crate::sim::schedule::{Phase, Setup};

/// Each break, and by port whether it takes it.
#[derive(Resource, Debug)]
struct Breaks {
    all: Vec<(BreakSettings, Vec<bool>)>,
    /// By robot, until when its dwell has been put off.
    put_off_s: Vec<f64>,
}

pub(super) fn plugin(setup: &mut Setup) {
    let (settings, floor) = (&setup.scenario.settings, &setup.scenario.floor);
    let with_ports = |rest: &BreakSettings| {
        let mut takes_it = vec![false; floor.ports.len()];
        rest.ports_on(floor).into_iter().flatten().for_each(|port| takes_it[port.0] = true);
        (rest.clone(), takes_it)
    };
    if !settings.ports.breaks.is_empty() {
        let all = settings.ports.breaks.iter().map(with_ports).collect();
        setup.world.insert_resource(Breaks { all, put_off_s: vec![0.0; settings.fleet.robots] });
        setup.systems.add(Phase::Prepare, put_off_work);
    }
}

/// By the whole rest of the break at once, so that the planner knows how long the port is taken.
fn put_off_work(
    mut breaks: ResMut<Breaks>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &Job, &mut Dwell)>,
) {
    let (Breaks { all, put_off_s }, now_s) = (&mut *breaks, clock.now_s());
    for (end_s, takes_it) in all.iter().filter_map(|(rest, takes_it)| Some((rest.end_s(now_s)?, takes_it))) {
        let end_s = if clock.is_discrete { end_s.ceil() } else { end_s };
        for (robot, job, mut dwell) in &mut robots {
            let until_s = &mut put_off_s[robot.index()];
            if let Dwell::Lasting { left_s } = &mut *dwell
                && job.steps()[0].berth.is_some_and(|berth| takes_it[berth.port.0])
            {
                *left_s += (end_s - until_s.max(now_s)).max(0.0);
                *until_s = until_s.max(end_s);
            }
        }
    }
}
