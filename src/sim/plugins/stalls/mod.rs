//! Robots that stop for a while, by chance.

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::scenario::{Controller, Settings};
use crate::sim::model::{Clock, Fleet, Metronome, Pause, Pose, RobotId, Route, Stream};
use crate::sim::schedule::{Phase, Setup};

pub(super) fn plugin(setup: &mut Setup) {
    let settings @ Settings { fleet, controller, .. } = &setup.scenario.settings;
    (setup.rules.short_pause_s, setup.rules.paused_share) =
        (fleet.delay_s.ceil(), fleet.delay_probability * fleet.delay_s);
    let mishaps = Mishaps::new(settings);
    if mishaps.hazards.is_empty() {
        return;
    }
    setup.world.insert_resource(mishaps);
    setup.rules.may_delay_robots = true;
    setup.systems.add(Phase::Prepare, stall);
    if controller.name == Controller::Strict {
        setup.systems.add(Phase::Foresee, foresee_holdups);
    }
}

/// One kind of mishap.
#[derive(Debug)]
struct Hazard {
    rng: ChaCha8Rng,
    chance_each_second: f64,
    lasts_s: f64,
}

/// Short stalls, and breakdowns.
#[derive(Resource, Debug)]
struct Mishaps {
    hazards: Vec<Hazard>,
    seconds: Metronome,
}

impl Mishaps {
    fn new(Settings { seed, fleet, motion, .. }: &Settings) -> Self {
        let kinds = [
            (Stream::Delays, fleet.delay_probability, fleet.delay_s),
            (Stream::Breakdowns, fleet.breakdowns_per_hour / 3600.0, fleet.repair_s),
        ];
        let hazards = kinds.into_iter().filter(|&(_, chance, _)| chance > 0.0).map(
            |(stream, chance_each_second, lasts_s)| Hazard {
                rng: stream.of(*seed),
                chance_each_second,
                lasts_s: motion.in_whole_steps(lasts_s),
            },
        );
        Self { hazards: hazards.collect(), seconds: Metronome::default() }
    }
}

/// Draws for every robot every second, whatever it is doing, so that all planners meet the same stalls.
fn stall(mut mishaps: ResMut<Mishaps>, clock: Res<Clock>, fleet: Res<Fleet>, mut robots: Query<&mut Pause>) {
    for _ in 0..mishaps.seconds.beats(clock.now_s(), 1.0) {
        for hazard in &mut mishaps.hazards {
            let mut stalls = robots.iter_many_mut(&fleet.0);
            while let Some(mut stall) = stalls.fetch_next() {
                if hazard.rng.random_bool(hazard.chance_each_second) {
                    stall.left_s = stall.left_s.max(hazard.lasts_s);
                }
            }
        }
    }
}

/// A robot whose route leads through a stalled one is as good as stalled itself, and the planner must know,
/// or it would send more after it. The news travels back one robot at each plan step.
fn foresee_holdups(
    clock: Res<Clock>,
    mut last_seen: Local<Vec<(u32, f64)>>,
    mut robots: Query<(&RobotId, &Pose, &Route, &mut Pause)>,
) {
    let now_s = clock.now_s();
    last_seen.resize(robots.iter().len(), (0, 0.0));
    for (robot, pose, _, stall) in &robots {
        let (moves, held_until_s) = &mut last_seen[robot.index()];
        (*moves, *held_until_s) = (pose.moves, held_until_s.max(now_s + stall.left_s));
    }
    for (.., route, mut stall) in &mut robots {
        let visits = route.commands.iter().filter_map(|command| command.waypoint?.after);
        let unfinished = visits.filter(|visit| last_seen[visit.robot.index()].0 <= visit.moves);
        stall.holdup_s = unfinished.map(|visit| last_seen[visit.robot.index()].1 - now_s).fold(0.0, f64::max);
    }
    for (robot, .., stall) in &robots {
        last_seen[robot.index()].1 = now_s + stall.holdup_s;
    }
}
