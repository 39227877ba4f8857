//! Says GO or STOP to each robot at each tick, and lets the kit's motion have its way.
//!
//! It keeps the planned order of visits to each cell. A robot may set off behind one that is leaving straight ahead, since
//! the kit then holds it as close as it may be.

use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;

use crate::features::league::rules::{Act, Delays, Motion, State, TickRecord};
use crate::floor::Point;
use crate::sim::model::{
    Activity, Clock, Command, Fixed, Fleet, Job, Pose, Position, RobotId, Route, Site, Timesheet,
};

#[derive(Resource)]
pub(super) struct Executor {
    pub(super) motion: Motion,
    pub(super) delays: Delays,
    /// By robot: how many of its route's commands have taken effect, and the moves that it has made.
    pub(super) staged: Vec<usize>,
    pub(super) moves: Vec<u32>,
}

impl Executor {
    pub(super) fn new(motion: Motion, delays: Delays) -> Self {
        Self { staged: vec![0; motion.robots.len()], moves: vec![0; motion.robots.len()], motion, delays }
    }

    fn request(&self, state: &State, command: &Command, job: &Job) -> Act {
        if state.heading != command.heading {
            let is_clockwise = state.heading.towards(command.heading) == state.heading.turned(1);
            return if is_clockwise { Act::Clockwise } else { Act::Anticlockwise };
        }
        let is_next = command.waypoint.is_some_and(|waypoint| {
            waypoint.after.is_none_or(|visit| {
                let (moves, leader) =
                    (self.moves[visit.robot.index()], &self.motion.robots[visit.robot.index()]);
                moves > visit.moves
                    || (moves == visit.moves
                        && visit.exit == state.heading
                        && leader.heading == state.heading)
            })
        });
        // It stays on an errand until that has counted.
        if state.counter > 0 || (is_next && job.step_at(0, state.cell).is_none()) {
            Act::Forward
        } else {
            Act::Wait
        }
    }
}

pub(super) fn stage(mut executor: ResMut<Executor>, routes: Query<(&RobotId, &Route)>) {
    routes.iter().for_each(|(robot, route)| executor.staged[robot.index()] = route.commands.len());
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Runner {
    job: &'static Job,
    route: &'static mut Route,
    pose: &'static mut Pose,
    position: &'static mut Position,
    timesheet: &'static mut Timesheet,
}

pub(super) fn drive(
    (mut executor, mut record): (ResMut<Executor>, ResMut<TickRecord>),
    (clock, site, fleet): (Res<Clock>, Fixed<Site>, Fixed<Fleet>),
    mut robots: Query<Runner>,
) {
    let (executor, record, tick) = (&mut *executor, &mut *record, clock.now_s() as u64);
    record.delays = executor.delays.begin(tick);
    record.robots.clear();
    for (robot, runner) in robots.iter_many(&*fleet.0).enumerate() {
        let state = executor.motion.robots[robot];
        let may_act = executor.staged[robot] > 0 && !executor.delays.latest[robot].contains(&tick);
        let command = runner.route.commands.first().filter(|_| may_act);
        let asked = command.map_or(Act::Wait, |command| executor.request(&state, command, runner.job));
        record.robots.push((state, asked, Act::Wait));
    }
    let mut acts: Vec<Act> = record.robots.iter().map(|&(_, asked, _)| asked).collect();
    executor.motion.tick(&site.grid, &mut acts);
    for (robot, (act, (before, _, done))) in acts.into_iter().zip(&mut record.robots).enumerate() {
        let Ok(mut runner) = robots.get_mut(fleet.0[robot]) else { continue };
        let activity = match (act, runner.job.steps().is_empty()) {
            _ if executor.delays.latest[robot].contains(&tick) => Activity::Stalled,
            (_, true) => Activity::Idle,
            (Act::Wait, _) => Activity::Blocked,
            _ if runner.job.is_laden_now() => Activity::DrivingLaden,
            _ => Activity::DrivingUnladen,
        };
        runner.timesheet.book(activity, clock.tick_s);
        *done = act;
        if act == Act::Wait {
            continue;
        }
        let state @ State { cell, heading, .. } = executor.motion.robots[robot];
        let command = runner.route.commands[0];
        if state.counter == 0
            && (cell != before.cell || (command.waypoint.is_none() && heading == command.heading))
        {
            runner.route.commands.remove(0);
            executor.staged[robot] -= 1;
        }
        executor.moves[robot] += u32::from(cell != before.cell);
        let (along, (dx, dy)) = (f64::from(state.along()) / clock.plan_step_s, heading.delta());
        *runner.pose = Pose { cell, heading, moves: executor.moves[robot], along, ..*runner.pose };
        runner.position.0 = site.grid.centre(cell) + Point { x: f64::from(dx), y: f64::from(dy) } * along;
        runner.timesheet.distance += f64::from(act == Act::Forward) / clock.plan_step_s;
    }
}
