//! What robots in continuous motion can do, and how far each has really got. Lengths are in cells, and times
//! in plan steps.

use crate::floor::{Direction, MobilityClass};

/// One robot's abilities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dynamics {
    pub(crate) unladen_speed: f64,
    pub(crate) laden_speed: f64,
    /// Infinite if it is not limited.
    pub(crate) acceleration: f64,
    pub(crate) quarter_turn: f64,
    /// A plan step in seconds, which zones go by.
    pub(crate) step_s: f64,
    pub(crate) class: MobilityClass,
}

/// One robot as it is now, somewhere short of the end of its route.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Telemetry {
    /// The moves that it has made since the start, and those that it will have made at its route's end.
    pub(crate) moves: u32,
    pub(crate) end_moves: u32,
    /// How much of the next move it has made.
    pub(crate) along: f64,
    pub(crate) speed: f64,
    /// From the start of this plan step until it is through with its stall, its stay and the turns before its next
    /// move. Negative if it is free a moment before the step starts.
    pub(crate) busy: f64,
    /// The way it faces then.
    pub(crate) heading: Direction,
    /// The stays at the goals of its first legs, which [`crate::Leg::dwell`] rounds down.
    pub(crate) dwells: [f64; 2],
    /// Whether it is laden at its route's end.
    pub(crate) laden: bool,
    /// Whether it has a stop beyond there. With no leg, it is then waiting for a partner and should stay near.
    pub(crate) has_work: bool,
}

impl Telemetry {
    /// Whether it stands on a waypoint, free to go.
    pub(crate) fn is_waiting(&self) -> bool {
        self.speed == 0.0 && self.along == 0.0 && self.busy <= 0.0
    }
}
