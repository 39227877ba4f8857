//! Which parts of a run a page keeps.

use crate::experiment::results::number;
use crate::formats::files::table::Row;
use crate::scenario::InputError;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) title: &'static str,
    pub(crate) from_s: f64,
    pub(crate) to_s: f64,
}

impl Stretch {
    pub(crate) const WHOLE: Self = Self { title: "the whole run", from_s: 0.0, to_s: f64::INFINITY };

    pub(crate) fn between(from_s: Option<f64>, to_s: Option<f64>) -> Result<Self, InputError> {
        let part = Self {
            title: "a part of the run",
            from_s: from_s.unwrap_or(0.0),
            to_s: to_s.unwrap_or(f64::INFINITY),
        };
        match () {
            _ if from_s.or(to_s).is_none() => Ok(Self::WHOLE),
            _ if part.from_s < part.to_s => Ok(part),
            _ => Err(InputError::new(
                "the part to be played ends before it begins",
                "give a --to that is later than --from",
            )),
        }
    }
}

/// What a report plays.
#[derive(Debug, PartialEq)]
pub(crate) struct Stretches {
    /// In the order of time.
    pub(crate) kept: Vec<Stretch>,
    pub(crate) busiest_s: f64,
}

/// An interval of the timeline.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beat {
    end_s: f64,
    ppm: f64,
    working: f64,
    waiting: f64,
}

impl Beat {
    pub(super) fn of(row: &Row) -> Option<Self> {
        let share = |column| number(row, column).unwrap_or(0.0);
        Some(Self {
            end_s: number(row, "time_s")?,
            ppm: share("ppm"),
            working: 1.0 - share("idle_share"),
            waiting: share("blocked_share") + share("queueing_share"),
        })
    }
}

impl Stretches {
    /// Robots times seconds. That is an hour of 55 robots, and about a megabyte.
    const MOST_KEPT: f64 = 200_000.0;

    /// The fleet is busiest where it is least idle, and among such stretches where it delivers most. Its worst jam is where
    /// robots wait most.
    pub(super) fn choose(beats: &[Beat], robots: usize, warmup_s: f64) -> Self {
        /// Shares of working robots that differ by less are taken as equal.
        const LIKE: f64 = 0.02;
        let end_s = beats.last().map_or(0.0, |beat| beat.end_s);
        let length_s = (Self::MOST_KEPT / 2.0 / robots as f64).clamp(10.0, 900.0).min(end_s / 2.0);
        let measured =
            &beats[beats.partition_point(|beat| beat.end_s <= warmup_s).min(beats.len().saturating_sub(1))..];
        let beat_s = end_s / beats.len().max(1) as f64;
        let count = ((length_s / beat_s) as usize).clamp(1, measured.len().max(1));
        let best = |merit: &dyn Fn(&[Beat]) -> [f64; 2]| {
            let windows =
                measured.windows(count).rev().map(|window| (merit(window), window[count - 1].end_s));
            let best = windows.max_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            let (merit, to_s) = best.unwrap_or_default();
            (merit[0], (to_s - length_s).max(0.0), to_s)
        };
        let mean = |window: &[Beat], of: fn(&Beat) -> f64| window.iter().map(of).sum::<f64>() / count as f64;
        let (_, from_s, to_s) = best(&|window| {
            [(mean(window, |beat| beat.working) / LIKE).round(), mean(window, |beat| beat.ppm)]
        });
        let busiest = Stretch { title: "the busiest stretch", from_s, to_s };
        let (waiting, from_s, to_s) = best(&|window| [mean(window, |beat| beat.waiting), 0.0]);
        let jam = Stretch { title: "the worst jam", from_s, to_s };
        let [first, second] = if jam.from_s < busiest.from_s { [jam, busiest] } else { [busiest, jam] };
        let kept = match () {
            _ if robots as f64 * end_s <= Self::MOST_KEPT => vec![Stretch::WHOLE],
            _ if waiting == 0.0 => vec![busiest],
            _ if second.from_s <= first.to_s => {
                vec![Stretch { title: "the busiest stretch and the worst jam", to_s: second.to_s, ..first }]
            }
            _ => vec![first, second],
        };
        Self { kept, busiest_s: busiest.from_s }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eight hours, with a peak from 2:00 to 2:15 and a jam from 6:00 to 6:15.
    fn shift() -> Vec<Beat> {
        let beat = |minute: u32| Beat {
            end_s: 60.0 * f64::from(minute + 1),
            ppm: 5.0,
            working: if (120..135).contains(&minute) { 0.9 } else { 0.3 },
            waiting: if (360..375).contains(&minute) { 0.2 } else { 0.01 },
        };
        (0..480).map(beat).collect()
    }

    #[test]
    fn a_long_run_keeps_its_peak_and_its_jam_and_a_small_one_everything() {
        let Stretches { kept, busiest_s } = Stretches::choose(&shift(), 100, 0.0);
        let spans = Vec::from_iter(kept.iter().map(|stretch| (stretch.title, stretch.from_s, stretch.to_s)));
        assert_eq!(spans, [("the busiest stretch", 7200.0, 8100.0), ("the worst jam", 21_600.0, 22_500.0)]);
        assert_eq!(Stretches::choose(&shift(), 6, 0.0), Stretches { kept: vec![Stretch::WHOLE], busiest_s });
    }

    #[test]
    fn the_warm_up_is_never_the_busiest_time() {
        assert!(Stretches::choose(&shift(), 100, 9000.0).busiest_s >= 9000.0);
        assert_eq!(Stretches::choose(&[], 100, 0.0).kept, [Stretch::WHOLE]);
    }
}
