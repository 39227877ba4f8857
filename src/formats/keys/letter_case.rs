//! Keys and the names of choices are read in any letter case, and kept in lower case.

use toml::{Table, Value};

use crate::features::section_keys;
use crate::scenario::InputError;

/// The keys whose values are names of ours. Other text, such as a path, stays as it is.
const CHOICES: [&str; 17] = [
    "floor.layout",
    "tasks.source",
    "tasks.between",
    "tasks.assignment",
    "tasks.gather",
    "tasks.draw",
    "tasks.date_order",
    "tasks.time_unit",
    "motion.model",
    "planner.name",
    "planner.without",
    "planner.replan",
    "planner.heuristic",
    "controller.name",
    "planners",
    "controllers",
    "solve.solvers",
];

/// The tables whose keys are the user's own names for ports.
const OF_PORTS: [&str; 4] = ["ports.names.", "ports.times.", "ports.servers.", "tasks.weights."];

/// A dotted key.
pub(in crate::formats) fn key(written: &str) -> String {
    let lower = written.to_ascii_lowercase();
    let own = OF_PORTS.iter().find_map(|table| Some(lower.find(table)? + table.len())).unwrap_or(lower.len());
    [&lower[..own], &written[own..]].concat()
}

fn is_choice(key: &str) -> bool {
    let of_features =
        section_keys().flat_map(|keys| keys.choices.iter().map(|choice| format!("{}.{choice}", keys.name)));
    CHOICES.map(str::to_owned).into_iter().chain(of_features).any(|choice| key.ends_with(&choice))
}

/// The value of a key that is in lower case already.
pub(in crate::formats) fn value(key: &str, written: Value) -> Result<Value, InputError> {
    Ok(match written {
        Value::String(name) if is_choice(key) => name.to_lowercase().into(),
        Value::Array(items) => {
            Value::Array(items.into_iter().map(|item| value(key, item)).collect::<Result<_, _>>()?)
        }
        Value::Table(inner) => table(&format!("{key}."), inner)?.into(),
        other => other,
    })
}

/// `prefix` leads to the table's keys.
pub(in crate::formats) fn table(prefix: &str, written: Table) -> Result<Table, InputError> {
    let mut folded = Table::new();
    for (name, inner) in written {
        let whole = key(&format!("{prefix}{name}"));
        if folded.insert(whole[prefix.len()..].to_owned(), value(&whole, inner)?).is_some() {
            let error =
                InputError::new(format!("`{whole}` is given twice, in different letter cases"), "keep one");
            return Err(error.about_key(&whole));
        }
    }
    Ok(folded)
}
