//! Replan: the planner is told where the routes end, and extends them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::dependency_graph::{Actions, DependencyGraph};
use super::forecast::Forecast;
use super::overtime::Overtime;
use crate::floor::{Cell, DistanceTable, Grid, MobilityClass};
use crate::mapf::{Agent, Leg};
use crate::planning::{Action, Effort, Planner, Report, Request, Telemetry};
use crate::sim::model::{
    Body, Clock, Fixed, Halt, Hold, Job, QueueState, RobotId, Route, Site, Status, Tables, Timesheet,
};

#[derive(Resource)]
pub(crate) struct Planning {
    pub(crate) planner: Box<dyn Planner>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) step_began: Instant,
    pub(crate) overtime: Overtime,
    /// Those that took longer than the limit, assignment included. `None` if they are not counted.
    pub(super) late_steps: Option<u64>,
    /// As in [`Request`].
    pub(crate) rescued: Vec<usize>,
    pub(super) answered_step: Option<u64>,
}

impl Planning {
    /// Whether the planner leaves the queues at ports to the simulator.
    pub(crate) fn leaves_queues(&self) -> bool {
        !self.planner.capabilities().keeps_queues
    }

    /// Which of the planner's engines has run. Empty if it has but one, or was never asked.
    pub(crate) fn engine(&self) -> &'static str {
        self.answered_step.and(self.planner.capabilities().engine).unwrap_or_default()
    }

    /// The planner's own counts, and the simulator's about it.
    pub(crate) fn counters(&self, tally: &PlannerTally) -> BTreeMap<String, u64> {
        let ours = [
            ("rescues", tally.rescues),
            ("refused_moves", tally.refused_moves),
            ("timeouts", self.overtime.timeouts()),
        ];
        let ours = ours
            .into_iter()
            .filter(|&(_, count)| count > 0)
            .chain(self.late_steps.map(|late| ("late_steps", late)));
        self.planner
            .counters()
            .into_iter()
            .chain(ours.map(|(name, count)| (name.to_owned(), count)))
            .collect()
    }
}

/// A time limit covers the whole plan step, assignment included.
pub(crate) fn start_stopwatch(mut planning: ResMut<Planning>) {
    planning.step_began = Instant::now();
}

/// The fleet as the planner sees it, by [`RobotId`].
#[derive(Resource, Debug)]
pub(crate) struct PlannerInput {
    pub(crate) agents: Vec<Agent>,
    pub(crate) telemetry: Vec<Telemetry>,
    pub(crate) reports: Vec<Report>,
}

/// [`Telemetry::busy`] of a robot that is busy for so long from now.
pub(super) fn busy(busy_s: f64, clock: &Clock) -> f64 {
    (busy_s - clock.until_plan_step_s()) / clock.plan_step_s
}

#[derive(Resource, Debug, Default)]
pub(crate) struct PlannerTally {
    pub(crate) time: Duration,
    /// That of each plan step before the planner is asked.
    pub(crate) assignment_time: Duration,
    pub(crate) replans: u64,
    pub(crate) fallbacks: u64,
    pub(crate) rescues: u64,
    /// Those that would have broken the rule of a zone.
    pub(super) refused_moves: u64,
    /// The plan steps in which the latest replan was one that fell back.
    pub(crate) fallback_steps: u64,
    is_fallen_back: bool,
}

/// What a robot's legs in the [`PlannerInput`] were last made from. They seldom change from step to step.
#[derive(Component, Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Briefed {
    /// Numbers of steps, counted from the robot's first.
    steps: Range<u64>,
    redirections: u32,
    spot: Option<Cell>,
    laden: bool,
}

pub(crate) fn brief_planner(
    mut input: ResMut<PlannerInput>,
    (clock, site, mut tables): (Res<Clock>, Fixed<Site>, ResMut<Tables>),
    mut robots: Query<(&RobotId, &Body, &Route, &Job, &Forecast, &QueueState, &mut Briefed)>,
) {
    for (robot, body, route, job, forecast, queue_state, mut briefed) in &mut robots {
        let agent = &mut input.agents[robot.index()];
        agent.start = route.end;
        agent.heading = route.end_heading;
        agent.ready = clock.steps(forecast.busy_s - clock.until_plan_step_s());

        let first = forecast.steps_covered;
        let is_far = |distance: u32| job.way(first).is_some_and(|table| table.distance(route.end) > distance);
        let (end, spot) = match &queue_state.hold {
            Hold::None => (job.steps().len(), None),
            Hold::OnSpot(table) | Hold::Visiting(table) => {
                (first, Some(table).filter(|table| table.goal() != route.end))
            }
            Hold::StandingOff(distance) => (first + usize::from(is_far(*distance)), None),
        };
        let (end, spot) = if site.grid.levels().is_some() {
            on_its_level(&site.grid, job, route, (first..end, spot))
        } else {
            (end, spot)
        };
        let (done, laden) = (job.steps_done(), job.is_laden_after(first));
        agent.has_work = job.steps().len() > first;
        let steps = done + first as u64..done + end as u64;
        if briefed.set_if_neq(Briefed {
            steps,
            redirections: job.redirections(),
            spot: spot.map(|table| table.goal()),
            laden,
        }) {
            let pace = |laden| clock.pace(body, laden);
            let leg = |table, dwell_s, laden| Leg::new(table, pace(laden), clock.steps(dwell_s), laden);
            agent.legs.clear();
            let mut own_table = |goal, laden| tables.0.for_robot(&site.grid, goal, laden, body.class);
            agent.legs.extend(spot.map(|spot| leg(own_table(spot.goal(), laden), 0.0, laden)));
            agent.legs.extend(job.steps().range(first..end).map(|step| {
                let table = match body.class {
                    MobilityClass::UNRESTRICTED => Arc::clone(&step.table),
                    _ => own_table(step.cell, step.is_laden),
                };
                leg(table, step.dwell_s, step.is_laden)
            }));
            (agent.idle_pace, agent.is_laden) = (pace(job.is_laden_after(end)), laden);
        }
    }
}

/// A planner is given only the steps before the next ride, or else the lift's landing. Returns the end of those steps, and the
/// place to drive to first.
fn on_its_level<'a>(
    grid: &Grid,
    job: &'a Job,
    route: &Route,
    (steps, spot): (Range<usize>, Option<&'a Arc<DistanceTable>>),
) -> (usize, Option<&'a Arc<DistanceTable>>) {
    let landing = job.via(steps.start).filter(|table| !steps.is_empty() && table.goal() != route.end);
    let end = steps.clone().find(|&at| !grid.are_level(job.steps()[at].cell, route.end));
    (end.unwrap_or(steps.end), spot.or(landing).filter(|table| grid.are_level(table.goal(), route.end)))
}

#[derive(SystemParam)]
pub(crate) struct Replanner<'w, 's> {
    planning: ResMut<'w, Planning>,
    input: ResMut<'w, PlannerInput>,
    actions: ResMut<'w, Actions>,
    tally: ResMut<'w, PlannerTally>,
    halt: ResMut<'w, Halt>,
    graph: Res<'w, DependencyGraph>,
    site: Fixed<'s, Site>,
}

pub(crate) fn plan(mut replanner: Replanner, clock: Res<Clock>) {
    if replanner.planning.overtime.is_waiting() {
        return replanner.planning.overtime.pay(&mut replanner.actions.0);
    }
    let now = Instant::now();
    replanner.tally.assignment_time += now - replanner.planning.step_began;
    replanner.ask(&clock, now);
}

impl Replanner<'_, '_> {
    /// Asks the planner about a fleet that has not changed since the last step.
    pub(crate) fn leaves_all_still(&mut self, clock: &Clock) -> bool {
        let busy = busy(0.0, clock);
        self.input.telemetry.iter_mut().for_each(|telemetry| telemetry.busy = busy);
        self.ask(clock, Instant::now());
        self.halt.0.is_none()
            && self.planning.planner.releases().is_empty()
            && self.actions.0.iter().all(|action| *action == Action::Wait)
    }

    /// Once for each plan step, however often it is called.
    fn ask(&mut self, clock: &Clock, started: Instant) {
        let Self { planning, input, actions, tally, halt, graph, site } = self;
        if planning.answered_step.replace(clock.plan_step) == Some(clock.plan_step) {
            return;
        }
        actions.0.fill(Action::Wait);
        if halt.0.is_some() {
            return;
        }
        let rescued = std::mem::take(&mut planning.rescued);
        let request = Request {
            rescued: &rescued,
            telemetry: &input.telemetry,
            reports: &input.reports,
            grid: &site.grid,
            agents: &input.agents,
            step: clock.plan_step - planning.overtime.waited_steps,
            rings: graph.rings,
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
        let ended = Instant::now();
        tally.time += ended - started;
        let step_time = ended - planning.step_began;
        let is_late = planning.time_limit.is_some_and(|limit| step_time > limit);
        planning.late_steps = planning.late_steps.map(|late| late + u64::from(is_late));
        planning.overtime.charge(step_time, &mut actions.0);
    }
}

pub(crate) fn note_admissions(
    planning: Res<Planning>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &Route, &mut QueueState, &mut Timesheet)>,
) {
    let admissions = planning.planner.admissions();
    for (robot, route, mut queue_state, mut timesheet) in &mut robots {
        queue_state.admission = admissions[robot.index()];
        if queue_state.admission.is_held_back() && route.commands.is_empty() {
            timesheet.held_back_s += clock.plan_step_s;
        }
    }
}
