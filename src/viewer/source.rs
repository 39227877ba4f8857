//! What the window was opened on, and how to start it again with other settings.

use std::path::Path;

use super::plan;
use super::run::Run;
use crate::experiment::origin::{Origin, Showing};
use crate::formats::results::run_folder::{REPLAY, StoredRun};
use crate::formats::{FileError, Override, ScenarioFile};
use crate::planning::Planners;
use crate::scenario::{InputError, Settings};

/// The cut-off of a run that goes to its end.
const WHOLE: f64 = f64::INFINITY;

pub(crate) struct Source {
    pub(super) title: String,
    /// One, or two side by side.
    pub(super) runs: Vec<Run>,
    /// A plan has none.
    pub(super) setup: Option<Setup>,
}

/// A scenario, and the settings that the window can change.
#[derive(Clone)]
pub(super) struct Setup {
    file: ScenarioFile,
    pub(super) planners: Planners,
    pub(super) choices: Choices,
    stored: Option<Stored>,
}

/// The run whose folder was opened.
#[derive(Clone)]
struct Stored {
    choices: Choices,
    origin: Origin,
    cut_off_s: f64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Choices {
    pub(super) planner: String,
    /// The planner on the right.
    pub(super) versus: Option<String>,
    pub(super) controller: &'static str,
    pub(super) robots: u32,
    pub(super) seed: i64,
}

impl Source {
    pub(crate) fn scenario(
        file: ScenarioFile,
        planners: &Planners,
        versus: Option<&str>,
    ) -> Result<Self, FileError> {
        let (title, mut setup) = Setup::new(file, planners, versus)?;
        let runs = setup.start(&[])?;
        setup.choices.planner.clone_from(&runs[0].name);
        Ok(Self { title, runs, setup: Some(setup) })
    }

    /// Plays the folder's replay, or if it has none, simulates the run again.
    pub(crate) fn folder(
        folder: &Path,
        planners: &Planners,
        versus: Option<&str>,
    ) -> Result<Self, FileError> {
        let (stored, replay) = (StoredRun::open(folder)?, folder.join(REPLAY));
        let (title, mut setup) = Setup::new(stored.inputs.clone(), planners, versus)?;
        let (origin, cut_off_s) = (Origin::of(&stored.summary), stored.cut_off_s());
        setup.stored = Some(Stored { choices: setup.choices.clone(), origin: origin.clone(), cut_off_s });
        let run = if replay.exists() {
            let mut run = Run::recorded(&stored.inputs.scenario()?, &replay)?;
            run.showing = Some(Showing::Recording(origin));
            run
        } else {
            setup.first(&[])?
        };
        Ok(Self { title, runs: [run].into_iter().chain(setup.rival(&[])?).collect(), setup: Some(setup) })
    }

    pub(crate) fn plan(map: &Path, paths: &Path) -> Result<Self, FileError> {
        let title = map.file_stem().unwrap_or_default().display().to_string();
        Ok(Self { title, runs: vec![plan::open(map, paths)?], setup: None })
    }
}

impl Setup {
    /// With the scenario's name.
    fn new(
        file: ScenarioFile,
        planners: &Planners,
        versus: Option<&str>,
    ) -> Result<(String, Self), InputError> {
        let Settings { name, planner, controller, fleet, seed, .. } = file.settings()?;
        let choices = Choices {
            planner: planner.name,
            versus: versus.map(str::to_owned),
            controller: controller.name.name(),
            robots: fleet.robots as u32,
            seed: seed as i64,
        };
        Ok((name, Self { file, planners: planners.clone(), choices, stored: None }))
    }

    /// New runs, as [`Self::choices`] now stand.
    pub(super) fn restart(&self) -> Result<Vec<Run>, FileError> {
        let Choices { planner, controller, robots, seed, .. } = &self.choices;
        let changes = [
            Override::new("planner.name", planner.as_str(), "Planner"),
            Override::new("controller.name", *controller, "Controller"),
            Override::new("fleet.robots", *robots, "Robots"),
            Override::new("seed", *seed, "Seed"),
        ];
        self.start(&changes)
    }

    fn start(&self, changes: &[Override]) -> Result<Vec<Run>, FileError> {
        Ok([self.first(changes)?].into_iter().chain(self.rival(changes)?).collect())
    }

    /// The run on the left. With the stored run's settings it would be taken for that, so it is checked.
    fn first(&self, changes: &[Override]) -> Result<Run, FileError> {
        let is_repeated = |stored: &&Stored| {
            Choices { versus: self.choices.versus.clone(), ..stored.choices.clone() } == self.choices
        };
        let stored = self.stored.as_ref().filter(is_repeated);
        let mut run = self.simulate(changes, stored.map_or(WHOLE, |stored| stored.cut_off_s))?;
        run.showing = stored.map(|stored| Showing::Repeat(stored.origin.clone()));
        Ok(run)
    }

    fn rival(&self, changes: &[Override]) -> Result<Option<Run>, FileError> {
        let changes = |planner: &String| {
            [changes, &[Override::new("planner.name", planner.as_str(), "--versus")]].concat()
        };
        self.choices.versus.as_ref().map(|planner| self.simulate(&changes(planner), WHOLE)).transpose()
    }

    fn simulate(&self, changes: &[Override], cut_off_s: f64) -> Result<Run, FileError> {
        let file = self.file.clone().with(changes)?;
        let scenario = file.scenario()?;
        scenario.settings.check_planner(&self.planners).map_err(|error| file.locate(error))?;
        Run::simulate(scenario, &self.planners, cut_off_s)
    }
}
