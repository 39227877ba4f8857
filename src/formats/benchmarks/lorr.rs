//! League of Robot Runners instances: the `.json` file, and its lists of starts and tasks.

use rustc_hash::FxHashSet;
use serde::Deserialize;

use crate::floor::{Cell, Grid};
use crate::formats::files::text::{Line, Text};
use crate::formats::keys::document::{Document, explain};
use crate::scenario::{InputError, ListedOrder, Terms, Xy, free_cell, unused_cell};

/// An instance names no length, and this is the start kit's own default.
const DEFAULT_STEPS: i64 = 5000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Instance {
    map_file: String,
    agent_file: String,
    task_file: String,
    team_size: u32,
    num_tasks_reveal: Option<f64>,
    task_assignment_strategy: Option<String>,
    /// Only instances of 2026 have these. Their `version` tells nothing, since no kit reads it.
    agent_counter: Option<u32>,
    agent_size: Option<f64>,
    delay_config: Option<DelayConfig>,
}

/// Its `seed` is for the kit's own generator. The run's seed draws ours.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DelayConfig {
    min_delay: u32,
    max_delay: u32,
    event_model: String,
    p_delay: f64,
    duration_model: String,
    gauss_mean_ratio: f64,
    gauss_std_ratio: f64,
}

impl DelayConfig {
    fn keys(self) -> toml::Table {
        let Self { min_delay, max_delay, p_delay, gauss_mean_ratio, gauss_std_ratio, .. } = self;
        let (events, lengths) = (self.event_model.to_lowercase(), self.duration_model.to_lowercase());
        toml::toml! {
            delay_chance = p_delay
            delay_events = events
            delay_ticks = [min_delay, max_delay]
            delay_lengths = lengths
            delay_mean_ratio = gauss_mean_ratio
            delay_sd_ratio = gauss_std_ratio
        }
    }
}

/// The scenario that an instance stands for.
pub(in crate::formats) fn instance(text: Text) -> Result<Document, InputError> {
    let content = with_usual_keys(&text.content);
    let mut json = serde_json::Deserializer::from_str(&content);
    let instance: Instance = serde_path_to_error::deserialize(&mut json).map_err(|error| {
        let (line, message) = (error.inner().line(), error.inner().to_string());
        let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(message, _)| message);
        let fix = "check its quotes, commas and braces";
        match error.inner().is_data() {
            true => explain(&error.path().to_string(), message).at(text.place(line)),
            false => text.error(line, format!("this is not valid JSON: {message}"), fix),
        }
    })?;
    let Instance { map_file, agent_file, task_file, team_size, .. } = instance;
    let refuse = |key: &str, cause: String, fix: &str| {
        text.error(text.line_at(content.find(key).unwrap_or(0)), cause, fix)
    };
    if let Some(size) = instance.agent_size.filter(|&size| size != 1.0) {
        let cause = format!("robots are as large as a cell here, and this `agentSize` is {size}");
        return Err(refuse("agentSize", cause, "use 1.0, as all of the League's instances do"));
    }
    let is_of_2026 =
        instance.agent_counter.is_some() || instance.agent_size.is_some() || instance.delay_config.is_some();
    let source = match instance.task_assignment_strategy {
        _ if is_of_2026 => "lorr-2026",
        Some(strategy) if strategy.eq_ignore_ascii_case("roundrobin") => "lorr-2023",
        Some(strategy) => {
            let fix = "use \"roundrobin\" for the 2023 rules, or remove the key for the 2024 task pool";
            let cause = format!("the strategy `{strategy}` is not supported");
            return Err(refuse("taskAssignmentStrategy", cause, fix));
        }
        None => "lorr-2024",
    };
    let reveal = instance.num_tasks_reveal.unwrap_or(1.0);
    let mut table = toml::toml! {
        duration_s = DEFAULT_STEPS
        floor = { map = map_file }
        ports = { load_s = 0, unload_s = 0, loading = [], unloading = [] }
        fleet = { robots = team_size, starts_file = agent_file }
        tasks = { source = source, file = task_file, reveal = reveal }
        motion = { model = "grid", turning = true }
    };
    if is_of_2026 {
        let mut league = instance.delay_config.map(DelayConfig::keys).unwrap_or_default();
        league.extend(instance.agent_counter.map(|ticks| ("action_ticks".to_owned(), ticks.into())));
        table.insert("league".to_owned(), league.into());
    }
    Ok(Document::from_table(text, table))
}

/// With each key that we know in its usual letter case, and every line as long as it was.
fn with_usual_keys(json: &str) -> String {
    const KEYS: &str = "mapFile agentFile taskFile teamSize numTasksReveal taskAssignmentStrategy agentCounter agentSize \
                        delayConfig minDelay maxDelay eventModel pDelay durationModel gaussMeanRatio gaussStdRatio";
    let (lower, mut usual) = (json.to_ascii_lowercase(), json.to_owned());
    for key in KEYS.split(' ').map(|key| format!("\"{key}\"")) {
        for (at, _) in lower.match_indices(&key.to_ascii_lowercase()) {
            if lower[at + key.len()..].trim_start().starts_with(':') {
                usual.replace_range(at..at + key.len(), &key);
            }
        }
    }
    usual
}

pub(in crate::formats) fn starts(text: &Text, grid: &Grid, robots: usize) -> Result<Vec<Cell>, InputError> {
    let mut taken = FxHashSet::default();
    let mut starts = Vec::new();
    for line in entries(text)?.take(robots) {
        let start = unused_cell(grid, coordinates(text, line, alone(line), grid)?, &mut taken, "the start");
        starts.push(start.map_err(|error| error.at(text.place(line.number)))?);
    }
    if starts.len() < robots {
        let cause = format!("there are {robots} robots, but only {} starts", starts.len());
        return Err(text.error(1, cause, "use fewer robots, or a file with more starts"));
    }
    Ok(starts)
}

pub(in crate::formats) fn tasks(text: &Text, grid: &Grid) -> Result<Vec<ListedOrder>, InputError> {
    let stops = |line: Line| {
        let stop = |field| {
            free_cell(grid, coordinates(text, line, field, grid)?, "the stop")
                .map_err(|error| error.at(text.place(line.number)))
        };
        Ok(ListedOrder {
            lines: Box::default(),
            sku: None,
            released_s: 0.0,
            terms: Terms::default(),
            stops: line.words().map(stop).collect::<Result<_, _>>()?,
        })
    };
    entries(text)?.map(stops).collect()
}

/// The lines after the count with which a list opens.
fn entries(text: &Text) -> Result<impl Iterator<Item = Line<'_>>, InputError> {
    let mut lines =
        text.lines().filter(|line| line.words().next().is_some_and(|word| !word.starts_with('#')));
    let first = lines.next();
    let found = lines.clone().count();
    match first.and_then(|line| alone(line).parse::<usize>().ok()) {
        Some(count) if count == found && count > 0 => Ok(lines),
        _ => Err(text.error(
            first.map_or(1, |line| line.number),
            format!("a list opens with the count of its entries, and {found} follow this line"),
            "give at least one entry, correct the count, or check that the file is whole",
        )),
    }
}

/// A line's one number, without the separators that a spreadsheet pads it with.
fn alone(line: Line<'_>) -> &str {
    line.words().next().filter(|_| line.words().count() == 1).unwrap_or(line.text)
}

/// A cell is written as `row * width + column`.
fn coordinates(text: &Text, line: Line, field: &str, grid: &Grid) -> Result<Xy, InputError> {
    let index: u32 = field.parse().map_err(|_| {
        text.error(line.number, format!("`{field}` is not a cell"), "write a cell as row × width + column")
    })?;
    Ok([index % grid.width(), index / grid.width()])
}
