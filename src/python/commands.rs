//! `sweep`, `size`, `why`, `solve`, `report` and `view`, and the tables that they leave.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use pyo3::prelude::*;

use super::arrays::xy;
use super::calls::{Alarm, json, lock, without_lock};
use super::floor::on_map;
use super::inputs::{Roster, Source};
use crate::experiment::film::{Crew, Opening, Stretch, Subject};
use crate::experiment::instance::{Instance, SolveOptions};
use crate::experiment::study::optimise::Brief;
use crate::experiment::study::size::Varied;
use crate::experiment::study::{self, Options, Target, Unfinished};
use crate::experiment::sweep::{Experiment, RunOptions, Shard, SweepFolder};
use crate::experiment::workers::or_all_cores;
use crate::experiment::{self, caveats};
use crate::formats::files::table;
use crate::formats::floors::map;
use crate::formats::results::provenance::Provenance;
use crate::formats::results::run_folder;
use crate::formats::{FileError, ScenarioFile, Text};
use crate::scenario::{InputError, LONGEST_S, MAX_ROBOTS, Place, within};

pub(super) fn export(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(sweep, module)?)?;
    module.add_function(wrap_pyfunction!(size, module)?)?;
    module.add_function(wrap_pyfunction!(why, module)?)?;
    module.add_function(wrap_pyfunction!(optimise, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(report, module)?)?;
    module.add_function(wrap_pyfunction!(view, module)?)?;
    module.add_function(wrap_pyfunction!(read_table, module)?)
}

/// Where and how many runs are made, as `waresim._commands.Work` has it.
#[derive(FromPyObject)]
struct Work {
    out: PathBuf,
    overwrite: bool,
    jobs: Option<i64>,
}

impl Work {
    fn jobs(&self) -> Result<NonZeroUsize, InputError> {
        within("jobs", self.jobs.map(|jobs| jobs as f64), &(1.0..=4096.0))?;
        Ok(or_all_cores(self.jobs.and_then(|jobs| NonZeroUsize::new(jobs as usize))))
    }
}

/// The experiment is TOML text if there is any, and else the file. Returns the notes and the warnings.
#[pyfunction]
fn sweep(
    py: Python,
    path: PathBuf,
    text: Option<String>,
    roster: Roster,
    work: Work,
) -> PyResult<[Vec<String>; 2]> {
    let (alarm, jobs) = (Alarm::default(), work.jobs()?);
    let planners = &roster.planners(&alarm)?;
    alarm.watch(py, || {
        let experiment = match &text {
            Some(text) => Experiment::read(Text::new(path.to_string_lossy(), text), Path::new(""), planners),
            None => Experiment::open(&path, planners),
        }?;
        let folder = SweepFolder::open(&work.out, &experiment, work.overwrite)?;
        Provenance::in_python().write(&work.out)?;
        let options =
            RunOptions { planners, shard: Shard::WHOLE, jobs, stop: &alarm.stop, progress: &|_, _| {} };
        experiment::sweep::run(&experiment, &folder, &options)?;
        folder.merge()?;
        let rows = run_folder::read_summary(&work.out)?;
        let warnings = caveats::incomplete_runs(&rows).into_iter().chain(caveats::warnings(&rows));
        Ok([experiment.notes.clone(), warnings.collect()])
    })
}

/// Returns the finding, and the notes.
fn make_study<T: serde::Serialize>(
    py: Python,
    (source, roster, work): (Source, Roster, Work),
    (confidence, max_seeds): (f64, i64),
    study: impl FnOnce(ScenarioFile, &Options) -> Result<T, Unfinished> + Send,
) -> PyResult<(String, Vec<String>)> {
    within("confidence", Some(confidence), &(50.0..=99.999))?;
    within("max_seeds", Some(max_seeds as f64), &(2.0..=u8::MAX.into()))?;
    let (alarm, notes) = (Alarm::default(), Mutex::new(Vec::new()));
    let options = Options {
        confidence: confidence / 100.0,
        most_seeds: max_seeds as usize,
        planners: &roster.planners(&alarm)?,
        out: Some(&work.out),
        overwrite: work.overwrite,
        jobs: work.jobs()?,
        stop: &alarm.stop,
        notes: &|new| lock(&notes).extend_from_slice(new),
        progress: &|_, _, _| {},
    };
    let finding = alarm.watch(py, || match study(source.open()?, &options) {
        Ok(finding) => {
            Provenance::in_python().write(&work.out)?;
            json(&finding)
        }
        Err(Unfinished::File(error)) => Err(error.into()),
        // Only the alarm stops it, and that has an exception to raise.
        Err(Unfinished::Interrupted) => Ok(String::new()),
    })?;
    Ok((finding, lock(&notes).clone()))
}

/// `targets` are the keywords that the caller has given, with their values.
#[pyfunction]
fn size(
    py: Python,
    inputs: (Source, Roster, Work),
    targets: Vec<(String, f64)>,
    chargers: bool,
    confidence: f64,
    max_seeds: i64,
) -> PyResult<(String, Vec<String>)> {
    let [(ref name, value)] = targets[..] else {
        let cause = format!("there are {} targets", targets.len());
        return Err(
            InputError::new(cause, "give exactly one of ppm, per_hour, p95, on_time and line_stop").into()
        );
    };
    let (target, range) = match name.as_str() {
        "ppm" => (Target::Ppm(value), 1e-6..=1e9),
        "per_hour" => (Target::Ppm(value / 60.0), 1e-6..=1e9),
        "p95" => (Target::P95S(value), 1e-6..=1e9),
        "line_stop" => (Target::LineStopS(value), 0.0..=1e9),
        _ => (Target::OnTimeShare(value / 100.0), 1.001..=100.0),
    };
    within(name, Some(value), &range)?;
    let varied = if chargers { Varied::Chargers } else { Varied::Robots };
    make_study(py, inputs, (confidence, max_seeds), |file, options| {
        study::size::size(file, target, varied, options)
    })
}

#[pyfunction]
fn why(py: Python, inputs: (Source, Roster, Work), max_seeds: i64) -> PyResult<(String, Vec<String>)> {
    make_study(py, inputs, (95.0, max_seeds), study::why::why)
}

/// `brief` is a [`Brief`] in JSON.
#[pyfunction]
fn optimise(py: Python, inputs: (Source, Roster, Work), brief: &str) -> PyResult<(String, Vec<String>)> {
    let brief: Brief = serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(brief))
        .map_err(|error| {
            let cause = error.inner().to_string();
            InputError::new(cause.split(" at line").next().unwrap_or_default(), "see docs/guides/optimise.md")
                .at(Place::whole(error.path()))
        })?;
    within(
        "budget",
        Some(brief.budget as f64),
        &(*Brief::BUDGETS.start() as f64..=*Brief::BUDGETS.end() as f64),
    )?;
    within("endpoints", Some(brief.endpoints as f64), &(1.0..=2.0))?;
    make_study(py, inputs, (95.0, u8::MAX.into()), |file, options| {
        let found = study::optimise::optimise(file, &brief, options)?;
        Provenance::in_python().write(&found.folder)?;
        let crew = Crew { planners: options.planners, stop: options.stop, progress: &mut |_| {} };
        experiment::report::write(&found.folder, Some(crew))?;
        Ok(found)
    })
}

/// A one-shot instance and how to solve it, as `waresim._commands.Problem` has it.
#[derive(FromPyObject)]
struct Problem {
    /// A file, or else the map's text.
    map: Option<PathBuf>,
    rows: String,
    /// A file with the number of rows to take from it, or else each agent's start and goal.
    scen: Option<(PathBuf, i64)>,
    routes: Vec<[[i64; 2]; 2]>,
    solver: String,
    time_limit: Option<f64>,
    budget: Option<i64>,
    seed: Option<i64>,
    suboptimality: Option<f64>,
    memory_gb: Option<f64>,
}

impl Problem {
    /// With the notes on its map.
    fn instance(&self) -> Result<(Instance, Vec<String>), InputError> {
        let map = self.map.as_deref().map_or_else(|| map::read(&Text::new("map", &self.rows)), map::open)?;
        let route = |(agent, &[start, goal]): (usize, &[[i64; 2]; 2])| {
            let place = |cell, what| on_map(cell, &format!("the {what} of agent {agent}"));
            Ok((place(start, "start")?, place(goal, "goal")?))
        };
        let instance = match &self.scen {
            Some((scen, agents)) => {
                within("agents", Some(*agents as f64), &(1.0..=MAX_ROBOTS as f64))?;
                Instance::of_scen(map.drawing.grid, scen, *agents as usize)
            }
            None => {
                let routes: Result<Vec<_>, InputError> = self.routes.iter().enumerate().map(route).collect();
                Instance::on(map.drawing.grid, &routes?)
            }
        };
        Ok((instance?, map.notes))
    }

    fn options(&self) -> Result<SolveOptions, InputError> {
        let whole = |key, value: Option<i64>| {
            within(key, value.map(|value| value as f64), &(0.0..=i64::MAX as f64))?;
            Ok::<_, InputError>(value.map(|value| value as u64))
        };
        within("time_limit", self.time_limit, &(0.0001..=1e9))?;
        let usual = SolveOptions::default();
        Ok(SolveOptions {
            time_limit: self.time_limit.map(Duration::from_secs_f64),
            budget: whole("budget", self.budget)?,
            seed: whole("seed", self.seed)?.unwrap_or(usual.seed),
            suboptimality: self.suboptimality.unwrap_or(usual.suboptimality),
            memory_gb: self.memory_gb.unwrap_or(usual.memory_gb),
        })
    }
}

type Paths = Vec<Vec<(i64, i64)>>;

/// Returns the attempt, its paths, and the notes.
#[pyfunction]
fn solve(py: Python, problem: Problem) -> PyResult<(String, Option<Paths>, Vec<String>)> {
    let alarm = Alarm::default();
    alarm.watch(py, || {
        let (options, (instance, notes)) = (problem.options()?, problem.instance()?);
        let attempt = instance.solve_until(&problem.solver, &options, Some(&alarm.stop))?;
        let places = |path: &Vec<_>| path.iter().map(|&cell| xy(instance.grid(), cell).into()).collect();
        Ok((json(&attempt)?, attempt.paths().map(|paths| paths.iter().map(places).collect()), notes))
    })
}

/// Calls `film` with a crew that Ctrl-C stops.
fn with_crew<T: Send>(
    py: Python,
    roster: Roster,
    film: impl FnOnce(Crew) -> Result<T, FileError> + Send,
) -> PyResult<T> {
    let alarm = Alarm::default();
    let planners = &roster.planners(&alarm)?;
    alarm.watch(py, || Ok(film(Crew { planners, stop: &alarm.stop, progress: &mut |_| {} })?))
}

#[pyfunction]
fn report(py: Python, folder: PathBuf, roster: Roster, has_player: bool) -> PyResult<PathBuf> {
    with_crew(py, roster, |crew| experiment::report::write(&folder, has_player.then_some(crew)))
}

/// The page that plays these scenarios or folders side by side, and the notes.
#[pyfunction]
fn view(
    py: Python,
    sources: Vec<Source>,
    roster: Roster,
    stretch_s: [Option<f64>; 2],
) -> PyResult<(String, Vec<String>)> {
    let [from_s, to_s] = stretch_s;
    within("from_s", from_s, &(0.0..=LONGEST_S))?;
    within("to_s", to_s, &(0.0..=f64::INFINITY))?;
    with_crew(py, roster, |mut crew| {
        let subjects = sources.iter().map(Source::subject).collect::<Result<Vec<_>, _>>()?;
        let films = Subject::film_all(&subjects, Stretch::between(from_s, to_s)?, &mut crew)?;
        let page = experiment::report::player_page(&films, &Opening { plays: true, ..Opening::default() });
        Ok((page, subjects.into_iter().flat_map(|subject| subject.scenario.notes).collect()))
    })
}

/// Each column's name and cells. There are none if the table has no row.
#[pyfunction]
fn read_table(py: Python, path: PathBuf) -> PyResult<Vec<(String, Vec<String>)>> {
    without_lock(py, || {
        let mut columns: Vec<(String, Vec<String>)> = Vec::new();
        for row in table::stream(&path)? {
            for (at, (name, cell)) in row?.into_iter().enumerate() {
                columns.extend((at == columns.len()).then(|| (name, Vec::new())));
                columns[at].1.push(cell);
            }
        }
        Ok(columns)
    })
}
