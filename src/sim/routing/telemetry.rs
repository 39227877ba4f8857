//! Tells a planner that plans in real time how far each robot has got.

use bevy_ecs::prelude::*;

use super::forecast::Forecast;
use super::replan::{PlannerInput, busy};
use crate::planning::{Dynamics, Telemetry};
use crate::sim::model::{Body, Clock, Dwell, Job, Pause, Pose, RobotId, Route};

pub(crate) fn dynamics(body: &Body, clock: &Clock) -> Dynamics {
    let step_s = clock.plan_step_s;
    Dynamics {
        unladen_speed: body.unladen_speed * step_s,
        laden_speed: body.laden_speed * step_s,
        acceleration: body.acceleration * step_s * step_s,
        quarter_turn: body.quarter_turn_s / step_s,
        step_s,
        class: body.class,
    }
}

type Reporter = (
    &'static RobotId,
    &'static Body,
    &'static Pose,
    &'static Route,
    &'static Job,
    &'static Dwell,
    &'static Pause,
    &'static Forecast,
);

pub(crate) fn report(mut input: ResMut<PlannerInput>, clock: Res<Clock>, robots: Query<Reporter>) {
    let PlannerInput { agents, telemetry, .. } = &mut *input;
    telemetry.resize(agents.len(), Telemetry::default());
    for (robot, body, pose, route, job, dwell, pause, forecast) in &robots {
        let stay_s = match dwell {
            Dwell::Lasting { left_s } => *left_s + job.following_s(0),
            _ => job.step_under(0, pose).map_or(0.0, |step| step.dwell_s + job.following_s(0)),
        };
        let (mut heading, mut turning_s) = (pose.heading, -pose.turned_s);
        for command in &route.commands {
            turning_s += body.turn_s(std::mem::replace(&mut heading, command.heading), command.heading);
            if command.waypoint.is_some() {
                break;
            }
        }
        let dwell = |leg: usize| {
            let goal = agents[robot.index()].legs.get(leg)?.goal();
            let at = forecast.steps_covered + leg;
            Some((job.step_at(at, goal)?.dwell_s + job.following_s(at)) / clock.plan_step_s)
        };
        telemetry[robot.index()] = Telemetry {
            moves: pose.moves,
            end_moves: route.end_moves,
            along: pose.along,
            speed: pose.speed * clock.plan_step_s,
            busy: busy(pause.left_s + stay_s + turning_s, &clock),
            heading,
            laden: job.is_laden_after(forecast.steps_covered),
            has_work: job.steps().len() > forecast.steps_covered,
            dwells: [0, 1].map(|leg| dwell(leg).unwrap_or(0.0)),
        };
    }
}
