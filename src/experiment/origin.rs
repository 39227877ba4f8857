//! Which build made a stored run, and whether what is shown in its place is that run.

use std::fmt;

use serde::Serialize;

use crate::formats::files::table::{Row, cell};
use crate::sim::{COMMIT, VERSION};

/// A version of waresim, and the commit that it was built from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Build {
    pub(crate) version: String,
    pub(crate) commit: String,
}

impl Build {
    pub(crate) fn current() -> Self {
        Self { version: VERSION.to_owned(), commit: COMMIT.to_owned() }
    }
}

impl fmt::Display for Build {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "waresim {} at commit {}", self.version, self.commit)
    }
}

/// What a stored run's summary says of how it was made.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) build: Build,
    pub(crate) state_hash: String,
    had_time_limit: bool,
}

impl Origin {
    pub(crate) fn of(summary: &Row) -> Self {
        let text = |column| cell(summary, column).filter(|text| !text.is_empty()).unwrap_or("unknown");
        Self {
            build: Build { version: text("waresim_version").into(), commit: text("waresim_commit").into() },
            state_hash: text("state_hash").to_owned(),
            had_time_limit: text("reproducible").eq_ignore_ascii_case("false"),
        }
    }

    /// Why a repeat may differ from the stored run, if there is a reason to expect that.
    fn doubt(&self) -> Option<String> {
        let (stored, current) = (&self.build, Build::current());
        let clock = "had a step time limit, so it depended on the clock, or else was steered by a program";
        match (*stored == current, self.had_time_limit) {
            (true, false) => None,
            (true, true) => Some(format!("It was made by {stored}, and {clock}")),
            (false, true) => Some(format!("It was made by {stored}, and {clock}. This is {current}")),
            (false, false) => {
                Some(format!("It was made by {stored}, and this is {current}, which may plan differently"))
            }
        }
    }

    /// Why a repeat did differ.
    pub(crate) fn explain_difference(&self) -> String {
        self.doubt().unwrap_or_else(|| {
            format!(
                "It was made by {}, as the repeat was, so its files or the program were changed",
                self.build
            )
        })
    }
}

/// What is shown in place of a stored run.
#[derive(Clone, Debug)]
pub(crate) enum Showing {
    /// The folder's replay.
    Recording(Origin),
    /// A new simulation of its inputs.
    Repeat(Origin),
}

/// Words that must stand beside every frame of a [`Showing`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Label {
    /// It is the stored run, which another build made.
    Credit(String),
    /// It may not be the stored run, and only its end will tell.
    Unchecked(String),
    /// It is not the stored run.
    Differs(String),
}

impl Showing {
    /// `state_hash` is that of what is shown, once its end is known.
    pub(crate) fn label(&self, state_hash: Option<&str>) -> Option<Label> {
        let (Self::Recording(origin) | Self::Repeat(origin)) = self;
        let credit = |verb| (origin.build != Build::current()).then(|| format!("{verb} {}", origin.build));
        match (self, state_hash.map(|hash| hash == origin.state_hash)) {
            (Self::Recording(_), Some(false)) => Some(Label::Differs(format!(
                "This replay is not the stored run, which was made by {}",
                origin.build
            ))),
            (Self::Recording(_), _) => credit("Recorded by").map(Label::Credit),
            (Self::Repeat(_), Some(true)) => credit("The same as the run stored by").map(Label::Credit),
            (Self::Repeat(_), Some(false)) => Some(Label::Differs(format!(
                "This new simulation is not the stored run. {}. `waresim run --record` keeps a run exactly",
                origin.explain_difference()
            ))),
            (Self::Repeat(_), None) => origin.doubt().map(|doubt| {
                Label::Unchecked(format!("This is a new simulation, and may not be the stored run. {doubt}"))
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: &str = "waresim 0.1.0 at commit f294759";

    fn origin(version: &str, commit: &str, reproducible: &str) -> Origin {
        let columns = ["waresim_version", "waresim_commit", "reproducible", "state_hash"];
        let cells = columns.into_iter().zip([version, commit, reproducible, "aa"]);
        Origin::of(&cells.map(|(column, cell)| (column.to_owned(), cell.to_owned())).collect())
    }

    #[test]
    fn a_repeat_of_another_builds_run_names_that_build_from_its_first_frame() {
        let repeat = Showing::Repeat(origin("0.1.0", "f294759", "true"));
        assert!(matches!(repeat.label(None), Some(Label::Unchecked(words)) if words.contains(OLD)));
        assert!(matches!(repeat.label(Some("bb")), Some(Label::Differs(words)) if words.contains(OLD)));
        assert!(matches!(repeat.label(Some("aa")), Some(Label::Credit(words)) if words.contains(OLD)));
    }

    #[test]
    fn a_repeat_of_this_builds_run_is_labelled_only_if_it_differs_or_depended_on_the_clock() {
        let repeat = Showing::Repeat(origin(VERSION, COMMIT, "true"));
        assert_eq!([repeat.label(None), repeat.label(Some("aa"))], [None, None]);
        assert!(matches!(repeat.label(Some("bb")), Some(Label::Differs(_))));
        let timed = Showing::Repeat(origin(VERSION, COMMIT, "FALSE"));
        assert!(matches!(timed.label(None), Some(Label::Unchecked(words)) if words.contains("time limit")));
    }

    #[test]
    fn a_recording_is_credited_to_its_build_unless_it_is_of_another_run() {
        let recording = Showing::Recording(origin("0.1.0", "f294759", "false"));
        assert_eq!(recording.label(Some("aa")), Some(Label::Credit(format!("Recorded by {OLD}"))));
        assert!(matches!(recording.label(Some("bb")), Some(Label::Differs(_))));
    }
}
