//! From a scenario file, and the files that it names, to a [`Scenario`].

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::document::{Document, Override};
use super::map::{self, Map};
use super::text::{self, Text};
use super::{builtin, lookup, lorr, orders, rhcr};
use crate::scenario::{
    Attachment, FloorSettings, InputError, Place, Scenario, Settings, Subject, generate, suggest,
};

/// A scenario as it was written, before it is checked.
#[derive(Clone, Debug)]
pub(crate) struct ScenarioFile {
    document: Document,
    /// What its paths are relative to.
    folder: PathBuf,
    default_name: String,
    /// The files that it has read, shared with its copies so that all see each file as it first was.
    files: Arc<Mutex<BTreeMap<PathBuf, Text>>>,
}

impl Scenario {
    /// Reads a `.toml` scenario, a League of Robot Runners `.json` instance, a map, or a built-in scenario
    /// by its name. Each of `changes` is `KEY=VALUE`, as for `--set`.
    pub fn load(source: impl AsRef<Path>, changes: &[&str]) -> Result<Self, InputError> {
        let changes = changes.iter().map(|change| Override::parse(change)).collect::<Result<Vec<_>, _>>()?;
        ScenarioFile::open(source.as_ref())?.with(&changes)?.scenario()
    }

    /// Reads a scenario from TOML text. Paths in it are relative to the current folder.
    pub fn from_toml(toml: &str) -> Result<Self, InputError> {
        ScenarioFile::new(Document::parse(Text::new("scenario", toml))?, Path::new("scenario")).scenario()
    }
}

impl ScenarioFile {
    pub(crate) fn open(source: &Path) -> Result<Self, InputError> {
        let name = source.to_string_lossy();
        let text = match builtin::find(&name) {
            Some(toml) if !source.is_file() => Text::new(name, toml),
            None if !source.exists() && source.extension().is_none() => {
                let fix = suggest(&name, builtin::list().map(|(name, _)| name));
                return Err(InputError::new(format!("there is no file or built-in scenario `{name}`"), fix));
            }
            _ => Text::read(source)?,
        };
        let ends_in = |wanted| source.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted));
        // Every scenario has a key, and no map does.
        let is_map = !ends_in("toml")
            && !text
                .lines()
                .any(|line| line.text.contains('=') && !line.text.to_ascii_lowercase().contains("sep="));
        let document = match ends_in("json") || text.content.trim_start().starts_with('{') {
            true => lorr::instance(text)?,
            false if is_map => on_map(text, source),
            false => Document::parse(text)?,
        };
        Ok(Self::new(document, source))
    }

    fn new(document: Document, path: &Path) -> Self {
        let default_name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self {
            document,
            folder: path.parent().unwrap_or(path).to_owned(),
            default_name,
            files: Arc::default(),
        }
    }

    pub(crate) fn with(mut self, changes: &[Override]) -> Result<Self, InputError> {
        changes.iter().try_for_each(|change| self.document.set(change))?;
        Ok(self)
    }

    pub(crate) fn settings(&self) -> Result<Settings, InputError> {
        let mut settings: Settings = self.document.values()?;
        if settings.name.is_empty() {
            settings.name.clone_from(&self.default_name);
        }
        if !settings.planner.command.is_empty() {
            let folder =
                self.folder_of("planner.command").join(settings.planner.folder.as_deref().unwrap_or("."));
            settings.planner.folder =
                Some(std::path::absolute(&folder).unwrap_or(folder).to_string_lossy().into_owned());
        }
        Ok(settings)
    }

    /// Names the place of an error about one of the scenario's keys.
    pub(crate) fn locate(&self, error: InputError) -> InputError {
        self.document.locate(error)
    }

    pub(crate) fn scenario(&self) -> Result<Scenario, InputError> {
        let settings = self.settings()?;
        // Before the floor is drawn, which can take long.
        settings.check().map_err(|error| self.locate(error))?;
        let mut attachments = Vec::new();
        let (Map { drawing, row_lines, note }, floor_text) = self.map(&settings, &mut attachments)?;
        let mut scenario = Scenario::new(settings, drawing).map_err(|error| match error.subject() {
            Some(&Subject::Row(y)) if !row_lines.is_empty() => {
                error.at(floor_text.place(row_lines[y as usize]))
            }
            _ => self.locate(error),
        })?;
        let (settings, floor) = (&scenario.settings, &scenario.floor);
        if let Some(path) = &settings.fleet.starts_file {
            let text = self.attach("fleet.starts_file", path, &mut attachments)?;
            scenario.starts = Some(lorr::starts(&text, &floor.grid, settings.fleet.robots)?);
        }
        if let Some(path) = &settings.tasks.file {
            let text = self.attach("tasks.file", path, &mut attachments)?;
            let orders = if settings.tasks.source.is_lorr() {
                lorr::tasks(&text, &floor.grid)
            } else {
                orders::read(&text, floor)
            };
            scenario.orders = orders?.into();
        }
        let first_s = scenario.orders.first().map(|order| order.released_s);
        let late = first_s.filter(|&first_s| first_s >= scenario.settings.duration_s);
        let late =
            late.map(|first_s| format!("the first order is released at {first_s} s, after the run's end"));
        (scenario.attachments, scenario.notes) = (attachments, note.into_iter().chain(late).collect());
        scenario.check_memory().map_err(|error| self.locate(error))?;
        Ok(scenario)
    }

    /// The floor, and the text that it was drawn or described in.
    fn map(&self, settings: &Settings, attachments: &mut Vec<Attachment>) -> Result<(Map, Text), InputError> {
        let fix =
            "give exactly one of floor.rows, floor.map, floor.layout, and floor.width with floor.height";
        let FloorSettings { rows, map, layout, width, height, .. } = &settings.floor;
        match (rows, map, *layout) {
            (Some(rows), None, None) => {
                let (text, first_line) = match self.document.override_of("floor.rows") {
                    Some(change) => (Text::new(&change.origin.source, rows), 1),
                    None => {
                        (self.document.text.clone(), self.document.first_line_of("floor.rows").unwrap_or(1))
                    }
                };
                Ok((map::from_rows(&text, text::lines(rows, first_line), None)?, text))
            }
            (None, Some(path), None) => {
                let text = self.attach("floor.map", path, attachments)?;
                Ok((map::read(&text)?, text))
            }
            (None, None, layout) if layout.is_some() || width.or(*height).is_some() => {
                let drawing = generate(&settings.floor).map_err(|error| self.locate(error))?;
                Ok((Map { drawing, row_lines: Vec::new(), note: None }, self.document.text.clone()))
            }
            (None, None, None) => {
                Err(InputError::new("the scenario has no floor", fix)
                    .at(Place::whole(&self.document.text.name)))
            }
            _ => Err(self.locate(InputError::new("the floor is given twice", fix).about_key("floor"))),
        }
    }

    /// Its own text, and that of each file that it or a copy has read.
    pub(crate) fn texts(&self) -> Vec<Arc<str>> {
        let files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        files.values().chain([&self.document.text]).map(|text| text.content.clone()).collect()
    }

    /// What a key's paths are relative to: the file that gives it, or for a flag the current folder.
    fn folder_of(&self, key: &str) -> &Path {
        match self.document.override_of(key).map(|change| &change.origin) {
            None => &self.folder,
            Some(Place { source, line: Some(_) }) => Path::new(source).parent().unwrap_or(Path::new("")),
            Some(_) => Path::new(""),
        }
    }

    /// Reads the file that a key names.
    fn attach(
        &self,
        key: &'static str,
        path: &str,
        attachments: &mut Vec<Attachment>,
    ) -> Result<Text, InputError> {
        let path = lookup::find(&self.folder_of(key).join(path))
            .map_err(|error| self.locate(error.about_key(key)))?;
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let text = files
            .get(&path)
            .cloned()
            .map_or_else(|| Text::read(&path), Ok)
            .map_err(|error| self.locate(error.about_key(key)))?;
        files.insert(path.clone(), text.clone());
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        attachments.push(Attachment { key, file_name, text: text.content.clone() });
        Ok(text)
    }
}

/// The scenario that a map stands for: the defaults, or for RHCR's maps its rules.
fn on_map(text: Text, path: &Path) -> Document {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut table = toml::toml! { floor = { map = file_name } };
    if let Some(source) = rhcr::rule_of(&text).and_then(|rule| toml::Value::try_from(rule).ok()) {
        table.extend(toml::toml! {
            duration_s = 1000
            ports = { load_s = 0, unload_s = 0 }
            tasks = { source = source, preview_s = 5 }
            motion = { model = "grid" }
        });
    }
    Document::from_table(text, table)
}
