//! What a robot will go on doing until its next event.

use bevy_ecs::prelude::*;

use super::activity::Activity;
use super::job::Job;

/// What a robot was doing when its last tick ran out. It holds until its job changes.
#[derive(Component, Clone, Copy, Debug, Default)]
pub(crate) struct Stride {
    pub(crate) revision: u32,
    pub(crate) pace: Pace,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Pace {
    #[default]
    Unknown,
    /// It has driven its route.
    Waiting,
    Staying(Activity),
    Turning,
    Driving(Leeway),
}

impl Stride {
    pub(crate) fn begin(job: &Job) -> Self {
        Self { revision: job.revision(), pace: Pace::Unknown }
    }
}

/// What a robot may do on its way to the next waypoint. Distances are from the last one, and never shrink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leeway {
    /// How far it may go at this speed, and where it must be able to stop.
    pub(crate) end: f64,
    pub(crate) top_speed: f64,
    pub(crate) clear: f64,
    /// What [`Pose::along`](super::Pose::along) is a share of: a cell, or on a network the move.
    pub(crate) length: f64,
}
