//! TOML files: typed values out, overrides in, and errors traced back to their lines.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table, Value};
use toml_edit::DocumentMut;

use super::{letter_case, levels, metres, rewrite};
use crate::features::{SectionError, section_keys};
use crate::formats::files::text::Text;
use crate::scenario::{FORMAT, InputError, Place, Settings, Subject, suggest};

/// A value that replaces the file's, such as one from `--set`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Override {
    pub(crate) key: String,
    pub(crate) value: Value,
    /// The flag or the line that it comes from.
    pub(crate) origin: Place,
}

impl Override {
    pub(crate) fn new(key: &str, value: impl Into<Value>, flag: &str) -> Self {
        Self { key: key.to_owned(), value: value.into(), origin: Place::whole(flag) }
    }

    /// `KEY=VALUE`, where a value that is not TOML is text.
    pub(crate) fn parse(assignment: &str) -> Result<Self, InputError> {
        let origin = format!("--set {assignment}");
        let Some((key, value)) = assignment.split_once('=') else {
            let error = InputError::new("there is no `=`", "write KEY=VALUE, such as fleet.laden_mps=0.8");
            return Err(error.at(Place::whole(origin)));
        };
        let value = value.trim();
        Ok(Self::new(key.trim(), value.parse().unwrap_or_else(|_| Value::from(value)), &origin))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub(crate) text: Text,
    table: Table,
    overrides: Vec<Override>,
}

impl Document {
    pub(crate) fn parse(text: Text) -> Result<Self, InputError> {
        let table = text.content.parse().map_err(|error: toml::de::Error| {
            let line = text.line_at(error.span().map_or(0, |span| span.start));
            let cause = format!("this is not valid TOML: {}", error.message().trim());
            let fix = match cause.contains("escape") {
                true => "write a path with `/`, or put it in single quotes",
                false => "write `key = value` under a `[section]`, with text in straight quotes and `.` as the decimal mark",
            };
            text.error(line, cause, fix)
        })?;
        let mut document = Self::from_table(text, Table::new());
        document.table = letter_case::table("", table).map_err(|error| document.locate(error))?;
        match document.table.get("format").and_then(Value::as_integer) {
            Some(format) if format > i64::from(FORMAT) => {
                let cause = format!("this is format {format}, and this waresim reads formats up to {FORMAT}");
                Err(document.locate(InputError::new(cause, "upgrade waresim").about_key("format")))
            }
            _ => Ok(document),
        }
    }

    /// Values that were worked out from `text`, which is in another format.
    pub(crate) fn from_table(text: Text, table: Table) -> Self {
        Self { text, table, overrides: Vec::new() }
    }

    pub(crate) fn set(&mut self, change: &Override) -> Result<(), InputError> {
        let key = letter_case::key(&change.key);
        let value = letter_case::value(&key, change.value.clone())
            .map_err(|error| error.at(change.origin.clone()))?;
        let change = Override { key, value, origin: change.origin.clone() };
        *entry_mut(&mut self.table, &change.key).map_err(|error| error.at(change.origin.clone()))? =
            change.value.clone();
        self.overrides.push(change);
        Ok(())
    }

    /// `key` may lead through lists, as in `floor.levels[0].map`.
    pub(in crate::formats) fn unset(&mut self, key: &str) {
        let (table, last) = key.rsplit_once('.').unwrap_or_default();
        entry_mut(&mut self.table, table).ok().and_then(Value::as_table_mut).map(|table| table.remove(last));
    }

    /// Its text, with all that has been set or removed since.
    pub(in crate::formats) fn rewritten(&self) -> String {
        let typed = Self::parse(self.text.clone()).ok().zip(self.text.content.parse::<DocumentMut>().ok());
        // A map or a League instance has no TOML of its own.
        let (old, mut document) = typed.map(|(old, document)| (old.table, document)).unwrap_or_default();
        rewrite::update(document.as_table_mut(), &old, &self.table);
        document.to_string()
    }

    /// A section, or a key in one.
    pub(in crate::formats) fn has(&self, key: &str) -> bool {
        match key.split_once('.') {
            Some((section, key)) => self.table.get(section).is_some_and(|section| section.get(key).is_some()),
            None => self.table.contains_key(key),
        }
    }

    pub(crate) fn values<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        self.read(None, self.table.clone().into(), serde_path_to_error::deserialize)
    }

    /// The core's keys, and a section for each table that is a feature's.
    pub(in crate::formats) fn settings(&self) -> Result<Settings, InputError> {
        let mut table = self.table.clone();
        metres::into_cells(&mut table)
            .and_then(|()| levels::into_rows(&mut table))
            .map_err(|error| self.locate(error))?;
        let of_features: Vec<_> =
            section_keys().filter_map(|keys| Some((keys, table.remove(keys.name)?))).collect();
        let mut settings: Settings = self.read(Some(""), table.into(), serde_path_to_error::deserialize)?;
        for (keys, table) in of_features {
            let section = self.read(Some(keys.name), table, keys.read)?;
            settings.sections.0.extend((!section.is_empty()).then_some(section));
        }
        Ok(settings)
    }

    /// In a scenario, `section` is the name of the table, and empty for the whole.
    fn read<T>(
        &self,
        section: Option<&str>,
        mut table: Value,
        read: fn(Value) -> Result<T, SectionError>,
    ) -> Result<T, InputError> {
        loop {
            let error = match read(table.clone()) {
                Ok(values) => return Ok(values),
                Err(error) => error,
            };
            let (path, mut message) = (error.path().to_string(), error.inner().message().to_owned());
            let mut keys =
                path.split('[').next().unwrap_or_default().split('.').filter(|key| !key.is_empty());
            let value = keys.try_fold(&mut table, |table, key| table.get_mut(key));
            if value.is_some_and(|value| message.contains("floating point") && drop_points(value)) {
                continue;
            }
            if section == Some("") && message.starts_with("unknown field") && !path.contains('.') {
                message.extend(section_keys().map(|keys| format!(", `{}`", keys.name)));
            }
            let key = format!("{}.{path}", section.unwrap_or_default()).replace(".[", "[");
            return Err(self.locate(explain(key.trim_matches('.'), &message)));
        }
    }

    /// Names the line or the override that an error about a key comes from.
    pub(crate) fn locate(&self, error: InputError) -> InputError {
        let place = match error.subject() {
            Some(Subject::Key(key)) => self.place_of(key),
            _ => Place::whole(&self.text.name),
        };
        error.at(place)
    }

    pub(crate) fn override_of(&self, key: &str) -> Option<&Override> {
        let is_within = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.overrides.iter().rfind(|change| is_within(key, &change.key) || is_within(&change.key, key))
    }

    pub(crate) fn place_of(&self, key: &str) -> Place {
        match (self.override_of(key), self.span_of(key)) {
            (Some(change), _) => change.origin.clone(),
            (None, Some(span)) => self.text.place(self.text.line_at(span.start)),
            (None, None) => Place::whole(&self.text.name),
        }
    }

    /// The line on which the text of a string begins. TOML drops a line break that follows the opening quotes.
    pub(crate) fn first_line_of(&self, key: &str) -> Option<usize> {
        let span = self.span_of(key)?;
        let starts_below = self.text.content[span.clone()].trim_start_matches(['"', '\'']).starts_with('\n');
        Some(self.text.line_at(span.start) + usize::from(starts_below))
    }

    /// Where the value of a key such as `fleet.types[1].robots` is written.
    fn span_of(&self, key: &str) -> Option<Range<usize>> {
        let root = DeValue::Table(DeTable::parse(&self.text.content).ok()?.into_inner());
        let names: Vec<&str> = key.split(['.', '[', ']']).filter(|name| !name.is_empty()).collect();
        let (mut value, mut span) = (&root, None);
        for (at, &name) in names.iter().enumerate() {
            // The rest may be one key in quotes, as under `[vary]`.
            if let Some(inner) = entry(value, &names[at..].join(".")) {
                return Some(inner.span());
            }
            let inner = entry(value, name).or_else(|| value.get(name.parse::<usize>().ok()?))?;
            (value, span) = (inner.get_ref(), Some(inner.span()));
        }
        span
    }
}

/// The place of a key such as `fleet.types[1].robots`. Sections that it lacks are added.
pub(in crate::formats) fn entry_mut<'a>(
    table: &'a mut Table,
    key: &str,
) -> Result<&'a mut Value, InputError> {
    let (first, rest) = key.split_once('.').map_or((key, None), |(first, rest)| (first, Some(rest)));
    let indexed = first.strip_suffix(']').and_then(|first| first.split_once('['));
    let (name, index) = indexed.and_then(|(name, index)| Some((name, index.parse::<usize>().ok()?))).unzip();
    let mut value = table.entry(name.unwrap_or(first)).or_insert_with(|| Table::new().into());
    if let Some(index) = index {
        let missing = || {
            InputError::new(format!("the scenario has no `{first}`"), "count the entries of a list from 0")
        };
        value = value.get_mut(index).ok_or_else(missing)?;
    }
    let Some(rest) = rest else { return Ok(value) };
    let is_a_value = || {
        InputError::new(
            format!("`{first}` is a value, not a section"),
            "see docs/reference/scenarios.md for the keys",
        )
    };
    entry_mut(value.as_table_mut().ok_or_else(is_a_value)?, rest)
}

fn entry<'a, 'i>(table: &'a DeValue<'i>, name: &str) -> Option<&'a Spanned<DeValue<'i>>> {
    table.as_table()?.iter().find(|(key, _)| key.get_ref().eq_ignore_ascii_case(name)).map(|(_, value)| value)
}

/// Puts serde's complaint about a key into a user's words.
pub(in crate::formats) fn explain(key: &str, message: &str) -> InputError {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let error = if message.starts_with("unknown field") {
        InputError::new(format!("unknown key `{key}`"), suggest(quoted.next().unwrap_or_default(), quoted))
    } else if message.starts_with("unknown variant") {
        let wrong = quoted.next().unwrap_or_default();
        InputError::new(format!("{key} cannot be `{wrong}`"), suggest(wrong, quoted))
    } else if let Some((found, expected)) = message.split_once(", expected ") {
        let wanted = match expected {
            "f64" => "a number, without quotes",
            "u32" | "u64" | "usize" => "a whole number, 0 or more",
            "a string" => "text in quotes",
            "a boolean" => "true or false",
            "a sequence" => "a list in square brackets",
            section if section.starts_with("struct") => "a section with keys of its own",
            other => other,
        };
        let found = found.split_once(": ").map_or(found, |(_, value)| value);
        InputError::new(format!("{key} cannot be {found}"), format!("give {wanted}"))
    } else if message.starts_with("missing field") {
        InputError::new(format!("the key `{}` is missing", quoted.next().unwrap_or_default()), "add it")
    } else {
        InputError::new(
            format!("{key}: {message}"),
            "see docs/reference/scenarios.md for the keys and their values",
        )
    };
    error.about_key(key)
}

/// Spreadsheets and data frames write a count as 5.0. Returns whether there was such a number.
fn drop_points(value: &mut Value) -> bool {
    match value {
        &mut Value::Float(number) if number == number as i64 as f64 => {
            *value = Value::Integer(number as i64);
            true
        }
        Value::Array(items) => {
            items.iter_mut().map(drop_points).filter(|&has_dropped| has_dropped).count() > 0
        }
        Value::Table(table) => {
            table.iter_mut().map(|(_, item)| drop_points(item)).filter(|&has_dropped| has_dropped).count() > 0
        }
        _ => false,
    }
}
