//! Runs an experiment on many cores, saving each run as it ends.

mod design;
mod folder;
pub(super) mod journal;
pub(crate) mod slurm;
mod solves;
mod trial;

use std::num::NonZeroUsize;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

pub(crate) use self::design::Experiment;
pub(crate) use self::folder::{SCENARIOS, SweepFolder, Tally, check_format, planned_runs};
pub(crate) use self::trial::is_result_column;
use super::workers::{lock, share_out};
use crate::formats::FileError;
use crate::planning::Planners;

/// Every `count`th run of a sweep, so that each shard gets its share of the long ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    /// From 1 to `count`.
    number: usize,
    count: usize,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { number: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    /// Shard 0 is shard N, so shards may be counted from 0 or from 1.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(number, count)| Some((number.parse().ok()?, count.parse().ok()?)));
        let (number, count) = numbers
            .filter(|&(number, count)| count > 0 && number <= count)
            .ok_or("write I/N, such as 2/8, with I at most N")?;
        Ok(Self { number: if number == 0 { count } else { number }, count })
    }
}

/// How to work through a sweep.
pub(crate) struct RunOptions<'a> {
    pub(crate) planners: &'a Planners,
    pub(crate) shard: Shard,
    pub(crate) jobs: NonZeroUsize,
    /// Runs under way are dropped when this is set. It is also set when a row cannot be saved.
    pub(crate) stop: &'a Arc<AtomicBool>,
    /// Is told how many of the shard's runs are saved, and how many it has.
    pub(crate) progress: &'a (dyn Fn(usize, usize) + Sync),
}

/// Makes the shard's runs that the folder does not have yet.
pub(crate) fn run(
    experiment: &Experiment,
    folder: &SweepFolder,
    options: &RunOptions,
) -> Result<(), FileError> {
    let RunOptions { shard, stop, .. } = *options;
    let journal = Mutex::new(folder.open_journal(shard)?);
    let saved = folder.saved()?;
    let share = || (shard.number - 1..experiment.len()).step_by(shard.count);
    let (total, done) = (share().len(), AtomicUsize::new(share().filter(|&run| saved[run]).count()));
    let to_do = share().filter(|&run| !saved[run]).take_while(|_| !stop.load(Ordering::Relaxed));
    (options.progress)(done.load(Ordering::Relaxed), total);
    share_out(to_do, options.jobs.get().min(total), |run| {
        let Some(cells) = experiment.make(run, options.planners, stop) else { return Ok(()) };
        let mut journal = lock(&journal);
        journal.append(run, &cells).inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
        (options.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, total);
        Ok(())
    })
}
