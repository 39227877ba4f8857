//! A run's folder: its inputs, and its tables.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::features::{self, Table};
use crate::formats::keys::{document::entry_mut, guesses, levels};

use crate::formats::files::output::{Observer, Output, OutputError};
use crate::formats::files::table::{self, Row, TableWriter, cell};
use crate::formats::files::text::Text;
use crate::formats::scenario::ScenarioFile;
use crate::scenario::{Attachment, FORMAT, InputError, Scenario};
use crate::sim::{Event, Interval, LoadAction, LoadMove, Package, Simulation};
use crate::words::to_millisecond;

pub(crate) const INPUTS: &str = "run.toml";
pub(crate) const SUMMARY: &str = "summary.csv";
pub(crate) const PACKAGES: &str = "packages.csv";
pub(crate) const PORTS: &str = "ports.csv";
pub(crate) const RESOURCES: &str = "resources.csv";
pub(crate) const FLOWS: &str = "flows.csv";
pub(crate) const TRAFFIC: &str = "traffic.csv";
pub(crate) const TIMELINE: &str = "timeline.csv";
pub(crate) const LOADS: &str = "loads.csv";
pub(crate) const REPLAY: &str = "replay.bin";
pub(crate) const REPORT: &str = "report.html";

/// Writes a run into a folder as it goes. `summary.csv` comes last, so a folder that has one is whole.
pub(crate) struct RunFolder {
    path: PathBuf,
    packages: TableWriter,
    timeline: TableWriter,
    /// With a stock.
    loads: Option<TableWriter>,
    of_features: Vec<(&'static Table, TableWriter)>,
}

/// A row of `loads.csv`.
#[derive(Debug, Default, Serialize)]
pub(crate) struct LoadRow<'a> {
    time_s: f64,
    load: u64,
    robot: Option<usize>,
    action: &'static str,
    x: u32,
    y: u32,
    level: Option<u32>,
    sku: &'a str,
    floor_level: &'a str,
    r#type: &'a str,
}

impl<'a> LoadRow<'a> {
    pub(crate) fn new(
        &LoadMove { at_s, load, robot, action, cell, level, sku }: &LoadMove,
        simulation: &'a Simulation,
    ) -> Self {
        let scenario = simulation.scenario();
        let ((x, y), floor_level) = scenario.floor.grid.on_its_level(cell);
        let r#type = robot.map_or("", |robot| simulation.type_of(robot));
        let action = match action {
            LoadAction::Start => "start",
            LoadAction::Pick => "pick",
            LoadAction::Drop => "drop",
        };
        let sku = sku.map_or("", |sku| &scenario.inventory.names[sku.index()]);
        Self { time_s: to_millisecond(at_s), load, robot, action, x, y, level, sku, floor_level, r#type }
    }
}

/// A row of `packages.csv`.
#[derive(Debug, Default, Serialize)]
pub(crate) struct PackageRow<'a> {
    package: u64,
    robot: usize,
    from_x: u32,
    from_y: u32,
    to_x: u32,
    to_y: u32,
    released_s: f64,
    assigned_s: f64,
    loaded_s: f64,
    delivered_s: f64,
    spent_s: f64,
    ideal_s: f64,
    due_s: Option<f64>,
    priority: Option<u32>,
    loaded_x: u32,
    loaded_y: u32,
    from_level: &'a str,
    to_level: &'a str,
    r#type: &'a str,
}

impl<'a> PackageRow<'a> {
    pub(crate) fn new(package: &Package, simulation: &'a Simulation) -> Self {
        let [((from_x, from_y), from_level), ((to_x, to_y), to_level), ((loaded_x, loaded_y), _)] =
            [package.from, package.to, package.loaded_on].map(|cell| simulation.grid().on_its_level(cell));
        Self {
            package: package.order,
            robot: package.robot,
            from_x,
            from_y,
            to_x,
            to_y,
            released_s: to_millisecond(package.released_s),
            assigned_s: to_millisecond(package.assigned_s),
            loaded_s: to_millisecond(package.loaded_s),
            delivered_s: to_millisecond(package.delivered_s),
            spent_s: to_millisecond(package.spent_s),
            ideal_s: to_millisecond(package.ideal_s),
            due_s: package.due_s.map(to_millisecond),
            priority: package.priority,
            loaded_x,
            loaded_y,
            from_level,
            to_level,
            r#type: simulation.type_of(package.robot),
        }
    }
}

/// Refuses a folder that holds anything.
pub(crate) fn check_unused(path: &Path) -> Result<(), InputError> {
    if path.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        let fix = "choose another --out, or add --overwrite to replace the run in it";
        return Err(InputError::at_path(path, "this folder is not empty", fix));
    }
    Ok(())
}

pub(crate) fn folder_name(words: &str) -> String {
    words.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
}

/// For a file or a folder.
pub(crate) fn run_name(Scenario { settings, .. }: &Scenario) -> String {
    folder_name(&format!("{:.80}-{:.40}-seed{}", settings.name, settings.planner.name, settings.seed))
}

/// Makes a new folder under `parent`, named after the run and numbered if that name is taken.
pub(crate) fn create_unique(parent: &Path, scenario: &Scenario) -> Result<PathBuf, OutputError> {
    let name = run_name(scenario);
    std::fs::create_dir_all(parent).map_err(OutputError::at(parent))?;
    let (mut path, mut attempt) = (parent.join(&name), 1_u64);
    while let Err(error) = std::fs::create_dir(&path) {
        if error.kind() != ErrorKind::AlreadyExists {
            return Err(OutputError::at(&path)(error));
        }
        attempt += 1;
        path = parent.join(format!("{name}-{attempt}"));
    }
    Ok(path)
}

/// Left from results that are being replaced, these files would pass for the new ones'.
pub(crate) fn remove_stale(folder: &Path, names: &[&str]) -> Result<(), OutputError> {
    let mut stale = names.iter().map(|name| folder.join(name)).filter(|path| path.is_file());
    stale.try_for_each(|path| std::fs::remove_file(&path).map_err(OutputError::at(&path)))
}

impl RunFolder {
    pub(crate) fn create(path: &Path, scenario: &Scenario) -> Result<Self, OutputError> {
        remove_stale(path, &[SUMMARY, PORTS, RESOURCES, FLOWS, TRAFFIC, LOADS, REPLAY, REPORT])?;
        features::tables().try_for_each(|table| remove_stale(path, &[table.file]))?;
        let create = |table: &'static Table| {
            let row = (table.blank_row)(&scenario.settings)?;
            Some(TableWriter::for_rows_like(&path.join(table.file), &row).map(|writer| (table, writer)))
        };
        write_inputs(path, scenario)?;
        Ok(Self {
            path: path.to_owned(),
            packages: TableWriter::create::<PackageRow>(&path.join(PACKAGES))?,
            timeline: TableWriter::create::<Interval>(&path.join(TIMELINE))?,
            loads: scenario
                .logs_loads()
                .then(|| TableWriter::create::<LoadRow>(&path.join(LOADS)))
                .transpose()?,
            of_features: features::tables().filter_map(create).collect::<Result<_, _>>()?,
        })
    }
}

/// Where in a run's folder a file that its scenario names is kept.
pub(crate) fn copy_of(attachment: &Attachment) -> String {
    let (section, _) = attachment.key.rsplit_once('.').unwrap_or_default();
    format!("inputs/{}/{}", folder_name(section.trim_end_matches(']')), attachment.file_name)
}

/// Writes the scenario with every key spelled out, and beside it a copy of each file that it names.
pub(crate) fn write_inputs(folder: &Path, scenario: &Scenario) -> Result<(), OutputError> {
    let path = folder.join(INPUTS);
    let mut inputs = toml::Table::try_from(&scenario.settings)
        .map_err(std::io::Error::other)
        .map_err(OutputError::at(&path))?;
    inputs.extend(scenario.settings.sections().map(|section| (section.name().to_owned(), section.to_toml())));
    inputs.insert("format".to_owned(), FORMAT.into());
    for attachment in &scenario.attachments {
        let copy = copy_of(attachment);
        Output::whole(&folder.join(&copy), &attachment.bytes)?;
        entry_mut(&mut inputs, &attachment.key).into_iter().for_each(|value| *value = copy.as_str().into());
    }
    levels::into_names(&mut inputs);
    let header = "# All the inputs of this run. `waresim verify` on this folder repeats it.";
    Output::whole(&path, guesses::mark(format!("{header}\n{inputs}"), &scenario.guesses).as_bytes())
}

impl Observer for RunFolder {
    fn observe(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        simulation.events().iter().try_for_each(|event| match event {
            Event::Delivered(package) => {
                let row = PackageRow::new(package, simulation);
                self.packages.write_with_names(&row, &[row.from_level, row.to_level, row.r#type])
            }
            Event::IntervalEnded(interval) => self.timeline.write_numbers(interval),
            Event::LoadMoved(moved) => self.loads.as_mut().map_or(Ok(()), |loads| {
                let row = LoadRow::new(moved, simulation);
                loads.write_with_names(&row, &[row.sku, row.floor_level, row.r#type])
            }),
            _ => self.of_features.iter_mut().try_for_each(|(table, writer)| {
                (table.row_of_event)(event, simulation.scenario()).map_or(Ok(()), |row| writer.write(&row))
            }),
        })
    }

    fn finish(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        simulation.last_interval().map_or(Ok(()), |interval| self.timeline.write(&interval))?;
        self.packages.flush()?;
        self.timeline.flush()?;
        self.loads.iter_mut().try_for_each(TableWriter::flush)?;
        for (table, writer) in &mut self.of_features {
            (table.last_rows)(simulation).iter().try_for_each(|row| writer.write(row))?;
            writer.flush()?;
        }
        write_table(&self.path.join(PORTS), simulation.port_use())?;
        write_table(&self.path.join(RESOURCES), simulation.resource_use())?;
        write_table(&self.path.join(FLOWS), simulation.flow_use())?;
        write_table(&self.path.join(TRAFFIC), simulation.traffic())?;
        write_table(&self.path.join(SUMMARY), [simulation.summary()])
    }
}

fn write_table<T: Serialize + Default>(
    path: &Path,
    rows: impl IntoIterator<Item = T>,
) -> Result<(), OutputError> {
    let mut table = TableWriter::create::<T>(path)?;
    rows.into_iter().try_for_each(|row| table.write(&row))?;
    table.flush()
}

/// The scenario in a run's folder.
pub(crate) fn stored_inputs(folder: &Path) -> Result<ScenarioFile, InputError> {
    let mut inputs = ScenarioFile::open(&folder.join(INPUTS))?;
    inputs.is_stored = true;
    Ok(inputs)
}

/// As that of a study's fleet or of a sweep's scenario.
pub(crate) fn has_only_inputs(folder: &Path) -> bool {
    folder.join(INPUTS).is_file() && !folder.join(PACKAGES).is_file() && !folder.join(SUMMARY).is_file()
}

/// A run that was stored.
pub(crate) struct StoredRun {
    pub(crate) inputs: ScenarioFile,
    pub(crate) summary: Row,
}

impl StoredRun {
    pub(crate) fn open(folder: &Path) -> Result<Self, InputError> {
        let not_a_run = |cause| InputError::at_path(folder, cause, "name a folder that `waresim run` wrote");
        if !folder.join(INPUTS).is_file() {
            return Err(not_a_run("there is no run.toml here"));
        }
        let inputs = stored_inputs(folder)?;
        let summary = read_summary(folder)?.into_iter().next().unwrap_or_default();
        if cell(&summary, "state_hash").is_none() {
            return Err(not_a_run("summary.csv holds no run"));
        }
        Ok(Self { inputs, summary })
    }

    /// A repeat is over once it has reached this time: where the run was interrupted, or else never.
    pub(crate) fn cut_off_s(&self) -> f64 {
        const ROUNDING_S: f64 = 1e-6;
        let time_s =
            cell(&self.summary, "sim_time_s").filter(|_| cell(&self.summary, "status") == Some("partial"));
        time_s.and_then(|time_s| time_s.parse().ok()).unwrap_or(f64::INFINITY) - ROUNDING_S
    }
}

/// A run's or a sweep's `summary.csv`, with our names and whole numbers as we write them.
pub(crate) fn read_summary(folder: &Path) -> Result<Vec<Row>, InputError> {
    let mut rows = read_table(folder, SUMMARY)?;
    for (column, cell) in rows.iter_mut().flatten() {
        match column.as_str() {
            "planner" | "controller" | "solver" | "status" | "bottleneck" | "state_hash" => {
                cell.make_ascii_lowercase()
            }
            // As pandas writes whole numbers in a column with gaps.
            "robots" | "seed" => cell.truncate(cell.strip_suffix(".0").unwrap_or(cell).len()),
            _ => {}
        }
    }
    Ok(rows)
}

/// One of a folder's short tables.
pub(crate) fn read_table(folder: &Path, name: &str) -> Result<Vec<Row>, InputError> {
    table::rows(&Text::read(&folder.join(name))?)?.collect()
}
