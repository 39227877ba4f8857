//! The 2026 rules of the League of Robot Runners, as its start kit (3.1) applies them: how robots move, and how they are
//! delayed. A run and the replay of a kit's result both go through these.

mod delays;
mod motion;

use bevy_ecs::prelude::Resource;

pub(crate) use self::delays::Delays;
pub(crate) use self::motion::{Act, Motion, State};

/// What happened in one tick, for the result file.
#[derive(Resource, Debug, Default)]
pub(crate) struct TickRecord {
    /// By robot: its state before the tick, what was asked of it, and what it did.
    pub(crate) robots: Vec<(State, Act, Act)>,
    /// The robots whose delays began, each with its length.
    pub(crate) delays: Vec<(usize, u32)>,
    /// The changes to the schedule that took effect before the tick: a robot, and its task.
    pub(crate) schedule: Vec<(usize, Option<u64>)>,
}
