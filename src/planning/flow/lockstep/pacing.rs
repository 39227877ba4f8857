//! How many heuristic tables fit into a plan step that has a time limit.
//!
//! The search must keep its share. A fleet that it cannot serve jams, and a jam asks for yet more tables.

use std::time::{Duration, Instant};

/// Of the time for tables, the share after which no stuck robot is routed again.
const REROUTING_SHARE: f32 = 0.6;

/// Before the first batch, nothing is known of what a table takes.
#[derive(Default)]
pub(super) struct Pacing {
    per_table: Option<Duration>,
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
}

#[test]
fn tables_end_with_their_time_and_those_for_stuck_robots_sooner() {
    let ms = Duration::from_millis;
    let pacing = Pacing { per_table: Some(ms(2)) };
    assert_eq!(pacing.fitting(100, 100, ms(0), ms(100)), 50);
    assert_eq!(pacing.fitting(40, 100, ms(0), ms(100)), 40);
    assert_eq!(pacing.fitting(10, 100, ms(0), ms(100)), 30);
    assert_eq!(pacing.fitting(10, 20, ms(0), ms(100)), 20);
    assert_eq!(pacing.fitting(10, 100, ms(90), ms(100)), 5);
    assert_eq!(pacing.fitting(0, 100, ms(70), ms(100)), 0);
    assert_eq!(pacing.fitting(10, 100, ms(120), ms(100)), 0);
}
