//! Assign: tasks go from the board to robots.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::clock::Clock;
use super::demand::{Board, Task};
use super::events::{Event, Events};
use super::job::{Departure, HeldTask, Job, Logbook, Stop};
use super::robot::{Fleet, Pose, RobotId, Route, Site, Tables};
use crate::floor::{Bfs, Cell};
use crate::planning::assignment::{self, Match};
use crate::scenario::{Model, Scenario};

#[derive(Resource, Debug)]
pub(super) struct Dispatcher {
    load_s: f64,
    unload_s: f64,
    /// Under the League's rules a robot holds one task at a time, and chooses from the whole pool.
    /// Otherwise it takes its next task as it reaches its last stop, and the oldest tasks go first.
    league_rules: bool,
    bfs: Bfs,
}

impl Dispatcher {
    pub(super) fn new(Scenario { settings, floor, .. }: &Scenario) -> Self {
        let dwell_s = |time_s: f64| if settings.motion.model == Model::Grid { time_s.ceil() } else { time_s };
        Self {
            load_s: dwell_s(settings.ports.load_s),
            unload_s: dwell_s(settings.ports.unload_s),
            league_rules: settings.tasks.source.is_lorr(),
            bfs: Bfs::new(&floor.grid),
        }
    }
}

/// Whether a robot has no stop left beyond the end of its route.
pub(super) fn wants_task(job: &Job, route: &Route) -> bool {
    job.stops().is_empty() || (job.stops().len() == 1 && job.stop_at(0, route.end).is_some())
}

#[derive(SystemParam)]
pub(super) struct Dispatch<'w, 's> {
    dispatcher: ResMut<'w, Dispatcher>,
    tables: ResMut<'w, Tables>,
    events: ResMut<'w, Events>,
    site: Res<'w, Site>,
    clock: Res<'w, Clock>,
    fleet: Res<'w, Fleet>,
    robots: Query<'w, 's, (&'static RobotId, &'static mut Job, &'static Route, &'static Pose)>,
    logbooks: Query<'w, 's, &'static mut Logbook>,
}

pub(super) fn assign_tasks(mut board: ResMut<Board>, mut dispatch: Dispatch) {
    for (robot, task) in board.dealt.drain(..) {
        dispatch.give(robot, task);
    }
    if board.open.is_empty() {
        return;
    }
    let league_rules = dispatch.dispatcher.league_rules;
    let is_free =
        |job: &Job, route: &Route| if league_rules { job.stops().is_empty() } else { wants_task(job, route) };
    let free = dispatch.robots.iter().filter(|(_, job, route, _)| is_free(job, route));
    let mut free: Vec<(RobotId, Cell)> = free.map(|(&robot, _, route, _)| (robot, route.end)).collect();
    if free.is_empty() {
        return;
    }
    free.sort_unstable();
    let cells: Vec<Cell> = free.iter().map(|&(_, cell)| cell).collect();
    let offered = if league_rules { board.open.len() } else { free.len() };
    let pickups: Vec<Cell> = board.open.iter().take(offered).map(|task| task.stops[0]).collect();
    let (tables, bfs) = (&mut dispatch.tables.0, &mut dispatch.dispatcher.bfs);
    let matches = assignment::nearest(&dispatch.site.grid, tables, bfs, &cells, &pickups);

    let mut on_offer: Vec<Option<Task>> = board.open.drain(..pickups.len()).map(Some).collect();
    for Match { robot, pickup } in matches {
        if let Some(task) = on_offer[pickup].take() {
            dispatch.give(free[robot].0, task);
        }
    }
    on_offer.into_iter().flatten().rev().for_each(|task| board.open.push_front(task));
}

impl Dispatch<'_, '_> {
    fn give(&mut self, robot: RobotId, task: Task) {
        let entity = self.fleet.0[robot.index()];
        let (Ok((_, mut job, _, pose)), Ok(mut logbook)) =
            (self.robots.get_mut(entity), self.logbooks.get_mut(entity))
        else {
            return;
        };
        let at_s = self.clock.now_s();
        if job.stops().is_empty() {
            logbook.departure = Departure { at_s, cell: pose.cell, heading: pose.heading };
        }
        for (index, &cell) in task.stops.iter().enumerate() {
            let is_last = index + 1 == task.stops.len();
            job.add(Stop {
                cell,
                table: self.tables.0.to(&self.site.grid, cell),
                port: self.site.port_at(cell),
                dwell_s: if is_last { self.dispatcher.unload_s } else { self.dispatcher.load_s },
                index,
                is_last,
            });
        }
        self.events.push(Event::TaskAssigned { task: task.id, robot, at_s });
        logbook.tasks.push_back(HeldTask {
            task,
            assigned_s: at_s,
            loaded_s: at_s,
            spent_s: 0.0,
            ideal_s: 0.0,
        });
    }
}
