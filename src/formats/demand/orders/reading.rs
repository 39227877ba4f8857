//! What the parts of the reader share: the file, the user's keys, and what the user will be told.

use crate::formats::files::text::Text;
use crate::scenario::{InputError, TaskSettings};

/// A cell, with the number of its line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<'a> {
    pub(super) line: usize,
    pub(super) text: &'a str,
}

pub(super) struct Reading<'a> {
    pub(super) text: &'a Text,
    pub(super) keys: &'a TaskSettings,
    pub(super) delimiter: u8,
    /// A list in a run's folder has been read before, perhaps by a version that had no doubts about it.
    pub(super) is_stored: bool,
    /// Sentences for the run's note.
    pub(super) remarks: Vec<String>,
}

impl Reading<'_> {
    pub(super) fn refuse(&self, time: Entry, what: &str, fix: &str) -> InputError {
        self.text.error(time.line, format!("the time `{}` {what}", time.text), fix)
    }

    /// Refuses a time that could mean two things. A stored list is read the plain way.
    pub(super) fn doubt(&self, time: Entry, what: &str, fix: &str) -> Result<(), InputError> {
        if self.is_stored { Ok(()) } else { Err(self.refuse(time, what, fix)) }
    }
}
