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
            let keys = features::section_keys().find(|keys| keys.name == section.name());
            let usual =
                keys.and_then(|keys| (keys.read)(Table::new().into()).ok()).map(|usual| usual.to_toml());
            let (Some(Value::Table(usual)), own) = (usual, section.to_toml()) else { continue };
            let figures = usual.iter().filter(|&(key, value)| {
                (value.is_float() || value.is_integer()) && own.get(key) == Some(value)
            });
            defaults.extend(figures.map(|(key, _)| format!("{}.{key}", section.name())));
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
        named.as_deref().unwrap_or(last).replace('_', " ")
    };
    keys.iter().filter(|key| among.iter().any(|own| own == key || is_in(key, own))).map(name).collect()
}
