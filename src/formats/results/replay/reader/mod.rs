//! Playing a replay, also while it is being written.

mod decode;
mod index;

use std::fs::File;
#[cfg(any(feature = "viewer", test))]
use std::io::{self, Write};
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use self::decode::Mark;
use self::decode::header;
use self::index::Index;
use super::{Frame, HEADER_BYTES, KEY_PERIOD, Kind, SIGNATURE, Totals};
use crate::scenario::InputError;

/// The frames stay in the file, so memory does not limit a run's length.
#[derive(Debug)]
pub(crate) struct Replay {
    file: Mutex<File>,
    index: Mutex<Index>,
    blank: Frame,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Replay {
    /// A replay that is still to be written into an empty file.
    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn new(file: File, blank: Frame) -> Arc<Self> {
        Arc::new(Self { file: file.into(), index: Mutex::default(), blank })
    }

    /// A stored replay, whose frames must be the size of `blank`.
    pub(crate) fn open(path: &Path, blank: Frame) -> Result<Arc<Self>, InputError> {
        let damaged = || {
            let fix = "delete it; the run is then simulated again";
            InputError::at_path(path, "this replay is damaged, cut short or of another run", fix)
        };
        let mut file = File::open(path).map_err(|error| {
            InputError::at_path(path, format!("cannot read it: {error}"), "check the path")
        })?;
        let mut signature = [0; SIGNATURE.len()];
        file.read_exact(&mut signature).map_err(|_| damaged())?;
        if signature != SIGNATURE {
            let is_replay = signature.starts_with(&SIGNATURE[..SIGNATURE.len() - 2]);
            return Err(if is_replay {
                InputError::at_path(path, "this replay is in a newer format", "upgrade waresim")
            } else {
                damaged()
            });
        }
        let index = scan(&file).ok_or_else(damaged)?;
        let replay = Arc::new(Self { file: file.into(), index: index.into(), blank });
        Cursor::new(&replay).seek(0).ok_or_else(damaged)?;
        Ok(replay)
    }

    /// Adds a record from a [`super::Recorder`] or a [`super::Encoder`].
    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn append(&self, record: &[u8]) -> io::Result<()> {
        let mut file = lock(&self.file);
        file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(record))?;
        let (&opening, rest) = record.split_first_chunk().ok_or(io::ErrorKind::InvalidData)?;
        let added = header(opening).and_then(|(kind, _)| self.index().add(kind, rest, record.len()));
        Ok(added.ok_or(io::ErrorKind::InvalidData)?)
    }

    pub(crate) fn index(&self) -> MutexGuard<'_, Index> {
        lock(&self.index)
    }

    /// Reads the record at `offset` into `bytes`, without its header.
    fn read(&self, offset: u64, bytes: &mut Vec<u8>) -> Option<()> {
        let (mut file, mut opening) = (lock(&self.file), [0; HEADER_BYTES]);
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut opening)).ok()?;
        bytes.resize(header(opening)?.1, 0);
        file.read_exact(bytes).ok()
    }
}

/// Goes through the records up to the summary.
fn scan(file: &File) -> Option<Index> {
    let (size, mut reader) = (file.metadata().ok()?.len(), BufReader::new(file));
    let (mut index, mut start) = (Index::default(), Vec::new());
    index.end = SIGNATURE.len() as u64;
    while index.summary.is_none() {
        let mut opening = [0; HEADER_BYTES];
        reader.read_exact(&mut opening).ok()?;
        let (kind, length) = header(opening).filter(|&(_, length)| index.end + length as u64 <= size)?;
        start.resize(if kind == Kind::Frame { length.min(Totals::BYTES) } else { length }, 0);
        reader
            .read_exact(&mut start)
            .and_then(|()| reader.seek_relative((length - start.len()) as i64))
            .ok()?;
        index.add(kind, &start, HEADER_BYTES + length)?;
    }
    Some(index)
}

/// A place in a replay. Going on to the next frame is the cheapest move.
pub(crate) struct Cursor {
    replay: Arc<Replay>,
    frame: Frame,
    /// The number of the frame after `frame`, and where its record is.
    next: Option<(u64, u64)>,
    record: Vec<u8>,
}

impl Cursor {
    pub(crate) fn new(replay: &Arc<Replay>) -> Self {
        Self { replay: Arc::clone(replay), frame: replay.blank.clone(), next: None, record: Vec::new() }
    }

    /// The frame last sought.
    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn frame(&self) -> &Frame {
        &self.frame
    }

    /// `None` if there is no such frame yet, or it cannot be read.
    pub(crate) fn seek(&mut self, number: u64) -> Option<&Frame> {
        let key = number / KEY_PERIOD;
        let from_key = Some(self.replay.index()).filter(|index| number < index.frames)?.keys[key as usize];
        let nearby = self.next.take().filter(|&(next, _)| (key * KEY_PERIOD..=number + 1).contains(&next));
        let (first, mut offset) = nearby.unwrap_or((key * KEY_PERIOD, from_key));
        for next in first..=number {
            if next.is_multiple_of(KEY_PERIOD) {
                self.frame.clear();
            }
            self.replay.read(offset, &mut self.record)?;
            self.frame.apply(&self.record)?;
            offset += (HEADER_BYTES + self.record.len()) as u64;
        }
        self.next = Some((number + 1, offset));
        Some(&self.frame)
    }

    /// Goes to where another cursor on the same replay is.
    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn join(&mut self, other: &Self) {
        self.frame.copy(&other.frame);
        self.next = other.next;
    }
}
