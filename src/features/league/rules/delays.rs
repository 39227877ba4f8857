//! Robots are delayed at random, whatever they are doing. The distributions are the kit's, and the draws our own.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use statrs::distribution::{ContinuousCDF, DiscreteCDF, Normal, Poisson};

use crate::features::league::keys::{DelayEvents, DelayLengths, LeagueSettings, RecordedDelay};

enum Source {
    Drawn(Box<ChaCha8Rng>, LeagueSettings),
    /// By their first ticks, with how many have begun.
    Recorded(Arc<[RecordedDelay]>, usize),
}

pub(crate) struct Delays {
    source: Source,
    /// By robot, the ticks of its latest delay.
    pub(crate) latest: Vec<std::ops::Range<u64>>,
}

impl Delays {
    pub(crate) fn drawn(robots: usize, settings: &LeagueSettings, rng: ChaCha8Rng) -> Self {
        Self { source: Source::Drawn(Box::new(rng), settings.clone()), latest: vec![0..0; robots] }
    }

    pub(crate) fn recorded(robots: usize, delays: Arc<[RecordedDelay]>) -> Self {
        Self { source: Source::Recorded(delays, 0), latest: vec![0..0; robots] }
    }

    /// The robots whose delays begin in a tick, each with its length. To be called for each tick in turn.
    pub(crate) fn begin(&mut self, tick: u64) -> Vec<(usize, u32)> {
        let begun: Vec<(usize, u32)> = match &mut self.source {
            Source::Drawn(rng, settings) => {
                let mut struck: Vec<usize> =
                    (0..self.latest.len()).filter(|&robot| self.latest[robot].end <= tick).collect();
                match settings.delay_events {
                    DelayEvents::Bernoulli => struck.retain(|_| rng.random_bool(settings.delay_chance)),
                    DelayEvents::Poisson => {
                        let (poisson, chance) = (
                            Poisson::new(settings.delay_chance * self.latest.len() as f64),
                            rng.random::<f64>(),
                        );
                        let count = poisson.map_or(0, |poisson| {
                            (0..struck.len()).take_while(|&count| poisson.cdf(count as u64) <= chance).count()
                        });
                        struck = struck.partial_shuffle(rng, count).0.to_vec();
                    }
                }
                struck.into_iter().map(|robot| (robot, length(settings, rng))).collect()
            }
            Source::Recorded(delays, next) => {
                let due = delays[*next..].iter().take_while(|delay| delay.start <= tick);
                due.inspect(|_| *next += 1).map(|delay| (delay.robot, delay.ticks)).collect()
            }
        };
        begun.iter().for_each(|&(robot, ticks)| self.latest[robot] = tick..tick + u64::from(ticks));
        begun
    }
}

fn length(settings: &LeagueSettings, rng: &mut ChaCha8Rng) -> u32 {
    let [least, most] = settings.delay_ticks;
    if settings.delay_lengths == DelayLengths::Uniform {
        return rng.random_range(least..=most);
    }
    let span = f64::from(most - least);
    let normal = Normal::standard().inverse_cdf(rng.random_range(f64::EPSILON..1.0));
    ((f64::from(least) + span * (settings.delay_mean_ratio + settings.delay_sd_ratio * normal)).round()
        as u32)
        .clamp(least, most)
}
