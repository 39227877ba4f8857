//! Release tasks: where work comes from.

mod generator;
mod rhcr;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::generator::{Arrivals, Generator};
use self::rhcr::GoalRule;
use super::assign::Dispatcher;
use super::clock::{Clock, INSTANT_S};
use super::events::{Event, Events};
use super::job::{HeldTask, Job};
use super::robot::{Body, RobotId, Route, Site, Tables};
use crate::floor::{Cell, DistanceTables, Grid};
use crate::planning::gathering;
use crate::scenario::{Order, Scenario, Source};

/// Tasks are numbered from 0 in the order of their release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TaskId(pub(crate) u64);

/// Cells to visit in order. The first is the pickup, and the last ends the task.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub(super) id: TaskId,
    pub(super) stops: Vec<Cell>,
    pub(super) released_s: f64,
    /// In an order that is gathered by handover, the task of its carrier. The helpers' tasks follow that one.
    pub(super) carrier: Option<TaskId>,
}

/// Released tasks that no robot holds.
#[derive(Resource, Debug, Default)]
pub(super) struct Board {
    /// Open to any robot, oldest first.
    pub(super) open: VecDeque<Task>,
    /// Meant for one robot each.
    pub(super) dealt: Vec<(RobotId, Task)>,
    /// Items that have been handed over, by their carrier's task.
    pub(super) aboard: BTreeMap<TaskId, Vec<HeldTask>>,
    /// Released, but too far back to be wanted yet. They are only counted, so a backlog takes no memory.
    undrawn: u64,
    drawn: u64,
}

impl Board {
    pub(super) fn released(&self) -> u64 {
        self.drawn + self.undrawn
    }

    pub(super) fn unassigned(&self) -> u64 {
        (self.open.len() + self.dealt.len()) as u64 + self.undrawn
    }

    /// Adds a task for each item of the next order.
    fn post_order(
        &mut self,
        generator: &mut Generator,
        (grid, tables): (&Grid, &mut DistanceTables),
        released_s: f64,
        events: &mut Events,
    ) {
        let ((pickups, destination), carrier) =
            (generator.next(), generator.has_handovers.then_some(TaskId(self.drawn)));
        let itineraries = match carrier {
            Some(_) => gathering::itineraries(grid, tables, pickups, destination),
            None => pickups.into_iter().map(|pickup| vec![pickup, destination]).collect(),
        };
        itineraries.into_iter().for_each(|stops| self.post(None, stops, released_s, events));
        self.open.iter_mut().rev().take(generator.items).for_each(|task| task.carrier = carrier);
    }

    /// Adds a task, for one robot or for any.
    fn post(&mut self, robot: Option<RobotId>, stops: Vec<Cell>, released_s: f64, events: &mut Events) {
        events.push(Event::TaskReleased { stops: stops.clone(), at_s: released_s });
        let task = Task { id: TaskId(self.drawn), stops, released_s, carrier: None };
        self.drawn += 1;
        match robot {
            Some(robot) => self.dealt.push((robot, task)),
            None => self.open.push_back(task),
        }
    }
}

#[derive(Resource, Debug)]
pub(super) enum Demand {
    Saturated(Box<Generator>),
    /// The same arrivals twice: one counts them as they come, and one times them as they are drawn.
    Poisson(Box<(Generator, Arrivals, Arrivals)>),
    /// Sorted by release.
    Orders(Arc<[Order]>),
    /// Robot `r` of `n` gets the list's entries `r`, `r + n` and so on, and knows `revealed` of them.
    RoundRobin {
        list: Arc<[Order]>,
        revealed: usize,
    },
    /// The list's next entries keep `size` tasks unfinished.
    Pool {
        list: Arc<[Order]>,
        size: usize,
    },
    Rhcr(Box<GoalRule>),
}

impl Demand {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (settings, list) = (&scenario.settings, Arc::clone(&scenario.orders));
        let reveal = settings.tasks.reveal.unwrap_or(1.0);
        match settings.tasks.source {
            Source::Saturated => Self::Saturated(Box::new(Generator::new(scenario))),
            Source::Poisson => Self::Poisson(Box::new((
                Generator::new(scenario),
                Arrivals::new(settings),
                Arrivals::new(settings),
            ))),
            Source::File => Self::Orders(list),
            Source::Lorr2023 => Self::RoundRobin { list, revealed: reveal as usize },
            // In 32 bits, as the start kit multiplies: there 1.15 × 100 is 115, and not just under.
            Source::Lorr2024 => {
                Self::Pool { list, size: (reveal as f32 * settings.fleet.robots as f32) as usize }
            }
            Source::Kiva | Source::Sorting => Self::Rhcr(Box::new(GoalRule::new(scenario))),
        }
    }
}

pub(super) fn release_tasks(
    (mut demand, mut board, mut events): (ResMut<Demand>, ResMut<Board>, ResMut<Events>),
    (site, mut tables): (Res<Site>, ResMut<Tables>),
    dispatcher: Res<Dispatcher>,
    clock: Res<Clock>,
    robots: Query<(&RobotId, &Job, &Route, &Body)>,
) {
    let (now_s, fleet, events) = (clock.now_s(), robots.iter().len(), &mut *events);
    let wanting = || robots.iter().filter(|(_, job, route, body)| dispatcher.wants_task(job, route, body));
    match &mut *demand {
        Demand::Saturated(generator) => {
            for _ in (board.open.len()..wanting().count()).step_by(generator.items) {
                board.post_order(generator, (&site.grid, &mut tables.0), now_s, events);
            }
        }
        Demand::Poisson(parts) => {
            let (generator, counted, timed) = &mut **parts;
            while counted.next_by(now_s).is_some() {
                board.undrawn += generator.items as u64;
            }
            while board.open.len() < fleet
                && let Some(released_s) = timed.next_by(now_s)
            {
                board.undrawn -= generator.items as u64;
                board.post_order(generator, (&site.grid, &mut tables.0), released_s, events);
            }
        }
        Demand::Orders(orders) => {
            for order in orders[board.drawn as usize..]
                .iter()
                .take_while(|order| order.released_s <= now_s + INSTANT_S)
            {
                board.post(None, order.stops.clone(), order.released_s, events);
            }
        }
        Demand::RoundRobin { list, revealed } => {
            let mut due: Vec<(u64, RobotId)> = Vec::new();
            for (&robot, job, ..) in &robots {
                due.extend(
                    (job.stops().len()..*revealed).map(|held| (job.stops_done() + held as u64, robot)),
                );
            }
            due.sort_unstable();
            for (round, robot) in due {
                let entry = (round * fleet as u64 + u64::from(robot.0)) % list.len() as u64;
                board.post(Some(robot), vec![list[entry as usize].stops[0]], now_s, events);
            }
        }
        Demand::Pool { list, size } => {
            for _ in fleet - wanting().count() + board.open.len()..*size {
                let entry = board.drawn % list.len() as u64;
                board.post(None, list[entry as usize].stops.clone(), now_s, events);
            }
        }
        Demand::Rhcr(rule) => {
            let mut due: Vec<(RobotId, Cell)> =
                wanting().map(|(&robot, _, route, _)| (robot, route.end)).collect();
            due.sort_unstable();
            rule.count_traffic(
                robots.iter().flat_map(|(_, job, ..)| job.stops()).filter_map(|stop| stop.port),
            );
            for (robot, cell) in due {
                board.post(
                    Some(robot),
                    vec![rule.next_goal(robot, cell, &site, &mut tables.0)],
                    now_s,
                    events,
                );
            }
        }
    }
}
