//! Which of a scenario's figures are defaults, and which are guesses.

use toml::{Table, Value};

use crate::features;
use crate::floor::PortKind;
use crate::scenario::{Build, Model, Scenario, Settings};

/// Each is a list of keys.
pub(super) struct Sources<'a> {
    guesses: &'a [String],
    defaults: Vec<String>,
}

impl<'a> Sources<'a> {
    /// A stored scenario spells out every key, so a default is known by its value.
    pub(super) fn of(scenario @ Scenario { settings, .. }: &'a Scenario) -> Self {
        let [own, usual] = [settings, &Settings::default()].map(|settings| Value::try_from(settings).ok());
        let at = |keys: &Option<Value>, key: &str| {
            key.split('.').try_fold(keys.as_ref()?, |keys, part| keys.get(part)).cloned()
        };
        let builds = settings.fleet.builds();
        let moves_freely = settings.motion.model != Model::Grid;
        let has_cells = scenario.floor.grid.graph().is_none();
        let any_usual_port = |own: fn(&Build) -> Option<f64>| builds.iter().any(|build| own(build).is_none());
        let in_use = [
            (
                "fleet.radius_m",
                moves_freely
                    && builds.iter().any(|build| {
                        build.body.length_m.is_none() && build.radius_m == settings.fleet.radius_m
                    }),
            ),
            (
                "fleet.unladen_mps",
                moves_freely && builds.iter().any(|build| build.unladen_mps == settings.fleet.unladen_mps),
            ),
            (
                "fleet.laden_mps",
                moves_freely && builds.iter().any(|build| build.laden_mps == settings.fleet.laden_mps),
            ),
            (
                "ports.load_s",
                any_usual_port(|build| build.load_s) && has_usual_time(scenario, PortKind::Loading),
            ),
            (
                "ports.unload_s",
                any_usual_port(|build| build.unload_s) && has_usual_time(scenario, PortKind::Unloading),
            ),
            ("tasks.source", true),
            ("floor.cell_m", has_cells),
        ];
        let mut defaults = Vec::from_iter(
            in_use
                .into_iter()
                .filter(|&(key, is_used)| is_used && at(&own, key) == at(&usual, key))
                .map(|(key, _)| key.to_owned()),
        );
        for section in settings.sections() {
            let read =
                features::section_keys().find(|keys| keys.name == section.name()).map(|keys| keys.read);
            let usual = usual_figures(&section.to_toml(), |keys| Some(read?(keys).ok()?.to_toml()));
            defaults.extend(usual.into_iter().map(|key| format!("{}.{key}", section.name())));
        }
        defaults.retain(|key| !scenario.guesses.contains(key));
        Self { guesses: &scenario.guesses, defaults }
    }

    pub(super) fn guessed(&self, among: &[&str]) -> Vec<String> {
        names(self.guesses, among)
    }

    pub(super) fn usual(&self, among: &[&str]) -> Vec<String> {
        names(&self.defaults, among)
    }
}

/// The figures of a table, or of any in a list, that are `reread` the same when they are left out. A 0 only turns something off.
fn usual_figures(section: &Value, reread: impl Fn(Value) -> Option<Value>) -> Vec<String> {
    const MOST_TABLES: usize = 16;
    let tables = section.as_array().map_or(std::slice::from_ref(section), Vec::as_slice);
    let mut usual = Vec::new();
    for table in tables.iter().take(MOST_TABLES).filter_map(Value::as_table) {
        let as_section =
            |table: Table| if section.is_array() { vec![table].into() } else { Value::from(table) };
        let is_figure =
            |value: &Value| value.as_float().is_some_and(|value| value != 0.0) || value.is_integer();
        for key in table.keys().filter(|&key| is_figure(&table[key])) {
            let mut without = table.clone();
            without.remove(key);
            if !usual.contains(key) && reread(as_section(without)) == Some(as_section(table.clone())) {
                usual.push(key.clone());
            }
        }
    }
    usual
}

/// Whether any port of a kind has no time of its own.
fn has_usual_time(Scenario { floor, port_times, .. }: &Scenario, kind: PortKind) -> bool {
    port_times.is_empty()
        || floor.ports.iter().zip(port_times).any(|(port, time)| port.kind.serves(kind) && time.is_none())
}

/// In words, those of the `keys` that are `among` some keys and tables. The size of the fleet has a line of its own.
fn names(keys: &[String], among: &[&str]) -> Vec<String> {
    const UNITS: [(&str, &str); 6] = [
        ("_mps2", "eration"),
        ("_mps", " speed"),
        ("_s", " time"),
        ("_wh", ""),
        ("_w", " power"),
        ("_m", ""),
    ];
    let is_in = |key: &str, table: &str| {
        key.strip_prefix(table).is_some_and(|rest| rest.starts_with('.')) && key != "fleet.robots"
    };
    let name = |key: &String| {
        let last = match key.as_str() {
            "floor.cell_m" => "cell size",
            "tasks.source" => "kind of demand",
            _ => key.rsplit('.').next().unwrap_or_default(),
        };
        let named = UNITS.iter().find_map(|(unit, noun)| Some(format!("{}{noun}", last.strip_suffix(unit)?)));
        let name = named.as_deref().unwrap_or(last).replace('_', " ").replace("speed speed", "speed");
        if key.starts_with("fleet.types.") { format!("a type's own {name}") } else { name }
    };
    keys.iter().filter(|key| among.iter().any(|own| own == key || is_in(key, own))).map(name).collect()
}
