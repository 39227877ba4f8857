//! What plugins change about the core's own behaviour.

use bevy_ecs::prelude::*;

use super::outcome::Bottleneck;

#[derive(Resource, Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// A plugin releases all orders, and keeps every robot at work.
    pub(crate) has_own_demand: bool,
    /// A robot holds one order at a time, and may choose from all that are open. Otherwise it takes its next before
    /// it ends its last, and the oldest go first.
    pub(crate) is_pool: bool,
    /// If a plugin drives the robots, and the planner sees the fleet only once in so many seconds. No ring moves then.
    pub(crate) seen_every_s: Option<f64>,
    /// Robots may be kept from a move that has been released, even where ports take no time.
    pub(crate) may_delay_robots: bool,
    /// Robots may be given a `Pause`.
    pub(crate) may_pause_robots: bool,
    /// The length of an everyday pause. A longer one is a repair.
    pub(crate) short_pause_s: f64,
    /// The time that a robot loses to such pauses in each second.
    pub(crate) paused_share: f64,
    /// What robots queue for besides ports, if anything.
    pub(crate) waits_for: Option<Bottleneck>,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            has_own_demand: false,
            is_pool: false,
            seen_every_s: None,
            may_delay_robots: false,
            may_pause_robots: false,
            short_pause_s: 1.0,
            paused_share: 0.0,
            waits_for: None,
        }
    }
}
