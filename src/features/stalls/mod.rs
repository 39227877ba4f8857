//! Robots that stop for a while, by chance.

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::feature::Feature;
use crate::scenario::Settings;
use crate::sim::model::{Clock, Lull, Metronome, Pause, Stream};
use crate::sim::schedule::{Phase, Setup};
use crate::words::{duration, figure};

pub(super) const FEATURE: Feature = Feature {
    install,
    assumptions: |scenario| vec![("Mishaps", assumptions(&scenario.settings))],
    left_out: |scenario| {
        let fleet = &scenario.settings.fleet;
        let each = [
            (fleet.breakdowns_per_hour, "breakdowns"),
            (fleet.delay_probability, "short stops, as for people in the way"),
        ];
        each.into_iter().filter(|&(rate, _)| rate == 0.0).map(|(_, words)| words).collect()
    },
    ..Feature::NONE
};

fn install(setup: &mut Setup) {
    let settings @ Settings { fleet, .. } = &setup.scenario.settings;
    setup.rules.short_pause_s = setup.rules.short_pause_s.max(fleet.delay_s.ceil());
    setup.rules.paused_share += fleet.delay_probability * fleet.delay_s;
    let mishaps = Mishaps::new(settings);
    if mishaps.hazards.is_empty() {
        return;
    }
    setup.world.insert_resource(mishaps);
    (setup.rules.may_delay_robots, setup.rules.may_pause_robots) = (true, true);
    setup.systems.add(Phase::Prepare, stall);
    setup.systems.add(Phase::LookAhead, expect_next_draw);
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
fn stall(mut mishaps: ResMut<Mishaps>, clock: Res<Clock>, mut robots: Query<&mut Pause>) {
    for _ in 0..mishaps.seconds.beats(clock.now_s(), 1.0) {
        for hazard in &mut mishaps.hazards {
            for mut stall in &mut robots {
                if hazard.rng.random_bool(hazard.chance_each_second) {
                    stall.left_s = stall.left_s.max(hazard.lasts_s);
                }
            }
        }
    }
}

fn expect_next_draw(mut lull: ResMut<Lull>, mishaps: Res<Mishaps>) {
    lull.end_by(mishaps.seconds.next_s(1.0));
}

fn assumptions(Settings { fleet, .. }: &Settings) -> String {
    let kinds = [
        ("stalls", 3600.0 * fleet.delay_probability, fleet.delay_s),
        ("breakdowns", fleet.breakdowns_per_hour, fleet.repair_s),
    ];
    let happening = kinds.iter().filter(|(_, per_hour, _)| *per_hour > 0.0);
    let each = happening.map(|&(name, per_hour, time_s)| {
        format!("{} {name} an hour for each robot, of {}", figure(per_hour), duration(time_s))
    });
    each.collect::<Vec<_>>().join("; ")
}
