//! The scenario's file. Only the keys that the sketch has changed are written, so the rest stays as it was typed.

use std::io::Write;
use std::path::{Path, PathBuf};

use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike, Value};

use super::figures::{Demand, FIELDS, Field};
use super::sketch::{Sketch, port_lists};
use crate::features::zones::{Area, ZoneSettings};
use crate::floor::Level;
use crate::formats::floors::symbols::REPLACED_BY_ROWS;
use crate::formats::keys::rewrite::{set, spelling};
use crate::formats::{FileError, Output, ScenarioFile, Text};
use crate::scenario::{InputError, Place, PortCells, Settings, Xy};

#[derive(Clone)]
pub(super) struct File {
    pub(super) path: PathBuf,
    /// As it was opened. All changes are made to this, so one that is undone leaves no trace.
    text: String,
    document: DocumentMut,
    pub(super) settings: Settings,
    pub(super) opened: Sketch,
    /// What is on disk, as far as is known here. `None` for a file that has yet to be made.
    on_disk: Option<Vec<u8>>,
}

fn section<'a>(table: &'a mut dyn TableLike, key: &str) -> &'a mut dyn TableLike {
    let key = spelling(table, key);
    if !table.contains_key(&key) {
        let mut new = Table::new();
        new.set_implicit(true);
        // Keys that are written with dots get no header among them.
        let new = if table.is_dotted() { InlineTable::new().into() } else { new.into() };
        table.insert(&key, new);
    }
    table
        .get_mut(&key)
        .and_then(Item::as_table_like_mut)
        .expect("the settings have been read, so this is a section")
}

/// The ground's keys are the floor's own.
fn level_table(floor: &mut dyn TableLike, level: usize) -> Option<&mut dyn TableLike> {
    let Some(upper) = level.checked_sub(1) else { return Some(floor) };
    let key = spelling(floor, "levels");
    floor.get_mut(&key)?.get_mut(upper)?.as_table_like_mut()
}

fn set_key(table: &mut dyn TableLike, key: &str, value: Option<Value>) {
    let key = spelling(table, key);
    set(table, &key, value);
}

fn cell(levels: &[Level], [x, y]: Xy) -> Value {
    let upper = levels.iter().rfind(|level| level.top <= y).filter(|level| level.top > 0);
    let numbers = [x, y - upper.map_or(0, |level| level.top)].map(|number| Value::from(i64::from(number)));
    numbers.into_iter().chain(upper.map(|level| Value::from(&level.name))).collect()
}

fn areas(levels: &[Level], areas: &[Area]) -> Value {
    let mut list: Array = areas
        .iter()
        .map(|area| {
            InlineTable::from_iter([("from", cell(levels, area.from)), ("to", cell(levels, area.to))])
        })
        .collect();
    if list.len() > 1 {
        list.iter_mut().for_each(|area| area.decor_mut().set_prefix("\n    "));
        list.set_trailing("\n");
        list.set_trailing_comma(true);
    }
    list.into()
}

fn zone_keys(levels: &[Level], zone: &ZoneSettings) -> [(&'static str, Option<Value>); 8] {
    [
        ("name", zone.name.as_ref().map(Value::from)),
        ("speed_mps", zone.speed_mps.map(Value::from)),
        ("speed_share", zone.speed_share.map(Value::from)),
        ("max_robots", zone.max_robots.map(|most| i64::from(most).into())),
        ("open_s", zone.open_s.map(Value::from)),
        ("stays_open_s", zone.stays_open_s.map(Value::from)),
        ("closed_to", (!zone.closed_to.is_empty()).then(|| zone.closed_to.iter().collect())),
        ("areas", Some(areas(levels, &zone.areas))),
    ]
}

impl File {
    /// One that does not exist is begun as an empty floor of this size.
    pub(super) fn open(path: &Path, [width, height]: [u32; 2]) -> Result<Self, InputError> {
        let whole = |error: InputError| error.at(Place::whole(path.display()));
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) {
            let fix = "name a .toml file: a new one, or one from `waresim new` or `waresim import`";
            return Err(whole(InputError::new("only a scenario's file can be edited", fix)));
        }
        let text = match path.exists() {
            true => Text::read(path)?.content.to_string(),
            false => {
                let rows = format!("{}\n", ".".repeat(width as usize)).repeat(height as usize);
                format!(
                    "duration_s = 600\n\n[floor]\ncell_m = 1.0\nrows = \"\"\"\n{rows}\"\"\"\n\n[fleet]\nrobots = 4\n"
                )
            }
        };
        let file = ScenarioFile::of_text(&text, path)?;
        let document = text.parse().map_err(|error: toml_edit::TomlError| {
            whole(InputError::new(error.message(), "correct the file"))
        })?;
        let settings = file.settings()?;
        if settings.floor.graph.is_some() {
            let fix = "change the graph in the tool that made it, and watch it with `waresim view`";
            return Err(whole(InputError::new(
                "the editor draws cells, and this floor is a route graph",
                fix,
            )));
        }
        let (opened, on_disk) = (Sketch::of(&file)?, std::fs::read(path).ok());
        Ok(Self { path: path.to_owned(), text, document, settings, opened, on_disk })
    }

    pub(super) fn exists(&self) -> bool {
        self.on_disk.is_some()
    }

    pub(super) fn scenario_file(&self, sketch: &Sketch) -> Result<ScenarioFile, InputError> {
        ScenarioFile::of_text(&self.text_of(sketch), &self.path)
    }

    pub(super) fn text_of(&self, sketch: &Sketch) -> String {
        if *sketch == self.opened {
            return self.text.clone();
        }
        let mut document = self.document.clone();
        let root = document.as_table_mut();
        // Names in a spreadsheet's cells go with the spreadsheet.
        if (sketch.width, &sketch.symbols, &sketch.names)
            != (self.opened.width, &self.opened.symbols, &self.opened.names)
        {
            self.write_floor(root, sketch);
            self.write_names(root, sketch);
        }
        if sketch.zones != self.opened.zones {
            self.write_zones(root, sketch);
        }
        if sketch.robots != self.opened.robots {
            set_key(section(root, "fleet"), "robots", Some((sketch.robots as i64).into()));
        }
        for ((Field { key: [table, key], .. }, new), old) in
            FIELDS.iter().zip(sketch.figures.values).zip(self.opened.figures.values)
        {
            if new != old {
                set_key(section(root, table), key, new.map(Value::from));
            }
        }
        if sketch.figures.demand != self.opened.figures.demand {
            let per_minute =
                if let Demand::PerHour(rate) = sketch.figures.demand { Some(rate / 60.0) } else { None };
            let tasks = section(root, "tasks");
            set_key(tasks, "source", Some(if per_minute.is_some() { "poisson" } else { "saturated" }.into()));
            set_key(tasks, "per_minute", per_minute.map(Value::from));
        }
        document.to_string()
    }

    /// Ports that are listed stay so, and keep their order, which their numbers go by.
    fn write_floor(&self, root: &mut Table, sketch: &Sketch) {
        let (mut listed, cell) = (Vec::new(), |xy| cell(&sketch.levels, xy));
        for (kind, list) in port_lists(&self.settings.ports) {
            let (Some(list), symbol) = (list, kind.letter() as u8) else { continue };
            listed.push(symbol);
            let list: Vec<Xy> = list.iter().map(|&xy| Level::drawn(&sketch.levels, xy)).collect();
            if sketch.cells_of(symbol).eq(self.opened.cells_of(symbol)) {
                continue;
            }
            let ports = section(root, "ports");
            let written = ports.get(&spelling(ports, kind.name())).and_then(Item::as_array).cloned();
            let (mut written, mut cells) =
                (written.unwrap_or_else(|| list.iter().copied().map(cell).collect()), list.iter());
            written.retain(|_| cells.next().is_some_and(|&xy| sketch.at(xy) == symbol));
            written.extend(sketch.cells_of(symbol).filter(|xy| !list.contains(xy)).map(cell));
            set_key(ports, kind.name(), Some(written.into()));
        }
        let floor = section(root, "floor");
        for (level, (area, before)) in sketch.areas().into_iter().zip(self.opened.areas()).enumerate() {
            let rows = sketch.rows(area, &listed);
            let is_in_rows = level
                .checked_sub(1)
                .map_or(&self.settings.floor.rows, |upper| &self.settings.floor.levels[upper].rows)
                .is_some();
            if is_in_rows && !sketch.levels.is_empty() && rows == self.opened.rows(before, &listed) {
                continue;
            }
            let Some(table) = level_table(floor, level) else { continue };
            REPLACED_BY_ROWS.into_iter().for_each(|key| set_key(table, key, None));
            set_key(table, "rows", format!("\"\"\"\n{rows}\"\"\"").parse().ok());
        }
    }

    fn write_names(&self, root: &mut Table, sketch: &Sketch) {
        let (written, cell) = (&self.settings.ports.names, |xy| cell(&sketch.levels, xy));
        let drawn = |cells: &PortCells| {
            Vec::from_iter(cells.as_slice().iter().map(|&xy| Level::drawn(&sketch.levels, xy)))
        };
        for name in written.keys().chain(sketch.names.keys()) {
            let cells = sketch.names.get(name).map(Vec::as_slice);
            if cells != written.get(name).map(drawn).as_deref() {
                let value = cells.map(|cells| {
                    if let [only] = cells { cell(*only) } else { cells.iter().copied().map(cell).collect() }
                });
                set(section(section(root, "ports"), "names"), name, value);
            }
        }
    }

    fn write_zones(&self, root: &mut Table, sketch: &Sketch) {
        let key = spelling(root, "zones");
        let written =
            root.remove(&key).and_then(|zones| zones.into_array_of_tables().ok()).unwrap_or_default();
        let table_of = |(place, zone): &(Option<usize>, ZoneSettings)| {
            let mut table = place.and_then(|place| written.get(place).cloned()).unwrap_or_default();
            let before = place.map_or_else(ZoneSettings::default, |place| self.opened.zones[place].1.clone());
            for ((key, new), (_, old)) in
                zone_keys(&sketch.levels, zone).into_iter().zip(zone_keys(&sketch.levels, &before))
            {
                if new.as_ref().map(Value::to_string) != old.as_ref().map(Value::to_string) {
                    set_key(&mut table, key, new);
                }
            }
            table
        };
        root.insert(&key, ArrayOfTables::from_iter(sketch.zones.iter().map(table_of)).into());
    }

    /// Whether another program has written the file since it was opened or saved.
    pub(super) fn has_changed_on_disk(&self) -> bool {
        std::fs::read(&self.path).is_ok_and(|bytes| Some(bytes) != self.on_disk)
    }

    /// Keeps the file's line ends and permissions, and writes through a link.
    pub(super) fn save(&mut self, sketch: &Sketch) -> Result<(), FileError> {
        let has_returns = self.on_disk.as_ref().is_some_and(|bytes| bytes.contains(&b'\r'));
        let text = self.text_of(sketch).replace('\n', if has_returns { "\r\n" } else { "\n" });
        let path = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let permissions = path.metadata().ok().map(|metadata| metadata.permissions());
        if permissions.as_ref().is_some_and(|permissions| permissions.readonly()) {
            return Err(InputError::new("this file is read-only", "allow writing to it, and save again")
                .at(Place::whole(path.display()))
                .into());
        }
        Output::atomically(&path, |file| {
            file.write_all(text.as_bytes()).and_then(|()| file.flush())?;
            permissions.map_or(Ok(()), |permissions| file.get_ref().set_permissions(permissions))?;
            file.get_ref().sync_all()
        })?;
        self.on_disk = Some(text.into_bytes());
        Ok(())
    }
}
