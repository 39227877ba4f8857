//! Whatever robots take turns at, in one table: ports, chargers, capped zones, doors and lifts.

use serde::{Deserialize, Serialize};

use crate::words::{ratio, rounded};

/// A row of `resources.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ResourceUse {
    pub(crate) resource: String,
    pub(crate) kind: String,
    pub(crate) utilisation: f64,
    pub(crate) passages: u64,
    pub(crate) wait_mean_s: f64,
    pub(crate) wait_max_s: f64,
}

impl ResourceUse {
    pub(crate) const LIFT: &str = "lift";

    /// By all robots together.
    pub(crate) fn waited_s(&self) -> f64 {
        self.wait_mean_s * self.passages as f64
    }
}

/// Of the robots that have had their turn at one resource.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Waits {
    pub(crate) passages: u64,
    pub(crate) total_s: f64,
    longest_s: f64,
}

impl Waits {
    pub(crate) fn add(&mut self, wait_s: f64) {
        self.passages += 1;
        self.total_s += wait_s;
        self.longest_s = self.longest_s.max(wait_s);
    }

    pub(crate) fn row(self, resource: &str, kind: &str, utilisation: f64) -> ResourceUse {
        ResourceUse {
            resource: resource.to_owned(),
            kind: kind.to_owned(),
            utilisation,
            passages: self.passages,
            wait_mean_s: ratio(self.total_s, self.passages as f64),
            wait_max_s: rounded(self.longest_s),
        }
    }
}
