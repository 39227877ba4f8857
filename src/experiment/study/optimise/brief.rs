//! What the user lets move, and where to.

use serde::{Deserialize, Serialize};

use crate::scenario::Xy;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Thing {
    Ports,
    Chargers,
    Parking,
    Lanes,
    #[value(alias = "racks")]
    #[serde(alias = "racks")]
    Shelves,
    Destinations,
}

/// Where a port may go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Range {
    #[default]
    OwnWall,
    AnyWall,
    Anywhere,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Brief {
    pub(crate) things: Vec<Thing>,
    pub(crate) ports_to: Range,
    /// The names of ports and chargers that stay.
    pub(crate) keep: Vec<String>,
    /// Two corners of each rectangle, on every level. With none, the whole floor may change.
    pub(crate) within: Vec<[u32; 4]>,
    /// The fewest beside each shelf of the research benchmarks.
    pub(crate) endpoints: usize,
    /// In runs of the scenario.
    pub(crate) budget: usize,
}

impl Brief {
    pub(crate) const BUDGETS: std::ops::RangeInclusive<i64> = 30..=2000;

    pub(super) fn moves(&self, thing: Thing) -> bool {
        self.things.contains(&thing)
    }

    /// For a cell as it is on its own level.
    pub(super) fn may_change(&self, [x, y]: Xy) -> bool {
        let holds = |&[a, b, c, d]: &[u32; 4]| {
            (a.min(c)..=a.max(c)).contains(&x) && (b.min(d)..=b.max(d)).contains(&y)
        };
        self.within.is_empty() || self.within.iter().any(holds)
    }
}
