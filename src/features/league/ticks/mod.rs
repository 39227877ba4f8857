//! The rules of 2026: actions take several ticks, robots are delayed, and plans and schedules take effect a period late.
//!
//! The kit shows its entrant the fleet at each *update*, and takes the answer at the next. Here the planner and the
//! dispatcher are asked once an action's time, as ever, but of the fleet they know only what the last update showed and what
//! they have decided since. Their moves and assignments wait for the next update. So each period's answers could all have
//! been worked out at its start.

mod executor;
mod foresight;
mod schedule;

use bevy_ecs::prelude::*;

use self::executor::Executor;
use self::foresight::Foresight;
use self::schedule::Schedule;
use super::keys::LeagueSettings;
use crate::features::league::rules::{Delays, Motion, TickRecord};
use crate::sim::model::{Clock, Fleet, Pose, Stream};
use crate::sim::schedule::{Phase, Setup};

pub(super) fn install(Setup { scenario, world, rules, systems }: &mut Setup) {
    let (settings, robots) = (&scenario.settings, scenario.settings.fleet.robots);
    let (Some(league), Some(period_s)) = (settings.section::<LeagueSettings>(), settings.planner.period_s)
    else {
        return;
    };
    let [least, most] = league.delay_ticks.map(f64::from);
    (rules.seen_every_s, rules.may_delay_robots) = (Some(period_s), true);
    (rules.short_pause_s, rules.paused_share) =
        (most + 2.0 * period_s, league.delay_chance * (least + most) / 2.0);
    let poses = world.resource::<Fleet>().0.iter().filter_map(|&robot| world.get::<Pose>(robot));
    let starts: Vec<_> = poses.map(|pose| pose.cell).collect();
    let delays = match league.delays.clone() {
        Some(delays) => Delays::recorded(robots, delays),
        None => Delays::drawn(robots, league, Stream::Delays.of(settings.seed)),
    };
    let motion = Motion::new(&scenario.floor.grid, &starts, league.action_ticks);
    world.insert_resource(Executor::new(motion, delays));
    world.insert_resource(Foresight::new(robots, league, period_s));
    world.insert_resource(Schedule::new(robots));
    world.init_resource::<TickRecord>();
    systems.add(Phase::Release, schedule::reveal);
    systems.add(Phase::Release, schedule::brief_dispatcher);
    systems.add(Phase::Queue, foresight::brief_planner);
    systems.add(Phase::Drive, executor::drive);
    systems.add(Phase::Drive, schedule::serve);
    let is_update = move |clock: Res<Clock>| clock.now_s() % period_s == 0.0;
    systems.add_if(Phase::Record, is_update, schedule::update);
    systems.add_if(Phase::Record, is_update, executor::stage);
    systems.add_if(Phase::Record, is_update, foresight::update);
}
