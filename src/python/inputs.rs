//! The arguments that name a scenario and its planners.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use super::assigner::OwnAssigner;
use super::calls::Alarm;
use super::planner::OwnPlanner;
use crate::experiment::film::{Subject, shown_folder};
use crate::formats::results::run_folder::INPUTS;
use crate::formats::{Override, ScenarioFile};
use crate::planning::Planners;
use crate::scenario::InputError;

/// A scenario, as `waresim._inputs.Source` has it.
#[derive(FromPyObject)]
pub(super) struct Source {
    path: PathBuf,
    /// TOML, in place of the file.
    text: Option<String>,
    /// As for `--set`.
    changes: Vec<String>,
}

impl Source {
    pub(super) fn open(&self) -> Result<ScenarioFile, InputError> {
        let changes: Result<Vec<_>, _> = self.changes.iter().map(|change| Override::parse(change)).collect();
        let file = match &self.text {
            Some(text) => ScenarioFile::of_text(text, &self.path),
            None => ScenarioFile::open(&self.path),
        };
        file?.with(&changes?)
    }

    /// It may also be a folder of results. With changes, that gives only the inputs of a new run.
    pub(super) fn subject(&self) -> Result<Subject, InputError> {
        if self.text.is_some() || !self.path.is_dir() {
            return Subject::of(self.open()?);
        }
        let (folder, _) = shown_folder(&self.path);
        match self.changes[..] {
            [] => Subject::in_folder(&folder),
            _ => Subject::of(
                Self { path: folder.join(INPUTS), text: None, changes: self.changes.clone() }.open()?,
            ),
        }
    }
}

/// The planners that a call adds to the built-in ones, as `waresim._inputs.Roster` has them.
#[derive(FromPyObject)]
pub(super) struct Roster {
    /// Each name, with the function that starts that planner or assigner for a run.
    own: Vec<(String, Py<PyAny>)>,
    assigners: Vec<(String, Py<PyAny>)>,
    interrupt: Py<PyAny>,
    allow_external: bool,
}

impl Roster {
    pub(super) fn planners(self, alarm: &Alarm) -> Result<Planners, InputError> {
        let mut planners = Planners::default().allowing_external(self.allow_external);
        for (name, start) in self.own {
            if planners.list().any(|(taken, _)| taken == name) {
                let cause = format!("there is already a planner `{name}`");
                return Err(InputError::new(cause, "give yours another `name`"));
            }
            let (start, alarm) = (Arc::new(start), alarm.clone());
            planners.register(&name, "", move |setup| {
                Box::new(OwnPlanner::new(setup, Arc::clone(&start), alarm.clone()))
            });
        }
        for (name, start) in self.assigners {
            let (start, alarm) = (Arc::new(start), alarm.clone());
            planners.register_assigner(&name, move || {
                Box::new(OwnAssigner::new(Arc::clone(&start), alarm.clone()))
            });
        }
        alarm.interrupt.get_or_init(|| self.interrupt);
        Ok(planners)
    }
}
