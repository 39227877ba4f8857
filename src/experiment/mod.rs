//! Work on whole runs.

pub(crate) mod one_shot;
pub(crate) mod verify;
