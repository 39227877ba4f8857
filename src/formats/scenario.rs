//! From a scenario file, and the files that it names, to a [`Scenario`].

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::features::league::LeagueSettings;
use crate::floor::{Grid, Plan};
use crate::formats::benchmarks::lorr;
use crate::formats::benchmarks::lorr_result::KitResult;
use crate::formats::builtin;
use crate::formats::demand::{flow_table, orders, stock};
use crate::formats::files::lookup;
use crate::formats::files::text::{self, Text};
use crate::formats::files::workbook::{self, Book, Page};
use crate::formats::floors::dialect::Dialect;
use crate::formats::floors::map_rows::{self, Map};
use crate::formats::floors::stack::Stack;
use crate::formats::floors::{map, picture, rhcr};
use crate::formats::graphs::{self, Factsheet, PlantFile};
use crate::formats::keys::document::{Document, Override};
use crate::formats::keys::guesses;
use crate::planning::{PIBT, Planners};
use crate::scenario::{
    Attachment, Counted, Figures, FleetSettings, FloorSettings, InputError, Inventory, LevelSettings, Model,
    Place, PortCells, Scenario, Settings, Source, StockKeys, Subject, draw_graph, generate, grown,
    make_one_way, refuse, suggest,
};
use crate::sim::StateHash;
use crate::words::{count, figure};

/// A scenario as it was written, before it is checked.
#[derive(Clone, Debug)]
pub(crate) struct ScenarioFile {
    document: Document,
    /// What its paths are relative to.
    folder: PathBuf,
    default_name: String,
    /// The files that it has read, shared with its copies so that all see each file as it first was.
    files: Arc<Mutex<BTreeMap<PathBuf, Book>>>,
    /// Whether it is the one in a run's folder.
    pub(super) is_stored: bool,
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
        ScenarioFile::of_text(toml, Path::new("scenario"))?.scenario()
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
            _ => Book::read(source)?.page(None, |text| map::read(text).is_ok())?.text.clone(),
        };
        let ends_in = |wanted| source.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted));
        // Every scenario has a key, and no map does.
        let is_map = !ends_in("toml")
            && !text
                .lines()
                .any(|line| line.text.contains('=') && !line.text.to_ascii_lowercase().contains("sep="));
        let document = match ends_in("json") || text.content.trim_start().starts_with('{') {
            _ if map::json_rows(&text).is_some() => on_map(text, source),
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
            is_stored: false,
        }
    }

    pub(crate) fn with(mut self, changes: &[Override]) -> Result<Self, InputError> {
        changes.iter().try_for_each(|change| self.document.set(change))?;
        Ok(self)
    }

    pub(crate) fn without(mut self, key: &str) -> Self {
        self.document.unset(key);
        self
    }

    /// As a file: what was typed, with the changes made since.
    pub(crate) fn to_toml(&self) -> String {
        self.document.rewritten()
    }

    /// With no listed starts, so that any number of robots can be placed by the seed.
    pub(crate) fn without_starts(mut self) -> Self {
        ["fleet.starts", "fleet.starts_file", "fleet.start_nodes"]
            .into_iter()
            .for_each(|key| self.document.unset(key));
        self
    }

    pub(crate) fn name(&self) -> &str {
        &self.document.text.name
    }

    /// Whether a flag gives this key.
    pub(crate) fn is_overridden(&self, key: &str) -> bool {
        self.document.override_of(key).is_some()
    }

    pub(crate) fn settings(&self) -> Result<Settings, InputError> {
        let mut settings = self.document.settings()?;
        if !self.document.has("fleet.robots") {
            settings.fleet.robots = settings.fleet.counted().unwrap_or(settings.fleet.robots);
        }
        if !self.document.has("tasks.source") && settings.has_other_orders() {
            settings.tasks.source = Source::Table;
        }
        settings.complete(&self.default_name);
        if !settings.planner.command.is_empty() {
            let folder =
                self.folder_of("planner.command").join(settings.planner.folder.as_deref().unwrap_or("."));
            settings.planner.folder =
                Some(std::path::absolute(&folder).unwrap_or(folder).to_string_lossy().into_owned());
        }
        Ok(settings)
    }

    /// An external planner's script or binary is an input too.
    pub(crate) fn hash_planner(&self, fingerprint: &mut StateHash) -> Result<(), InputError> {
        let planner = self.settings()?.planner;
        let folder = Path::new(planner.folder.as_deref().unwrap_or_default());
        let files = planner.command.iter().map(|word| folder.join(word)).filter(|path| path.is_file());
        files.flat_map(std::fs::read).for_each(|bytes| fingerprint.add_bytes(&bytes));
        Ok(())
    }

    /// Names the place of an error about one of the scenario's keys.
    pub(crate) fn locate(&self, error: InputError) -> InputError {
        self.document.locate(error)
    }

    pub(crate) fn scenario(&self) -> Result<Scenario, InputError> {
        let mut settings = self.settings()?;
        let mut read = Read::default();
        self.read_factsheets(&mut settings.fleet, &mut read)?;
        // Before the floor is drawn, which can take long.
        settings.check().map_err(|error| self.locate(error))?;
        let check_size = |settings: &Settings, size| {
            settings.check_memory_for_floor(size).map_err(|error| self.locate(error))
        };
        check_size(
            &settings,
            [settings.floor.width, settings.floor.height]
                .map(|side| side.filter(|&side| side <= Grid::MAX_SIDE).unwrap_or(0)),
        )?;
        let maps = self.maps(&settings, &mut read)?;
        let plan = self.plan(&settings.floor, &maps[0].0.drawing.grid, &mut read);
        let Stack { drawing, names, row_places } =
            Stack::of(&settings.floor, maps).map_err(|error| self.locate(error))?;
        check_size(&settings, [drawing.grid.width(), drawing.grid.height()])?;
        names.into_iter().for_each(|(name, cells)| {
            _ = settings.ports.names.entry(name).or_insert(PortCells::Several(cells))
        });
        let mut scenario = Scenario::new(settings, drawing).map_err(|error| match error.subject() {
            Some(&Subject::Row(y)) if let Some(place) = row_places.of(y) => error.at(place),
            _ => self.locate(error),
        })?;
        Arc::get_mut(&mut scenario.floor)
            .into_iter()
            .zip(plan)
            .for_each(|(floor, plan)| floor.plan = Some(plan));
        self.read_files(&mut scenario, &mut read).map_err(workbook::explain_formula)?;
        let notes =
            [scenario.note_on_late_orders(), scenario.note_on_goal_rule(), scenario.note_on_missing_ports()];
        read.notes.extend(notes.into_iter().flatten());
        read.notes.extend(scenario.review_network().map_err(|error| self.locate(error))?);
        read.notes.extend(scenario.check_types().map_err(|error| self.locate(error))?);
        for section in scenario.settings.sections() {
            read.notes.extend(section.review(&scenario).map_err(|error| self.locate(error))?);
        }
        let settings = &mut scenario.settings;
        if !self.document.has("planner") && settings.picks_units() && settings.motion.model == Model::Grid {
            PIBT.clone_into(&mut settings.planner.name);
        }
        if Planners::default().list().any(|(name, _)| name == settings.planner.name) {
            if settings.has_network() && !settings.planner_capabilities().drives_networks {
                return Err(self.locate(settings.planner_needs_cells()));
            }
            settings
                .sections()
                .try_for_each(|section| section.check_planner(settings))
                .map_err(|error| self.locate(error))?;
        }
        (scenario.attachments, scenario.notes) = (read.attachments, read.notes);
        scenario.guesses = guesses::find(&self.document.text.content);
        scenario.guesses.retain(|key| self.document.override_of(key).is_none_or(|change| change.key != *key));
        scenario.settings.interval_s = Some(scenario.interval_s());
        scenario
            .check_starts_in_zones()
            .and_then(|()| scenario.check_memory(1))
            .map_err(|error| self.locate(error))?;
        Ok(scenario)
    }

    /// Fills in the keys that the scenario leaves out. A type's own factsheet goes before the keys of `[fleet]`.
    fn read_factsheets(&self, fleet: &mut FleetSettings, read: &mut Read) -> Result<(), InputError> {
        let mut sheet = |key: &str, path: &Option<String>| -> Result<Option<Factsheet>, InputError> {
            let Some(path) = path else { return Ok(None) };
            let sheet = graphs::factsheet(&self.attach((key, path), None, |_| true, read)?.text)?;
            read.notes.extend(sheet.notes.iter().cloned());
            Ok(Some(sheet))
        };
        let figures = |sheet: Factsheet| Figures {
            size_m: [sheet.length_m, sheet.width_m],
            pivot_m: sheet.pivot_m,
            speed_mps: sheet.speed_mps,
            accel_mps2: sheet.accel_mps2,
            turn_s: sheet.turn_s,
        };
        if let Some(sheet) = sheet("fleet.factsheet", &fleet.factsheet)? {
            fleet.adopt(figures(sheet), |key| self.document.has(&format!("fleet.{key}")));
        }
        for (kind, own) in fleet.types.iter_mut().enumerate() {
            sheet(&format!("fleet.types[{kind}].factsheet"), &own.factsheet)?
                .into_iter()
                .for_each(|sheet| own.adopt(figures(sheet)));
        }
        Ok(())
    }

    /// Adds the starts, the stock and the demand, which are checked against the floor.
    fn read_files(&self, scenario: &mut Scenario, read: &mut Read) -> Result<(), InputError> {
        let (Settings { fleet, tasks, .. }, floor) = (&scenario.settings, &scenario.floor);
        let (mut inventory, sections) = (self.read_stock(scenario, read)?, || scenario.settings.sections());
        sections()
            .try_for_each(|section| section.open_stock(&mut inventory))
            .map_err(|error| self.locate(error))?;
        if let Some(path) = &fleet.starts_file {
            let page = self.attach(("fleet.starts_file", path), None, |_| true, read)?;
            scenario.starts = Some(lorr::starts(&page.text, &floor.grid, fleet.robots)?);
        }
        if let Some(path) = tasks.file.as_ref().filter(|_| tasks.source == Source::Table) {
            let fits = |text: &Text| flow_table::has_header(text, floor);
            let Page { text, .. } = self.attach(("tasks.file", path), tasks.sheet.as_deref(), fits, read)?;
            scenario.flows = flow_table::read(&text, floor, fleet)?;
            let (per_hour, pairs) =
                (scenario.flows.iter().map(|flow| flow.per_hour).sum(), scenario.flows.len());
            read.notes.push(format!(
                "{}: {} loads an hour, between {} of ports",
                text.name,
                figure(per_hour),
                count(pairs, "pair")
            ));
        } else if let Some(path) = &tasks.file {
            let fits = |text: &Text| orders::has_header(text, tasks, floor);
            let Page { text, .. } = self.attach(("tasks.file", path), tasks.sheet.as_deref(), fits, read)?;
            scenario.orders = if tasks.source.is_lorr() {
                lorr::tasks(&text, &floor.grid)?.into()
            } else {
                scenario.settings.check_memory_for_list(&text.content).map_err(|error| self.locate(error))?;
                let list = orders::read(&text, (floor, fleet), tasks, self.is_stored, &mut inventory)?;
                read.notes.push(list.note);
                for section in sections() {
                    read.notes.extend(
                        section
                            .stock_for(&list.orders, &mut inventory)
                            .map_err(|error| self.locate(error))?,
                    );
                }
                scenario.clock_s = list.clock_s;
                match tasks.growth {
                    Some(growth) => grown(list.orders, growth).map_err(|error| self.locate(error))?.into(),
                    None => list.orders.into(),
                }
            };
        }
        sections().for_each(|section| section.stock_up(scenario, &mut inventory));
        scenario.inventory = Arc::new(inventory);
        let robots = fleet.robots;
        if let Some(LeagueSettings { delays_from: Some(path), delays, .. }) = scenario.settings.section_mut()
        {
            let (key, path) = ("league.delays_from", self.folder_of("league.delays_from").join(path));
            let (result, file) = KitResult::read(&path, robots)?;
            *delays = Some(result.delays()?.into());
            read.attachments.push(Attachment::of(key, &path, file.into()));
        }
        scenario.cut_to_span().map_err(|error| self.locate(error))
    }

    fn read_stock(
        &self,
        Scenario { settings, floor, .. }: &Scenario,
        read: &mut Read,
    ) -> Result<Inventory, InputError> {
        let Some(StockKeys { counted, key, file: Some(path), sheet, room, .. }) = settings.stock() else {
            return Ok(Inventory::default());
        };
        let Page { text, .. } = self.attach((key, path), sheet, stock::has_header, read)?;
        let (mut inventory, mut remarks) = stock::read(&text, floor, counted)?;
        // A stored run may have been made with a column of pallets, and must still open.
        if self.is_stored && room.is_some_and(|room| inventory.pallets() > room) {
            (inventory, remarks) = stock::read(&text, floor, Counted::Pallets)?;
        }
        read.notes.push(format!("{}: {}{remarks}", text.name, stock::describe(&inventory, floor, counted)));
        Ok(inventory)
    }

    /// The ground, and then each other level.
    fn maps(&self, settings: &Settings, read: &mut Read) -> Result<Vec<(Map, Text)>, InputError> {
        let mut maps = vec![self.ground(settings, read)?];
        for (number, LevelSettings { rows, map, sheet, .. }) in settings.floor.levels.iter().enumerate() {
            let key = format!("floor.levels[{number}]");
            maps.push(match rows {
                Some(rows) => self.drawn_in(&format!("{key}.rows"), rows)?,
                None => self.read_map(
                    (&format!("{key}.map"), map.as_deref().unwrap_or_default()),
                    sheet.as_deref(),
                    read,
                )?,
            });
        }
        maps.iter_mut().for_each(|(map, _)| read.notes.append(&mut map.notes));
        Ok(maps)
    }

    fn drawn_in(&self, key: &str, rows: &str) -> Result<(Map, Text), InputError> {
        let (text, first_line) = match self.document.override_of(key) {
            Some(change) => (Text::new(&change.origin.source, rows), 1),
            None => (self.document.text.clone(), self.document.first_line_of(key).unwrap_or(1)),
        };
        Ok((map_rows::from_rows(&text, text::lines(rows, first_line), None)?, text))
    }

    fn read_map(
        &self,
        file: (&str, &str),
        sheet: Option<&str>,
        read: &mut Read,
    ) -> Result<(Map, Text), InputError> {
        let page = self.attach(file, sheet, |text| map::read(text).is_ok(), read)?;
        Ok((map::read_page(&page)?, page.text))
    }

    /// With the text that it was drawn or described in.
    fn ground(&self, settings: &Settings, read: &mut Read) -> Result<(Map, Text), InputError> {
        let fix = "give exactly one of floor.rows, floor.map, floor.graph, floor.layout, and floor.width with floor.height";
        let FloorSettings { rows, map, sheet, layout, width, height, .. } = &settings.floor;
        if let Some(path) = &settings.floor.graph {
            let is_twice = rows.is_some() || map.is_some() || layout.is_some() || width.or(*height).is_some();
            refuse(is_twice, "floor", "the floor is given twice", fix).map_err(|error| self.locate(error))?;
            graphs::check_file(&self.folder_of("floor.graph").join(path))?;
            let Page { text, .. } = self.attach(("floor.graph", path), None, |_| true, read)?;
            let PlantFile { mut plant, notes, .. } = graphs::read(&text)?;
            make_one_way(&settings.floor.one_way, &mut plant).map_err(|error| self.locate(error))?;
            read.notes.extend(notes);
            let drawing =
                draw_graph(settings, &plant, &mut read.notes).map_err(|error| self.locate(error))?;
            return Ok((Map::new(drawing, Vec::new()), self.document.text.clone()));
        }
        Ok(match (rows, map, *layout) {
            (Some(rows), None, None) => self.drawn_in("floor.rows", rows)?,
            (None, Some(path), None) => {
                let (mut map, text) = self.read_map(("floor.map", path), sheet.as_deref(), read)?;
                if map.may_be_swamp && !can_use_loading_ports_alone(settings) {
                    map.drawing.ports.clear();
                    map.notes.push(format!(
                        "{} has no port but `S`, so that is MovingAI's swamp, and free",
                        text.name
                    ));
                }
                (map, text)
            }
            (None, None, layout) if layout.is_some() || width.or(*height).is_some() => {
                let drawing = generate(&settings.floor).map_err(|error| self.locate(error))?;
                (Map::new(drawing, Vec::new()), self.document.text.clone())
            }
            (None, None, None) => {
                return Err(InputError::new("the scenario has no floor", fix)
                    .at(Place::whole(&self.document.text.name)));
            }
            _ => return Err(self.locate(InputError::new("the floor is given twice", fix).about_key("floor"))),
        })
    }

    /// No result depends on the plan, so a run goes on without one that cannot be read.
    fn plan(&self, floor: &FloorSettings, grid: &Grid, read: &mut Read) -> Option<Plan> {
        let (key, path) = ("floor.plan", floor.plan.as_ref()?);
        let path = self.folder_of(key).join(path);
        let file: Arc<[u8]> = text::bytes(&path)
            .and_then(|file| picture::check(&path.display().to_string(), &file).map(|()| file.into()))
            .inspect_err(|error| read.notes.push(format!("the plan is left out: {}", error.cause())))
            .ok()?;
        read.attachments.push(Attachment::of(key, &path, Arc::clone(&file)));
        let cell_px = floor.plan_pixel_m.map(|pixel_m| floor.cell_m / pixel_m);
        let corner_px = floor.plan_corner_px.unwrap_or_default();
        Some(Plan { file, corner_px, cell_px, columns: grid.width() })
    }

    /// A scenario's text, as if it were in that file.
    pub(crate) fn of_text(toml: &str, path: &Path) -> Result<Self, InputError> {
        Ok(Self::new(Document::parse(Text::new(path.display().to_string(), toml))?, path))
    }

    /// Each level as it is drawn, before anything is checked against it.
    pub(crate) fn drawn(&self) -> Result<(Settings, Vec<Map>, Option<Plan>), InputError> {
        let (settings, mut read) = (self.settings()?, Read::default());
        settings.check_levels().map_err(|error| self.locate(error))?;
        let maps: Vec<Map> = self.maps(&settings, &mut read)?.into_iter().map(|(map, _)| map).collect();
        let plan = self.plan(&settings.floor, &maps[0].drawing.grid, &mut read);
        Ok((settings, maps, plan))
    }

    /// Its own text, and that of each file that it or a copy has read.
    pub(crate) fn texts(&self) -> Vec<Arc<str>> {
        let files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        files
            .values()
            .flat_map(Book::texts)
            .chain([&self.document.text])
            .map(|text| text.content.clone())
            .collect()
    }

    /// What a key's paths are relative to: the file that gives it, or for a flag the current folder.
    fn folder_of(&self, key: &str) -> &Path {
        match self.document.override_of(key).map(|change| &change.origin) {
            None => &self.folder,
            Some(Place { source, line: Some(_) }) => Path::new(source).parent().unwrap_or(Path::new("")),
            Some(_) => Path::new(""),
        }
    }

    /// Reads the file that a key names. Of a workbook it takes the `sheet`, or else the first that `fits`.
    fn attach(
        &self,
        (key, path): (&str, &str),
        sheet: Option<&str>,
        fits: impl Fn(&Text) -> bool,
        read: &mut Read,
    ) -> Result<Page, InputError> {
        let at_key = |error: InputError| self.locate(error.about_key(key));
        let path = lookup::find(&self.folder_of(key).join(path)).map_err(at_key)?;
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let book = match files.entry(path.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unread) => unread.insert(Book::read(&path).map_err(at_key)?),
        };
        let sheet_key = format!("{}.sheet", key.rsplit_once('.').unwrap_or_default().0);
        let page = book.page(sheet, fits).map_err(|error| self.locate(error.about_key(&sheet_key)))?;
        read.notes.extend(book.note_on_others(page, &sheet_key).filter(|_| sheet.is_none()));
        read.notes.extend(page.note_on_hidden_rows());
        let ending = if page.sheet.is_some() { ".csv" } else { "" };
        let file_name = format!("{}{ending}", path.file_name().unwrap_or_default().display());
        read.attachments.push(Attachment {
            key: key.to_owned(),
            file_name,
            bytes: page.text.content.clone().into(),
        });
        Ok(page.clone())
    }
}

/// What reading a scenario's files leaves behind.
#[derive(Default)]
struct Read {
    attachments: Vec<Attachment>,
    notes: Vec<String>,
}

fn can_use_loading_ports_alone(Settings { ports, tasks, .. }: &Settings) -> bool {
    ports.unloading.is_some()
        || ports.loading.is_some()
        || matches!(tasks.source, Source::Kiva | Source::File)
}

/// The scenario that a map stands for: the defaults, or for RHCR's maps and their offspring the grid and its rules.
fn on_map(text: Text, path: &Path) -> Document {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut table = toml::toml! { floor = { map = file_name } };
    let rule = match rhcr::rule_of(&text) {
        Some(Source::Kiva) if rhcr::has_workstations(&text) => Some(Source::Workstations),
        None if let Some(rows) = map::json_rows(&text) => {
            let rows = rows.iter().map(|(number, text)| text::Line { number: *number, text });
            Dialect::of(rows).and_then(Dialect::rule).or(Some(Source::Saturated))
        }
        None => Dialect::of(text.lines()).and_then(Dialect::rule),
        rule => rule,
    };
    if let Some(source) = rule.and_then(|rule| toml::Value::try_from(rule).ok()) {
        table.extend(toml::toml! {
            duration_s = 1000
            ports = { load_s = 0, unload_s = 0 }
            tasks = { source = source, preview_s = 5 }
            motion = { model = "grid" }
        });
    }
    Document::from_table(text, table)
}
