//! Seeded runs stay the same, unless a change to them is announced.
//!
//! `runs.txt` lists small runs of each feature and planner. For each, `pins.toml` has its state hash and a digest of
//! each table and of the printed summary. They guard determinism only, and say nothing of what is right.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;
use toml::{Table, Value};

const HOW_TO_ANNOUNCE: &str = "If that is intended, run `WARESIM_PIN=1 cargo test --test pinned`, commit \
    tests/pinned/pins.toml, and say in the commit's message which runs changed and why.";

const HEADING: &str =
    "# Written by `WARESIM_PIN=1 cargo test --test pinned`. A commit that changes this file says why.\n\n";

/// Columns that say how a run was made, and not what happened in it.
const CIRCUMSTANCES: [&str; 7] = [
    "waresim_version",
    "waresim_commit",
    "runtime_s",
    "planner_time_s",
    "setup_time_s",
    "assignment_time_s",
    "planner_counters",
];

fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pinned").join(name)
}

/// FNV-1a, since the standard hashers may change between releases.
fn digest<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let bytes = words.into_iter().flat_map(|word| word.bytes().chain([0]));
    let hash = bytes.fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{hash:08x}")
}

/// A CSV file of a run's folder.
struct Csv {
    name: String,
    header: csv::StringRecord,
    rows: Vec<csv::StringRecord>,
}

impl Csv {
    fn read(path: &Path) -> Self {
        let mut reader = csv::Reader::from_path(path).unwrap();
        Self {
            name: path.file_stem().unwrap().to_str().unwrap().to_owned(),
            header: reader.headers().unwrap().clone(),
            rows: reader.records().map(Result::unwrap).collect(),
        }
    }

    fn column(&self, name: &str) -> impl Iterator<Item = &str> {
        let place = self.header.iter().position(|column| column == name);
        self.rows.iter().filter_map(move |row| row.get(place?))
    }
}

struct Run {
    name: String,
    tables: Vec<Csv>,
    printed: String,
}

impl Run {
    /// Makes the run of a line of `runs.txt`. `WARESIM_BINARY` names another build to make it with.
    fn make(line: &str) -> Self {
        let (name, arguments) = line.split_once(' ').unwrap();
        let folder = tempfile::tempdir().unwrap();
        let binary = std::env::var_os("WARESIM_BINARY").unwrap_or(env!("CARGO_BIN_EXE_waresim").into());
        let output = Command::new(binary)
            .arg("run")
            .args(arguments.split_whitespace())
            .arg("--out")
            .arg(folder.path())
            .current_dir(here("sites"))
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        let paths: BTreeSet<PathBuf> =
            folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        let tables = paths.iter().filter(|path| path.extension().is_some_and(|ending| ending == "csv"));
        Self {
            name: name.to_owned(),
            tables: tables.map(|path| Csv::read(path)).collect(),
            printed: String::from_utf8(output.stdout).unwrap(),
        }
    }

    /// Only the tables and columns in `columns` count, so that others can be added.
    fn pins(&self, columns: &Table) -> Table {
        let summary = self.tables.iter().find(|table| table.name == "summary").unwrap();
        let is_lasting = |line: &&str| !line.starts_with("  runtime ") && !line.starts_with("  results ");
        let mut pins = Table::new();
        pins.insert("state_hash".into(), summary.column("state_hash").collect::<String>().into());
        pins.insert("printed".into(), digest(self.printed.lines().filter(is_lasting)).into());
        for table in &self.tables {
            if let Some(names) = columns.get(&table.name).and_then(Value::as_str) {
                let cells = names.split(' ').flat_map(|name| table.column(name));
                pins.insert(table.name.clone(), digest(cells).into());
            }
        }
        pins
    }
}

fn pin(runs: &[Run]) {
    let mut columns = Table::new();
    for table in runs.iter().flat_map(|run| &run.tables).filter(|table| !table.rows.is_empty()) {
        let names: Vec<&str> = table.header.iter().filter(|name| !CIRCUMSTANCES.contains(name)).collect();
        columns.insert(table.name.clone(), names.join(" ").into());
    }
    let pins: Table = runs.iter().map(|run| (run.name.clone(), run.pins(&columns).into())).collect();
    let file = Table::from_iter([("columns".into(), columns.into()), ("runs".into(), pins.into())]);
    std::fs::write(here("pins.toml"), format!("{HEADING}{file}")).unwrap();
}

/// What is not the same in both, if anything.
fn difference(pinned: Option<&Value>, now: &Table) -> Option<String> {
    let Some(pinned) = pinned.and_then(Value::as_table) else { return Some("it has no pins".to_owned()) };
    if pinned["state_hash"] != now["state_hash"] {
        return Some(format!("the state hash was {} and is now {}", pinned["state_hash"], now["state_hash"]));
    }
    let outputs: BTreeSet<&str> = pinned.keys().chain(now.keys()).map(String::as_str).collect();
    let changed: Vec<&str> = outputs.into_iter().filter(|&name| pinned.get(name) != now.get(name)).collect();
    (!changed.is_empty())
        .then(|| format!("the robots did the same, but these differ: {}", changed.join(", ")))
}

#[test]
fn no_pinned_run_has_changed() {
    let list = std::fs::read_to_string(here("runs.txt")).unwrap();
    let lines: Vec<&str> = list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
    let runs: Vec<Run> = lines.into_par_iter().map(Run::make).collect();
    if std::env::var_os("WARESIM_PIN").is_some() {
        pin(&runs);
    }
    let file: Table = std::fs::read_to_string(here("pins.toml")).unwrap().parse().unwrap();
    let [columns, pins] = ["columns", "runs"].map(|key| file[key].as_table().unwrap());
    let changed = runs.iter().filter_map(|run| {
        Some(format!("{}: {}", run.name, difference(pins.get(&run.name), &run.pins(columns))?))
    });
    let gone = pins.keys().filter(|&name| runs.iter().all(|run| run.name != *name));
    let changes: Vec<String> =
        changed.chain(gone.map(|name| format!("{name}: it is no longer in runs.txt"))).collect();
    assert!(changes.is_empty(), "pinned runs have changed:\n  {}\n{HOW_TO_ANNOUNCE}", changes.join("\n  "));
}
