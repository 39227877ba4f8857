//! Replays: a run tick by tick, in a file that can be played from any point.
//!
//! The file is [`SIGNATURE`] and then records, each a [`Kind`] in one byte, a length in four (little-endian)
//! and that many bytes. There is a record for each [`Frame`], and at the end one with the summary as JSON.
//! A frame is stored as its changes from the frame before, or for every [`KEY_PERIOD`]th from a blank one.

mod changes;
mod frame;
mod index;
mod reader;
mod writer;

pub(crate) use frame::{Frame, MarkKind, Totals};
pub(crate) use reader::{Cursor, Replay};
pub(crate) use writer::{Encoder, Recorder, ReplayFile};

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

/// The kind and the length that a record opens with.
fn header([kind, length @ ..]: [u8; HEADER_BYTES]) -> Option<(Kind, usize)> {
    let kind = [Kind::Frame, Kind::Summary].into_iter().find(|known| *known as u8 == kind)?;
    Some((kind, u32::from_le_bytes(length) as usize))
}

#[cfg(test)]
mod tests;
