//! Robots that stop for a while, by chance.

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::chance::Stream;
use super::clock::{Clock, Metronome};
use super::robot::Fleet;
use crate::scenario::Settings;

#[derive(Component, Clone, Copy, Debug, Default)]
pub(super) struct Stall {
    pub(super) left_s: f64,
}

#[derive(Resource, Debug)]
pub(super) struct Mishaps {
    rng: ChaCha8Rng,
    seconds: Metronome,
    probability: f64,
    delay_s: f64,
}

impl Mishaps {
    pub(super) fn new(Settings { seed, fleet, .. }: &Settings, clock: &Clock) -> Self {
        let delay_s = if clock.is_discrete { fleet.delay_s.ceil() } else { fleet.delay_s };
        Self {
            rng: Stream::Delays.of(*seed),
            seconds: Metronome::default(),
            probability: fleet.delay_probability,
            delay_s,
        }
    }
}

/// Draws for every robot every second, whatever it is doing, so that all planners meet the same stalls.
pub(super) fn stall(
    mut mishaps: ResMut<Mishaps>,
    clock: Res<Clock>,
    fleet: Res<Fleet>,
    mut robots: Query<&mut Stall>,
) {
    let Mishaps { rng, seconds, probability, delay_s } = &mut *mishaps;
    if *probability == 0.0 {
        return;
    }
    for _ in 0..seconds.beats(clock.now_s(), 1.0) {
        let mut stalls = robots.iter_many_mut(&fleet.0);
        while let Some(mut stall) = stalls.fetch_next() {
            if rng.random_bool(*probability) {
                stall.left_s = stall.left_s.max(*delay_s);
            }
        }
    }
}
