//! Studies that answer a question by choosing their own runs: how many robots, why not more packages, and where things should go.

mod baseline;
mod bounds;
mod design;
mod evidence;
mod folder;
mod lever;
pub(crate) mod optimise;
mod run_length;
mod runner;
pub(crate) mod size;
mod tails;
mod target;
pub(crate) mod why;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

pub(crate) use self::folder::{BASE, BEST, BEST_FILE, is_study, read_finding};
pub(crate) use self::target::Target;
use crate::formats::FileError;
use crate::planning::Planners;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Finding {
    Size(Box<size::Sizing>),
    Why(Box<why::Remedies>),
    Optimise(Box<optimise::Improvement>),
}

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
    /// Is told how many runs are done, how many are known to be needed, and what is being tried or found.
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
    File(FileError),
    #[error("the study is not finished; run it again to carry on")]
    Interrupted,
}

impl<E: Into<FileError>> From<E> for Unfinished {
    fn from(error: E) -> Self {
        Self::File(error.into())
    }
}
