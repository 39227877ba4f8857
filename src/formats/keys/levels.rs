//! Any cell of a scenario may name its level, as `[3, 12, "upper"]`.

use toml::{Table, Value};

use crate::floor::ROWS_A_LEVEL;
use crate::scenario::{InputError, level_named};

fn names(scenario: &Table) -> Vec<String> {
    let levels = scenario.get("floor").and_then(|floor| floor.get("levels")?.as_array());
    let name = |level: &Value| level.get("name").and_then(Value::as_str).unwrap_or_default().to_owned();
    levels.into_iter().flatten().map(name).collect()
}

/// Shows `change` each list within a value, with its key.
fn each_list(
    key: &str,
    value: &mut Value,
    change: &dyn Fn(&mut Vec<Value>) -> Result<(), InputError>,
) -> Result<(), InputError> {
    match value {
        Value::Table(table) => {
            table.iter_mut().try_for_each(|(name, inner)| each_list(&format!("{key}.{name}"), inner, change))
        }
        Value::Array(items) => {
            change(items).map_err(|error| error.about_key(key))?;
            items
                .iter_mut()
                .enumerate()
                .try_for_each(|(at, item)| each_list(&format!("{key}[{at}]"), item, change))
        }
        _ => Ok(()),
    }
}

/// Writes each such cell as two numbers, with the level in the second.
pub(in crate::formats) fn into_rows(scenario: &mut Table) -> Result<(), InputError> {
    let names = names(scenario);
    let change = |items: &mut Vec<Value>| {
        if let [Value::Integer(_), Value::Integer(y), Value::String(name)] = &mut items[..] {
            let level = level_named(name, names.iter().map(String::as_str))?;
            let fix = "y is the row, from 0 at the top of its level";
            let row =
                u16::try_from(*y).map_err(|_| InputError::new(format!("no level has a row {y}"), fix))?;
            *y = i64::from(row) + i64::from(ROWS_A_LEVEL) * level as i64;
            items.pop();
        }
        Ok(())
    };
    scenario.iter_mut().try_for_each(|(name, value)| each_list(name, value, &change))
}

/// The way back.
pub(in crate::formats) fn into_names(scenario: &mut Table) {
    let (names, rows) = (names(scenario), i64::from(ROWS_A_LEVEL));
    let change = |items: &mut Vec<Value>| {
        if let [Value::Integer(_), Value::Integer(y)] = &mut items[..]
            && let Some(name) = usize::try_from(*y / rows - 1).ok().and_then(|level| names.get(level))
        {
            *y %= rows;
            items.push(name.as_str().into());
        }
        Ok(())
    };
    scenario.iter_mut().for_each(|(name, value)| _ = each_list(name, value, &change));
}
