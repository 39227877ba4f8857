//! Work on whole runs: repeating, sweeping, comparing and reporting them.

pub(crate) mod caveats;
pub(crate) mod compare;
mod fallbacks;
pub(crate) mod film;
pub(crate) mod instance;
pub(crate) mod kit_replay;
pub(crate) mod markdown;
pub(crate) mod one_shot;
pub(crate) mod origin;
pub(crate) mod panics;
pub(crate) mod papers;
pub(crate) mod program;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod statistics;
pub(crate) mod study;
pub(crate) mod sweep;
pub(crate) mod verify;
pub(crate) mod workers;
