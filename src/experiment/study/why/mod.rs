//! What would raise a fleet's result: each remedy is tried on the same seeds, and by the same fraction.

mod aisles;
mod answer;

pub(crate) use self::answer::{Remedies, Remedy};
use super::baseline;
use super::design::{Design, Trial};
use super::evidence::{Sample, no_long_run};
use super::folder::{BASE, StudyFolder};
use super::lever::levers;
use super::runner::Runner;
use super::{Finding, Options, Unfinished};
use crate::experiment::caveats;
use crate::experiment::results::succeeded;
use crate::experiment::statistics::{Estimate, mean};
use crate::formats::ScenarioFile;
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::write_inputs;
use crate::scenario::{InputError, Lever, Scenario, Source};
use crate::sim::added_robots;
use crate::words::{count, rounded};

/// More seeds are not worth it once the best two gains are known to within this.
const PRECISION: f64 = 0.02;

struct Experiment<'a> {
    runner: Runner<'a>,
    /// As it is run with no remedy.
    scenario: Scenario,
    seeds: usize,
    /// Whether remedies are judged by the stops of a line.
    is_of_stops: bool,
}

pub(crate) fn why(file: ScenarioFile, options: &Options) -> Result<Remedies, Unfinished> {
    let scenario = file.scenario()?;
    (options.notes)(&scenario.notes);
    if scenario.settings.tasks.source == Source::Submitted {
        let error = InputError::new("this scenario has no orders of its own", "give it another tasks.source");
        return Err(file.locate(error.about_key("tasks.source")).into());
    }
    let (robots, mut design) = (scenario.settings.fleet.robots, Design::new(file, &scenario));
    let folder = StudyFolder::open(&design.file, "why", options.out, options.overwrite)?;
    design.pull.factor = 1.0 + added_robots(robots) as f64 / robots as f64;
    let blank = Remedies {
        robots,
        fraction: design.pull.factor - 1.0,
        folder: folder.path.clone(),
        ..Remedies::default()
    };
    let (found, rows) = match no_long_run(&design, &scenario, "ask about") {
        Some(answer) => {
            write_inputs(&folder.path.join(BASE), &scenario)?;
            (Remedies { answer, is_steady: Some(false), ..blank }, Vec::new())
        }
        None => {
            let scenario = design.scenario(Trial::of(robots))?;
            Experiment {
                runner: Runner::new(design, &folder, options)?,
                scenario,
                seeds: 0,
                is_of_stops: false,
            }
            .make(blank, &folder)?
        }
    };
    folder.finish(&rows, Finding::Why(Box::new(found.clone())))?;
    Ok(found)
}

impl Experiment<'_> {
    /// Fills in what is found, and returns it with the rows that it rests on.
    fn make(mut self, mut found: Remedies, folder: &StudyFolder) -> Result<(Remedies, Vec<Row>), Unfinished> {
        let demand_per_s = self.scenario.mean_demand_per_s().unwrap_or(0.0);
        let (base, unsteady) = baseline::run(&mut self.runner, &mut self.scenario, folder, None)?;
        self.runner.design.pull.learn_from(&base);
        // Stops that only some runs have are too few to rank remedies by.
        self.is_of_stops = self
            .as_it_is(self.runner.options.looks()[0])
            .runs
            .iter()
            .all(|run| run.summary.line_stop_s > Some(0.0));
        let (levers, mut warnings) = levers(&self.scenario, &self.runner.design.pull);
        for seeds in self.runner.options.looks() {
            let so_far = found.remedies.first().map(|best| format!("; best so far {}", best.change));
            self.seeds = seeds;
            let what = count(seeds, "seed") + &so_far.unwrap_or_default();
            self.runner.make(&self.trials(&levers), &[], &what)?;
            found.remedies = levers.iter().map(|&lever| self.remedy(lever)).collect();
            found.remedies.sort_by(|a, b| b.gain.total_cmp(&a.gain));
            if self.has_a_winner(&found.remedies) {
                break;
            }
        }

        let row = |trial: Trial| {
            let lever = trial.lever.map_or("none".to_owned(), |lever| {
                serde_json::json!(lever).as_str().unwrap_or_default().to_owned()
            });
            [self.runner.run(trial).row(), vec![("lever".to_owned(), lever)]].concat()
        };
        let (rows, design): (Vec<Row>, _) =
            (self.trials(&levers).into_iter().map(row).collect(), &self.runner.design);
        let failed = rows.iter().filter(|row| !succeeded(row)).count();
        warnings.extend((failed > 0).then(|| {
            format!("{failed} of {} runs ended early, and count with what they had done by then.", rows.len())
        }));
        let advice = unsteady.as_ref().map(|unsteady| unsteady.advice(design));
        found = Remedies {
            measure: if self.is_of_stops {
                "line_stop_s"
            } else if self.is_of_time() {
                "latency_mean_s"
            } else {
                "ppm"
            }
            .to_owned(),
            base: Some(mean(&self.values(None))),
            is_overloaded: design.is_flat_out,
            is_steady: Some(unsteady.is_none() && !design.is_flat_out),
            seeds: self.seeds,
            warmup_s: design.warmup_s,
            duration_s: design.duration_s,
            warnings: advice.into_iter().chain(warnings).chain(caveats::mishaps(&rows)).collect(),
            ..found
        };
        found.look_at(&base);
        found.answer = answer::answer(&found, demand_per_s);
        if let Some(limit) = self.as_it_is(self.seeds).stock_limit() {
            // What random demand then waits for stock or room has no mean.
            found.base = found.base.filter(|_| self.scenario.settings.tasks.source != Source::Table);
            found.answer = if found.base.is_some() { format!("{limit} {}", found.answer) } else { limit };
        }
        Ok((found, rows))
    }

    fn as_it_is(&self, seeds: usize) -> Sample<'_> {
        Sample {
            runs: (0..seeds).map(|seed| self.runner.run(self.trial(None, seed))).collect(),
            scenario: &self.scenario,
        }
    }

    fn is_of_time(&self) -> bool {
        self.is_of_stops || self.scenario.settings.tasks.source.is_timed()
    }

    fn trial(&self, lever: Option<Lever>, seed: usize) -> Trial {
        let robots = self.scenario.settings.fleet.robots;
        let added = if lever == Some(Lever::Robots) { added_robots(robots) } else { 0 };
        Trial { lever, seed, ..Trial::of(robots + added) }
    }

    fn trials(&self, levers: &[Lever]) -> Vec<Trial> {
        let levers = [None].into_iter().chain(levers.iter().copied().map(Some));
        levers.flat_map(|lever| self.trial(lever, 0).on(0..self.seeds)).collect()
    }

    /// By seed. A package that never came has taken the whole run at least.
    fn values(&self, lever: Option<Lever>) -> Vec<f64> {
        let runs = (0..self.seeds).map(|seed| &self.runner.run(self.trial(lever, seed)).summary);
        runs.map(|run| {
            if self.is_of_stops {
                run.line_stop_s.unwrap_or(0.0)
            } else if self.is_of_time() {
                run.latency_mean_s.unwrap_or(run.sim_time_s)
            } else {
                run.ppm
            }
        })
        .collect()
    }

    /// Of one lever over another, as a share of the result with none.
    fn gain(&self, lever: Lever, over: Option<Lever>) -> Estimate {
        let sign = if self.is_of_time() { -1.0 } else { 1.0 };
        let seeds = self.values(Some(lever)).into_iter().zip(self.values(over)).zip(self.values(None));
        let pairs: Vec<[f64; 2]> = seeds.map(|((with, other), base)| [sign * (with - other), base]).collect();
        Estimate::of_ratio(&pairs).unwrap_or(Estimate { mean: 0.0, margin: None })
    }

    fn has_a_winner(&self, remedies: &[Remedy]) -> bool {
        let lead = self.gain(remedies[0].lever, Some(remedies[1].lever));
        lead.margin.is_none_or(|margin| margin < lead.mean.max(PRECISION))
    }

    /// Runs that agree exactly still count whole packages, and no remedy takes off more than all the time there is.
    fn remedy(&self, lever: Lever) -> Remedy {
        let Estimate { mean, margin } = self.gain(lever, None);
        let grain = (self.runner.run(self.trial(None, 0)).summary.packages as f64).recip().clamp(1e-5, 1e-3);
        let (margin, most) =
            (margin.unwrap_or(0.0).max(grain), if self.is_of_time() { 1.0 } else { f64::MAX });
        let [gain, low, high] = [0.0, -1.0, 1.0].map(|sign| rounded((mean + sign * margin).min(most)));
        Remedy { lever, gain, low, high, change: self.runner.design.pull.describe(lever, &self.scenario) }
    }
}
