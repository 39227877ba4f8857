//! An experiment file: which runs it stands for. They are numbered, and made only when asked for.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serde::Deserialize;
use toml::{Table, Value};

use super::solves::Solves;
use super::trial::{self, Instance, SOLVE_COLUMNS, distinct};
use crate::formats::files::table::{cell, row_of};
use crate::formats::{Document, Override, ScenarioFile, Text, builtin};
use crate::mapf::SolverOptions;
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario, within};
use crate::sim::{StateHash, Summary};

/// A sweep keeps 24 bytes for each run in memory.
const MOST_RUNS: usize = 10_000_000;

/// The whole file, or one of its `[[also]]` parts.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Part {
    format: u32,
    /// Each is a file, a built-in name or a table of keys.
    scenarios: Vec<Value>,
    planners: Vec<String>,
    controllers: Vec<String>,
    robots: Vec<u32>,
    seeds: Vec<u32>,
    timeout_s: Option<f64>,
    vary: Table,
    set: Table,
    solve: Option<Solves>,
    also: Vec<Part>,
}

/// A product of lists.
enum Block {
    /// Each axis lists the values of one key. The last changes fastest.
    Runs {
        file: Box<ScenarioFile>,
        axes: Arc<[Vec<Override>]>,
        timeout: Option<Duration>,
    },
    Solves {
        instance: Instance,
        solvers: Vec<String>,
        agents: Vec<usize>,
        seeds: Vec<u32>,
    },
}

impl Block {
    fn len(&self) -> usize {
        match self {
            Self::Runs { axes, .. } => axes.iter().fold(1, |runs, axis| runs.saturating_mul(axis.len())),
            Self::Solves { solvers, agents, seeds, .. } => solvers.len() * agents.len() * seeds.len(),
        }
    }
}

pub(crate) struct Experiment {
    document: Document,
    blocks: Vec<Block>,
    pub(super) columns: Vec<String>,
    /// Of every file read.
    pub(super) fingerprint: StateHash,
    /// What the user should know of how its scenarios were read.
    pub(crate) notes: Vec<String>,
}

impl Experiment {
    /// Refuses what is wrong for every run: unknown keys, names and files. What is wrong for some
    /// combinations only, such as too many robots for one floor, is left to become their rows.
    pub(crate) fn open(path: &Path, planners: &Planners) -> Result<Self, InputError> {
        Self::read(Text::read(path)?, path.parent().unwrap_or(path), planners)
    }

    /// As [`Self::open`]. Its paths are relative to `folder`.
    pub(crate) fn read(text: Text, folder: &Path, planners: &Planners) -> Result<Self, InputError> {
        let document = Document::parse(text)?;
        let mut whole: Part = document.values()?;
        let mut experiment = Self {
            document,
            blocks: Vec::new(),
            columns: Vec::new(),
            fingerprint: StateHash::default(),
            notes: Vec::new(),
        };
        experiment.fingerprint.add_bytes(experiment.document.text.content.as_bytes());
        let also = std::mem::take(&mut whole.also);
        let mut varied = Vec::new();
        for (index, part) in std::iter::once(&whole).chain(&also).enumerate() {
            let prefix = index.checked_sub(1).map(|index| format!("also[{index}].")).unwrap_or_default();
            let seeds = if part.seeds.is_empty() { &whole.seeds } else { &part.seeds };
            let added =
                experiment.add(part, &prefix, (seeds, part.timeout_s.or(whole.timeout_s)), folder, planners);
            added.map_err(|error| experiment.document.locate(error))?;
            varied.extend(leaves(&part.vary).into_iter().map(|(key, _)| key));
        }
        let has_runs = experiment.blocks.iter().any(|block| matches!(block, Block::Runs { .. }));
        let has_solves = experiment.blocks.iter().any(|block| matches!(block, Block::Solves { .. }));
        let of_runs = row_of(&Summary::default()).into_iter().map(|(column, _)| column).filter(|_| has_runs);
        let of_solves = SOLVE_COLUMNS.iter().filter(|_| has_solves).map(|&column| column.to_owned());
        add_new(&mut experiment.columns, of_runs.chain(of_solves).chain(varied));
        let error = match experiment.len() {
            1..=MOST_RUNS => return Ok(experiment),
            0 => InputError::new("the experiment has no runs", "list `scenarios`, or add a [solve] section"),
            _ => InputError::new(format!("the experiment has over {MOST_RUNS} runs"), "shorten its lists"),
        };
        Err(experiment.document.locate(error))
    }

    pub(crate) fn len(&self) -> usize {
        self.blocks.iter().fold(0, |runs, block| runs.saturating_add(block.len()))
    }

    /// Of the first few blocks of runs, the first run that can be made.
    pub(super) fn first_scenarios(&self) -> impl Iterator<Item = Scenario> {
        const MOST_KEPT: usize = 20;
        let first = |block: &Block| {
            let Block::Runs { file, axes, .. } = block else { return None };
            first_run(file, axes).ok()?.scenario().ok()
        };
        self.blocks.iter().filter_map(first).take(MOST_KEPT)
    }

    pub(super) fn text(&self) -> &str {
        &self.document.text.content
    }

    /// `prefix` leads to the part's keys in the file.
    fn add(
        &mut self,
        part: &Part,
        prefix: &str,
        (seeds, timeout_s): (&[u32], Option<f64>),
        folder: &Path,
        planners: &Planners,
    ) -> Result<(), InputError> {
        if !part.also.is_empty() {
            return Err(InputError::new("[[also]] parts do not nest", "move it to the top level")
                .about_key(&format!("{prefix}also")));
        }
        within(&format!("{prefix}timeout_s"), timeout_s, &(0.001..=1e9))?;
        let axes: Arc<[Vec<Override>]> = self.axes(part, prefix, seeds)?.into();
        let mut names = Vec::new();
        for source in &part.scenarios {
            let at_list =
                |error: InputError| self.document.locate(error.about_key(&format!("{prefix}scenarios")));
            let file = open_listed(source, folder).map_err(at_list)?;
            names.push(file.settings()?.name);
            check(&file, &axes, planners, &mut self.fingerprint, &mut self.notes)?;
            file.texts().iter().for_each(|text| self.fingerprint.add_bytes(text.as_bytes()));
            let timeout = timeout_s.map(Duration::from_secs_f64);
            self.blocks.push(Block::Runs { file: Box::new(file), axes: axes.clone(), timeout });
        }
        distinct(&format!("{prefix}scenarios"), &names)?;
        let Some(solves @ Solves { solvers, agents, .. }) = &part.solve else { return Ok(()) };
        let seeds = if seeds.is_empty() { &[SolverOptions::default().seed as u32] } else { seeds };
        for instance in
            solves.instances(&format!("{prefix}solve"), timeout_s, folder, &mut self.fingerprint)?
        {
            let (solvers, agents, seeds) = (solvers.clone(), agents.clone(), seeds.to_vec());
            self.blocks.push(Block::Solves { instance, solvers, agents, seeds });
        }
        Ok(())
    }

    fn axes(&self, part: &Part, prefix: &str, seeds: &[u32]) -> Result<Vec<Vec<Override>>, InputError> {
        fn list<T: Clone + Into<Value>>(values: &[T]) -> Vec<Value> {
            values.iter().cloned().map(Into::into).collect()
        }
        let set = leaves(&part.set).into_iter();
        let mut lists: Vec<_> =
            set.map(|(key, value)| (format!("set.{key}"), key, vec![value.clone()])).collect();
        let named = [
            ("planners", "planner.name", list(&part.planners)),
            ("controllers", "controller.name", list(&part.controllers)),
            ("robots", "fleet.robots", list(&part.robots)),
        ];
        lists.extend(named.map(|(name, key, values)| (name.to_owned(), key.to_owned(), values)));
        for (key, values) in leaves(&part.vary) {
            let error = InputError::new(
                format!("{key} has no list of values to vary over"),
                "write a list, such as [0.8, 1.0], or move it to [set]",
            );
            let values = values
                .as_array()
                .filter(|values| !values.is_empty())
                .ok_or(error.about_key(&format!("{prefix}vary.{key}")))?;
            lists.push((format!("vary.{key}"), key, values.clone()));
        }
        lists.push(("seeds".to_owned(), "seed".to_owned(), list(seeds)));
        lists.retain(|(.., values)| !values.is_empty());
        distinct(&format!("{prefix}vary"), &lists.iter().map(|(_, key, _)| key).collect::<Vec<_>>())?;
        let axis = |(name, key, values): (String, String, Vec<Value>)| {
            let name = format!("{prefix}{name}");
            distinct(&name, &values)?;
            let origin = self.document.place_of(&name);
            let change = |value| Override { key: key.clone(), value, origin: origin.clone() };
            Ok(values.into_iter().map(change).collect())
        };
        lists.into_iter().map(axis).collect()
    }

    /// Makes one run, and returns its cell for each column; `None` if it was stopped.
    pub(super) fn make(
        &self,
        mut run: usize,
        planners: &Planners,
        stop: &Arc<AtomicBool>,
    ) -> Option<Vec<String>> {
        let block = self
            .blocks
            .iter()
            .find(|block| run.checked_sub(block.len()).map(|later| run = later).is_none())?;
        let mut pick = |choices: usize| {
            let choice = run % choices;
            run /= choices;
            choice
        };
        let row = match block {
            Block::Runs { file, axes, timeout } => {
                let mut changes: Vec<Override> =
                    axes.iter().rev().map(|axis| axis[pick(axis.len())].clone()).collect();
                changes.reverse();
                trial::simulate(file, &changes, planners, *timeout, stop)?
            }
            Block::Solves { instance, solvers, agents, seeds } => {
                let (seed, agents, solver) =
                    (seeds[pick(seeds.len())], agents[pick(agents.len())], &solvers[pick(solvers.len())]);
                trial::solve(instance, solver, agents, seed, stop)?
            }
        };
        Some(self.columns.iter().map(|column| cell(&row, column).unwrap_or_default().to_owned()).collect())
    }
}

fn open_listed(source: &Value, folder: &Path) -> Result<ScenarioFile, InputError> {
    match source {
        Value::String(name) if builtin::find(name).is_some() && !folder.join(name).is_file() => {
            ScenarioFile::open(Path::new(name))
        }
        Value::String(file) => ScenarioFile::open(&folder.join(file)),
        Value::Table(keys) => ScenarioFile::of_text(&keys.to_string(), &folder.join("scenario")),
        _ => Err(InputError::new(
            format!("{source} is no scenario"),
            "list files or built-in names, in quotes",
        )),
    }
}

/// With the first value of each axis.
fn first_run(file: &ScenarioFile, axes: &[Vec<Override>]) -> Result<ScenarioFile, InputError> {
    file.clone().with(&axes.iter().map(|axis| axis[0].clone()).collect::<Vec<_>>())
}

fn add_new(list: &mut Vec<String>, items: impl IntoIterator<Item = String>) {
    items.into_iter().for_each(|item| list.extend(Some(item).filter(|item| !list.contains(item))));
}

/// Tries each value of each axis once. That also reads every file, so later edits cannot reach the sweep.
fn check(
    file: &ScenarioFile,
    axes: &[Vec<Override>],
    planners: &Planners,
    fingerprint: &mut StateHash,
    notes: &mut Vec<String>,
) -> Result<(), InputError> {
    let mut take_notes = |scenario: Scenario| add_new(notes, scenario.notes);
    let first = first_run(file, axes)?;
    let mut verdict =
        first.scenario().map(&mut take_notes).or_else(|error| file.scenario().map(drop).map_err(|_| error));
    let mut check_planner = |variant: &ScenarioFile| {
        variant.hash_planner(fingerprint)?;
        variant.settings()?.check_planner(planners).map_err(|error| variant.locate(error))
    };
    check_planner(&first)?;
    for change in axes.iter().filter(|axis| axis[0].key != "seed").flat_map(|axis| &axis[1..]) {
        let variant = first.clone().with(std::slice::from_ref(change))?;
        check_planner(&variant)?;
        verdict = variant.scenario().map(&mut take_notes).or(verdict);
    }
    verdict
}

/// The values of a table and of the tables in it, by dotted key.
fn leaves(table: &Table) -> Vec<(String, &Value)> {
    let entries = table.iter().flat_map(|(key, value)| match value {
        Value::Table(inner) => {
            leaves(inner).into_iter().map(|(rest, leaf)| (format!("{key}.{rest}"), leaf)).collect()
        }
        leaf => vec![(key.clone(), leaf)],
    });
    entries.collect()
}
