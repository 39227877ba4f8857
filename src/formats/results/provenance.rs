//! When a folder of results was made, and by which command.

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::formats::files::output::{Output, OutputError};

const FILE: &str = "made.json";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// In UTC, as 2027-01-31.
    pub(crate) date: String,
    pub(crate) command: String,
}

impl Provenance {
    pub(crate) fn today(command: impl Into<String>) -> Self {
        Self { date: jiff::Timestamp::now().strftime("%F").to_string(), command: command.into() }
    }

    #[cfg(feature = "python")]
    pub(crate) fn in_python() -> Self {
        Self::today("the Python package")
    }

    pub(crate) fn write(&self, folder: &Path) -> Result<(), OutputError> {
        Output::atomically(&folder.join(FILE), |file| writeln!(file, "{}", serde_json::json!(self)))
    }

    /// Older folders do not say.
    pub(crate) fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(FILE)).ok()?).ok()
    }
}
