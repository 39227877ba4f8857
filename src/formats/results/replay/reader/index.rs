//! What is known of a replay without decoding its frames.

use crate::formats::results::replay::{KEY_PERIOD, Kind, Totals};
use crate::sim::Summary;

/// The history is thinned out when it gets this long.
const MOST_SAMPLES: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct Index {
    pub(crate) frames: u64,
    /// Where the next record goes.
    pub(super) end: u64,
    /// Where each key frame's record is.
    pub(super) keys: Vec<u64>,
    /// The totals at even intervals from time 0.
    pub(crate) history: Vec<Totals>,
    /// How often the history has been thinned to half.
    thinned: u32,
    pub(crate) summary: Option<Summary>,
}

impl Index {
    /// Notes the next record, whose bytes after the header begin with `start`. `None` if it is damaged.
    pub(super) fn add(&mut self, kind: Kind, start: &[u8], record_bytes: usize) -> Option<()> {
        match kind {
            Kind::Summary => self.summary = Some(serde_json::from_slice(start).ok()?),
            Kind::Frame => self.add_frame(Totals::from_bytes(start.first_chunk()?)?),
        }
        self.end += record_bytes as u64;
        Some(())
    }

    fn add_frame(&mut self, totals: Totals) {
        if self.frames.is_multiple_of(KEY_PERIOD) {
            self.keys.push(self.end);
        }
        if self.history.len() == MOST_SAMPLES {
            self.history = self.history.iter().copied().step_by(2).collect();
            self.thinned += 1;
        }
        if self.frames.is_multiple_of(1 << self.thinned) {
            self.history.push(totals);
        }
        self.frames += 1;
    }

    /// About how many bytes are stored after a frame.
    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn bytes_after(&self, frame: u64) -> u64 {
        self.keys.get((frame / KEY_PERIOD) as usize).map_or(0, |key| self.end - key)
    }
}
