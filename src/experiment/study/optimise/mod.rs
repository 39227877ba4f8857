//! Finds a better layout. A formula proposes layouts ([`model`], [`anneal`]), runs on common seeds choose among them ([`race`]), and
//! the winner is kept only if it is better on seeds that had no part in that.

mod aisles;
mod anneal;
mod answer;
mod brief;
mod freedom;
mod keys;
mod model;
mod pieces;
mod proposals;
mod race;
mod shelves;
mod survey;

use std::io::Write;

use self::anneal::Annealer;
pub(crate) use self::answer::{Gain, Improvement};
pub(crate) use self::brief::{Brief, Range, Thing};
use self::freedom::Freedom;
use self::model::Model;
use self::proposals::{Proposal, propose};
use self::race::{FRESH_SEEDS, Measure, Race};
use self::survey::Survey;
use super::design::{Design, Trial};
use super::evidence::no_long_run;
use super::folder::{BASE, BEST, BEST_FILE, StudyFolder};
use super::runner::Runner;
use super::{Finding, Options, Unfinished, baseline};
use crate::experiment::caveats;
use crate::experiment::statistics::{Estimate, mean};
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::{copy_of, write_inputs};
use crate::formats::{Output, Override, ScenarioFile};
use crate::planning::FLOW;
use crate::scenario::{Draw, InputError, Model as Motion, Place, Scenario, Settings, Source};
use crate::words::rounded;

/// The share of the budget that the model may take, and that each of the two layouts takes on fresh seeds.
const MODEL_SHARE: f64 = 0.45;
const FRESH_SHARE: f64 = 0.1;

/// The first round has this share of the model's work and of the runs, and the second refines its winner.
const FIRST_ROUND: f64 = 0.6;

/// The share of the runs that is kept for the final, in which the winner meets simpler forms of itself and so many runners-up.
const FINAL_SHARE: f64 = 0.3;
const RUNNERS_UP: usize = 2;

/// A short run counts as this much of the model's work at least, since each also has to be set up.
const LEAST_WORK_A_RUN: f64 = 1e6;

/// About how many states the model visits in the time that a run takes for a second of one robot.
fn work_a_robot_s(settings: &Settings) -> f64 {
    match (settings.planner.name.as_str(), settings.motion.model) {
        (FLOW, Motion::Continuous) => 240.0,
        (FLOW, Motion::Grid) => 120.0,
        _ => 60.0,
    }
}

struct Search<'a> {
    /// As the user gave it.
    file: ScenarioFile,
    survey: &'a Survey<'a>,
    model: &'a Model<'a>,
    folder: &'a StudyFolder,
    /// By layout of the design.
    proposals: Vec<(Proposal, ScenarioFile)>,
}

pub(crate) fn optimise(
    file: ScenarioFile,
    brief: &Brief,
    options: &Options,
) -> Result<Improvement, Unfinished> {
    let scenario = file.scenario()?;
    (options.notes)(&scenario.notes);
    let survey = Survey::new(&file, &scenario, brief)?;
    let (freedom, design) = (Freedom::new(&survey)?, Design::new(file.clone(), &scenario));
    let model = Model::new(&survey, &freedom);
    check(&survey, &model, &design)?;
    let folder = StudyFolder::open(&file, &format!("optimise {brief:?}"), options.out, options.overwrite)?;

    write_inputs(&folder.path.join(BASE), &scenario)?;
    let mut search =
        Search { file: file.clone(), survey: &survey, model: &model, folder: &folder, proposals: Vec::new() };
    search.keep(None, "The layout as it was. The search has not yet found a better one.")?;

    let robots = scenario.settings.fleet.robots;
    let (mut judged, mut runner) =
        (design.scenario(Trial::of(robots))?, Runner::new(design, &folder, options)?);
    let (base, unsteady) = baseline::run(&mut runner, &mut judged, &folder, scenario.settings.duration_s)?;
    let mut race = Race { runner, robots, measure: Measure::Ppm, efforts: Vec::new(), trials: Vec::new() };
    let first = 0..options.looks()[0];
    race.make(&[None], first.clone(), "the site as it is")?;
    race.measure =
        Measure::of(&Vec::from_iter(race.runs(None, first)), judged.settings.tasks.source.is_timed());

    let fresh = FRESH_SEEDS..FRESH_SEEDS + ((FRESH_SHARE * brief.budget as f64) as usize).max(4);
    // The runs that found the warm-up count as one.
    let left = brief.budget.saturating_sub(race.trials.len() + 1 + 2 * fresh.len());
    let winner = search.run(
        &mut race,
        left as f64,
        (work_a_robot_s(&scenario.settings) * robots as f64 * base.time_s()).max(LEAST_WORK_A_RUN),
    )?;
    let mut found = Improvement {
        measure: race.measure,
        moved: brief.things.clone(),
        folder: folder.path.clone(),
        ..Improvement::default()
    };
    let mut best = None;
    if let Some(winner) = winner {
        race.make(&[None, Some(winner)], fresh.clone(), "confirming on fresh seeds")?;
        best = search.confirm(&race, winner, fresh, &mut found).then_some(winner);
    }
    let design = &race.runner.design;
    let row = |&trial: &Trial| {
        let layout = trial.layout.map_or("yours".to_owned(), |layout| {
            if Some(layout) == best { "best".to_owned() } else { (layout + 1).to_string() }
        });
        let stage = if trial.seed < FRESH_SEEDS { "search" } else { "confirmation" };
        [
            race.runner.run(trial).row(),
            vec![("layout".to_owned(), layout), ("stage".to_owned(), stage.to_owned())],
        ]
        .concat()
    };
    let rows: Vec<Row> = race.trials.iter().map(row).collect();
    let kept = rows.iter().zip(&race.trials).filter(|(_, trial)| trial.layout == best).map(|(row, _)| row);
    let remarks = [
        unsteady.as_ref().map(|unsteady| unsteady.advice(design)),
        design.is_flat_out.then(|| "The fleet cannot keep up with the demand, so layouts are judged by the rate with work never running out.".to_owned()),
        freedom.shelves.as_ref().filter(|shelves| shelves.draw == Some(Draw::Endpoint) && best.is_some()).map(|_| {
            "Goals are drawn among the endpoints, as in the papers, so a part of the gain comes from moving the demand. To keep each \
             shelf's, add --set tasks.draw=shelf."
                .to_owned()
        }),
    ];
    found = Improvement {
        layouts: search.proposals.len(),
        runs: rows.len(),
        is_overloaded: design.is_flat_out,
        is_steady: Some(unsteady.is_none() && !design.is_flat_out),
        warmup_s: design.warmup_s,
        duration_s: design.duration_s,
        warnings: remarks.into_iter().flatten().chain(caveats::mishaps(kept)).collect(),
        ..found
    };
    found.answer = found.sentences().join(" ").trim_end().to_owned();
    search.keep(best, &found.sentences()[0])?;
    if best.is_some() {
        let design = Design { is_flat_out: false, ..design.clone() };
        write_inputs(
            &folder.path.join(BEST),
            &design.scenario(Trial { layout: best, ..Trial::of(robots) })?,
        )?;
    }
    folder.finish(&rows, Finding::Optimise(Box::new(found.clone())))?;
    Ok(found)
}

/// Refuses what no layout could answer.
fn check(Survey { scenario, brief, .. }: &Survey, model: &Model, design: &Design) -> Result<(), InputError> {
    if scenario.settings.tasks.source == Source::Submitted {
        let error = InputError::new("this scenario has no orders of its own", "give it another tasks.source");
        return Err(design.file.locate(error.about_key("tasks.source")));
    }
    if let Some(cause) = no_long_run(design, scenario, "optimise") {
        return Err(InputError::new(cause, "balance the demand, or give --duration"));
    }
    let is_even = |group: &Vec<usize>| {
        group.iter().all(|&piece| (model.share_of(piece) - model.share_of(group[0])).abs() < 1e-12)
    };
    if brief.moves(Thing::Destinations) && model.freedom.pieces.deals.iter().all(is_even) {
        let fix = "give their demand in tasks.weights, a from-to table or an order list";
        return Err(InputError::new(
            "all destinations are equally busy, so dealing them anew changes nothing",
            fix,
        )
        .at(Place::whole("--move")));
    }
    Ok(())
}

impl Search<'_> {
    /// Writes `best.toml`. With no layout it is the user's own.
    fn keep(&self, layout: Option<usize>, remark: &str) -> Result<(), Unfinished> {
        let Scenario { attachments, settings, .. } = self.survey.scenario;
        let file = layout.map_or(&self.file, |layout| &self.proposals[layout].1).clone();
        // It names the copies in this folder, so that it runs from there.
        let used = file.scenario()?.attachments;
        let copies = attachments.iter().filter(|own| used.iter().any(|other| other.key == own.key));
        let mut paths = Vec::from_iter(
            copies.map(|own| Override::new(&own.key, format!("{BASE}/{}", copy_of(own)), BEST_FILE)),
        );
        paths.extend(
            settings
                .planner
                .folder
                .as_deref()
                .map(|folder| Override::new("planner.folder", folder, BEST_FILE)),
        );
        paths.push(Override::new("name", settings.name.as_str(), BEST_FILE));
        let text = file.with(&paths)?.to_toml();
        Ok(Output::atomically(&self.folder.path.join(BEST_FILE), |file| write!(file, "# {remark}\n{text}"))?)
    }

    /// Adds those that are new, and that the scenario's own checks let pass. Returns their numbers.
    fn enter(&mut self, race: &mut Race, proposals: Vec<Proposal>) -> Result<Vec<usize>, InputError> {
        let (freedom, first, mut refusal) = (self.model.freedom, self.proposals.len(), None);
        for proposal in proposals {
            let layout = &proposal.0;
            if freedom.changes(layout).next().is_none()
                || self.proposals.iter().any(|((known, _), _)| known == layout)
            {
                continue;
            }
            let file = keys::write(self.file.clone(), self.survey, freedom, layout)?;
            match file.scenario() {
                Ok(scenario) if keys::is_same_site(&scenario, self.survey.scenario) => {
                    race.runner.design.layouts.push(file.clone().without_starts());
                    race.efforts.push(freedom.effort(layout));
                    self.proposals.push((proposal, file));
                }
                Ok(_) => refusal = Some(
                    "it would lose a port or a place, or orders give the cells of ports and not their names"
                        .to_owned(),
                ),
                Err(error) => refusal = Some(error.cause().to_owned()),
            }
        }
        match refusal.filter(|_| self.proposals.is_empty()) {
            Some(cause) => Err(InputError::new(
                format!("no layout that was found is legal: {cause}"),
                "hold that in place with --keep or --within",
            )
            .at(Place::whole("--move"))),
            None => Ok((first..self.proposals.len()).collect()),
        }
    }

    /// Spends so many runs, or in their place so much of the model's work for each. Returns the winner.
    fn run(&mut self, race: &mut Race, mut runs: f64, work_a_run: f64) -> Result<Option<usize>, Unfinished> {
        let (options, mut winner) = (race.runner.options, None::<usize>);
        let occupancy = race.runs(None, 0..1).map(|run| run.busiest_port_occupancy).sum();
        let mut model_runs = MODEL_SHARE * self.survey.brief.budget as f64;
        for (round, share) in [FIRST_ROUND, 1.0].into_iter().enumerate() {
            (options.progress)(
                race.trials.len(),
                race.trials.len() + runs as usize,
                "searching with the model",
            );
            let leader = winner.map(|winner| &self.proposals[winner].0);
            let (proposals, work) = propose(
                (self.survey, self.model, occupancy),
                leader,
                (share * model_runs * work_a_run) as u64,
                options,
            )?;
            let spent = work as f64 / work_a_run;
            (model_runs, runs) = (model_runs - spent, runs - spent);
            // What the model may yet take is set aside.
            let left = (runs - if round == 0 { model_runs.min(spent) } else { 0.0 }) * (1.0 - FINAL_SHARE);
            let made = race.trials.len();
            winner = self.challenge(race, Vec::from_iter(winner), proposals, share * left)?;
            runs -= (race.trials.len() - made) as f64;
            if winner.is_none() {
                break;
            }
        }
        let Some(winner) = winner else { return Ok(None) };
        let ((layout, theory), _) = &self.proposals[winner];
        let simpler = Annealer::new(self.model, *theory, 0)
            .simpler(layout)
            .into_iter()
            .map(|layout| (layout, *theory))
            .collect();
        let finalists = [vec![winner], race.runners_up(winner, RUNNERS_UP)].concat();
        self.challenge(race, finalists, simpler, runs)
    }

    /// Races new layouts against the `leaders`, for about so many runs.
    fn challenge(
        &mut self,
        race: &mut Race,
        leaders: Vec<usize>,
        proposals: Vec<Proposal>,
        runs: f64,
    ) -> Result<Option<usize>, Unfinished> {
        let (field, first) =
            ([leaders, self.enter(race, proposals)?].concat(), race.runner.options.looks()[0]);
        race.run(field, runs as usize, |race, leader, seeds| {
            let is_ahead = race.gain(leader, 0..seeds.min(first)).mean > 0.0;
            self.keep(
                is_ahead.then_some(leader),
                "The best so far of a search that is not finished. Its gain is not confirmed.",
            )
        })
    }

    /// Notes what the winner gains on the `fresh` seeds, and returns whether it is to be kept.
    fn confirm(
        &self,
        race: &Race,
        winner: usize,
        fresh: std::ops::Range<usize>,
        found: &mut Improvement,
    ) -> bool {
        /// Runs that agree exactly still count whole packages.
        const LEAST_MARGIN: f64 = 0.001;
        let Estimate { mean: gain, margin } = race.gain(winner, fresh.clone());
        let margin = margin.unwrap_or(0.0).max(LEAST_MARGIN);
        let most = if race.measure == Measure::Ppm { f64::MAX } else { 1.0 };
        let [gain, low, high] = [0.0, -1.0, 1.0].map(|sign| rounded((gain + sign * margin).min(most)));
        let [before, after] =
            [None, Some(winner)].map(|layout| Some(rounded(mean(&race.values(layout, fresh.clone())))));
        let [old, new] = [None, Some(winner)].map(|layout| {
            race.runs(layout, fresh.clone()).fold([0, 0], |[packages, contacts], run| {
                [packages + run.packages, contacts + run.collisions + run.wall_collisions]
            })
        });
        // A time can also fall because the slow orders are never done.
        let is_sound = new[0] as f64 >= 0.98 * old[0] as f64 && (new[1] <= old[1] || old[1] > 0);
        (found.found, found.before, found.after, found.seeds) =
            (Some(Gain { gain, low, high }), before, after, fresh.len());
        if low > 0.0 && is_sound {
            let ((layout, theory), _) = &self.proposals[winner];
            let mut judge = Annealer::new(self.model, *theory, 0);
            (found.kept, found.changes) =
                (Gain { gain, low, high }, answer::alterations(self.survey, &mut judge, layout, gain));
        }
        !found.changes.is_empty()
    }
}
