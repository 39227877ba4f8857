//! How many heuristic tables fit into a plan step that has a time limit.
//!
//! The search must keep its share. A fleet that it cannot serve jams, and a jam asks for yet more tables.

use std::time::{Duration, Instant};

use super::tuning::*;

/// Before the first batch, nothing is known of what a table takes.
#[derive(Default)]
pub(super) struct Pacing {
    per_table: Option<Duration>,
    inflation: f32,
}

impl Pacing {
    /// How many of `wanted` tables to make now, of which the first `pressing` are for robots that have none.
    /// `spent` of the `allowed` time is gone.
    pub(super) fn fitting(
        &self,
        pressing: usize,
        wanted: usize,
        spent: Duration,
        allowed: Duration,
    ) -> usize {
        let Some(per_table) = self.per_table else { return wanted };
        let until = |end: Duration| end.saturating_sub(spent).div_duration_f32(per_table).round() as usize;
        until(allowed).min(pressing).max(until(allowed.mul_f32(REROUTING_SHARE))).min(wanted)
    }

    /// Takes note of a batch that has just been made.
    pub(super) fn note(&mut self, tables: usize, started: Instant) {
        let latest = (started.elapsed() / tables as u32).max(Duration::from_nanos(1));
        self.per_table = Some(self.per_table.map_or(latest, |known| (3 * known + latest) / 4));
    }

    /// How far to inflate the estimate of the searches for routes, from 0 to 1. A robot that stands without a table is in
    /// the way of others, which costs more than a route that is a little worse.
    pub(super) fn end_step(&mut self, is_short: bool) -> f32 {
        self.inflation = if is_short {
            (self.inflation + INFLATION_PER_SHORTFALL).min(1.0)
        } else {
            self.inflation * INFLATION_KEPT
        };
        self.inflation
    }
}

#[test]
fn tables_end_with_their_time_and_those_for_stuck_robots_sooner() {
    let ms = Duration::from_millis;
    let pacing = Pacing { per_table: Some(ms(2)), inflation: 0.0 };
    assert_eq!(pacing.fitting(100, 100, ms(0), ms(100)), 50);
    assert_eq!(pacing.fitting(40, 100, ms(0), ms(100)), 40);
    assert_eq!(pacing.fitting(10, 100, ms(0), ms(100)), 30);
    assert_eq!(pacing.fitting(10, 20, ms(0), ms(100)), 20);
    assert_eq!(pacing.fitting(10, 100, ms(90), ms(100)), 5);
    assert_eq!(pacing.fitting(0, 100, ms(70), ms(100)), 0);
    assert_eq!(pacing.fitting(10, 100, ms(120), ms(100)), 0);
}

#[test]
fn inflation_comes_only_with_a_shortfall_and_passes_after_it() {
    let mut pacing = Pacing::default();
    let mut after =
        |steps: usize, is_short| (0..steps).map(|_| pacing.end_step(is_short)).fold(0.0, |_, last| last);
    assert_eq!(after(100, false), 0.0);
    assert_eq!(after(20, true), 1.0);
    assert!(after(5, false) > 0.8);
    assert!(after(200, false) < 0.01);
}
