//! What a feature hands to the rest of the program.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::floor::Floor;
use crate::scenario::{Scenario, Section, Settings};
use crate::sim::schedule::Setup;
use crate::sim::{Event, Simulation, Summary};

/// A label, and the words beside it.
pub(crate) type Line = (&'static str, String);

/// A headline figure of a run's report: its name, its column of the summary, and how it is written.
pub(crate) type Card = (&'static str, &'static str, fn(f64) -> String);

/// One of our words, and the site's own for it.
pub(crate) type Term = (&'static str, &'static str);

pub(crate) type SectionError = serde_path_to_error::Error<toml::de::Error>;

/// Each function is asked in every run, and gives nothing in one that does not use the feature.
pub(crate) struct Feature {
    pub(crate) keys: Option<SectionKeys>,
    /// Adds its section where other keys call for it, and again once there is a floor.
    pub(super) imply: fn(&mut Settings, Option<&Floor>),
    /// Adds its resources and systems to a run.
    pub(super) install: fn(&mut Setup),
    /// In a report. One with the label of a line of the core's takes its place.
    pub(crate) assumptions: fn(&Scenario) -> Vec<Line>,
    /// What a report lists as not modelled, in a scenario that does without the feature.
    pub(crate) left_out: fn(&Scenario) -> Vec<&'static str>,
    /// For pages and the window. Longer ones come before those that they contain.
    pub(crate) terms: fn(&Scenario) -> &'static [Term],
    /// In the printed summary.
    pub(crate) result: fn(&Summary) -> Option<Line>,
    pub(crate) cards: &'static [Card],
    /// Whether its result and its cards are what the site is run for, and so stand at the top.
    pub(crate) leads: bool,
    pub(crate) chart: Option<ShareChart>,
    pub(crate) tables: &'static [Table],
    pub(crate) mishap: Option<Mishap>,
}

impl Feature {
    pub(super) const NONE: Self = Self {
        keys: None,
        imply: |_, _| {},
        install: |_| {},
        assumptions: |_| Vec::new(),
        left_out: |_| Vec::new(),
        terms: |_| &[],
        result: |_| None,
        cards: &[],
        leads: false,
        chart: None,
        tables: &[],
        mishap: None,
    };
}

/// How its table of a scenario file is read.
pub(crate) struct SectionKeys {
    pub(crate) name: &'static str,
    /// The keys whose values are names of ours, in any letter case.
    pub(crate) choices: &'static [&'static str],
    pub(crate) read: fn(toml::Value) -> Result<Box<dyn Section>, SectionError>,
}

impl SectionKeys {
    pub(super) const fn of<T: Section + DeserializeOwned>(
        name: &'static str,
        choices: &'static [&'static str],
    ) -> Option<Self> {
        Some(Self {
            name,
            choices,
            read: |keys| Ok(Box::new(serde_path_to_error::deserialize::<_, T>(keys)?)),
        })
    }
}

/// Shares over time, in a run's report.
pub(crate) struct ShareChart {
    pub(crate) title: &'static str,
    pub(crate) y_title: &'static str,
    /// Each with its name and its column of the timeline.
    pub(crate) lines: &'static [(&'static str, &'static str)],
}

/// A file in a run's folder. A row is an object with a member for each column.
pub(crate) struct Table {
    pub(crate) file: &'static str,
    /// Any row, if the run has this table.
    pub(crate) blank_row: fn(&Settings) -> Option<Value>,
    pub(crate) row_of_event: fn(&Event, &Scenario) -> Option<Value>,
    pub(crate) last_rows: fn(&Simulation) -> Vec<Value>,
    /// Whether folders that a release stored lack it, where this build would write it.
    pub(crate) may_be_missing: bool,
    /// Its title and its columns in a run's report, if it is shown there.
    pub(crate) shown: Option<(&'static str, &'static [Column])>,
}

impl Table {
    pub(super) const BLANK: Self = Self {
        file: "",
        blank_row: |_| None,
        row_of_event: |_, _| None,
        last_rows: |_| Vec::new(),
        may_be_missing: false,
        shown: None,
    };
}

/// Its name in the file and on the page, and how to show it if it is a number.
pub(crate) type Column = (&'static str, &'static str, Option<fn(f64) -> String>);

/// A warning about the runs that count any in a column of the summary.
pub(crate) struct Mishap {
    pub(crate) count: &'static str,
    /// Another column, which tells the cause.
    pub(crate) clue: &'static str,
    /// From the greatest value of each in those runs.
    pub(crate) words: fn(usize, Option<f64>) -> String,
}
