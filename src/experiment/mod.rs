//! Work on whole runs.

pub(crate) mod verify;
