//! What a site may have besides robots, ports and orders. Each feature is a folder with its keys, checks, systems, figures
//! and lines in the outputs. The rest of the program loops over [`FEATURES`], or over a scenario's sections, and names none.

mod battery;
mod breaks;
mod buffers;
mod combining;
mod feature;
mod fleets;
mod handover;
pub(crate) mod league;
pub(crate) mod lifts;
mod milk_runs;
mod mixes;
mod pods;
mod rhcr;
mod stalls;
mod storage;
pub(crate) mod zones;

pub(crate) use self::feature::{Card, Column, Feature, Mishap, SectionError, Table, Term};
use crate::floor::Drawing;
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario, Settings};
use crate::sim::Simulation;

/// Within a phase, their systems run in this order.
pub(crate) const FEATURES: &[Feature] = &[
    zones::FEATURE,
    fleets::FEATURE,
    breaks::FEATURE,
    league::FEATURE,
    rhcr::FEATURE,
    stalls::FEATURE,
    // After stalls, since one robot's holds up its partner.
    handover::FEATURE,
    battery::FEATURE,
    // Before any stock takes in their orders.
    buffers::FEATURE,
    // After batteries, which decide who may take an order.
    storage::FEATURE,
    pods::FEATURE,
    combining::FEATURE,
    milk_runs::FEATURE,
    // Last, so that it sees each job as it will be driven.
    lifts::FEATURE,
];

pub(crate) fn section_keys() -> impl Iterator<Item = &'static feature::SectionKeys> {
    FEATURES.iter().filter_map(|feature| feature.keys.as_ref())
}

pub(crate) fn tables() -> impl Iterator<Item = &'static Table> {
    FEATURES.iter().flat_map(|feature| feature.tables)
}

/// Those whose results lead, or the others. The last to be installed is nearest to the site's work, and comes first.
pub(crate) fn results(lead: bool) -> impl Iterator<Item = &'static Feature> {
    FEATURES.iter().rev().filter(move |feature| feature.leads == lead)
}

impl Settings {
    /// Fills in what the file's keys leave open and the checks need.
    pub(crate) fn complete(&mut self, default_name: &str) {
        FEATURES.iter().for_each(|feature| (feature.imply)(self, None));
        self.complete_core(default_name);
    }

    /// All that needs no floor.
    pub(crate) fn check(&self) -> Result<(), InputError> {
        self.check_keys()?;
        mixes::check(mixes::OF_KEYS, self)
    }
}

impl Scenario {
    /// Checks the floor, with settings that have passed [`Settings::check`]. Starts and tasks from files are
    /// added afterwards, since they are checked against the floor.
    pub(crate) fn new(mut settings: Settings, drawing: Drawing) -> Result<Self, InputError> {
        lifts::adopt(&mut settings, &drawing.grid);
        mixes::check(mixes::OF_KEYS, &settings)?;
        let mut floor = settings.floor_of(drawing)?;
        FEATURES.iter().for_each(|feature| (feature.imply)(&mut settings, Some(&floor)));
        settings.arrange_sections(&mut floor)?;
        mixes::check(mixes::ON_A_FLOOR, &settings)?;
        Self::on(settings, floor)
    }
}

impl Simulation {
    /// Places the robots and starts the planner that the scenario names.
    pub fn new(scenario: &Scenario, planners: &Planners) -> Result<Self, InputError> {
        Self::with(scenario, planners, |setup| FEATURES.iter().for_each(|feature| (feature.install)(setup)))
    }
}
