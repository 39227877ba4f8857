//! A time in which no robot has anything to do.

use bevy_ecs::prelude::*;

use super::job::Job;
use super::robot::Pause;
use super::route::Route;

/// Whether a robot will only stand idle in this tick.
#[inline]
pub(crate) fn is_still(job: &Job, route: &Route, pause: &Pause) -> bool {
    job.steps().is_empty() && route.commands.is_empty() && job.off_duty.is_none() && pause.left_s == 0.0
}

#[derive(Resource, Debug, Default)]
pub(crate) struct Lull {
    /// The plan step since which the whole fleet has been still.
    pub(crate) since_step: Option<u64>,
    /// The first time at which any system has something to do.
    pub(crate) until_s: f64,
    /// The ticks that have just been passed over.
    pub(crate) ticks: u64,
}

impl Lull {
    pub(crate) fn end_by(&mut self, time_s: f64) {
        self.until_s = self.until_s.min(time_s);
    }

    pub(crate) fn end_now(&mut self) {
        self.until_s = 0.0;
    }
}
