//! What a run leaves behind: its folder, its trace and its replay.

pub(crate) mod provenance;
pub(crate) mod replay;
pub(crate) mod run_folder;
pub(crate) mod trace;
