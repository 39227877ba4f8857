//! Bad input: where it is, what is wrong, and what to do.

use std::fmt;
use std::path::Path;

/// Input that cannot be used. Its message names the place, the cause and the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    subject: Option<Subject>,
    place: Option<Place>,
    cause: String,
    fix: String,
}

/// The part of a scenario that is wrong. Whoever read the scenario can turn it into a [`Place`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A dotted key.
    Key(String),
    /// A row of the floor.
    Row(u32),
}

/// A file or a flag, and the line if there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) source: String,
    /// Its number from 1, and how it begins.
    pub(crate) line: Option<(usize, String)>,
}

impl Place {
    pub(crate) fn line(source: &str, number: usize, text: &str) -> Self {
        const LONGEST_EXCERPT: usize = 100;
        let excerpt = text.chars().take(LONGEST_EXCERPT).map(|c| if c.is_control() { ' ' } else { c });
        Self { source: source.to_owned(), line: Some((number, excerpt.collect())) }
    }

    pub(crate) fn whole(source: impl fmt::Display) -> Self {
        Self { source: source.to_string(), line: None }
    }
}

impl InputError {
    pub(crate) fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self(Box::new(Details { subject: None, place: None, cause: cause.into(), fix: fix.into() }))
    }

    /// About a whole file or folder.
    pub(crate) fn at_path(path: &Path, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(cause, fix).at(Place::whole(path.display()))
    }

    pub(crate) fn about(mut self, subject: Subject) -> Self {
        self.0.subject = Some(subject);
        self
    }

    pub(crate) fn about_key(self, key: &str) -> Self {
        self.about(Subject::Key(key.to_owned()))
    }

    /// Names the place, unless one is named already.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// At the same place, with another's cause and fix.
    pub(crate) fn caused_by(mut self, other: &Self) -> Self {
        (self.0.cause, self.0.fix) = (other.0.cause.clone(), other.0.fix.clone());
        self
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    pub(crate) fn subject(&self) -> Option<&Subject> {
        self.0.subject.as_ref()
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Details { place, cause, fix, .. } = &*self.0;
        match place {
            None => write!(f, "{cause}")?,
            Some(Place { source, line: None }) => write!(f, "{source}: {cause}")?,
            Some(Place { source, line: Some((number, text)) }) => {
                write!(f, "{source}:{number}: {cause}\n  {number} | {text}")?;
            }
        }
        write!(f, "\n  fix: {fix}")
    }
}

impl std::error::Error for InputError {}

/// The fix for a name that is not among `known`: the nearest one, and the whole list.
pub(crate) fn suggest<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST_LIST: usize = 30;
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |name: &str| strsim::jaro_winkler(&wrong.to_lowercase(), &name.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if known.len() > LONGEST_LIST => format!("did you mean `{nearest}`?"),
        Some(nearest) => format!("did you mean `{nearest}`? The choices are {}", known.join(", ")),
        None => "remove it".to_owned(),
    }
}
