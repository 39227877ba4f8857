//! A study's folder: what made it, a journal of its runs, their table, and what it found.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Finding;
use crate::experiment::program::fingerprint_of_build;
use crate::formats::files::table::{CsvWriter, Row};
use crate::formats::results::run_folder::{REPORT, SUMMARY, check_unused, folder_name, remove_stale};
use crate::formats::{FileError, Output, OutputError, ScenarioFile, Text};
use crate::scenario::{FORMAT, InputError};
use crate::sim::{COMMIT, VERSION};

const MANIFEST: &str = "study.json";
const JOURNAL: &str = "journal.jsonl";

/// The scenario as it was studied, in a run folder of its own.
pub(crate) const BASE: &str = "base";

/// A better layout: as its runs had it, in a folder like that, and in the user's own file.
pub(crate) const BEST: &str = "best";
pub(crate) const BEST_FILE: &str = "best.toml";

#[derive(Debug, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    waresim_version: String,
    waresim_commit: String,
    /// Of the program, the scenario and the question. Runs are added only where all three are the same.
    fingerprint: String,
    finding: Option<Finding>,
}

fn read_manifest(folder: &Path) -> Result<Option<Manifest>, InputError> {
    let path = folder.join(MANIFEST);
    let Some(text) = path.is_file().then(|| Text::read(&path)).transpose()? else { return Ok(None) };
    let damaged = |error: serde_json::Error| {
        let fix = "restore the file, or make the study again";
        text.error(error.line().max(1), format!("this is no study: {error}"), fix)
    };
    let json: serde_json::Value = serde_json::from_str(&text.content).map_err(damaged)?;
    if let Some(format) = json["format"].as_u64().filter(|&format| format > FORMAT.into()) {
        let cause = format!("this is format {format}, and this waresim reads formats up to {FORMAT}");
        return Err(text.error(1, cause, "upgrade waresim"));
    }
    serde_json::from_value(json).map_err(damaged)
}

pub(crate) fn is_study(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// `None` if the folder holds no study that is finished.
pub(crate) fn read_finding(folder: &Path) -> Result<Option<Finding>, InputError> {
    Ok(read_manifest(folder)?.and_then(|manifest| manifest.finding))
}

pub(super) struct StudyFolder {
    pub(super) path: PathBuf,
    fingerprint: String,
}

impl StudyFolder {
    /// Starts a study, or takes up the same one again. `file` has read all that it names. The `question` begins with
    /// the command's name.
    pub(super) fn open(
        file: &ScenarioFile,
        question: &str,
        out: Option<&Path>,
        afresh: bool,
    ) -> Result<Self, FileError> {
        let (mut hash, settings) = (fingerprint_of_build(), file.settings()?);
        hash.add_bytes(question.as_bytes());
        hash.add_bytes(format!("{settings:?}").as_bytes());
        file.texts().iter().for_each(|text| hash.add_bytes(text.as_bytes()));
        file.hash_planner(&mut hash)?;
        let (fingerprint, command) = (hash.to_string(), question.split(' ').next().unwrap_or_default());
        let name = folder_name(&format!("{:.80}-{command}-{fingerprint:.8}", settings.name));
        let folder = Self { path: out.map_or(Path::new("results").join(name), Path::to_owned), fingerprint };

        let refuse = |cause: &str, fix: &str| Err(InputError::at_path(&folder.path, cause, fix).into());
        let own = Path::new(file.name()).canonicalize().ok().zip(folder.path.canonicalize().ok());
        if own.is_some_and(|(own, folder)| {
            own.starts_with(folder.join(BASE))
                || own.starts_with(folder.join(BEST))
                || own == folder.join(BEST_FILE)
        }) {
            return refuse("the scenario is in this folder, and would be replaced", "choose another --out");
        }
        match read_manifest(&folder.path)? {
            None if check_unused(&folder.path).is_err() => {
                return refuse("this folder is not empty, and holds no study", "choose another --out");
            }
            Some(stored) if stored.fingerprint != folder.fingerprint && !afresh => {
                let cause = format!(
                    "this folder holds a study of another question, scenario or build: it is by waresim {} at {}",
                    stored.waresim_version, stored.waresim_commit
                );
                return refuse(&cause, "choose another --out, or add --overwrite to replace it");
            }
            Some(_) if !afresh => return Ok(folder),
            _ => {}
        }
        remove_stale(&folder.path, &[JOURNAL, SUMMARY, REPORT])?;
        for stale in [BASE, BEST].map(|name| folder.path.join(name)).iter().filter(|stale| stale.exists()) {
            std::fs::remove_dir_all(stale).map_err(OutputError::at(stale))?;
        }
        folder.write_manifest(None)?;
        Ok(folder)
    }

    pub(super) fn journal(&self) -> PathBuf {
        self.path.join(JOURNAL)
    }

    /// `rows` are the runs that the finding rests on.
    pub(super) fn finish(&self, rows: &[Row], finding: Finding) -> Result<(), OutputError> {
        Output::atomically(&self.path.join(SUMMARY), |file| {
            let mut table = CsvWriter::new(file.get_ref());
            rows.iter()
                .take(1)
                .try_for_each(|row| table.write(row.iter().map(|(column, _)| column.as_str())))?;
            rows.iter().try_for_each(|row| table.write(row.iter().map(|(_, cell)| cell.as_str())))?;
            table.flush()
        })?;
        self.write_manifest(Some(finding))
    }

    fn write_manifest(&self, finding: Option<Finding>) -> Result<(), OutputError> {
        let manifest = Manifest {
            format: FORMAT,
            waresim_version: VERSION.to_owned(),
            waresim_commit: COMMIT.to_owned(),
            fingerprint: self.fingerprint.clone(),
            finding,
        };
        Output::atomically(&self.path.join(MANIFEST), |file| {
            serde_json::to_writer_pretty(&mut *file, &manifest).map_err(io::Error::from)?;
            writeln!(file)
        })
    }
}
