//! When each robot will be through with its route, as far as the last update lets anyone tell.
//!
//! The commands are played through in the order of their visits, with no delay but the likely rest of those under way.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;

use super::executor::Executor;
use crate::features::league::keys::LeagueSettings;
use crate::floor::Direction;
use crate::sim::model::{Clock, Command, RobotId, Route};
use crate::sim::routing::Forecast;

/// A robot that is no further behind than this gets its next move. With less, queues run dry between updates. With more,
/// robots are tied to an order of visits that delays have outdated.
const SLACK_ACTIONS: f64 = 0.5;

/// One robot, in ticks.
#[derive(Clone, Default)]
struct Prospect {
    /// When it is through with the commands that have been played, and the way that it then faces.
    free: f64,
    heading: Direction,
    /// The moves that it had made at the update, and when each since then ends.
    moves: u32,
    arrivals: Vec<f64>,
    /// How many commands have been taken in since the update's, and those that have yet to be played.
    taken: usize,
    to_play: VecDeque<Command>,
}

#[derive(Resource)]
pub(super) struct Foresight {
    prospects: Vec<Prospect>,
    action: f64,
    period: f64,
    delay: [f64; 2],
    updated: f64,
}

impl Foresight {
    pub(super) fn new(robots: usize, league: &LeagueSettings, period: f64) -> Self {
        Self {
            prospects: vec![Prospect::default(); robots],
            action: league.action_ticks.into(),
            period,
            delay: league.delay_ticks.map(f64::from),
            updated: 0.0,
        }
    }

    /// Plays all that is left, none of it before a time.
    fn play(&mut self, from: f64) {
        // Each robot, with the moves that it must have made. A leader's later ones may wait for its follower.
        let mut stack: Vec<(usize, u32)> = (0..self.prospects.len()).map(|robot| (robot, u32::MAX)).collect();
        while let Some(&(robot, moves)) = stack.last() {
            let own = &self.prospects[robot];
            let Some(&command) =
                own.to_play.front().filter(|_| own.moves + (own.arrivals.len() as u32) < moves)
            else {
                stack.pop();
                continue;
            };
            let mut clear = 0.0;
            if let Some(visit) = command.waypoint.and_then(|waypoint| waypoint.after) {
                let leader = &self.prospects[visit.robot.index()];
                match visit.moves.checked_sub(leader.moves).map(|later| leader.arrivals.get(later as usize)) {
                    Some(None) => {
                        stack.push((visit.robot.index(), visit.moves + 1));
                        continue;
                    }
                    Some(Some(&left)) => {
                        clear = if visit.exit == command.heading { left - self.action } else { left }
                    }
                    None => {}
                }
            }
            let own = &mut self.prospects[robot];
            own.to_play.pop_front();
            own.free = own.free.max(from)
                + f64::from(std::mem::replace(&mut own.heading, command.heading).turns_to(command.heading))
                    * self.action;
            if command.waypoint.is_some() {
                own.free = own.free.max(clear) + self.action;
                own.arrivals.push(own.free);
            }
        }
    }
}

pub(super) fn update(
    mut foresight: ResMut<Foresight>,
    executor: Res<Executor>,
    clock: Res<Clock>,
    routes: Query<(&RobotId, &Route)>,
) {
    let ([least, most], now) = (foresight.delay, clock.now_s());
    for (robot, route) in &routes {
        let (state, delay) = (&executor.motion.robots[robot.index()], &executor.delays.latest[robot.index()]);
        // The kit tells who was delayed in the last tick, and the bounds of a delay, but not its end.
        let lasted = now - delay.start as f64;
        let rest = if delay.contains(&(now as u64 - 1)) {
            (least.max(lasted) + most.max(lasted)) / 2.0 - lasted
        } else {
            0.0
        };
        foresight.prospects[robot.index()] = Prospect {
            free: now + rest - f64::from(state.counter),
            heading: state.heading,
            moves: executor.moves[robot.index()],
            to_play: route.commands.iter().copied().collect(),
            ..Prospect::default()
        };
    }
    foresight.updated = now;
    foresight.play(0.0);
}

pub(super) fn brief_planner(
    mut foresight: ResMut<Foresight>,
    executor: Res<Executor>,
    clock: Res<Clock>,
    mut robots: Query<(&RobotId, &Route, &mut Forecast)>,
) {
    for (robot, route, _) in &robots {
        let prospect = &mut foresight.prospects[robot.index()];
        let new = &route.commands[executor.staged[robot.index()] + prospect.taken..];
        prospect.to_play.extend(new);
        prospect.taken += new.len();
    }
    let next_update = foresight.updated + foresight.period;
    foresight.play(next_update);

    let due = clock.now_s() + foresight.period + SLACK_ACTIONS * foresight.action;
    for (robot, _, mut forecast) in &mut robots {
        forecast.busy_s = (foresight.prospects[robot.index()].free - due).max(0.0);
    }
}
