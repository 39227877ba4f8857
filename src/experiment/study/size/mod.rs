//! The smallest fleet that meets a target in the long run, and the fewest chargers with which it does.
//!
//! Arithmetic comes first, and refuses what cannot be done. A [`search`] then finds the smallest size that is sure, and
//! seeds which it has not seen confirm it. Where types have costs or divide the work, cheaper [`mixes`] are tried before that.
//! If those runs show that they were too short, all is done again with longer ones.

mod answer;
mod mixes;
mod search;
mod words;

pub(crate) use self::answer::{Size, Sizing};
use self::mixes::{Catalogue, Mixes};
use self::search::Search;
use super::bounds::Bounds;
use super::design::{Design, Mix, Trial};
use super::evidence::{Evidence, Sample, no_long_run};
use super::folder::{BASE, StudyFolder};
use super::run_length::{self, Aim, LoneRobot};
use super::runner::Runner;
use super::{Finding, Options, Target, Unfinished};
use crate::floor::PortKind;
use crate::formats::files::table::Row;
use crate::formats::results::run_folder::write_inputs;
use crate::formats::{Override, ScenarioFile};
use crate::scenario::{InputError, Length, ListedOrder, MAX_ROBOTS, Place, Scenario, Source};

/// No fleet is tried that fills more of the floor. Well before that, more robots move less.
const FULLEST: f64 = 0.5;

/// A first guess at the fleet is the robots that would never be idle, times this: for a rate, and for a time.
const HEADROOM: [f64; 2] = [1.0, 1.2];
const PILOT_HEADROOM: f64 = 1.3;

/// Where the runs leave every fleet in doubt, they are made this many times as long.
const SHARPENING: f64 = 4.0;

/// What the search varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Varied {
    Robots,
    /// For the scenario's own fleet. They are used in the order in which they are drawn or listed.
    Chargers,
    /// The robots of one type in a mix. Its sizes are still those of the whole fleet.
    Type(usize),
}

impl Varied {
    pub(crate) fn noun(self) -> &'static str {
        if self == Self::Chargers { "charger" } else { "robot" }
    }

    /// The trial with so many of them.
    fn resize(self, trial: Trial, size: usize) -> Trial {
        match self {
            Self::Robots => Trial { robots: size, ..trial },
            Self::Chargers => Trial { chargers: Some(size), ..trial },
            Self::Type(kind) => {
                let mix = trial.mix.unwrap_or_default();
                trial.with(mix.with(kind, size - (mix.robots() - mix.0[kind])))
            }
        }
    }
}

/// What is asked, and of what site.
struct Question {
    target: Target,
    varied: Varied,
    /// As it is run, with the least fleet.
    scenario: Scenario,
    bounds: Bounds,
    /// What must be kept up for ever. It is 0 for the times of a list, whose backlog is cleared in the end.
    packages_per_s: f64,
    /// With batteries, the most.
    chargers: Option<usize>,
    /// If the count of each type is to be chosen.
    catalogue: Option<Catalogue>,
}

struct Study<'a> {
    question: &'a Question,
    runner: Runner<'a>,
}

/// All that a study has found with runs of one length.
struct Outcome {
    search: Search,
    /// For the fleet that `search` names, if it has batteries.
    chargers: Option<Search>,
    /// The answer, and how it did on the seeds that were kept for this.
    confirmed: Option<(Trial, Evidence)>,
    /// Those that were tried before the search.
    mixes: Mixes,
}

pub(crate) fn size(
    file: ScenarioFile,
    target: Target,
    varied: Varied,
    options: &Options,
) -> Result<Sizing, Unfinished> {
    let (question, mut design) = Question::new(file, target, varied, options)?;
    let asked = format!("size {varied:?} {target:?}");
    let folder = StudyFolder::open(&design.file, &asked, options.out, options.overwrite)?;
    let (sizing, shown, rows) = match question.refusal(&design) {
        Some(sum) => {
            (Sizing::refused(&question, &sum, options), question.trial(question.range()[0]), Vec::new())
        }
        None => {
            let first = question.plan(&mut design, options)?;
            let mut study = Study { question: &question, runner: Runner::new(design, &folder, options)? };
            let outcome = study.answer(first)?;
            design = study.runner.design.clone();
            let shown = outcome.confirmed.map_or(question.trial(outcome.search.best()), |(trial, _)| trial);
            (study.sizing(&outcome), shown, study.rows(&outcome))
        }
    };
    let sizing = Sizing { folder: folder.path.clone(), ..sizing };
    write_inputs(&folder.path.join(BASE), &Design { is_flat_out: false, ..design }.scenario(shown)?)?;
    folder.finish(&rows, Finding::Size(Box::new(sizing.clone())))?;
    Ok(sizing)
}

impl Question {
    fn new(
        file: ScenarioFile,
        target: Target,
        varied: Varied,
        options: &Options,
    ) -> Result<(Self, Design), Unfinished> {
        let settings = file.settings()?;
        let with_robots = |file: &ScenarioFile, robots: usize| {
            file.clone()
                .without_starts()
                .with(&[Override::new("fleet.robots", robots as i64, "the study's fleet")])?
                .scenario()
        };
        let (mut file, mut catalogue, mut least) = (file, None, settings.fleet.robots);
        if varied == Varied::Robots {
            let smallest = with_robots(&file, if settings.tasks.has_handovers() { 2 } else { 1 })?;
            catalogue = Catalogue::of(&smallest).map_err(|error| file.locate(error))?;
            file = file.with(&Vec::from_iter(
                catalogue.as_ref().map(|catalogue| catalogue.first_shares(&settings.fleet)),
            ))?;
            least = if catalogue.is_some() {
                with_robots(&file, smallest.settings.fleet.robots)?
            } else {
                smallest
            }
            .least_fleet();
        }
        let given = with_robots(&file, least)?;
        (options.notes)(&given.notes);
        target.check(&given, file.is_overridden("duration_s"))?;
        if varied == Varied::Chargers && settings.energy().is_none() {
            let error = InputError::new(
                "these robots have no batteries",
                "add a [battery] section, and draw chargers as `C`",
            );
            return Err(error.at(Place::whole("--chargers")).into());
        }
        if varied == Varied::Chargers && settings.energy().is_some_and(|energy| !energy.is_pooled) {
            let error = InputError::new(
                "some chargers are for one type only, so they cannot be tried in their order",
                "sweep over the lists of each type's chargers",
            );
            return Err(error.at(Place::whole("--chargers")).into());
        }
        let design = Design { is_flat_out: matches!(target, Target::Ppm(_)), ..Design::new(file, &given) };
        let scenario = design.scenario(Trial::of(least))?;
        let packages_per_s =
            if let Target::Ppm(ppm) = target { ppm / 60.0 } else { given.mean_demand_per_s().unwrap_or(0.0) };
        let chargers = settings.energy().map(|_| scenario.floor.port_cells(PortKind::Charging).len());
        let bounds = Bounds::of(&scenario);
        Ok((Self { target, varied, bounds, scenario, packages_per_s, chargers, catalogue }, design))
    }

    fn trial(&self, size: usize) -> Trial {
        let given = Trial { chargers: self.chargers, ..Trial::of(self.scenario.settings.fleet.robots) };
        self.varied.resize(given, size)
    }

    /// The least and the greatest size that are worth a run.
    fn range(&self) -> [usize; 2] {
        if self.varied == Varied::Chargers {
            return self.range_of_chargers();
        }
        let least = self.scenario.settings.fleet.robots;
        let most = ((FULLEST * self.scenario.room() as f64) as usize).clamp(least, MAX_ROBOTS);
        [self.bounds.least_robots(self.packages_per_s).clamp(least, most), most]
    }

    fn range_of_chargers(&self) -> [usize; 2] {
        let most = self.chargers.unwrap_or(1);
        [self.bounds.least_chargers(self.packages_per_s).clamp(1, most), most]
    }

    /// Why no run is needed, if none is.
    fn refusal(&self, design: &Design) -> Option<String> {
        no_long_run(design, &self.scenario, "size for").or_else(|| {
            self.bounds.refusal(self.packages_per_s, self.trial(self.range()[1]).robots, self.chargers)
        })
    }

    /// Settles the length of the runs, and returns the size to try first.
    fn plan(&self, design: &mut Design, options: &Options) -> Result<usize, Unfinished> {
        let lone = LoneRobot::measure(design, &self.scenario, options)?;
        let (busy, [least, most]) = (self.peak_per_s() * lone.trip_s, self.range());
        let charging = self.scenario.settings.energy().map_or(0.0, |energy| lone.draw_w / energy.charge_w);
        let size_for = |need: f64| (need.ceil() as usize).clamp(least, most);
        let headroom = HEADROOM[usize::from(!matches!(self.target, Target::Ppm(_)))];
        let (first, robots) = match self.varied {
            Varied::Robots | Varied::Type(_) => (
                size_for(headroom * busy * (1.0 + charging)),
                size_for(PILOT_HEADROOM * busy * (1.0 + charging)),
            ),
            Varied::Chargers => (size_for(busy * charging), self.scenario.settings.fleet.robots),
        };
        let packages_per_s = Some(self.packages_per_s).filter(|&per_s| per_s > 0.0);
        let aim = Aim { robots, packages_per_s, late_share: self.target.late_share() };
        let shift = design.length();
        run_length::settle(design, aim, lone, options)?;
        // A stop is rare, so no run is shorter than the time that the target speaks of.
        if let (Target::LineStopS(_), Some(shift), Some(length)) = (self.target, shift, design.length())
            && length.measured_s < shift.measured_s
        {
            design.set_length(Length {
                measured_s: length.measured_s * (shift.measured_s / length.measured_s).ceil(),
                ..length
            });
        }
        Ok(first)
    }

    /// The packages a second that a fleet has to keep up with at the worst of times.
    fn peak_per_s(&self) -> f64 {
        const PEAK_S: f64 = 1800.0;
        let (orders, tasks) = (&self.scenario.orders, &self.scenario.settings.tasks);
        match self.target {
            Target::Ppm(_) => self.packages_per_s,
            _ if tasks.source == Source::File => {
                let within_peak = |(first, order): (usize, &ListedOrder)| {
                    orders.partition_point(|later| later.released_s < order.released_s + PEAK_S) - first
                };
                orders.iter().enumerate().map(within_peak).max().unwrap_or(0) as f64 / PEAK_S
            }
            _ => {
                let peak = tasks.profile.iter().flatten().copied().reduce(f64::max).unwrap_or(1.0);
                self.packages_per_s * peak / tasks.mean_of_profile()
            }
        }
    }
}

impl Study<'_> {
    fn sample(&self, trials: &[Trial]) -> Sample<'_> {
        Sample {
            runs: trials.iter().map(|&trial| self.runner.run(trial)).collect(),
            scenario: &self.question.scenario,
        }
    }

    /// Makes the first `seeds` of these trials.
    fn weigh(&mut self, trials: &[Trial], seeds: usize, what: &str) -> Result<Evidence, Unfinished> {
        self.runner.make(&trials[..seeds], &trials[seeds..], what)?;
        let Question { target, bounds, .. } = self.question;
        Ok(self.sample(&trials[..seeds]).weigh(*target, bounds, self.runner.options))
    }

    /// On the seeds after those that a search may use.
    fn fresh(&self, trial: Trial) -> Vec<Trial> {
        trial.on(self.runner.options.most_seeds..2 * self.runner.options.most_seeds)
    }

    fn answer(&mut self, mut first: usize) -> Result<Outcome, Unfinished> {
        loop {
            let outcome = self.find(first)?;
            let design = &self.runner.design;
            let longer = match outcome.confirmed {
                Some(_) => self
                    .sample(&self.trials_of_answer(&outcome))
                    .unsteady(design)
                    .and_then(|unsteady| unsteady.remedy),
                None => outcome
                    .search
                    .smallest_that_meets()
                    .filter(|&size| self.sample(&outcome.search.trials(size)).stock_limit().is_none())
                    .and(design.length())
                    .filter(|_| self.question.scenario.is_endless())
                    .map(|length| Length { measured_s: SHARPENING * length.measured_s, ..length }),
            };
            if !longer.is_some_and(|length| self.runner.design.lengthen(length)) {
                return Ok(outcome);
            }
            first = outcome
                .search
                .named()
                .or(outcome.search.smallest_that_meets())
                .unwrap_or(first)
                .max(self.question.range()[0]);
        }
    }

    fn find(&mut self, first: usize) -> Result<Outcome, Unfinished> {
        let question = self.question;
        let mut search = Search::new(question.varied, question.trial(first), question.range());
        let mut mixes = Mixes::default();
        if let Some(catalogue) = &question.catalogue
            && let Some(robots) = search.complete(self)?.or(search.smallest_that_meets())
        {
            let enough = search.trial(robots).with(Mix::of(&question.scenario.settings.fleet.counts(robots)));
            search = mixes.cheapen(catalogue, enough, self)?;
        }
        let mut rejected = 0;
        while let Some(size) = search.complete(self)? {
            let trial = search.trial(size);
            // The mix that it has gone up to may have robots of another type to spare.
            if let Some(catalogue) = question.catalogue.as_ref().filter(|_| mixes.rejected.len() > rejected) {
                rejected = mixes.rejected.len();
                search = mixes.cheapen(catalogue, trial, self)?;
                continue;
            }
            let mut chargers = self.search_for_chargers(&search, size);
            loop {
                let fewest = chargers.as_mut().map(|chargers| chargers.complete(self)).transpose()?.flatten();
                let answer = Trial { chargers: fewest.or(trial.chargers), ..trial };
                let (last, chosen) = chargers.as_ref().zip(fewest).unwrap_or((&search, size));
                let evidence = self.confirm(answer, last.evidence(chosen).seeds)?;
                match chargers.as_mut().zip(fewest) {
                    _ if evidence.margin >= 0.0 => {
                        return Ok(Outcome { search, chargers, confirmed: Some((answer, evidence)), mixes });
                    }
                    Some((chargers, fewest)) if answer.chargers != trial.chargers => {
                        chargers.reject(fewest, evidence)
                    }
                    _ => {
                        mixes.rejected.extend(trial.mix);
                        break search.reject(size, evidence);
                    }
                }
            }
        }
        Ok(Outcome { search, chargers: None, confirmed: None, mixes })
    }

    /// For a fleet that meets the target with all the chargers there are.
    fn search_for_chargers(&self, fleets: &Search, robots: usize) -> Option<Search> {
        let energy = self
            .question
            .scenario
            .settings
            .energy()
            .filter(|energy| energy.is_pooled && self.question.varied == Varied::Robots)?;
        let (range @ [least, most], sample) =
            (self.question.range_of_chargers(), self.sample(&fleets.trials(robots)));
        let needed = (self.question.packages_per_s / sample.mean(|run| run.ppm / 60.0)).min(1.0);
        let in_use = needed * sample.mean(|run| run.fleet_draw_w.unwrap_or(0.0)) / energy.charge_w;
        let first =
            Trial { chargers: Some((in_use.ceil() as usize).clamp(least, most)), ..fleets.trial(robots) };
        Some(Search::new(Varied::Chargers, first, range).knowing(most, fleets, robots))
    }

    /// A few seeds do where they meet the target. A fleet is rejected only on as many as it was chosen on.
    fn confirm(&mut self, answer: Trial, most_seeds: usize) -> Result<Evidence, Unfinished> {
        let (trials, what) =
            (self.fresh(answer), format!("confirming {}", words::fleet(self.question, answer)));
        let evidence = self.weigh(&trials, self.runner.options.looks()[0], &what)?;
        match evidence.margin < 0.0 && evidence.flaw.is_none() && most_seeds > evidence.seeds {
            true => self.weigh(&trials, most_seeds, &what),
            false => Ok(evidence),
        }
    }

    /// Those of the search, and those that confirm it.
    fn trials_of_answer(&self, Outcome { search, chargers, confirmed, .. }: &Outcome) -> Vec<Trial> {
        let last = chargers.as_ref().unwrap_or(search);
        let fresh = confirmed
            .iter()
            .flat_map(|&(trial, evidence)| self.fresh(trial).into_iter().take(evidence.seeds));
        last.named().into_iter().flat_map(|size| last.trials(size)).chain(fresh).collect()
    }

    /// Of every run that the answer rests on.
    fn rows(&self, outcome: &Outcome) -> Vec<Row> {
        let searches = [&outcome.search].into_iter().chain(&outcome.chargers);
        let tried = searches.flat_map(|search| search.sizes().flat_map(|size| search.trials(size)));
        let mut seen = std::collections::BTreeSet::new();
        let trials = tried
            .chain(self.trials_of_answer(outcome))
            .chain(outcome.mixes.tried().flat_map(|(trial, evidence)| trial.on(0..evidence.seeds)))
            .filter(|&trial| seen.insert(self.runner.design.key(trial)));
        trials.map(|trial| self.runner.run(trial).row()).collect()
    }
}
