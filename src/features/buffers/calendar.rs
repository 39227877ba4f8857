//! When a station works.

use crate::scenario::{BreakSettings, LONGEST_S};
use crate::sim::model::INSTANT_S;

/// Its breaks, which may overlap. The time between shifts is one too.
#[derive(Clone, Debug, Default)]
pub(super) struct Calendar(pub(super) Vec<BreakSettings>);

impl Calendar {
    /// The spans of work from a time on, each with its start and its end.
    fn spans(&self, from_s: f64) -> impl Iterator<Item = [f64; 2]> {
        // A break's own start and end are not exact as sums, so each is looked at a moment later.
        const MOMENT_S: f64 = 1e3 * INSTANT_S;
        let span = |mut start_s: f64| {
            while start_s <= LONGEST_S
                && let Some(end_s) = self.0.iter().find_map(|rest| rest.end_s(start_s + MOMENT_S))
            {
                start_s = end_s;
            }
            let end_s =
                self.0.iter().map(|rest| rest.next_s(start_s + MOMENT_S)).fold(f64::INFINITY, f64::min);
            (start_s <= LONGEST_S).then_some([start_s, end_s])
        };
        std::iter::successors(span(from_s), move |&[_, end_s]| span(end_s))
    }

    /// When so much work is done that begins at a time.
    pub(super) fn after_s(&self, from_s: f64, mut work_s: f64) -> f64 {
        let done = |[start_s, end_s]: [f64; 2]| {
            let done_s = start_s + work_s;
            work_s -= end_s - start_s;
            (work_s <= INSTANT_S).then_some(done_s)
        };
        self.spans(from_s).find_map(done).unwrap_or(f64::INFINITY)
    }

    /// The working time between two times.
    pub(super) fn worked_s(&self, from_s: f64, until_s: f64) -> f64 {
        let spans = self.spans(from_s).take_while(|&[start_s, _]| start_s < until_s);
        spans.fold(0.0, |sum_s, [start_s, end_s]| sum_s + end_s.min(until_s) - start_s)
    }

    /// Of all time, in the long run.
    pub(super) fn share_at_work(&self) -> f64 {
        /// Rounds of different lengths seldom fit each other, and this many even that out.
        const ROUNDS: f64 = 8.0;
        let Some(period_s) = self.period_s() else { return 1.0 };
        let settled_s = self.0.iter().map(|rest| rest.at_s + rest.for_s).fold(0.0, f64::max);
        self.worked_s(settled_s, settled_s + ROUNDS * period_s) / (ROUNDS * period_s)
    }

    /// Of the break that comes round most seldom.
    pub(super) fn period_s(&self) -> Option<f64> {
        self.0.iter().filter_map(|rest| rest.every_s).reduce(f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_breaks_count_once() {
        let rest = |at_s, for_s| BreakSettings { ports: Vec::new(), at_s, for_s, every_s: Some(1000.0) };
        let calendar = Calendar(vec![rest(100.0, 50.0), rest(130.0, 70.0)]);
        assert_eq!(calendar.worked_s(0.0, 2150.0), 1900.0);
        assert_eq!(
            [100.0, 101.0, 1001.0].map(|work_s| calendar.after_s(0.0, work_s)),
            [100.0, 201.0, 1201.0]
        );
        assert_eq!(calendar.share_at_work(), 0.9);
        assert_eq!(Calendar::default().after_s(5.0, 7.0), 12.0);
    }
}
