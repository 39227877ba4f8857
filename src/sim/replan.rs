//! Replan: the planner is told where the routes end, and extends them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;

use super::Status;
use super::clock::Clock;
use super::job::Job;
use super::outlook::Outlook;
use super::queues::{Hold, Standing};
use super::robot::{Body, Halt, RobotId, Route, Site};
use crate::floor::DistanceTable;
use crate::mapf::{Agent, Leg};
use crate::planning::{Action, Effort, Planner, Request};

#[derive(Resource)]
pub(super) struct Planning {
    pub(super) planner: Box<dyn Planner>,
    pub(super) rings: bool,
    pub(super) time_limit: Option<Duration>,
}

/// The fleet as the planner sees it, by [`RobotId`].
#[derive(Resource, Debug)]
pub(super) struct Briefing(pub(super) Vec<Agent>);

/// The planner's answer for the current plan step, by [`RobotId`].
#[derive(Resource, Debug)]
pub(super) struct Actions(pub(super) Vec<Action>);

#[derive(Resource, Debug, Default)]
pub(super) struct PlannerTally {
    pub(super) time: Duration,
    pub(super) replans: u64,
    pub(super) fallbacks: u64,
}

pub(super) fn brief_planner(
    mut briefing: ResMut<Briefing>,
    clock: Res<Clock>,
    robots: Query<(&RobotId, &Body, &Route, &Job, &Outlook, &Standing)>,
) {
    for (robot, body, route, job, outlook, standing) in &robots {
        let agent = &mut briefing.0[robot.index()];
        agent.start = route.end;
        agent.heading = route.end_heading;
        agent.ready = clock.steps(outlook.busy_s - clock.until_plan_step_s());

        let pace = |laden| clock.steps(1.0 / body.speed(laden)).max(1);
        let mut stops = job.stops.range(outlook.stops_covered..);
        let laden = job.is_laden_after(outlook.stops_covered);
        let mut legs = 0;
        // Legs rarely change from step to step, so those that stand are left as they are.
        let mut add_leg = |table: &Arc<DistanceTable>, dwell_s: f64, laden: bool| {
            let dwell = clock.steps(dwell_s);
            let stands =
                |leg: &Leg| Arc::ptr_eq(&leg.table, table) && (leg.dwell, leg.laden) == (dwell, laden);
            if !agent.legs.get(legs).is_some_and(stands) {
                agent.legs.truncate(legs);
                agent.legs.push(Leg { table: Arc::clone(table), pace: pace(laden), dwell, laden });
            }
            legs += 1;
        };
        match &standing.hold {
            Hold::None => stops.for_each(|stop| add_leg(&stop.table, stop.dwell_s, stop.is_laden())),
            Hold::OnSpot(table) if table.goal() != route.end => add_leg(table, 0.0, laden),
            Hold::OnSpot(_) => {}
            Hold::StandingOff(distance) => {
                if let Some(stop) = stops.next().filter(|stop| stop.table.distance(route.end) > *distance) {
                    add_leg(&stop.table, stop.dwell_s, laden);
                }
            }
        }
        agent.legs.truncate(legs);
        agent.idle_pace = pace(laden && !matches!(standing.hold, Hold::None));
    }
}

pub(super) fn plan(
    mut planning: ResMut<Planning>,
    mut actions: ResMut<Actions>,
    mut tally: ResMut<PlannerTally>,
    mut halt: ResMut<Halt>,
    briefing: Res<Briefing>,
    clock: Res<Clock>,
    site: Res<Site>,
) {
    actions.0.fill(Action::Wait);
    if halt.0.is_some() {
        return;
    }
    let started = Instant::now();
    let request = Request {
        grid: &site.grid,
        agents: &briefing.0,
        step: clock.plan_step,
        rings: planning.rings,
        deadline: planning.time_limit.map(|limit| started + limit),
    };
    match planning.planner.plan(&request, &mut actions.0) {
        Ok(effort) => {
            tally.replans += u64::from(effort != Effort::Followed);
            tally.fallbacks += u64::from(effort == Effort::FellBack);
        }
        Err(error) => {
            actions.0.fill(Action::Wait);
            halt.0 = Some((
                Status::PlannerFailed,
                format!("the planner failed at step {}: {error}", request.step),
            ));
        }
    }
    tally.time += started.elapsed();
}
