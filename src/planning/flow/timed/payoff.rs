//! What tries at a better plan have lately gained for their work.
//!
//! In a jam the tenth try for a robot still pays. On a quiet floor hardly the second does, whatever the robot loses: it waits
//! for a door or a port, and no order of robots changes that.

use super::traffic::Cost;
use super::tuning::*;

/// First tries, second and third, the next four, and all later ones.
const ROUNDS: usize = 4;

#[derive(Default)]
pub(super) struct Payoff {
    /// By round, the recent gain in the time of a cell, less the price of the work.
    surplus: [Cost; ROUNDS],
}

fn round(failures: u32) -> usize {
    ((failures + 1).ilog2() as usize).min(ROUNDS - 1)
}

impl Payoff {
    /// Whether a try after so many that have failed is worth its work.
    pub(super) fn pays(&self, failures: u32) -> bool {
        self.surplus[round(failures)] > 0.0
    }

    pub(super) fn note(&mut self, failures: u32, gain: Cost, work: u64) {
        let surplus = &mut self.surplus[round(failures)];
        *surplus += (gain.min(MOST_GAIN) - PRICE_OF_WORK * work as Cost - *surplus) / PAYOFF_MEMORY;
    }
}
