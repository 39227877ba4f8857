//! What the low-level searches are asked, and what they answer.

use super::{FOREVER, Motion, Occupancy, State, Stay};
use crate::mapf::{Path, Step};

/// What to search for.
pub(crate) struct Query<'a> {
    pub(crate) motion: &'a Motion<'a>,
    /// Paths to keep clear of where that costs nothing. The agent's own is ignored.
    pub(crate) crowd: Option<&'a Occupancy>,
}

/// A path and what it costs.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub(crate) path: Path,
    pub(crate) cost: Step,
}

impl Query<'_> {
    #[inline]
    pub(super) fn conflicts(&self, from: State, to: State) -> u16 {
        let Some(crowd) = self.crowd else { return 0 };
        let (turn, stay) = self.motion.stays(from, to);
        let count = |stay: Stay| crowd.count_conflicts(stay, self.motion.id);
        (count(stay) + turn.map_or(0, count)) as u16
    }

    /// The conflicts that await any one-shot path of this cost at its goal. Counting them from the start
    /// spares a search of every such path for one without them.
    #[inline]
    pub(super) fn conflicts_when_parked(&self, cost: Step) -> u16 {
        let (Some(crowd), None) = (self.crowd, self.motion.window) else { return 0 };
        let cell = self.motion.agent.legs[0].goal();
        crowd.count_conflicts(Stay { cell, from: cost + 1, until: FOREVER, previous: cell }, self.motion.id)
            as u16
    }
}
