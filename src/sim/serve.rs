//! Serve ports: a stay that has ended loads or unloads the robot, and may finish its task.

use bevy_ecs::prelude::*;

use super::clock::Clock;
use super::demand::Board;
use super::events::{Event, Events, Package};
use super::job::{Departure, HeldTask, Job, Logbook, Stay, Stop};
use super::robot::{Body, Fleet, RobotId, Site};
use crate::floor::{Gait, Grid, QuickestRoutes};

/// Works out what a leg would take on an empty floor.
#[derive(Resource, Debug)]
pub(super) struct Yardstick(pub(super) QuickestRoutes);

impl Yardstick {
    /// The time to drive the quickest route, and to stay.
    fn ideal_s(&mut self, grid: &Grid, body: &Body, from: Departure, stop: &Stop) -> f64 {
        let Body { acceleration, quarter_turn_s, .. } = *body;
        let gait = Gait { speed: body.speed(stop.is_laden()), acceleration, quarter_turn_s };
        let driving_s = self.0.time_s(grid, &stop.table, (from.cell, from.heading), gait);
        (driving_s - from.head_start_s).max(0.0) + stop.dwell_s
    }
}

pub(super) fn serve_ports(
    mut events: ResMut<Events>,
    mut yardstick: ResMut<Yardstick>,
    mut board: ResMut<Board>,
    clock: Res<Clock>,
    site: Res<Site>,
    fleet: Res<Fleet>,
    mut robots: Query<(&RobotId, &Body, &mut Stay, &mut Job, &mut Logbook)>,
) {
    let ended = robots.iter().filter_map(|(&robot, _, stay, ..)| match *stay {
        Stay::Ended(departure) => Some((robot, departure)),
        _ => None,
    });
    let mut ended: Vec<(RobotId, Departure)> = ended.collect();
    ended.sort_unstable_by_key(|&(robot, _)| robot);
    for (robot, departure) in ended {
        let Ok((_, body, mut stay, mut job, logbook)) = robots.get_mut(fleet.0[robot.index()]) else {
            continue;
        };
        let logbook = logbook.into_inner();
        let (Some(stop), Some(held)) = (job.finish_stop(), logbook.tasks.front_mut()) else { continue };
        let (set_off, at_s) = (std::mem::replace(&mut logbook.departure, departure), departure.at_s);
        *stay = Stay::NotBegun;

        let shortest_s = if clock.is_discrete { clock.tick_s } else { 0.0 };
        let spent_s = at_s - set_off.at_s;
        held.spent_s += spent_s;
        held.ideal_s += yardstick.ideal_s(&site.grid, body, set_off, &stop).max(shortest_s);
        if stop.index == 0 {
            held.loaded_s = at_s;
        }
        let Stop { index, port, dwell_s, .. } = stop;
        events.push(Event::StopServed { task: held.task.id, robot, index, port, dwell_s, at_s });
        let Some(held) = logbook.tasks.pop_front_if(|_| stop.is_last) else { continue };
        if let Some(carrier) = held.task.carrier.filter(|_| stop.meeting.is_some()) {
            board.aboard.entry(carrier).or_default().push(held);
            continue;
        }
        let handed_over = board.aboard.remove(&held.task.id).unwrap_or_default();
        for HeldTask { task, assigned_s, loaded_s, spent_s, ideal_s } in [held].into_iter().chain(handed_over)
        {
            let (from, to, released_s) = (task.stops[0], stop.cell, task.released_s);
            events.push(Event::Delivered(Package {
                task: task.id,
                robot,
                from,
                to,
                released_s,
                assigned_s,
                loaded_s,
                delivered_s: at_s,
                spent_s,
                ideal_s,
            }));
        }
    }
}
