//! The remedies that `why` can try, and what it means to make work quicker.

use serde::{Deserialize, Serialize};

use super::Model;
use crate::words::{duration, percent};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lever {
    Robots = 1,
    Speed,
    Loading,
    Unloading,
    Traffic,
    Charging,
    /// Of loads that are in stock.
    Handling,
    /// Doors too.
    Zone,
    /// One more.
    Lift,
    LiftSpeed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quickening {
    pub(crate) factor: f64,
    pub(crate) model: Model,
}

impl Quickening {
    /// The grid has only whole steps. There it is the nearest that is any less.
    pub(crate) fn of_s(self, time_s: f64) -> f64 {
        match self.model {
            Model::Continuous => time_s / self.factor,
            Model::Grid => (time_s.ceil() / self.factor).round().min(time_s.ceil() - 1.0).max(0.0),
        }
    }

    /// For work that must take some time.
    pub(crate) fn shorten(self, time_s: &mut f64) {
        *time_s = Some(self.of_s(*time_s)).filter(|&quicker_s| quicker_s > 0.0).unwrap_or(*time_s);
    }

    /// `time_s` is the work's, if it has just one. On the grid it never takes under `least_s`.
    pub(crate) fn describe(self, work: &str, time_s: Option<f64>, least_s: f64) -> String {
        match time_s.filter(|&time_s| self.model == Model::Grid && time_s > 0.0) {
            Some(time_s) => {
                format!(
                    "{work} in {} in place of {}",
                    duration(self.of_s(time_s).max(least_s)),
                    time_s.ceil()
                )
            }
            None => format!("{work} that is {} quicker", percent(self.factor - 1.0)),
        }
    }
}
