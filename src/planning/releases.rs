//! What the simulator and a planner on a network tell each other.

use smallvec::SmallVec;

use crate::floor::Cell;
use crate::floor::network::{AreaId, MoveId, StanceId};

/// One vehicle at one plan step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    /// Where its route ends, and what it claims there. `None` while it rides in a lift.
    pub(crate) end: Option<(StanceId, AreaId)>,
    /// Whether its next move must claim its laden outline: it is laden, or may be before then.
    pub(crate) is_wide: bool,
    /// How much more driving its route must be given for it not to brake before the next plan step. Negative if it has enough.
    pub(crate) short_s: f64,
    /// For how long stays and repairs will keep it from driving.
    pub(crate) busy_s: f64,
    pub(crate) lift: LiftRank,
    /// The charger that it is bound for, or is on.
    pub(crate) charger: Option<Cell>,
}

/// Where a vehicle stands with the lift that it is bound for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LiftRank {
    #[default]
    None,
    /// It may drive onto the landing.
    First,
    Later,
}

/// Moves that join one vehicle's route.
#[derive(Clone, Debug)]
pub struct Release {
    pub(crate) robot: usize,
    /// Each with whether it claims the laden outline.
    pub(crate) moves: SmallVec<[(MoveId, bool); 4]>,
    /// The vehicle begins only when all of them are free, and nobody follows before it has made the last.
    pub(crate) is_locked: bool,
}
