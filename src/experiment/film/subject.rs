//! What is filmed: a scenario, a stored run's replay, or a repeat of that run.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::stretches::{Beat, Stretch, Stretches};
use super::take::Film;
use crate::experiment::origin::{Label, Origin, Showing};
use crate::experiment::study::{BASE, BEST, is_study};
use crate::experiment::sweep::SCENARIOS;
use crate::formats::files::table::{self, row_of};
use crate::formats::results::replay::{Cursor, Frame, Recorder, Replay};
use crate::formats::results::run_folder::{
    INPUTS, REPLAY, StoredRun, TIMELINE, has_only_inputs, stored_inputs,
};
use crate::formats::{Override, ScenarioFile};
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario};
use crate::sim::{Event, Simulation, Snapshot, Status};
use crate::words::{count, figure, rough_duration};

/// Robots times seconds, and the bytes of their tracks. A browser opens so much in a few seconds.
const MOST_FILMED: f64 = 4_000_000.0;
const MOST_BYTES: usize = 48 << 20;

/// Sums of ticks are not exact.
const ROUNDING: f64 = 1e-6;

/// What a simulation needs besides its scenario.
pub(crate) struct Crew<'a> {
    pub(crate) planners: &'a Planners,
    pub(crate) stop: &'a AtomicBool,
    pub(crate) progress: &'a mut (dyn FnMut(&Simulation) + Send),
}

impl Crew<'_> {
    /// As [`Simulation::step_to_event`].
    fn step(&mut self, simulation: &mut Simulation, until_s: f64) -> Result<bool, InputError> {
        if self.stop.load(Ordering::Relaxed) {
            return Err(InputError::new(
                "the run was interrupted, so there is nothing to play",
                "let it finish",
            ));
        }
        (self.progress)(simulation);
        Ok(simulation.step_to_event(until_s))
    }
}

/// The folder whose `run.toml` stands for a folder: that of a study's fleet, or of a sweep's first run. With what to say of that.
pub(crate) fn shown_folder(folder: &Path) -> (PathBuf, Option<&'static str>) {
    let first = folder.join(SCENARIOS).join("0");
    match () {
        _ if folder.join(INPUTS).is_file() => (folder.to_owned(), None),
        _ if is_study(folder) && folder.join(BEST).is_dir() => {
            (folder.join(BEST), Some("this is the new layout; the old one is in its folder `base`"))
        }
        _ if is_study(folder) && folder.join(BASE).is_dir() => {
            (folder.join(BASE), Some("this is the study's fleet"))
        }
        _ if first.is_dir() => {
            (first, Some("this is the sweep's first run; --robots, --planner and --seed give the others"))
        }
        _ => (folder.to_owned(), None),
    }
}

pub(crate) struct Subject {
    file: ScenarioFile,
    pub(crate) scenario: Scenario,
    /// The folder of the run that it stands for.
    stored: Option<(PathBuf, Origin)>,
    cut_off_s: f64,
}

impl Subject {
    pub(crate) fn of(file: ScenarioFile) -> Result<Self, InputError> {
        Ok(Self { scenario: file.scenario()?, file, stored: None, cut_off_s: f64::INFINITY })
    }

    /// A folder with a run, or with only the inputs of one.
    pub(crate) fn in_folder(folder: &Path) -> Result<Self, InputError> {
        if has_only_inputs(folder) {
            return Self::of(stored_inputs(folder)?);
        }
        let run = StoredRun::open(folder)?;
        let (cut_off_s, stored) = (run.cut_off_s(), Some((folder.to_owned(), Origin::of(&run.summary))));
        Ok(Self { stored, cut_off_s, ..Self::of(run.inputs)? })
    }

    /// A new run of the same scenario under another planner.
    pub(crate) fn versus(&self, planner: &str) -> Result<Self, InputError> {
        Self::of(self.file.clone().with(&[Override::new("planner.name", planner, "--versus")])?)
    }

    pub(crate) fn replay(&self) -> Option<PathBuf> {
        self.stored.as_ref().map(|(folder, _)| folder.join(REPLAY)).filter(|path| path.is_file())
    }

    /// The name of its folder or its file.
    fn source(&self) -> String {
        let path = self.stored.as_ref().map_or(Path::new(self.file.name()), |(folder, _)| folder);
        path.file_name().unwrap_or_default().display().to_string()
    }

    fn start(&self, crew: &Crew) -> Result<Simulation, InputError> {
        Simulation::new(&self.scenario, crew.planners).map_err(|error| self.file.locate(error))
    }

    /// From the stored timeline. Without one, the run is made once more for that.
    pub(crate) fn highlights(&self, crew: &mut Crew) -> Result<Stretches, InputError> {
        let mut beats = Vec::new();
        match self.stored.as_ref().map(|(folder, _)| folder.join(TIMELINE)).filter(|path| path.is_file()) {
            Some(path) => {
                table::stream(&path)?.try_for_each(|row| row.map(|row| beats.extend(Beat::of(&row))))?
            }
            None => {
                let mut simulation = self.start(crew)?;
                while simulation.time_s() < self.cut_off_s && crew.step(&mut simulation, self.cut_off_s)? {
                    beats.extend(simulation.events().iter().filter_map(|event| match event {
                        Event::IntervalEnded(interval) => Beat::of(&row_of(interval)),
                        _ => None,
                    }));
                }
            }
        }
        let settings = &self.scenario.settings;
        Ok(Stretches::choose(&beats, settings.fleet.robots, settings.warmup_s))
    }

    fn too_large(&self, from_s: f64, fits_s: f64) -> InputError {
        let robots = count(self.scenario.settings.fleet.robots, "robot");
        let fits_s = fits_s.floor().max(1.0);
        InputError::new(
            format!(
                "this run is too large for a page, which holds about {} of {robots}",
                rough_duration(fits_s)
            ),
            format!("choose a part of it, as with --from {from_s} --to {}", from_s + fits_s),
        )
    }

    /// Refuses a stretch that is too large for a page, or that lies beyond the run.
    fn check(&self, &Stretch { from_s, to_s, .. }: &Stretch) -> Result<(), InputError> {
        let settings = &self.scenario.settings;
        // A page is as slow to make for short ticks as for many robots.
        let fits_s =
            MOST_FILMED / settings.fleet.robots.max(4) as f64 * (10.0 * settings.motion.tick_s()).min(1.0);
        match settings.duration_s.map(|end_s| end_s.min(self.cut_off_s)) {
            Some(end_s) if from_s >= end_s => Err(ends_before(end_s)),
            _ if to_s.min(self.scenario.expected_s()).min(self.cut_off_s) - from_s > fits_s => {
                Err(self.too_large(from_s, fits_s))
            }
            _ => Ok(()),
        }
    }

    /// One stretch of each, for a page of their own. All that can be refused is, before any is simulated.
    pub(crate) fn film_all(
        subjects: &[Self],
        stretch: Stretch,
        crew: &mut Crew,
    ) -> Result<Vec<Film>, InputError> {
        for subject in subjects {
            subject.check(&stretch)?;
            if subject.replay().is_none() {
                subject
                    .scenario
                    .settings
                    .check_planner(crew.planners)
                    .map_err(|error| subject.file.locate(error))?;
            }
        }
        let mut films =
            subjects.iter().map(|subject| subject.film(&[stretch], crew)).collect::<Result<Vec<_>, _>>()?;
        if matches!(&films[..], [one, other] if (&one.title, &one.name) == (&other.title, &other.name)) {
            films.iter_mut().zip(subjects).for_each(|(film, subject)| film.title = subject.source());
        }
        Ok(films)
    }

    /// The `stretches` are in the order of time.
    pub(crate) fn film(&self, stretches: &[Stretch], crew: &mut Crew) -> Result<Film, InputError> {
        let mut film = Film::new(&self.scenario);
        let origin = self.stored.as_ref().map(|(_, origin)| origin.clone());
        let (showing, summary, end_s) = match self.replay() {
            Some(path) => {
                let replay = Replay::open(&path, Frame::blank_for(&self.scenario))?;
                let (mut cursor, frames) = (Cursor::new(&replay), replay.index().frames);
                self.shoot(&mut film, stretches, |tick, film| {
                    Ok(cursor.seek(tick).map(|frame| film(frame, &[])).is_some())
                })?;
                let summary = replay.index().summary.clone();
                (origin.map(Showing::Recording), summary, frames as f64 * film.tick_s)
            }
            None => {
                let (mut simulation, mut recorder) = (self.start(crew)?, Recorder::new(&self.scenario));
                let tick_s = film.tick_s;
                let mut reach = |simulation: &mut Simulation, time_s: f64| {
                    let until_s = (time_s - ROUNDING).min(self.cut_off_s);
                    while simulation.time_s() < until_s && crew.step(simulation, until_s)? {}
                    Ok(simulation.time_s() >= time_s - ROUNDING)
                };
                self.shoot(&mut film, stretches, |tick, film| {
                    let is_reached = reach(&mut simulation, tick as f64 * tick_s)?;
                    Ok(is_reached
                        .then(|| recorder.look(&simulation))
                        .map(|(frame, exact)| film(frame, exact))
                        .is_some())
                })?;
                // Only its end tells whether a repeat is the stored run.
                let showing = origin.map(Showing::Repeat);
                if showing.as_ref().is_some_and(|showing| showing.label(None).is_some()) {
                    reach(&mut simulation, f64::INFINITY)?;
                }
                let has_ended = simulation.status().is_some() || simulation.time_s() >= self.cut_off_s;
                (showing, has_ended.then(|| simulation.summary()), simulation.time_s())
            }
        };
        if film.clips.is_empty() {
            return Err(ends_before(end_s));
        }
        let label =
            showing.and_then(|showing| showing.label(summary.as_ref().map(|summary| &*summary.state_hash)));
        film.labels.extend(label.map(|label| match label {
            Label::Credit(words) => (words + ".", false),
            Label::Unchecked(words) | Label::Differs(words) => (words + ".", true),
        }));
        let trouble =
            summary.filter(|summary| matches!(summary.status, Status::Gridlocked | Status::PlannerFailed));
        film.labels
            .extend(trouble.map(|summary| (format!("This run ended early: {}", summary.message), true)));
        Ok(film)
    }

    /// `look` hands on the frame of a tick, and returns whether there is one. Ticks only go up.
    fn shoot(
        &self,
        film: &mut Film,
        stretches: &[Stretch],
        mut look: impl FnMut(u64, &mut dyn FnMut(&Frame, &[Snapshot])) -> Result<bool, InputError>,
    ) -> Result<(), InputError> {
        const WEIGHED_EVERY: u64 = 256;
        let mut next = 0;
        for stretch in stretches {
            let [first, last] =
                [stretch.from_s, stretch.to_s].map(|time_s| (time_s / film.tick_s + ROUNDING) as u64);
            let (first, clips) = (first.max(next), film.clips.len());
            for tick in first..=last {
                let mut add = |frame: &Frame, exact: &[_]| {
                    (tick == first).then(|| film.begin(stretch, tick));
                    film.add(tick, frame, exact);
                };
                if !look(tick, &mut add)? {
                    break;
                }
                next = tick + 1;
                if tick.is_multiple_of(WEIGHED_EVERY) && film.bytes() > MOST_BYTES {
                    return Err(self.too_large(stretch.from_s, 0.9 * (tick - first) as f64 * film.tick_s));
                }
            }
            if film.clips.len() > clips {
                film.end();
            }
        }
        Ok(())
    }
}

fn ends_before(end_s: f64) -> InputError {
    InputError::new(
        format!("the run ends at {} s, before the part that is to be played", figure(end_s)),
        "give an earlier --from",
    )
}
