//! Learning environments: runs of one scenario that step together, each on the actions that it is given.

use pyo3::prelude::*;
use rayon::prelude::*;

use super::arrays::{self, Integers, MOVES, array, xy};
use super::calls::{json, without_lock};
use super::floor::Floor;
use super::inputs::Source;
use super::shield::{self, Shield};
use super::views::{self, Viewer};
use crate::formats::{Override, ScenarioFile};
use crate::mapf::{Agent, Leg};
use crate::planning::Action;
use crate::scenario::{InputError, within};
use crate::sim::{Event, PausedRun, Simulation};

/// The planner's name in the summary of an episode.
const PLANNER: &str = "policy";

const MOST_ENVIRONMENTS: f64 = 65_536.0;

struct Environment {
    run: PausedRun,
    seed: i64,
    /// The number of each action of the episode so far. With the seed, they are all that it takes to make a copy.
    history: Vec<u8>,
    viewer: Viewer,
    shield: Shield,
}

fn start(file: &ScenarioFile, seed: i64) -> Result<PausedRun, InputError> {
    let file = file.clone().with(&[Override::new("seed", seed, "reset")])?;
    PausedRun::new(&file.scenario()?, crate::sim::Simulation::new).map_err(|error| file.locate(error))
}

fn check_cells(file: &ScenarioFile) -> Result<(), InputError> {
    let settings = file.settings()?;
    if settings.has_network() {
        let cause = format!(
            "a policy moves discs from cell to cell, and cannot go with {}",
            settings.network_cause().0
        );
        return Err(InputError::new(
            cause,
            "learn on a grid of discs, or step this scenario with `waresim.Simulation`",
        ));
    }
    Ok(())
}

fn later_seed(seed: i64, by: usize) -> i64 {
    if seed < 0 { seed } else { seed.wrapping_add(by as i64) & i64::MAX }
}

impl Environment {
    fn restart(&mut self, file: &ScenarioFile, seed: i64) -> Result<(), InputError> {
        (self.run, self.seed) = (start(file, seed)?, seed);
        self.history.clear();
        Ok(())
    }

    /// `rewards` are zeros. `progress` is that of one move nearer a robot's goal.
    fn step(&mut self, actions: &mut [Action], progress: f32, rewards: &mut [f32]) {
        self.history.extend(actions.iter().map(|&action| arrays::number_of(action) as u8));
        let request = self.run.request();
        self.shield.apply(&request, actions);
        for ((agent, action), reward) in request.agents.iter().zip(&*actions).zip(&mut *rewards) {
            if progress != 0.0
                && let (&Action::Move(way), Some(leg)) = (action, agent.legs.first())
            {
                let ends = [agent.start, request.grid.shifted(agent.start, way)];
                let [before, after] = ends.map(|cell| leg.table().distance(cell));
                *reward = progress * (before as f32 - after as f32).max(-1.0);
            }
        }
        self.run.answer(actions, |event| {
            if let &Event::StopServed { robot, .. } = event {
                rewards[robot] += 1.0;
            }
        });
    }

    fn observe(&mut self, views: &mut [u8], masks: &mut [[i8; MOVES]]) {
        let request = self.run.request();
        self.viewer.look(request.grid, request.agents, views);
        for (mask, agent) in masks.iter_mut().zip(request.agents) {
            *mask = shield::mask(request.grid, agent).map(i8::from);
        }
    }
}

#[pyclass(module = "waresim._native")]
pub(super) struct Environments {
    file: ScenarioFile,
    all: Vec<Environment>,
    progress: f32,
    /// Whether the first episodes, which are set up to check the scenario, have been handed out.
    has_begun: bool,
    #[pyo3(get)]
    robots: usize,
    #[pyo3(get)]
    view_shape: [usize; 3],
}

/// The views, the masks and the rewards, and the summary of each environment whose episode has ended.
type Outcome = (Py<PyAny>, Py<PyAny>, Py<PyAny>, Vec<(usize, String)>);

impl Environments {
    /// Does some work on each environment, on all cores, and then looks at it.
    fn each(
        &mut self,
        py: Python,
        mut actions: Vec<Action>,
        work: impl Fn(usize, &mut Environment, &mut [Action], &mut [f32]) -> Result<(), InputError> + Sync,
    ) -> PyResult<Outcome> {
        let (count, robots, [channels, side, _]) = (self.all.len(), self.robots, self.view_shape);
        let (views, masks, rewards, ended) = without_lock(py, || {
            let view_bytes = robots * channels * side * side;
            let (mut views, mut masks) = (vec![0; count * view_bytes], vec![[0; MOVES]; count * robots]);
            let mut rewards = vec![0.0; count * robots];
            (
                self.all.par_iter_mut().enumerate(),
                actions.par_chunks_mut(robots),
                rewards.par_chunks_mut(robots),
                views.par_chunks_mut(view_bytes),
                masks.par_chunks_mut(robots),
            )
                .into_par_iter()
                .try_for_each(|((number, environment), actions, rewards, views, masks)| {
                    work(number, environment, actions, rewards).map(|()| environment.observe(views, masks))
                })?;
            let ended = self.all.iter().enumerate().filter(|(_, environment)| environment.run.is_over());
            let ended = ended.map(|(number, ended)| Ok((number, json(&ended.run.simulation().summary())?)));
            Ok((views, masks, rewards, ended.collect::<PyResult<_>>()?))
        })?;
        Ok((
            array(py, &[count, robots, channels, side, side], views),
            array(py, &[count, robots, MOVES], masks.into_flattened()),
            array(py, &[count, robots], rewards),
            ended,
        ))
    }

    fn first(&self) -> &Simulation {
        self.all[0].run.simulation()
    }
}

#[pymethods]
impl Environments {
    #[new]
    fn new(py: Python, source: Source, count: i64, radius: i64, progress: f64) -> PyResult<Self> {
        within("envs", Some(count as f64), &(1.0..=MOST_ENVIRONMENTS))?;
        within("progress_reward", Some(progress), &(0.0..=1000.0))?;
        without_lock(py, || {
            let file = source.open()?.with(&[Override::new("planner.name", PLANNER, "the environment")])?;
            check_cells(&file)?;
            let scenario = file.scenario()?;
            scenario.check_memory(count as usize).map_err(|error| file.locate(error))?;
            let (robots, seed) = (scenario.settings.fleet.robots, scenario.settings.seed as i64);
            let view_shape = views::shape(radius, count as usize * robots)?;
            let environment = |number| {
                let (seed, grid) = (later_seed(seed, number), &scenario.floor.grid);
                let (viewer, shield) = (Viewer::new(grid, radius as usize), Shield::new(grid));
                Ok(Environment { run: start(&file, seed)?, seed, history: Vec::new(), viewer, shield })
            };
            let all =
                (0..count as usize).into_par_iter().map(environment).collect::<Result<_, InputError>>()?;
            Ok(Self { file, all, progress: progress as f32, has_begun: false, robots, view_shape })
        })
    }

    /// With no seed, each environment goes on to its next.
    fn reset(&mut self, py: Python, seed: Option<i64>) -> PyResult<Outcome> {
        let (file, count, has_begun) = (self.file.clone(), self.all.len(), self.has_begun);
        let outcome = self.each(py, vec![Action::Wait; count * self.robots], |number, environment, _, _| {
            let next = later_seed(environment.seed, if has_begun { count } else { 0 });
            let seed = seed.map_or(next, |seed| later_seed(seed, number));
            if has_begun || seed != environment.seed {
                environment.restart(&file, seed)?;
            }
            Ok(())
        });
        self.has_begun |= outcome.is_ok();
        outcome
    }

    /// An environment whose episode is over starts its next, in place of taking its actions.
    fn step(&mut self, py: Python, actions: Integers) -> PyResult<Outcome> {
        if !self.has_begun {
            return Err(InputError::new("no episode has begun", "call reset() first").into());
        }
        let actions = arrays::actions(&actions, self.robots, MOVES)?;
        let (file, count, progress) = (self.file.clone(), self.all.len(), self.progress);
        self.each(py, actions, |_, environment, actions, rewards| {
            if environment.run.is_over() {
                environment.restart(&file, later_seed(environment.seed, count))?;
            } else {
                environment.step(actions, progress, rewards);
            }
            Ok(())
        })
    }

    /// Each environment's seed and actions. There are none before the first reset.
    fn episodes(&self) -> Vec<(i64, Vec<u8>)> {
        self.all.iter().filter(|_| self.has_begun).map(|each| (each.seed, each.history.clone())).collect()
    }

    /// Plays those again.
    fn replay(&mut self, py: Python, episodes: Vec<(i64, Vec<u8>)>) -> PyResult<()> {
        let (file, robots) = (self.file.clone(), self.robots);
        self.has_begun = !episodes.is_empty();
        let replay =
            |number: usize, environment: &mut Environment, actions: &mut [Action], rewards: &mut [f32]| {
                let Some((seed, history)) = episodes.get(number) else { return Ok(()) };
                environment.restart(&file, *seed)?;
                for numbers in history.chunks_exact(robots) {
                    actions
                        .iter_mut()
                        .zip(numbers)
                        .for_each(|(action, &number)| *action = arrays::action_of(number.into()));
                    environment.step(actions, 0.0, rewards);
                }
                Ok(())
            };
        self.each(py, vec![Action::Wait; self.all.len() * robots], replay).map(drop)
    }

    /// For each environment and robot: x, y, heading, laden, and its goal's x and y.
    fn state(&self, py: Python) -> Py<PyAny> {
        let grid = self.first().grid();
        let row = |agent: &Agent| {
            let ([x, y], [goal_x, goal_y]) =
                (xy(grid, agent.start), xy(grid, agent.legs.first().map(Leg::goal)));
            [x, y, arrays::number_of(Action::Move(agent.heading)), agent.is_laden.into(), goal_x, goal_y]
        };
        let agents = self.all.iter().flat_map(|environment| environment.run.request().agents);
        array(py, &[self.all.len(), self.robots, 6], agents.flat_map(row).collect())
    }

    fn floor(&self, py: Python) -> PyResult<Py<Floor>> {
        Floor::new(py, self.first().grid())
    }

    fn notes(&self) -> Vec<String> {
        self.first().scenario().notes.clone()
    }
}
