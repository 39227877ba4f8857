//! A sweep's folder: what made it, its journals, and the table that is merged from them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::journal::{self, Journal};
use super::{Experiment, Shard};
use crate::experiment::program::fingerprint_of_build;
use crate::formats::files::table::CsvWriter;
use crate::formats::results::run_folder::{INPUTS, REPORT, SUMMARY, remove_stale, write_inputs};
use crate::formats::{Document, FileError, Output, OutputError, Text};
use crate::scenario::{FORMAT, InputError};
use crate::sim::{COMMIT, VERSION};

const MANIFEST: &str = "sweep.toml";
const JOURNALS: &str = "journal";

/// Each scenario as its first run has it, in folders numbered from 0. A report takes its assumptions from there.
pub(crate) const SCENARIOS: &str = "scenarios";

/// What a folder's rows were made from. Rows are added only by the same build from the same inputs.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Manifest {
    format: u32,
    waresim_version: String,
    waresim_commit: String,
    /// A fingerprint of the program itself, since one commit can be built with changes or other planners.
    build: String,
    /// A fingerprint of the experiment and of every file that it leads to.
    inputs: String,
    runs: usize,
    experiment: String,
}

impl Manifest {
    fn of(experiment: &Experiment) -> Self {
        Self {
            format: FORMAT,
            waresim_version: VERSION.to_owned(),
            waresim_commit: COMMIT.to_owned(),
            build: fingerprint_of_build().to_string(),
            inputs: experiment.fingerprint.to_string(),
            runs: experiment.len(),
            experiment: experiment.text().to_owned(),
        }
    }
}

/// Refuses a run folder or a sweep folder of a newer format.
pub(crate) fn check_format(folder: &Path) -> Result<(), InputError> {
    let mut files =
        [MANIFEST, INPUTS].map(|name| folder.join(name)).into_iter().filter(|path| path.is_file());
    files.try_for_each(|path| Document::parse(Text::read(&path)?).map(drop))
}

/// How many runs the sweep in a folder has when it is finished.
pub(crate) fn planned_runs(folder: &Path) -> Option<usize> {
    let manifest: Manifest = Document::parse(Text::read(&folder.join(MANIFEST)).ok()?).ok()?.values().ok()?;
    Some(manifest.runs)
}

/// The number of a journal, and an offset in it.
type Bookmark = (usize, u64);

pub(crate) struct SweepFolder<'a> {
    pub(super) path: &'a Path,
    experiment: &'a Experiment,
}

/// How many runs a sweep has, and how many of its saved rows have each status.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Tally {
    pub(crate) runs: usize,
    pub(crate) saved: usize,
    pub(crate) statuses: BTreeMap<String, usize>,
    /// The runs that ended before their order list did.
    pub(crate) with_unreleased: usize,
}

impl<'a> SweepFolder<'a> {
    /// Starts a sweep in an empty folder, or takes up the same one again. With `afresh`, it drops the rows
    /// of whichever sweep is there.
    pub(crate) fn open(path: &'a Path, experiment: &'a Experiment, afresh: bool) -> Result<Self, FileError> {
        let (manifest, manifest_path, journals) =
            (Manifest::of(experiment), path.join(MANIFEST), path.join(JOURNALS));
        let refuse = |cause: &str, fix: &str| Err(InputError::at_path(path, cause, fix).into());
        // In this order, because another shard may be starting the sweep at this moment.
        let mut entries = path.read_dir().into_iter().flatten().flatten();
        let is_in_use = entries.any(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let is_a_sweep = manifest_path.is_file();
        if is_in_use && !is_a_sweep {
            return refuse("this folder is not empty, and holds no sweep", "choose another --out");
        }
        if is_a_sweep && !afresh {
            let stored: Manifest = Document::parse(Text::read(&manifest_path)?)?.values()?;
            let fix = "choose another --out, or add --overwrite to drop its rows";
            // Another version may take the fingerprint of the same inputs differently.
            if stored.inputs != manifest.inputs && stored.waresim_version == manifest.waresim_version {
                return refuse(
                    "this folder holds a sweep of other inputs: the experiment, or a file that it names, has changed",
                    fix,
                );
            }
            if stored.build != manifest.build || stored.waresim_version != manifest.waresim_version {
                let build = format!("waresim {} at {}", stored.waresim_version, stored.waresim_commit);
                return refuse(&format!("this folder holds a sweep by another build: {build}"), fix);
            }
        } else {
            if is_a_sweep {
                for stale in [&journals, &path.join(SCENARIOS)].into_iter().filter(|stale| stale.exists()) {
                    std::fs::remove_dir_all(stale).map_err(OutputError::at(stale))?;
                }
                remove_stale(path, &[SUMMARY, REPORT])?;
            }
            let text = toml::to_string(&manifest).map_err(io::Error::other);
            Output::atomically(&manifest_path, |file| file.write_all(text?.as_bytes()))?;
            for (number, scenario) in experiment.first_scenarios().enumerate() {
                write_inputs(&path.join(SCENARIOS).join(number.to_string()), &scenario)?;
            }
        }
        std::fs::create_dir_all(&journals).map_err(OutputError::at(&journals))?;
        Ok(Self { path, experiment })
    }

    pub(super) fn open_journal(&self, Shard { number, count }: Shard) -> Result<Journal, FileError> {
        // Named after the inputs, so that one copied in from another sweep is not taken for ours.
        let name = format!("{}-{number}-of-{count}.jsonl", self.experiment.fingerprint);
        Journal::open(&self.path.join(JOURNALS).join(name))
    }

    /// The journals, and where each run is saved.
    fn index(&self) -> Result<(Vec<PathBuf>, Vec<Option<Bookmark>>), OutputError> {
        let (folder, ours) = (self.path.join(JOURNALS), self.experiment.fingerprint.to_string());
        let entries = folder.read_dir().map_err(OutputError::at(&folder))?.flatten();
        let mut paths: Vec<PathBuf> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(&ours))
            .map(|entry| entry.path())
            .collect();
        paths.sort();
        let mut places = vec![None; self.experiment.len()];
        for (number, path) in paths.iter().enumerate() {
            let note = |(run, cells): journal::Entry, offset| {
                if let Some(place) =
                    places.get_mut(run).filter(|_| cells.len() == self.experiment.columns.len())
                {
                    place.get_or_insert((number, offset));
                }
            };
            journal::scan(path, note).map_err(OutputError::at(path))?;
        }
        Ok((paths, places))
    }

    pub(super) fn saved(&self) -> Result<Vec<bool>, OutputError> {
        Ok(self.index()?.1.iter().map(Option::is_some).collect())
    }

    /// Writes `summary.csv` from the journals, in the experiment's order.
    pub(crate) fn merge(&self) -> Result<Tally, OutputError> {
        // Shards take turns, so that the last to end sees every row and is the last to write.
        let turn = File::create(self.path.join(JOURNALS).join("merge.lock"));
        turn.as_ref().map(File::lock).ok();
        let ((paths, places), columns) = (self.index()?, &self.experiment.columns);
        let status = columns.iter().position(|column| column == "status").unwrap_or_default();
        let mut tally =
            Tally { runs: places.len(), saved: places.iter().flatten().count(), ..Tally::default() };
        let unreleased = columns.iter().position(|column| column == "unreleased");
        Output::atomically(&self.path.join(SUMMARY), |file| {
            let mut table = CsvWriter::new(file.get_ref());
            table.write(columns.iter().map(String::as_str))?;
            for &(journal, offset) in places.iter().flatten() {
                let mut reader = BufReader::with_capacity(1024, File::open(&paths[journal])?);
                reader.seek(SeekFrom::Start(offset))?;
                let (_, cells) = journal::next_line(&mut reader)?
                    .and_then(|(entry, _)| entry)
                    .ok_or(io::ErrorKind::UnexpectedEof)?;
                *tally.statuses.entry(cells[status].clone()).or_default() += 1;
                tally.with_unreleased +=
                    usize::from(unreleased.is_some_and(|at| !["", "0"].contains(&&*cells[at])));
                table.write(cells.iter().map(String::as_str))?;
            }
            table.flush()
        })?;
        Ok(tally)
    }
}
