//! Passes over the ticks in which nothing can happen, and leaves everything as if they had been run.
//!
//! Once the fleet has been still for a few plan steps, each further one would only repeat the last. The planner is
//! still asked at every step, since it may keep time or draw chance, and the lull ends if it moves a robot.

use bevy_ecs::prelude::*;

use super::model::{Clock, Job, Lull, Pause, Route, Timesheet, is_still};
use super::routing::Replanner;
use super::schedule::{Phase, Setup};
use crate::scenario::Controller;

/// Robots that have come to rest look for a place to park in the next steps.
const SETTLING_STEPS: u64 = 3;

/// So many ticks take a moment, which keeps Ctrl-C and the progress bar alive.
const MOST_TICKS: u64 = 1 << 16;

pub(super) fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    world.init_resource::<Lull>();
    // A pushed robot drifts with no route, and a planner with a time limit is never the same twice.
    let settings = &scenario.settings;
    if settings.tasks.source.is_timed()
        && !rules.has_own_demand
        && settings.controller.name == Controller::Strict
        && settings.planner.step_time_limit_s.is_none()
    {
        systems.add(Phase::Drive, notice_stillness);
        match scenario.pass_through {
            None => systems.add(Phase::Skip, skip_while_planning),
            Some(_) => systems.add(Phase::Skip, skip),
        }
        systems.add(Phase::CatchUp, book_idle_time);
    }
}

/// Whether there is a lull to pass over.
pub(super) fn has_begun(lull: &Lull, clock: &Clock) -> bool {
    lull.since_step.is_some_and(|since| since + SETTLING_STEPS <= clock.plan_step)
}

fn notice_stillness(mut lull: ResMut<Lull>, clock: Res<Clock>, robots: Query<(&Job, &Route, &Pause)>) {
    let are_all_still = robots.iter().all(|(job, route, pause)| is_still(job, route, pause));
    lull.since_step = are_all_still.then(|| lull.since_step.unwrap_or(clock.plan_step));
}

fn ticks(lull: &Lull, clock: &Clock) -> u64 {
    clock.ticks_before(lull.until_s).min(MOST_TICKS)
}

fn skip(mut lull: ResMut<Lull>, mut clock: ResMut<Clock>) {
    lull.ticks = ticks(&lull, &clock);
    (0..lull.ticks).for_each(|_| clock.advance());
}

fn skip_while_planning(mut lull: ResMut<Lull>, mut clock: ResMut<Clock>, mut replanner: Replanner) {
    let most = ticks(&lull, &clock);
    lull.ticks = 0;
    while lull.ticks < most && (!clock.is_plan_due() || replanner.leaves_all_still(&clock)) {
        clock.advance();
        lull.ticks += 1;
    }
}

fn book_idle_time(lull: Res<Lull>, clock: Res<Clock>, mut timesheets: Query<&mut Timesheet>) {
    timesheets.iter_mut().for_each(|mut timesheet| timesheet.book_still(lull.ticks, clock.tick_s));
}
