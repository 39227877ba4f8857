//! Replan: the planner is told where the routes end, and extends them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;

use super::Status;
use super::clock::Clock;
use super::job::Job;
use super::ledger::Ledger;
use super::outlook::Outlook;
use super::queues::{Hold, Standing};
use super::robot::{Body, Halt, RobotId, Route, Site, Timesheet};
use crate::floor::Cell;
use crate::mapf::{Agent, Leg};
use crate::planning::{Action, Effort, Planner, Request, Telemetry};

#[derive(Resource)]
pub(super) struct Planning {
    pub(super) planner: Box<dyn Planner>,
    pub(super) time_limit: Option<Duration>,
    pub(super) step_began: Instant,
    /// As in [`Request`].
    pub(super) rescued: Vec<usize>,
}

impl Planning {
    /// The planner's own counts, and the rescues if there were any.
    pub(super) fn counters(&self, tally: &PlannerTally) -> BTreeMap<String, u64> {
        let rescues = (tally.rescues > 0).then(|| ("rescues".to_owned(), tally.rescues));
        self.planner.counters().into_iter().chain(rescues).collect()
    }
}

/// A time limit covers the whole plan step, assignment included.
pub(super) fn start_stopwatch(mut planning: ResMut<Planning>) {
    planning.step_began = Instant::now();
}

/// The fleet as the planner sees it, by [`RobotId`].
#[derive(Resource, Debug)]
pub(super) struct Briefing {
    pub(super) agents: Vec<Agent>,
    pub(super) telemetry: Vec<Telemetry>,
}

/// The planner's answer for the current plan step, by [`RobotId`].
#[derive(Resource, Debug)]
pub(super) struct Actions(pub(super) Vec<Action>);

#[derive(Resource, Debug, Default)]
pub(super) struct PlannerTally {
    pub(super) time: Duration,
    pub(super) replans: u64,
    pub(super) fallbacks: u64,
    pub(super) rescues: u64,
    /// The plan steps in which the latest replan was one that fell back.
    pub(super) fallback_steps: u64,
    is_fallen_back: bool,
}

/// What a robot's legs in the [`Briefing`] were last made from. They seldom change from step to step.
#[derive(Component, Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Briefed {
    /// Numbers of stops, counted from the robot's first.
    stops: Range<u64>,
    spot: Option<Cell>,
    laden: bool,
}

pub(super) fn brief_planner(
    mut briefing: ResMut<Briefing>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &Body, &Route, &Job, &Outlook, &Standing, &mut Briefed)>,
) {
    for (robot, body, route, job, outlook, standing, mut briefed) in &mut robots {
        let agent = &mut briefing.agents[robot.index()];
        agent.start = route.end;
        agent.heading = route.end_heading;
        agent.ready = clock.steps(outlook.busy_s - clock.until_plan_step_s());

        let first = outlook.stops_covered;
        let is_far = |distance: u32| {
            job.stops().get(first).is_some_and(|stop| stop.table.distance(route.end) > distance)
        };
        let (end, spot) = match &standing.hold {
            Hold::None => (job.stops().len(), None),
            Hold::OnSpot(table) | Hold::Visiting(table) => {
                (first, Some(table).filter(|table| table.goal() != route.end))
            }
            Hold::StandingOff(distance) => (first + usize::from(is_far(*distance)), None),
        };
        let (done, laden) = (job.stops_done(), job.is_laden_after(first));
        let stops = done + first as u64..done + end as u64;
        if briefed.set_if_neq(Briefed { stops, spot: spot.map(|table| table.goal()), laden }) {
            let pace = |laden| clock.pace(body, laden);
            let leg =
                |table, dwell_s, laden| Leg::new(Arc::clone(table), pace(laden), clock.steps(dwell_s), laden);
            agent.legs.clear();
            agent.legs.extend(spot.map(|table| leg(table, 0.0, laden)));
            agent.legs.extend(
                job.stops().range(first..end).map(|stop| leg(&stop.table, stop.dwell_s, stop.is_laden())),
            );
            agent.idle_pace = pace(job.is_laden_after(end));
        }
    }
}

/// Whether the planner leaves the queues at ports to the simulator.
pub(super) fn leaves_queues(planning: Res<Planning>) -> bool {
    planning.planner.admissions().is_none()
}

pub(super) fn plan(
    mut planning: ResMut<Planning>,
    mut actions: ResMut<Actions>,
    mut tally: ResMut<PlannerTally>,
    mut halt: ResMut<Halt>,
    (briefing, ledger): (Res<Briefing>, Res<Ledger>),
    clock: Res<Clock>,
    site: Res<Site>,
) {
    actions.0.fill(Action::Wait);
    if halt.0.is_some() {
        return;
    }
    let started = Instant::now();
    let rescued = std::mem::take(&mut planning.rescued);
    let request = Request {
        rescued: &rescued,
        telemetry: &briefing.telemetry,
        grid: &site.grid,
        agents: &briefing.agents,
        step: clock.plan_step,
        rings: ledger.rings,
        // However long the rest has taken, the planner has half.
        deadline: planning.time_limit.map(|limit| (planning.step_began + limit).max(started + limit / 2)),
    };
    match planning.planner.plan(&request, &mut actions.0) {
        Ok(effort) => {
            tally.replans += u64::from(effort != Effort::Followed);
            tally.fallbacks += u64::from(effort == Effort::FellBack);
            tally.is_fallen_back =
                effort == Effort::FellBack || (tally.is_fallen_back && effort == Effort::Followed);
            tally.fallback_steps += u64::from(tally.is_fallen_back);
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

pub(super) fn note_admissions(
    planning: Res<Planning>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &Route, &mut Standing, &mut Timesheet)>,
) {
    let Some(admissions) = planning.planner.admissions() else { return };
    for (robot, route, mut standing, mut timesheet) in &mut robots {
        standing.admission = admissions[robot.index()];
        if standing.admission.is_held_back() && route.commands.is_empty() {
            timesheet.held_back_s += clock.plan_step_s;
        }
    }
}
