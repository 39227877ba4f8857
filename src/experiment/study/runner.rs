//! Makes a study's runs on all cores, and each only once, however often the study is taken up again.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use serde::{Deserialize, Serialize};

use super::design::{Design, Trial};
use super::folder::StudyFolder;
use super::{Options, Unfinished};
use crate::experiment::sweep::journal::{self, Journal};
use crate::experiment::workers::{lock, share_out};
use crate::formats::OutputError;
use crate::formats::files::table::{Row, row_of};
use crate::scenario::InputError;
use crate::sim::{Deliveries, Simulation, Summary, Trend};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Run {
    pub(super) summary: Summary,
    pub(super) deliveries: Deliveries,
    pub(super) trend: Trend,
}

impl Run {
    pub(super) fn of(simulation: &Simulation) -> Self {
        let (deliveries, trend) = simulation.outcome();
        let is_timed = simulation.scenario().settings.tasks.source.is_timed();
        let deliveries = if is_timed { deliveries } else { Deliveries::default() };
        Self { summary: simulation.summary(), deliveries, trend }
    }

    pub(super) fn row(&self) -> Row {
        row_of(&self.summary)
    }
}

pub(super) struct Runner<'a> {
    pub(super) design: Design,
    pub(super) options: &'a Options<'a>,
    journal: Journal,
    runs: BTreeMap<usize, Run>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        design: Design,
        folder: &StudyFolder,
        options: &'a Options<'a>,
    ) -> Result<Self, Unfinished> {
        let path = folder.journal();
        let (journal, mut runs) = (Journal::open(&path)?, BTreeMap::new());
        journal::scan(&path, |(key, cells), _| {
            runs.extend(cells.first().and_then(|run| serde_json::from_str(run).ok()).map(|run| (key, run)))
        })
        .map_err(OutputError::at(&path))?;
        Ok(Self { design, options, journal, runs })
    }

    /// Of a trial that has been made.
    pub(super) fn run(&self, trial: Trial) -> &Run {
        &self.runs[&self.design.key(trial)]
    }

    pub(super) fn add(&mut self, trial: Trial, simulation: &Simulation) -> Result<(), OutputError> {
        let (key, run) = (self.design.key(trial), Run::of(simulation));
        self.journal.append(key, &[serde_json::json!(run).to_string()])?;
        self.runs.insert(key, run);
        Ok(())
    }

    /// Makes the `needed` trials. Cores that would stand idle make `likely` ones, which changes no answer.
    pub(super) fn make(&mut self, needed: &[Trial], likely: &[Trial], what: &str) -> Result<(), Unfinished> {
        let is_new = |trial: &&Trial| !self.runs.contains_key(&self.design.key(**trial));
        let mut trials: Vec<Trial> = needed.iter().filter(is_new).copied().collect();
        let (options, design) = (self.options, self.design.clone());
        let idle_cores = trials.len().next_multiple_of(options.jobs.get()) - trials.len();
        trials.extend(likely.iter().filter(is_new).take(idle_cores));
        let total = self.runs.len() + trials.len();
        (options.progress)(self.runs.len(), total, what);
        let runner = Mutex::new(self);
        share_out(trials.iter(), options.jobs.get().min(trials.len()), |&trial| {
            let mut simulation = start(&design, trial, options)?;
            while step(&mut simulation, options)? {}
            let mut runner = lock(&runner);
            runner.add(trial, &simulation)?;
            (options.progress)(runner.runs.len(), total, what);
            Ok(())
        })
    }
}

pub(super) fn start(design: &Design, trial: Trial, options: &Options) -> Result<Simulation, InputError> {
    Simulation::new(&design.scenario(trial)?, options.planners).map_err(|error| design.file.locate(error))
}

/// As [`Simulation::step_to_event`], unless the user has asked to stop.
pub(super) fn step(simulation: &mut Simulation, options: &Options) -> Result<bool, Unfinished> {
    if options.stop.load(Ordering::Relaxed) {
        Err(Unfinished::Interrupted)
    } else {
        Ok(simulation.step_to_event(f64::INFINITY))
    }
}
