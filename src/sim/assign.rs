//! Assign: tasks go from the board to robots.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::clock::Clock;
use super::demand::{Board, Task, TaskId};
use super::events::{Event, Events};
use super::handover::Meeting;
use super::job::{Departure, HeldTask, Job, Logbook, Stop};
use super::queues::Standing;
use super::replan::Planning;
use super::robot::{Body, Fleet, Pose, RobotId, Route, Site, Tables};
use crate::floor::{Bfs, Cell};
use crate::planning::assignment::{self, Assignment, Match};
use crate::planning::rematch::{Offer, rematch, rematch_by_planner};
use crate::scenario::{Model, Scenario};

/// However short its tasks are, a robot holds no more stops than this.
const MOST_STOPS_HELD: usize = 16;

#[derive(Resource, Debug)]
pub(super) struct Dispatcher {
    load_s: f64,
    unload_s: f64,
    handover_s: f64,
    preview_s: f64,
    assignment: Assignment,
    /// Under the League's rules a robot holds one task at a time, and chooses from the whole pool.
    /// Otherwise it takes its next task before it ends its last, and the oldest tasks go first.
    league_rules: bool,
    bfs: Bfs,
}

impl Dispatcher {
    pub(super) fn new(Scenario { settings, floor, .. }: &Scenario) -> Self {
        let dwell_s = |time_s: f64| if settings.motion.model == Model::Grid { time_s.ceil() } else { time_s };
        Self {
            load_s: dwell_s(settings.ports.load_s),
            unload_s: dwell_s(settings.ports.unload_s),
            handover_s: dwell_s(settings.tasks.handover_s),
            preview_s: settings.tasks.preview_s.unwrap_or(0.0),
            assignment: settings.tasks.assignment.unwrap_or_default(),
            league_rules: settings.tasks.source.is_lorr(),
            bfs: Bfs::new(&floor.grid),
        }
    }

    /// Whether a robot has no stop left beyond the end of its route, or will reach the last within the preview.
    pub(super) fn wants_task(&self, job: &Job, route: &Route, body: &Body) -> bool {
        let stops = job.stops();
        if stops.is_empty() || self.league_rules {
            return stops.is_empty();
        }
        let time_to_last_s = || {
            let add_leg = |(time_s, from, stay_s): (f64, Cell, f64), stop: &Stop| {
                (
                    time_s + stay_s + f64::from(stop.table.distance(from)) / body.speed(stop.is_laden()),
                    stop.cell,
                    stop.dwell_s,
                )
            };
            stops.iter().fold((0.0, route.end, 0.0), add_leg).0
        };
        (stops.len() == 1 && job.stop_at(0, route.end).is_some())
            || (self.preview_s > 0.0
                && stops.len() < MOST_STOPS_HELD
                && !stops.iter().any(Stop::is_unbooked)
                && time_to_last_s() <= self.preview_s)
    }
}

type Assignee = (&'static RobotId, &'static mut Job, &'static Route, &'static Body);

#[derive(SystemParam)]
pub(super) struct Dispatch<'w, 's> {
    dispatcher: ResMut<'w, Dispatcher>,
    tables: ResMut<'w, Tables>,
    events: ResMut<'w, Events>,
    site: Res<'w, Site>,
    clock: Res<'w, Clock>,
    fleet: Res<'w, Fleet>,
    robots: Query<'w, 's, Assignee>,
    details: Query<'w, 's, (&'static mut Logbook, &'static Pose, &'static Standing)>,
}

pub(super) fn assign_tasks(mut board: ResMut<Board>, mut planning: ResMut<Planning>, mut dispatch: Dispatch) {
    dispatch.tables.0.prepare(&dispatch.site.grid, board.dealt.iter().map(|(_, task)| task.stops[0]));
    for (robot, task) in board.dealt.drain(..) {
        dispatch.give(robot, task);
    }
    let free = if board.open.is_empty() { Vec::new() } else { dispatch.free_robots() };
    if free.is_empty() {
        return;
    }
    // Robots that have not yet picked up come first, each beside the task that it holds.
    let (mut robots, mut tasks) = match dispatch.dispatcher.assignment {
        Assignment::Nearest => Default::default(),
        Assignment::Optimal | Assignment::Rematch => dispatch.robots_on_their_way(),
    };
    let held = robots.len();
    let offered =
        if dispatch.dispatcher.league_rules { board.open.len() } else { board.open.len().min(free.len()) };
    robots.extend(free);
    tasks.extend(board.open.drain(..offered));

    let cells: Vec<Cell> = robots.iter().map(|&(_, cell)| cell).collect();
    let pickups: Vec<Cell> = tasks.iter().map(|task| task.stops[0]).collect();
    let (grid, tables, dispatcher) = (&dispatch.site.grid, &mut dispatch.tables.0, &mut *dispatch.dispatcher);
    let matches = match dispatcher.assignment {
        _ if held == 0 && cells.len().min(pickups.len()) > assignment::MOST_MATCHED_WITH_CARE => {
            assignment::roughly(grid, &cells, &pickups)
        }
        Assignment::Nearest => assignment::nearest(grid, tables, &mut dispatcher.bfs, &cells, &pickups),
        Assignment::Optimal => assignment::optimal(grid, tables, &cells, &pickups, held),
        Assignment::Rematch => {
            let offer = |task: &Task| Offer {
                pickup: task.stops[0],
                next: *task.stops.get(1).unwrap_or(&task.stops[0]),
                length: task.stops.windows(2).map(|leg| grid.manhattan(leg[0], leg[1])).sum(),
                waited_s: dispatch.clock.now_s() - task.released_s,
            };
            let offers: Vec<Offer> = tasks.iter().map(offer).collect();
            let numbered: Vec<(usize, Cell)> =
                robots.iter().map(|&(robot, cell)| (robot.index(), cell)).collect();
            rematch_by_planner(grid, tables, &mut *planning.planner, &numbered, &offers, held).unwrap_or_else(
                || rematch(grid, tables, &cells, &offers, held, dispatch.clock.plan_step as usize),
            )
        }
    };

    let mut tasks: Vec<Option<Task>> = tasks.into_iter().map(Some).collect();
    matches
        .iter()
        .filter(|pair| pair.robot == pair.pickup && pair.robot < held)
        .for_each(|kept| tasks[kept.pickup] = None);
    (0..held).filter(|&at| tasks[at].is_some()).for_each(|at| dispatch.take_back(robots[at].0));
    let stops = matches.iter().flat_map(|pair| &tasks[pair.pickup]).flat_map(|task| &task.stops);
    dispatch.tables.0.prepare(&dispatch.site.grid, stops.copied());
    for Match { robot, pickup } in matches {
        if let Some(task) = tasks[pickup].take() {
            dispatch.give(robots[robot].0, task);
        }
    }
    tasks.into_iter().flatten().rev().for_each(|task| board.open.push_front(task));
}

impl Dispatch<'_, '_> {
    /// In order, each with the cell where it will be free.
    fn free_robots(&self) -> Vec<(RobotId, Cell)> {
        let free =
            self.robots.iter().filter(|(_, job, route, body)| self.dispatcher.wants_task(job, route, body));
        let mut free: Vec<(RobotId, Cell)> = free
            .map(|(&robot, job, route, _)| (robot, job.stops().back().map_or(route.end, |stop| stop.cell)))
            .collect();
        free.sort_unstable();
        free
    }

    /// The robots that hold one task and are still some way from its pickup, with their cells and tasks.
    fn robots_on_their_way(&self) -> (Vec<(RobotId, Cell)>, Vec<Task>) {
        let robots = self.robots.iter_many(&self.fleet.0).zip(self.details.iter_many(&self.fleet.0));
        let on_their_way = robots.filter_map(|((&robot, job, route, body), (logbook, pose, standing))| {
            let pickup = job.stops().front().filter(|stop| stop.index == 0 && logbook.tasks.len() == 1)?.cell;
            let mut cells =
                route.commands.iter().filter_map(|command| Some(command.waypoint?.cell)).chain([pose.cell]);
            let is_bound = standing.is_queueing()
                || cells.any(|cell| cell == pickup)
                || self.dispatcher.wants_task(job, route, body);
            (!is_bound).then(|| ((robot, route.end), logbook.tasks[0].task.clone()))
        });
        on_their_way.unzip()
    }

    fn take_back(&mut self, robot: RobotId) {
        let entity = self.fleet.0[robot.index()];
        if let (Ok((_, mut job, ..)), Ok((mut logbook, ..))) =
            (self.robots.get_mut(entity), self.details.get_mut(entity))
        {
            job.clear();
            logbook.tasks.clear();
        }
    }

    fn give(&mut self, robot: RobotId, task: Task) {
        let entity = self.fleet.0[robot.index()];
        let (Ok((_, mut job, _, body)), Ok((mut logbook, pose, _))) =
            (self.robots.get_mut(entity), self.details.get_mut(entity))
        else {
            return;
        };
        let at_s = self.clock.now_s();
        if job.stops().is_empty() {
            logbook.departure = Departure {
                at_s,
                cell: pose.cell,
                heading: pose.heading,
                head_start_s: pose.head_start_s(body),
            };
        }
        for (index, &cell) in task.stops.iter().enumerate() {
            let is_last = index + 1 == task.stops.len();
            let meeting = task.carrier.filter(|&carrier| index > 0 && !(is_last && carrier == task.id)).map(
                |carrier| {
                    let is_carrier = carrier == task.id;
                    Meeting {
                        item: if is_carrier { TaskId(carrier.0 + index as u64) } else { task.id },
                        is_carrier,
                        is_booked: false,
                    }
                },
            );
            let Dispatcher { load_s, unload_s, handover_s, .. } = *self.dispatcher;
            job.add(Stop {
                cell,
                table: self.tables.0.to(&self.site.grid, cell),
                port: self.site.port_at(cell).filter(|_| meeting.is_none()),
                dwell_s: meeting.map_or(if is_last { unload_s } else { load_s }, |_| handover_s),
                index,
                is_last,
                meeting,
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
