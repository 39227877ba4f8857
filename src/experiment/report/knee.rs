//! The fleet size at which more robots stop helping.

use super::axis::label;
use super::chart::largest;
use crate::experiment::statistics::Estimate;

const NEAR_BEST: f64 = 0.95;

pub(super) const RULE: &str = "More robots stop helping at the smallest fleet that reaches 95% of its planner's \
    best mean, provided that a larger fleet completed a run. A ring marks it. Bands are 95% confidence \
    intervals of the mean over seeds, by Student's t; a point with one run has none.";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Knee {
    At {
        robots: f64,
        ppm: f64,
        best_ppm: f64,
    },
    /// Only the largest fleet comes near the best.
    Beyond {
        robots: f64,
        ppm: f64,
    },
}

impl Knee {
    /// From packages per minute by ascending fleet size. One size, or no package at all, tells nothing.
    pub(super) fn of(curve: &[(f64, Estimate)]) -> Option<Self> {
        let best_ppm = largest(curve.iter().map(|(_, ppm)| ppm.mean));
        if curve.len() < 2 || best_ppm <= 0.0 {
            return None;
        }
        let index = curve.iter().position(|(_, ppm)| ppm.mean >= NEAR_BEST * best_ppm)?;
        let (robots, ppm) = (curve[index].0, curve[index].1.mean);
        Some(if index + 1 < curve.len() {
            Self::At { robots, ppm, best_ppm }
        } else {
            Self::Beyond { robots, ppm }
        })
    }

    pub(super) fn robots(self) -> Option<f64> {
        match self {
            Self::At { robots, .. } => Some(robots),
            Self::Beyond { .. } => None,
        }
    }

    pub(super) fn describe(self, planner: &str) -> String {
        match self {
            Self::At { robots, ppm, best_ppm } => format!(
                "{planner}: more robots stop helping at {}, with {ppm:.1} packages per minute. \
                 The best fleet moves {best_ppm:.1}.",
                label(robots)
            ),
            Self::Beyond { robots, ppm } => format!(
                "{planner}: still rising at {} robots, the largest fleet that completed a run, \
                 with {ppm:.1} packages per minute.",
                label(robots)
            ),
        }
    }
}
