//! Studies that answer a question by choosing their own runs: how many robots, and why not more packages.

mod aisles;
mod folder;
mod run_length;
mod runner;
pub(crate) mod size;
mod target;
pub(crate) mod why;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::AtomicBool;

pub(crate) use self::folder::{BASE, Finding, read_finding};
pub(crate) use self::target::Target;
use crate::formats::{FileError, OutputError};
use crate::planning::Planners;
use crate::scenario::InputError;

/// How to go about a study. Only the first two change its answer.
pub(crate) struct Options<'a> {
    /// From 0.5 to just under 1.
    pub(crate) confidence: f64,
    /// The most seeds for one fleet or remedy.
    pub(crate) most_seeds: usize,
    pub(crate) planners: &'a Planners,
    /// Without one, a folder in `results/` is named after the study.
    pub(crate) out: Option<&'a Path>,
    pub(crate) overwrite: bool,
    pub(crate) jobs: NonZeroUsize,
    pub(crate) stop: &'a AtomicBool,
    /// Is told how the scenario's files were read.
    pub(crate) notes: &'a (dyn Fn(&[String]) + Sync),
    /// Is told how many runs are done, how many are known to be needed, and what is being tried.
    pub(crate) progress: &'a (dyn Fn(usize, usize, &str) + Sync),
}

impl Options<'_> {
    /// The numbers of seeds at which evidence is weighed. Each look is a chance to err, so they are few.
    fn looks(&self) -> Vec<usize> {
        let doubling = std::iter::successors(Some(4_usize), |seeds| Some(2 * seeds));
        doubling.take_while(|&seeds| seeds < self.most_seeds).chain([self.most_seeds]).collect()
    }
}

/// Why a study has no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unfinished {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("the study is not finished; run it again to carry on")]
    Interrupted,
}
