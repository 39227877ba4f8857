//! Counts each contact once.

use crate::floor::Point;
use crate::sim::model::{Event, Events};

/// Outlines that overlap by less than this have not touched.
pub(super) const TOLERANCE_M: f64 = 0.001;

/// The pairs of robots that touch, sorted. A contact counts once, until the pair parts.
#[derive(Debug, Default)]
pub(super) struct Touching(pub(super) Vec<(usize, usize)>);

impl Touching {
    /// Reports the pairs that were not touching a tick ago.
    pub(super) fn update(
        &mut self,
        mut now: Vec<(usize, usize)>,
        centre: impl Fn(usize) -> Point,
        events: &mut Events,
    ) {
        now.sort_unstable();
        now.dedup();
        for &(a, b) in now.iter().filter(|pair| self.0.binary_search(pair).is_err()) {
            events.push(Event::RobotsCollided { at: (centre(a) + centre(b)) * 0.5 });
        }
        self.0 = now;
    }
}
