//! The run's sources of chance. Each has its own stream, so that none disturbs another.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stream {
    Placement = 0,
    Tasks = 1,
    Delays = 2,
    Planner = 3,
    Arrivals = 4,
    Breakdowns = 5,
    PortTimes = 6,
    Stock = 7,
    Skus = 8,
    Charges = 9,
    Lifts = 10,
}

impl Stream {
    pub(crate) fn of(self, seed: u64) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(self as u64);
        rng
    }
}
