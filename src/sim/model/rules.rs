//! What features change about the core's own behaviour.

use bevy_ecs::prelude::*;
use smart_default::SmartDefault;

use super::outcome::Bottleneck;

#[derive(Resource, Clone, Copy, Debug, SmartDefault)]
pub(crate) struct Rules {
    /// A feature releases all orders, and keeps every robot at work.
    pub(crate) has_own_demand: bool,
    /// A robot holds one order at a time, and may choose from all that are open. Otherwise it takes its next before
    /// it ends its last, and the oldest go first.
    pub(crate) is_pool: bool,
    /// If a feature drives the robots, and the planner sees the fleet only once in so many seconds. No ring moves then.
    pub(crate) seen_every_s: Option<f64>,
    /// Robots may be kept from a move that has been released, even where ports take no time.
    pub(crate) may_delay_robots: bool,
    /// Robots may be given a `Pause`.
    pub(crate) may_pause_robots: bool,
    /// The length of an everyday pause. A longer one is a repair.
    #[default(1.0)]
    pub(crate) short_pause_s: f64,
    /// The time that a robot loses to such pauses in each second.
    pub(crate) paused_share: f64,
    /// What robots queue for besides ports, if anything.
    pub(crate) waits_for: Option<Bottleneck>,
}
