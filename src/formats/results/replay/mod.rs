//! Replays: a run tick by tick, in a file that can be played from any point.
//!
//! The file is [`SIGNATURE`] and then records, each a [`Kind`] in one byte, a length in four (little-endian)
//! and that many bytes. There is a record for each [`Frame`], and at the end one with the summary as JSON.
//! A frame is stored as its changes from the frame before, or for every [`KEY_PERIOD`]th from a blank one.
//!
//! It grows within one version: a reader passes over tables at the end of a frame, marks and fields of the summary that
//! it does not know, and takes an unknown activity for idle.

mod changes;
mod frame;
mod reader;
mod writer;

pub(crate) use self::frame::{Frame, MarkKind, Totals};
pub(crate) use self::reader::{Cursor, Mark, Replay};
#[cfg(any(feature = "viewer", test))]
pub(crate) use self::writer::Encoder;
pub(crate) use self::writer::{Recorder, ReplayFile};

/// Ends with the format's version.
const SIGNATURE: &[u8] = b"waresim replay 1\n";

/// A seek decodes at most this many frames.
pub(crate) const KEY_PERIOD: u64 = 16;

const HEADER_BYTES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Frame = 1,
    Summary = 2,
}

#[cfg(test)]
mod tests;
