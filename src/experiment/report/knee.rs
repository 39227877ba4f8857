//! The fleet size at which more robots stop helping.

use super::axis::label;
use super::rows::Contender;
use crate::words::{figure, rough_duration};

/// How near the best fleet a smaller one must come: in its rate, and in its package time.
const NEAR_BEST: [f64; 2] = [0.95, 0.9];

pub(super) fn rule(is_timed: bool) -> String {
    let test = match is_timed {
        true => "whose 95th percentile of package time is within a ninth of its planner's best",
        false => "that reaches 95% of its planner's best mean",
    };
    format!(
        "More robots stop helping at the smallest fleet {test}, provided that a larger fleet completed a run. A ring marks it."
    )
}

pub(super) struct Knee {
    /// `None` if only the largest fleet comes near the best.
    pub(super) robots: Option<f64>,
    pub(super) words: String,
}

impl Knee {
    /// With given demand every fleet that keeps up has the same rate, so package time decides. One size, or no package
    /// at all, tells nothing.
    pub(super) fn of(planner: &Contender, is_timed: bool) -> Option<Self> {
        let curve = planner.curve(if is_timed { "latency_p95_s" } else { "ppm" }, 1.0);
        let merit = |at: &usize| if is_timed { curve[*at].1.mean.recip() } else { curve[*at].1.mean };
        let best = (0..curve.len())
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .filter(|best| curve.len() > 1 && merit(best) > 0.0)?;
        let knee =
            (0..curve.len()).find(|at| merit(at) >= NEAR_BEST[usize::from(is_timed)] * merit(&best))?;
        let (name, robots, is_last) = (planner.name, label(curve[knee].0), knee + 1 == curve.len());
        let [value, best] = [knee, best].map(|at| curve[at].1.mean);
        let rate = format!("{value:.1} packages per minute ({} an hour)", figure(60.0 * value));
        let words = match (is_timed, is_last) {
            (false, false) => format!(
                "{name}: more robots stop helping at {robots}, with {rate}. The best fleet moves {best:.1}."
            ),
            (false, true) => format!(
                "{name}: still rising at {robots} robots, the largest fleet that completed a run, with {rate}."
            ),
            (true, _) => {
                let below = knee.checked_sub(1).map(|at| {
                    format!(" With {} robots it is {}.", label(curve[at].0), rough_duration(curve[at].1.mean))
                });
                let turn = if is_last {
                    format!("package time is still falling at {robots} robots")
                } else {
                    format!("more robots stop helping at {robots}")
                };
                format!(
                    "{name}: {turn}, where 95% of packages take at most {}.{}",
                    rough_duration(value),
                    below.unwrap_or_default()
                )
            }
        };
        Some(Self { robots: (!is_last).then_some(curve[knee].0), words })
    }
}
