//! The rules of the League of Robot Runners. Those of 2026 have a module of their own.

mod keys;
pub(crate) mod rules;
mod ticks;

use bevy_ecs::prelude::*;

use std::sync::Arc;

pub(crate) use self::keys::{LeagueSettings, RecordedDelay};
use super::feature::{Feature, SectionKeys};
use crate::scenario::{ListedOrder, Source};
use crate::sim::model::{Clock, Job, OrderDesk, RobotId, Stop};
use crate::sim::schedule::{Phase, Setup};

#[derive(Resource, Debug)]
struct TaskList {
    tasks: Arc<[ListedOrder]>,
    /// How many are revealed: for each robot in 2023, and in all in 2024.
    revealed: usize,
}

pub(super) const FEATURE: Feature = Feature {
    keys: SectionKeys::of::<LeagueSettings>("league", &["delay_events", "delay_lengths"]),
    imply: |settings, _| keys::imply(settings),
    install,
    ..Feature::NONE
};

fn install(setup: &mut Setup) {
    let settings = &setup.scenario.settings;
    let reveal = settings.tasks.reveal.unwrap_or(1.0);
    let revealed = match settings.tasks.source {
        Source::Lorr2023 => {
            setup.systems.add(Phase::Release, deal_in_turn);
            reveal as usize
        }
        source @ (Source::Lorr2024 | Source::Lorr2026) => {
            if source == Source::Lorr2024 {
                setup.systems.add(Phase::Release, refill_pool);
            }
            // In 32 bits, as the start kit multiplies: there 1.15 × 100 is 115, and not just under.
            (reveal as f32 * settings.fleet.robots as f32) as usize
        }
        _ => return,
    };
    setup.world.insert_resource(TaskList { tasks: Arc::clone(&setup.scenario.orders), revealed });
    (setup.rules.has_own_demand, setup.rules.is_pool) = (true, true);
    ticks::install(setup);
}

impl TaskList {
    fn release_next(&self, desk: &mut OrderDesk, at_s: f64) {
        let stops = Stop::through(&self.entry(desk.book.next_id().0).stops);
        desk.release(None, stops, at_s);
    }

    /// The list repeats for ever.
    fn entry(&self, number: u64) -> &ListedOrder {
        &self.tasks[(number % self.tasks.len() as u64) as usize]
    }
}

/// Robot `r` of `n` gets the list's entries `r`, `r + n` and so on.
fn deal_in_turn(
    mut desk: OrderDesk,
    list: Res<TaskList>,
    clock: Res<Clock>,
    robots: Query<(&RobotId, &Job)>,
) {
    let mut due: Vec<(u64, RobotId)> = Vec::new();
    for (&robot, job) in &robots {
        due.extend((job.steps().len()..list.revealed).map(|held| (job.steps_done() + held as u64, robot)));
    }
    due.sort_unstable();
    let fleet = robots.iter().len() as u64;
    for (round, robot) in due {
        let goal = &list.entry(round * fleet + u64::from(robot.0)).stops[..1];
        desk.release(Some(robot), Stop::through(goal), clock.now_s());
    }
}

/// The list's next entries keep the number of unfinished tasks the same.
fn refill_pool(mut desk: OrderDesk, list: Res<TaskList>, clock: Res<Clock>, jobs: Query<&Job>) {
    let held = jobs.iter().filter(|job| !job.steps().is_empty()).count();
    for _ in held + desk.book.open.len()..list.revealed {
        list.release_next(&mut desk, clock.now_s());
    }
}
