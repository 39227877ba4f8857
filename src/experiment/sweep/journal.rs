//! Where finished runs are saved: a line each, added by one write.
//!
//! A line is the JSON of a run's number and its cells. One that a kill or a full disk cut short has no
//! line break and is not JSON, so it is dropped and its run is made again.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use crate::formats::{FileError, OutputError};
use crate::scenario::InputError;

pub(crate) type Entry = (usize, Vec<String>);

/// A journal that this process alone may add to.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    length: u64,
}

impl Journal {
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let file = File::options().append(true).create(true).open(path).map_err(OutputError::at(path))?;
        // Where the file system has no locks, a second process costs work but no rows.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let cause = "another process is running this part of the work";
            let fix = "wait for it; or in a sweep, give each a --shard of its own";
            return Err(InputError::at_path(path, cause, fix).into());
        }
        let length = scan(path, |_, _| ()).map_err(OutputError::at(path))?;
        file.set_len(length).map_err(OutputError::at(path))?;
        Ok(Self { path: path.to_owned(), file, length })
    }

    pub(crate) fn append(&mut self, run: usize, cells: &[String]) -> Result<(), OutputError> {
        let mut line = serde_json::to_vec(&(run, cells)).map_err(OutputError::at(&self.path))?;
        line.push(b'\n');
        // Half a line would spoil the next, which another thread may yet have room for.
        self.file
            .write_all(&line)
            .inspect_err(|_| drop(self.file.set_len(self.length)))
            .map_err(OutputError::at(&self.path))?;
        self.length += line.len() as u64;
        Ok(())
    }
}

/// The entry on the reader's next line, if that is whole, with the line's length; `None` at the end.
pub(crate) fn next_line(reader: &mut impl BufRead) -> io::Result<Option<(Option<Entry>, u64)>> {
    let mut line = Vec::new();
    reader.read_until(b'\n', &mut line)?;
    Ok(line.ends_with(b"\n").then(|| (serde_json::from_slice(&line).ok(), line.len() as u64)))
}

/// Shows each entry with its offset, and returns where the last whole line ends.
pub(crate) fn scan(path: &Path, mut visit: impl FnMut(Entry, u64)) -> io::Result<u64> {
    let (mut reader, mut offset) = (BufReader::new(File::open(path)?), 0);
    while let Some((entry, length)) = next_line(&mut reader)? {
        entry.into_iter().for_each(|entry| visit(entry, offset));
        offset += length;
    }
    Ok(offset)
}
