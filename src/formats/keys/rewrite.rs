//! Changes to a TOML file that leave the rest as it was typed, comments and all.

use toml_edit::{Array, InlineTable, Item, Table, TableLike, Value};

/// Keys are read in any letter case.
pub(crate) fn spelling(table: &dyn TableLike, key: &str) -> String {
    table
        .iter()
        .map(|(written, _)| written)
        .find(|written| written.eq_ignore_ascii_case(key))
        .unwrap_or(key)
        .to_owned()
}

/// A value that is replaced keeps its comments.
pub(crate) fn set(table: &mut dyn TableLike, key: &str, value: Option<Value>) {
    match (table.get_mut(key).and_then(Item::as_value_mut), value) {
        (Some(old), Some(mut new)) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (None, Some(new)) => _ = table.insert(key, new.into()),
        (_, None) => _ = table.remove(key),
    }
}

/// Rows stand on lines of their own, and so do the entries of a list that is long.
fn written(value: &toml::Value) -> Value {
    const LONGEST_LINE: usize = 100;
    match value {
        toml::Value::String(rows) if rows.contains('\n') && !rows.contains(['"', '\\']) => {
            format!("\"\"\"\n{rows}\"\"\"").parse().unwrap_or_else(|_| rows.into())
        }
        toml::Value::Table(table) => {
            InlineTable::from_iter(table.iter().map(|(key, value)| (key, written(value)))).into()
        }
        toml::Value::Array(items) => {
            let mut list = Array::from_iter(items.iter().map(written));
            if list.to_string().len() > LONGEST_LINE {
                list.iter_mut().for_each(|item| item.decor_mut().set_prefix("\n    "));
                list.set_trailing("\n");
                list.set_trailing_comma(true);
            }
            list.into()
        }
        plain => plain.to_string().parse().expect("TOML reads what it writes"),
    }
}

/// Makes a table that was read as `old` read as `new`.
pub(in crate::formats) fn update(table: &mut dyn TableLike, old: &toml::Table, new: &toml::Table) {
    let spelt = |table: &dyn TableLike, key: &str| {
        if table.contains_key(key) { key.to_owned() } else { spelling(table, key) }
    };
    for key in old.keys().filter(|&key| !new.contains_key(key)) {
        table.remove(&spelt(table, key));
    }
    for (key, value) in new.iter().filter(|&(key, value)| old.get(key) != Some(value)) {
        let (before, key) = (old.get(key), spelt(table, key));
        if value.is_table() && !table.contains_key(&key) {
            // Keys that are written with dots get no header among them.
            let mut section = Table::new();
            section.set_implicit(true);
            table.insert(&key, if table.is_dotted() { InlineTable::new().into() } else { section.into() });
        }
        let as_table =
            |value: Option<&toml::Value>| value.and_then(toml::Value::as_table).cloned().unwrap_or_default();
        match (table.get_mut(&key), value) {
            (Some(Item::Table(inner)), toml::Value::Table(new)) => update(inner, &as_table(before), new),
            (Some(Item::Value(Value::InlineTable(inner))), toml::Value::Table(new)) => {
                update(inner, &as_table(before), new)
            }
            (Some(Item::ArrayOfTables(tables)), toml::Value::Array(new)) if tables.len() == new.len() => {
                let new = new.iter().filter_map(toml::Value::as_table);
                tables.iter_mut().zip(new).enumerate().for_each(|(at, (inner, new))| {
                    update(inner, &as_table(before.and_then(|list| list.get(at))), new)
                })
            }
            _ => set(table, &key, Some(written(value))),
        }
    }
}
