//! A value in a JSON or YAML file that knows where it is, so that a refusal can name it.

use serde_json::Value;

use crate::scenario::InputError;

#[derive(Clone)]
pub(super) struct Item<'a> {
    /// Null if it is missing.
    value: &'a Value,
    path: String,
}

/// A user's name or value in a message: on one line, and not too long.
pub(super) fn quoted(name: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = name.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}`")
}

impl<'a> Item<'a> {
    pub(super) fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    /// From here on, messages call it "node `N1`".
    pub(super) fn called(&self, kind: &str, name: &str) -> Self {
        Self { value: self.value, path: format!("{kind} {}:", quoted(name)) }
    }

    pub(super) fn path(&self) -> &str {
        self.path.trim_end_matches(':')
    }

    pub(super) fn get(&self, key: &str) -> Self {
        let joint = match self.path.chars().last() {
            None => "",
            Some(':') => " ",
            Some(_) => ".",
        };
        Self { value: &self.value[key], path: format!("{}{joint}{key}", self.path) }
    }

    /// For a key that has had several names.
    pub(super) fn any(&self, keys: &[&str]) -> Self {
        let key = keys.iter().find(|&&key| !self.value[key].is_null()).or(keys.first());
        self.get(key.unwrap_or(&""))
    }

    pub(super) fn at(&self, index: usize) -> Self {
        Self { value: &self.value[index], path: format!("{}[{index}]", self.path) }
    }

    pub(super) fn exists(&self) -> bool {
        !self.value.is_null() && self.value.as_str() != Some("")
    }

    pub(super) fn is_list(&self) -> bool {
        self.value.is_array()
    }

    pub(super) fn is_mapping(&self) -> bool {
        self.value.is_object()
    }

    /// `wanted` says what belongs here.
    pub(super) fn wrong(&self, wanted: &str) -> InputError {
        let found = match self.value {
            Value::Null => "missing".to_owned(),
            Value::Array(_) => "a list".to_owned(),
            Value::Object(_) => "a set of keys".to_owned(),
            Value::String(text) => quoted(text),
            other => other.to_string(),
        };
        InputError::new(format!("{} is {found}", self.path()), format!("give {wanted}"))
    }

    /// A missing list is empty.
    pub(super) fn list(&self) -> Result<Vec<Self>, InputError> {
        match self.value {
            Value::Array(list) => Ok((0..list.len()).map(|index| self.at(index)).collect()),
            Value::Object(map) if map.is_empty() => Ok(Vec::new()),
            _ if !self.exists() => Ok(Vec::new()),
            _ => Err(self.wrong("a list")),
        }
    }

    /// A lone value counts as a list of one.
    pub(super) fn one_or_more(&self) -> Vec<Self> {
        self.list().unwrap_or_else(|_| vec![self.clone()])
    }

    /// In the file's order.
    pub(super) fn entries(&self) -> Result<Vec<(&'a str, Self)>, InputError> {
        match self.value {
            Value::Object(map) => Ok(map.keys().map(|key| (key.as_str(), self.get(key))).collect()),
            Value::Array(list) if list.is_empty() => Ok(Vec::new()),
            _ if !self.exists() => Ok(Vec::new()),
            _ => Err(self.wrong("names, each with its keys")),
        }
    }

    /// Text or a number, unless it is empty.
    pub(super) fn word(&self) -> Option<String> {
        match self.value {
            Value::String(text) if !text.is_empty() => Some(text.clone()),
            // Some writers turn the id 7 into 7.0.
            Value::Number(number) => Some(number.to_string().trim_end_matches(".0").to_owned()),
            _ => None,
        }
    }

    pub(super) fn name(&self) -> Result<String, InputError> {
        self.word().ok_or_else(|| self.wrong("a name"))
    }

    /// Finite. It may be written as text.
    pub(super) fn number(&self) -> Result<f64, InputError> {
        let number = self.value.as_f64().or_else(|| self.value.as_str()?.trim().parse().ok());
        number.filter(|number| number.is_finite()).ok_or_else(|| self.wrong("a number, such as 2.5"))
    }

    pub(super) fn optional_number(&self) -> Result<Option<f64>, InputError> {
        self.exists().then(|| self.number()).transpose()
    }

    /// A limit, for which 0 means that there is none.
    pub(super) fn limit(&self) -> Result<Option<f64>, InputError> {
        match self.optional_number()? {
            Some(..0.0) => Err(self.wrong("a number above 0, or 0 for no limit")),
            number => Ok(number.filter(|&number| number > 0.0)),
        }
    }

    /// A place in a list of this length.
    pub(super) fn index(&self, length: usize) -> Result<usize, InputError> {
        let index = self.number().ok().filter(|at| at.fract() == 0.0 && (0.0..length as f64).contains(at));
        index.map(|at| at as usize).ok_or_else(|| self.wrong(&format!("a whole number below {length}")))
    }

    pub(super) fn flag(&self, usual: bool) -> Result<bool, InputError> {
        match self.value.as_bool().map(|flag| flag.to_string()).or(self.word()) {
            _ if !self.exists() => Ok(usual),
            Some(word) if ["true", "yes", "on", "1"].contains(&&*word.to_lowercase()) => Ok(true),
            Some(word) if ["false", "no", "off", "0"].contains(&&*word.to_lowercase()) => Ok(false),
            _ => Err(self.wrong("true or false")),
        }
    }

    /// `{x, y}`, or a list that begins with the two.
    pub(super) fn point(&self) -> Result<[f64; 2], InputError> {
        match self.value {
            Value::Array(_) => Ok([self.at(0).number()?, self.at(1).number()?]),
            Value::Object(_) => Ok([self.get("x").number()?, self.get("y").number()?]),
            _ => Err(self.wrong("a position with x and y")),
        }
    }
}
