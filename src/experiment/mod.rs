//! Work on whole runs.

pub(crate) mod markdown;
pub(crate) mod one_shot;
pub(crate) mod papers;
pub(crate) mod verify;
