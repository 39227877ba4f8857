//! Release tasks: where work comes from.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::assign::wants_task;
use super::chance::Stream;
use super::clock::Clock;
use super::events::{Event, Events};
use super::job::Job;
use super::robot::{RobotId, Route};
use crate::floor::{Cell, PortKind};
use crate::scenario::{Between, Scenario, Source};

/// Tasks are numbered from 0 in the order of their release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TaskId(pub(crate) u64);

/// Cells to visit in order. The first is the pickup, and the last ends the task.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub(super) id: TaskId,
    pub(super) stops: Vec<Cell>,
    pub(super) released_s: f64,
}

/// Released tasks that no robot holds.
#[derive(Resource, Debug, Default)]
pub(super) struct Board {
    /// Open to any robot, oldest first.
    pub(super) open: VecDeque<Task>,
    /// Meant for one robot each.
    pub(super) dealt: Vec<(RobotId, Task)>,
    released: u64,
}

impl Board {
    fn release(&mut self, stops: Vec<Cell>, released_s: f64, events: &mut Events) -> Task {
        let id = TaskId(self.released);
        self.released += 1;
        events.push(Event::TaskReleased { stops: stops.clone(), at_s: released_s });
        Task { id, stops, released_s }
    }

    fn post(&mut self, stops: Vec<Cell>, released_s: f64, events: &mut Events) {
        let task = self.release(stops, released_s, events);
        self.open.push_back(task);
    }
}

#[derive(Resource, Debug)]
pub(super) enum Demand {
    Saturated(Box<Generator>),
    /// Robot `r` of `n` gets the list's entries `r`, `r + n` and so on, and knows `revealed` of them.
    RoundRobin {
        list: Arc<[Vec<Cell>]>,
        revealed: usize,
    },
    /// The list's next entries keep `size` tasks unfinished.
    Pool {
        list: Arc<[Vec<Cell>]>,
        size: usize,
    },
}

impl Demand {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (tasks, list) = (&scenario.settings.tasks, Arc::clone(&scenario.task_list));
        let reveal = tasks.reveal.unwrap_or(1.0);
        match tasks.source {
            Source::Saturated => Self::Saturated(Box::new(Generator::new(scenario))),
            Source::Lorr2023 => Self::RoundRobin { list, revealed: reveal as usize },
            Source::Lorr2024 => {
                Self::Pool { list, size: (reveal * scenario.settings.fleet.robots as f64) as usize }
            }
        }
    }
}

/// Packages from the seed alone: the `k`th is the same whatever the fleet and the planner.
#[derive(Debug)]
pub(super) struct Generator {
    rng: ChaCha8Rng,
    origins: Vec<Cell>,
    destinations: Vec<Cell>,
}

impl Generator {
    fn new(Scenario { settings, floor, .. }: &Scenario) -> Self {
        let cells = |kind| match settings.tasks.between {
            Some(Between::Cells) => floor.grid.free_cells().collect(),
            _ => floor.port_cells(kind),
        };
        let (origins, destinations) = (cells(PortKind::Loading), cells(PortKind::Unloading));
        Self { rng: Stream::Tasks.of(settings.seed), origins, destinations }
    }

    fn next(&mut self) -> Vec<Cell> {
        let from = self.origins[self.rng.random_range(0..self.origins.len())];
        loop {
            let to = self.destinations[self.rng.random_range(0..self.destinations.len())];
            if to != from {
                return vec![from, to];
            }
        }
    }
}

pub(super) fn release_tasks(
    mut demand: ResMut<Demand>,
    mut board: ResMut<Board>,
    mut events: ResMut<Events>,
    clock: Res<Clock>,
    robots: Query<(&RobotId, &Job, &Route)>,
) {
    let now_s = clock.now_s();
    match &mut *demand {
        Demand::Saturated(generator) => {
            let wanted = robots.iter().filter(|(_, job, route)| wants_task(job, route)).count();
            for _ in board.open.len()..wanted {
                board.post(generator.next(), now_s, &mut events);
            }
        }
        Demand::RoundRobin { list, revealed } => {
            let fleet = robots.iter().len() as u64;
            let mut due: Vec<(u64, RobotId)> = Vec::new();
            for (&robot, job, _) in &robots {
                due.extend(
                    (job.stops().len()..*revealed).map(|held| (job.stops_done() + held as u64, robot)),
                );
            }
            due.sort_unstable();
            for (round, robot) in due {
                let entry = (round * fleet + u64::from(robot.0)) % list.len() as u64;
                let task = board.release(vec![list[entry as usize][0]], now_s, &mut events);
                board.dealt.push((robot, task));
            }
        }
        Demand::Pool { list, size } => {
            let held = robots.iter().filter(|(_, job, _)| !job.stops().is_empty()).count();
            for _ in held + board.open.len()..*size {
                let entry = board.released % list.len() as u64;
                board.post(list[entry as usize].clone(), now_s, &mut events);
            }
        }
    }
}
