//! An axis that covers some values and ends on round ticks.

use crate::words::round_up;

const MOST_STEPS: f64 = 6.0;

/// A linear axis ends near this at the latest. Sums of the figures in a file can overflow.
const HIGHEST: f64 = 1e15;

pub(super) const DAY_S: f64 = 86_400.0;

pub(super) struct Axis {
    /// At least two, ascending.
    pub(super) ticks: Vec<f64>,
    is_logarithmic: bool,
}

impl Axis {
    /// From zero, in steps of 1, 2 or 5 times a power of ten, and of at least `finest`.
    pub(super) fn linear(largest: f64, finest: f64) -> Self {
        Self::between(0.0, largest, finest)
    }

    /// The same from the last tick that is no more than `smallest`, which is not negative.
    pub(super) fn between(smallest: f64, largest: f64, finest: f64) -> Self {
        let largest = if largest > 0.0 { largest.min(HIGHEST) } else { 1.0 };
        let smallest = if smallest < largest { smallest } else { 0.0 };
        let step = round_up((largest - smallest) / MOST_STEPS).max(finest);
        // The allowance keeps a sum of shares that is 100.0001 from adding a step.
        let (first, last) = ((smallest / step + 1e-3).floor(), (largest / step - 1e-3).ceil());
        let ticks = (0..=(last - first).max(1.0) as u32).map(|index| (first + f64::from(index)) * step);
        Self { ticks: ticks.collect(), is_logarithmic: false }
    }

    /// In powers of ten.
    pub(super) fn logarithmic(smallest: f64, largest: f64) -> Self {
        let power = |value: f64| value.clamp(1e-6, 1e9).log10();
        let low = power(smallest).floor() as i32;
        let high = (power(largest).ceil() as i32).max(low + 1);
        Self { ticks: (low..=high).map(|power| 10_f64.powi(power)).collect(), is_logarithmic: true }
    }

    /// From one time to another, in seconds, with ticks on round times between them.
    pub(super) fn of_time(from_s: f64, to_s: f64) -> Self {
        const STEPS_S: [f64; 14] = [
            1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 21_600.0, 43_200.0,
        ];
        let least_s = (to_s.min(HIGHEST) - from_s).max(1.0) / MOST_STEPS;
        let step_s = STEPS_S
            .into_iter()
            .find(|&step_s| step_s >= least_s)
            .unwrap_or_else(|| DAY_S * round_up(least_s / DAY_S).max(1.0));
        let (first, last) =
            ((from_s / step_s).floor() as u64, (to_s.min(HIGHEST) / step_s - 1e-3).ceil() as u64);
        let ticks = (first..=last.max(first + 1)).map(|index| index as f64 * step_s).collect();
        Self { ticks, is_logarithmic: false }
    }

    /// How far along a value lies, from 0 to 1. Values beyond an end lie at that end.
    pub(super) fn share(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        let scale = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (scale(value.clamp(low, high)) - scale(low)) / (scale(high) - scale(low))
    }
}

/// A number without the noise of binary fractions, and without trailing zeros.
pub(super) fn label(value: f64) -> String {
    format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        axis.ticks.into_iter().map(label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(labels(Axis::linear(43.0, 0.0)), "0 10 20 30 40 50");
        assert_eq!(labels(Axis::linear(0.35, 0.0)), "0 0.1 0.2 0.3 0.4");
        assert_eq!(labels(Axis::linear(2.0, 1.0)), "0 1 2");
        assert_eq!(labels(Axis::between(11.0, 16.0, 1.0)), "11 12 13 14 15 16");
        assert_eq!(labels(Axis::between(1130.0, 1620.0, 0.0)), "1100 1200 1300 1400 1500 1600 1700");
        assert_eq!(labels(Axis::linear(0.0, 1.0)), "0 1");
        assert_eq!(labels(Axis::logarithmic(0.03, 4.0)), "0.01 0.1 1 10");
    }

    #[test]
    fn a_figure_that_has_overflowed_lies_at_the_end_of_the_axis() {
        for axis in [Axis::linear(f64::INFINITY, 0.0), Axis::logarithmic(1.0, f64::INFINITY)] {
            assert_eq!([0.0, f64::INFINITY].map(|value| axis.share(value)), [0.0, 1.0]);
        }
    }
}
