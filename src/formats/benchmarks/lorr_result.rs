//! Reading a result file of the League's 2026 start kit, which may be packed with gzip.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::features::league::RecordedDelay;
use crate::features::league::rules::Act;
use crate::formats::files::text::{self, LARGEST_FILE_BYTES, Text};
use crate::formats::keys::document::explain;
use crate::scenario::InputError;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct KitResult {
    pub(crate) num_task_finished: u64,
    pub(crate) makespan: u64,
    /// By robot.
    delay_intervals: Vec<Vec<[u64; 2]>>,
    planner_paths: Vec<String>,
    actual_paths: Vec<String>,
    actual_schedule: Vec<String>,
    /// The clock, the robot, the task, and how many of its errands are done by then.
    pub(crate) events: Vec<[u64; 4]>,
    #[serde(skip)]
    path: PathBuf,
}

/// An action, and the ticks for which it is repeated.
pub(crate) type Stretch = (Act, u64);

/// What was asked of a robot, and what it did.
type Paths = [Vec<Stretch>; 2];

fn stretches(path: &str) -> Option<Vec<Stretch>> {
    let stretch = |text: &str| {
        let (letter, ticks) = text.split_once(' ')?;
        let act = Act::ALL.into_iter().find(|act| letter.chars().eq([act.letter()]));
        Some((act.or((letter == "T").then_some(Act::Wait))?, ticks.parse::<u32>().ok()?.into()))
    };
    let lists: Option<Vec<&str>> =
        path.split_terminator(']').map(|segment| segment.split_once(":(")?.1.strip_suffix(')')).collect();
    lists?.into_iter().flat_map(|list| list.split_terminator(',')).map(stretch).collect()
}

impl KitResult {
    /// With the file as it was read.
    pub(crate) fn read(path: &Path, robots: usize) -> Result<(Self, Vec<u8>), InputError> {
        let (name, file) = (path.display().to_string(), text::bytes(path)?);
        let mut unpacked = Vec::new();
        if file.starts_with(&[0x1F, 0x8B]) {
            let read =
                flate2::read::GzDecoder::new(&file[..]).take(LARGEST_FILE_BYTES).read_to_end(&mut unpacked);
            read.map_err(|error| {
                InputError::new(format!("cannot unpack {name}: {error}"), "check that the file is whole")
            })?;
        }
        let text = Text::decode(name, if unpacked.is_empty() { &file } else { &unpacked });
        let result = serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&text.content))
            .map_err(|error| {
                let cause = explain(&error.path().to_string(), &error.inner().to_string()).cause().to_owned();
                let fix = "give a file with delayIntervals, paths and a schedule";
                InputError::at_path(path, format!("this is no result of the 2026 kit: {cause}"), fix)
            })?;
        let result = Self { path: path.to_owned(), ..result };
        let texts = [&result.planner_paths, &result.actual_paths, &result.actual_schedule];
        let mut lengths = [result.delay_intervals.len()].into_iter().chain(texts.map(Vec::len));
        match lengths.find(|&length| length != robots) {
            Some(length) => {
                Err(result.error(format!("it lists {length} robots, and the instance has {robots}")))
            }
            None => Ok((result, file)),
        }
    }

    fn error(&self, cause: String) -> InputError {
        InputError::at_path(&self.path, cause, "give a result of this instance, as the kit wrote it")
    }

    /// In order of time.
    pub(crate) fn delays(&self) -> Result<Vec<RecordedDelay>, InputError> {
        let mut delays = Vec::new();
        for (robot, intervals) in self.delay_intervals.iter().enumerate() {
            let mut free_from = 0;
            for &[start, end] in intervals {
                let ticks = end.checked_sub(start).and_then(|ticks| u32::try_from(ticks).ok());
                let ticks = ticks.filter(|_| start >= std::mem::replace(&mut free_from, end));
                let ticks = ticks.ok_or_else(|| {
                    self.error(format!("robot {robot}'s delay [{start}, {end}] is out of order"))
                })?;
                delays.push(RecordedDelay { start, robot, ticks });
            }
        }
        delays.sort_unstable();
        Ok(delays)
    }

    /// By robot. All have the same number of ticks, which is also returned.
    pub(crate) fn paths(&self) -> Result<(Vec<Paths>, u64), InputError> {
        let mut ticks = None;
        let mut read = |robot: usize, path: &str| {
            let length = |path: &Vec<Stretch>| path.iter().map(|&(_, ticks)| ticks).sum::<u64>();
            let path = stretches(path).filter(|path| {
                length(path) == *ticks.get_or_insert(length(path)) && length(path) <= self.makespan
            });
            path.ok_or_else(|| {
                self.error(format!("robot {robot}'s path is malformed, or not as long as the others"))
            })
        };
        let pairs = self.planner_paths.iter().zip(&self.actual_paths).enumerate();
        let paths = pairs
            .map(|(robot, (asked, done))| Ok([read(robot, asked)?, read(robot, done)?]))
            .collect::<Result<_, InputError>>()?;
        Ok((paths, ticks.unwrap_or(0)))
    }

    /// Each change by the clock, with its robot and its task. The kit writes any number as the clock of a robot's first.
    pub(crate) fn schedule(&self) -> Result<Vec<(u64, usize, Option<u64>)>, InputError> {
        let mut changes = Vec::new();
        for (robot, entries) in self.actual_schedule.iter().enumerate() {
            for (number, entry) in entries.split_terminator(',').enumerate() {
                let change = entry
                    .split_once(':')
                    .and_then(|(clock, task)| Some((clock.parse::<i64>().ok()?, task.parse::<i64>().ok()?)));
                let (clock, task) =
                    change.ok_or_else(|| self.error(format!("robot {robot}'s schedule is malformed")))?;
                let clock = u64::try_from(clock).ok().filter(|&clock| number > 0 || clock < self.makespan);
                changes.push((clock.unwrap_or(0), robot, task.try_into().ok()));
            }
        }
        changes.sort_by_key(|&(clock, ..)| clock);
        Ok(changes)
    }
}
