//! How long a site takes to forget how it started.
//!
//! Each feature with slow state says how long that takes to turn over. A figure is one of the long run only if the run has
//! left the slowest of them behind, and has then measured it for long enough.

use super::{HOUR_S, Scenario, Source};

/// The shares of a stock's turnover to leave out and to measure. What moves fast is replaced first, and it is what
/// sets the rate.
const STOCK_SHARES: [f64; 2] = [0.75, 0.25];

/// In a run that is this many times its proper warm-up, the start counts for little even if nothing is left out.
const DILUTING_WARMUPS: f64 = 5.0;

/// A turnover is worked out from a pace, which differs from run to run. So this share of one counts as the whole.
const NEARLY: f64 = 0.75;

/// How fast a site is working.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub(crate) packages_per_s: f64,
    /// What a robot draws while it is on duty.
    pub(crate) draw_w: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turnover {
    /// Completes "... takes so long".
    pub(crate) what: &'static str,
    pub(crate) time_s: f64,
    pub(crate) course: Course,
}

/// How some state goes, once it has left its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    /// Round and round, at the pace of the work.
    Cycle,
    /// It is replaced bit by bit, and then stays much as it is.
    Stock,
    /// By the clock, so only whole periods give a fair mean.
    Clockwork,
}

impl Turnover {
    fn needs(&self) -> Length {
        let [warmup_s, measured_s] = if self.course == Course::Stock { STOCK_SHARES } else { [1.0; 2] };
        Length { warmup_s: warmup_s * self.time_s, measured_s: measured_s * self.time_s }
    }

    pub(crate) fn is_covered_by(&self, length: Length) -> bool {
        let needed = self.needs();
        let has_left_start = self.course == Course::Clockwork
            || length.warmup_s >= NEARLY * needed.warmup_s
            || length.duration_s() >= DILUTING_WARMUPS * needed.warmup_s;
        has_left_start && length.measured_s >= NEARLY * needed.measured_s
    }
}

/// The two parts of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Length {
    pub(crate) warmup_s: f64,
    pub(crate) measured_s: f64,
}

impl Length {
    pub(crate) fn duration_s(self) -> f64 {
        self.warmup_s + self.measured_s
    }

    /// At least this long, as long as every turnover needs, and in whole minutes or periods of the slowest clockwork.
    pub(crate) fn covering(self, turnovers: &[Turnover]) -> Self {
        let unit_s = period_s(turnovers).unwrap_or(60.0);
        let longest_s = |part: fn(Self) -> f64| {
            let time_s = turnovers.iter().map(Turnover::needs).map(part).fold(part(self), f64::max);
            unit_s * (time_s / unit_s - 1e-9).ceil()
        };
        Self {
            warmup_s: longest_s(|length| length.warmup_s),
            measured_s: longest_s(|length| length.measured_s),
        }
    }

    /// Whether each half of the measured time has the same hours of the clock.
    pub(crate) fn has_like_halves(self, turnovers: &[Turnover]) -> bool {
        period_s(turnovers).is_none_or(|period_s| self.measured_s % (2.0 * period_s) == 0.0)
    }
}

/// Of the slowest clockwork.
fn period_s(turnovers: &[Turnover]) -> Option<f64> {
    turnovers
        .iter()
        .filter(|turnover| turnover.course == Course::Clockwork)
        .map(|turnover| turnover.time_s)
        .reduce(f64::max)
}

impl Scenario {
    /// Whether it makes its own demand, for as long as it is run.
    pub(crate) fn is_endless(&self) -> bool {
        matches!(self.settings.tasks.source, Source::Saturated | Source::Poisson | Source::Table)
    }

    /// A sentence, if the stock can only grow or only shrink. There is then no long run.
    pub(crate) fn stock_imbalance(&self) -> Option<String> {
        self.settings.sections().find_map(|section| section.imbalance(self))
    }

    /// From the slowest. A list has its own stock and its own hours, so there only the robots' charge at the start is made up.
    pub(crate) fn turnovers(&self, pace: Pace) -> Vec<Turnover> {
        let settings = &self.settings;
        let mut all = Vec::from_iter(settings.sections().filter_map(|section| section.turnover(self, pace)));
        all.retain(|turnover| self.is_endless() || turnover.course == Course::Cycle);
        if self.is_endless() {
            let profile = settings.tasks.profile.as_ref().filter(|_| settings.tasks.source.is_timed());
            all.extend(profile.map(|hours| Turnover {
                what: "a round of the profile",
                time_s: hours.len() as f64 * HOUR_S,
                course: Course::Clockwork,
            }));
            all.extend(settings.ports.breaks.iter().filter_map(|rest| rest.turnover()));
        }
        all.retain(|turnover| turnover.time_s > 0.0 && turnover.time_s.is_finite());
        all.sort_by(|a, b| b.time_s.total_cmp(&a.time_s));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_covers_slow_state_in_whole_periods_of_the_clock() {
        let turnovers = [(5000.0, Course::Cycle), (2000.0, Course::Clockwork)]
            .map(|(time_s, course)| Turnover { what: "", time_s, course });
        let length = Length { warmup_s: 100.0, measured_s: 7000.0 }.covering(&turnovers);
        assert_eq!(length, Length { warmup_s: 6000.0, measured_s: 8000.0 });
        assert!(turnovers.iter().all(|turnover| turnover.is_covered_by(length)));
        let cold =
            |measured_s| turnovers.map(|slow| slow.is_covered_by(Length { warmup_s: 0.0, measured_s }));
        assert_eq!([1000.0, 8000.0, 25_000.0].map(cold), [[false, false], [false, true], [true, true]]);
    }
}
