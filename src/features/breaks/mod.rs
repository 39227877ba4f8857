//! Ports that take breaks. A robot that is at one then, or comes to it, stands there until the break is over.

use bevy_ecs::prelude::*;

use super::feature::Feature;
use crate::scenario::BreakSettings;
use crate::sim::model::{Clock, Dwell, Job, RobotId};
use crate::sim::schedule::{Phase, Setup};
use crate::words::duration;

#[derive(Resource, Debug)]
struct Breaks {
    by_port: Vec<Vec<BreakSettings>>,
    /// By robot, until when its dwell has been put off.
    put_off_s: Vec<f64>,
}

pub(super) const FEATURE: Feature = Feature {
    install,
    assumptions: |scenario| {
        vec![("Breaks", scenario.settings.ports.breaks.iter().map(describe).collect::<Vec<_>>().join("; "))]
    },
    left_out: |scenario| {
        Vec::from_iter(scenario.settings.ports.breaks.is_empty().then_some("breaks at ports"))
    },
    ..Feature::NONE
};

fn install(setup: &mut Setup) {
    let settings = &setup.scenario.settings;
    let all = settings.ports.breaks.clone();
    if !all.is_empty() {
        let put_off_s = vec![0.0; settings.fleet.robots];
        setup.world.insert_resource(Breaks { by_port: setup.scenario.breaks_by_port(), put_off_s });
        let is_on = move |clock: Res<Clock>| all.iter().any(|rest| rest.end_s(clock.now_s()).is_some());
        setup.systems.add_if(Phase::Prepare, is_on, put_off_work);
    }
}

/// By the whole rest of the break at once, so that the planner knows how long the port is taken.
fn put_off_work(
    mut breaks: ResMut<Breaks>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &Job, &mut Dwell)>,
) {
    let (Breaks { by_port, put_off_s }, now_s) = (&mut *breaks, clock.now_s());
    for (robot, job, mut dwell) in &mut robots {
        let Dwell::Lasting { left_s } = &mut *dwell else { continue };
        let Some(berth) = job.steps()[0].berth else { continue };
        for end_s in by_port[berth.port.0].iter().filter_map(|rest| rest.end_s(now_s)) {
            let (end_s, until_s) = (clock.in_whole_steps(end_s), &mut put_off_s[robot.index()]);
            *left_s += (end_s - until_s.max(now_s)).max(0.0);
            *until_s = until_s.max(end_s);
        }
    }
}

fn describe(BreakSettings { ports, at_s, for_s, every_s }: &BreakSettings) -> String {
    let (who, again) = (
        if ports.is_empty() { "all ports".to_owned() } else { ports.join(", ") },
        every_s.map(|every_s| format!(" and then every {}", duration(every_s))),
    );
    format!("{who} for {}, after {}{}", duration(*for_s), duration(*at_s), again.unwrap_or_default())
}
