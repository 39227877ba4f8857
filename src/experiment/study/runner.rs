//! Makes a study's runs on all cores, and each only once, however often the study is taken up again.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::folder::StudyFolder;
use super::{Options, Unfinished};
use crate::experiment::sweep::journal::{self, Journal};
use crate::floor::PortKind;
use crate::formats::table::{Row, row_of};
use crate::formats::{OutputError, Override, ScenarioFile};
use crate::scenario::{InputError, Scenario, Settings, Source};
use crate::sim::{Simulation, Summary};

/// A remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lever {
    Robots = 1,
    Speed,
    Loading,
    Unloading,
    Traffic,
    Charging,
    /// Of pallets in storage, or the lifting of pods.
    Handling,
}

/// One run. Runs with the same `seed`, which counts from the scenario's own, meet the same orders.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub(super) robots: usize,
    /// If a study varies them, it does not vary the fleet.
    pub(super) chargers: Option<usize>,
    pub(super) lever: Option<Lever>,
    pub(super) seed: usize,
}

impl Trial {
    /// On the first seed, with no remedy.
    pub(super) fn of(robots: usize) -> Self {
        Self { robots, chargers: None, lever: None, seed: 0 }
    }

    fn key(self) -> usize {
        (self.chargers.unwrap_or(self.robots) << 4 | self.lever.map_or(0, |lever| lever as usize)) << 8
            | self.seed
    }
}

/// What all the runs of a study have in common.
#[derive(Clone, Debug)]
pub(super) struct Design {
    pub(super) file: ScenarioFile,
    /// Demand gives only the mix of trips, and work never runs out.
    pub(super) is_flat_out: bool,
    pub(super) warmup_s: f64,
    pub(super) duration_s: Option<f64>,
    /// By how much a lever is pulled.
    pub(super) factor: f64,
    /// By port, as measured.
    pub(super) changeover_s: Arc<[f64]>,
}

impl Design {
    pub(super) fn new(file: ScenarioFile, scenario: &Scenario) -> Self {
        let (warmup_s, duration_s) = (scenario.settings.warmup_s, scenario.settings.duration_s);
        Self {
            file: file.without_starts(),
            is_flat_out: false,
            warmup_s,
            duration_s,
            factor: 1.0,
            changeover_s: Arc::default(),
        }
    }

    pub(super) fn scenario(
        &self,
        Trial { robots, chargers, lever, seed }: Trial,
    ) -> Result<Scenario, InputError> {
        let seed = self.file.settings()?.seed.wrapping_add(seed as u64) & i64::MAX as u64;
        let mut changes = vec![
            Override::new("fleet.robots", robots as i64, "the study's fleet"),
            Override::new("seed", seed as i64, "--seed"),
        ];
        changes.extend(
            chargers.map(|chargers| Override::new("battery.chargers", chargers as i64, "--chargers")),
        );
        let mut scenario = self.file.clone().with(&changes)?.scenario()?;
        (scenario.settings.warmup_s, scenario.settings.duration_s) = (self.warmup_s, self.duration_s);
        if self.is_flat_out {
            run_flat_out(&mut scenario);
        }
        match lever {
            None | Some(Lever::Robots) => {}
            Some(Lever::Speed) => scenario.settings.fleet.quicken(self.factor),
            Some(Lever::Loading) => quicken_ports(&mut scenario, PortKind::Loading, self.factor),
            Some(Lever::Unloading) => quicken_ports(&mut scenario, PortKind::Unloading, self.factor),
            Some(Lever::Charging) => {
                scenario.settings.battery.iter_mut().for_each(|battery| battery.charge_w *= self.factor);
            }
            Some(Lever::Handling) => {
                let Settings { storage, picking, .. } = &mut scenario.settings;
                let of_pallets =
                    storage.iter_mut().flat_map(|storage| [&mut storage.handling_s, &mut storage.shift_s]);
                let of_pods = picking.iter_mut().map(|picking| &mut picking.lift_s);
                of_pallets.chain(of_pods).for_each(|time_s| *time_s /= self.factor);
            }
            Some(Lever::Traffic) => scenario.pass_through = Some(Arc::clone(&self.changeover_s)),
        }
        Ok(scenario)
    }
}

/// A list is released all at once, and random demand whenever a robot is free.
fn run_flat_out(scenario: &mut Scenario) {
    match scenario.settings.tasks.source {
        Source::Poisson | Source::Table => scenario.settings.tasks.source = Source::Saturated,
        Source::File => {
            Arc::make_mut(&mut scenario.orders).iter_mut().for_each(|order| order.released_s = 0.0)
        }
        _ => {}
    }
}

fn quicken_ports(Scenario { settings, floor, port_times, .. }: &mut Scenario, kind: PortKind, factor: f64) {
    *(if kind == PortKind::Loading { &mut settings.ports.load_s } else { &mut settings.ports.unload_s }) /=
        factor;
    match (&mut settings.picking, kind) {
        (Some(picking), PortKind::Loading) => picking.refill_s /= factor,
        (Some(picking), _) => {
            (picking.pick_s, picking.hold_s) = (picking.pick_s / factor, Some(picking.hold_s() / factor))
        }
        (None, _) => {}
    }
    for (time, _) in port_times.iter_mut().zip(&floor.ports).filter(|(_, port)| port.kind == kind) {
        *time = time.map(|time| time.scaled(factor.recip()));
    }
}

pub(super) struct Runner<'a> {
    pub(super) design: Design,
    pub(super) options: &'a Options<'a>,
    journal: Journal,
    rows: BTreeMap<usize, Row>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        design: Design,
        folder: &StudyFolder,
        options: &'a Options<'a>,
    ) -> Result<Self, Unfinished> {
        let (path, blank) = (folder.journal(), row_of(&Summary::default()));
        let (journal, mut rows) = (Journal::open(&path)?, BTreeMap::new());
        let columns = || blank.iter().map(|(column, _)| column.clone());
        journal::scan(&path, |(key, cells), _| {
            rows.extend((cells.len() == blank.len()).then(|| (key, columns().zip(cells).collect())))
        })
        .map_err(OutputError::at(&path))?;
        Ok(Self { design, options, journal, rows })
    }

    /// Of a trial that has been made.
    pub(super) fn row(&self, trial: Trial) -> &Row {
        &self.rows[&trial.key()]
    }

    pub(super) fn add(&mut self, trial: Trial, summary: &Summary) -> Result<(), OutputError> {
        let row = row_of(summary);
        self.journal.append(trial.key(), &row.iter().map(|(_, cell)| cell.clone()).collect::<Vec<_>>())?;
        self.rows.insert(trial.key(), row);
        Ok(())
    }

    /// Makes the `needed` trials. Cores that would stand idle make `likely` ones, which changes no answer.
    pub(super) fn make(&mut self, needed: &[Trial], likely: &[Trial], what: &str) -> Result<(), Unfinished> {
        let is_new = |trial: &&Trial| !self.rows.contains_key(&trial.key());
        let mut trials: Vec<Trial> = needed.iter().filter(is_new).copied().collect();
        let (options, design) = (self.options, self.design.clone());
        trials.extend(
            likely
                .iter()
                .filter(is_new)
                .take(trials.len().next_multiple_of(options.jobs.get()) - trials.len()),
        );
        let (total, next) = (self.rows.len() + trials.len(), AtomicUsize::new(0));
        (options.progress)(self.rows.len(), total, what);
        let runner = Mutex::new(self);
        let work = || {
            while let Some(&trial) = trials.get(next.fetch_add(1, Ordering::Relaxed)) {
                let mut simulation = start(&design, trial, options)?;
                while step(&mut simulation, options)? {}
                let mut runner = runner.lock().unwrap_or_else(PoisonError::into_inner);
                runner.add(trial, &simulation.summary())?;
                (options.progress)(runner.rows.len(), total, what);
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> =
                (0..options.jobs.get().min(trials.len())).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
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
