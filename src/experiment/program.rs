//! This program: how to start it again, and how to tell it from another build.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

use crate::sim::{COMMIT, StateHash};

/// Set where the running executable is not ours, but an interpreter that has loaded us.
pub(crate) static HOSTED: OnceLock<Program> = OnceLock::new();

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// The words that start it.
    pub(crate) command: Vec<PathBuf>,
    /// The file that holds its code.
    pub(crate) binary: PathBuf,
}

impl Program {
    pub(crate) fn current() -> io::Result<Self> {
        let of_own = || std::env::current_exe().map(|binary| Self { command: vec![binary.clone()], binary });
        HOSTED.get().cloned().map_or_else(of_own, Ok)
    }
}

pub(crate) fn fingerprint_of_build() -> StateHash {
    let code = Program::current().and_then(|program| std::fs::read(program.binary));
    let mut build = StateHash::default();
    build.add_bytes(&code.unwrap_or_else(|_| COMMIT.into()));
    build
}
