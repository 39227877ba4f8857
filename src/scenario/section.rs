//! How a feature takes part in a scenario without the core knowing it.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use serde::Serialize;

use super::error::InputError;
use super::inventory::{Inventory, StockKeys};
use super::lever::{Lever, Quickening};
use super::{Energy, Flow, ListedOrder, Pace, PortLoad, Scenario, Settings, Turnover, Types};
use crate::floor::{Cell, Drawing, Floor};

/// A feature's table in a scenario file. A scenario that does not use the feature has none, so each method speaks of a
/// feature that is in use. Those that build the scenario come first, in the order in which they are called.
pub(crate) trait Section: Keys {
    fn name(&self) -> &'static str;

    /// Whether it is a list with no entry, which is the same as no section.
    fn is_empty(&self) -> bool {
        false
    }

    /// All that needs no floor.
    fn check(&self, settings: &Settings) -> Result<(), InputError>;

    /// How many of the floor's chargers it uses. The others become plain floor.
    fn chargers(&self, _drawn: usize) -> Result<usize, InputError> {
        Ok(0)
    }

    /// Joins the levels of a drawing, before it is known which cells robots can use.
    fn connect(&self, _: &Settings, _: &mut Drawing) -> Result<(), InputError> {
        Ok(())
    }

    /// Adds to a drawing whose free cells are settled.
    fn lay(&self, _: &Settings, _: &mut Drawing) -> Result<(), InputError> {
        Ok(())
    }

    /// Fits itself to the floor, and fills in the core's defaults where it wants others.
    fn arrange(&mut self, _: &mut Settings, _: &mut Floor) -> Result<(), InputError> {
        Ok(())
    }

    fn releases_orders(&self) -> bool {
        false
    }

    /// What those orders come to in the long run.
    fn flows(&self, _: &Settings, _: &Floor) -> Result<Vec<Flow>, InputError> {
        Ok(Vec::new())
    }

    /// Who may do an order between two stops, of the types that may so far.
    fn types_for(&self, _: &Scenario, _stops: [Cell; 2], types: Types) -> Types {
        types
    }

    /// How many robots of a type it needs for that.
    fn least_robots(&self, _kind: u32) -> usize {
        0
    }

    /// Whether it changes who may do any order.
    fn chooses_types(&self) -> bool {
        false
    }

    /// If it keeps a stock, which orders then lead to or from.
    fn stock(&self) -> Option<StockKeys<'_>> {
        None
    }

    /// Before any order list is read. The inventory is that of the stock file, or empty.
    fn open_stock(&self, _: &mut Inventory) -> Result<(), InputError> {
        Ok(())
    }

    /// For the list as it is written. Returns what the user should know.
    fn stock_for(&self, _: &[ListedOrder], _: &mut Inventory) -> Result<Option<String>, InputError> {
        Ok(None)
    }

    /// Once the demand is known.
    fn stock_up(&self, _: &Scenario, _: &mut Inventory) {}

    /// A last look at the whole. Returns what the user should know.
    fn review(&self, _: &Scenario) -> Result<Option<String>, InputError> {
        Ok(None)
    }

    /// Refuses a planner that would break its rules.
    fn check_planner(&self, _: &Settings) -> Result<(), InputError> {
        Ok(())
    }

    /// The time of a move on the grid, if it is no second.
    fn move_s(&self) -> Option<f64> {
        None
    }

    /// If what it decides at plan steps is needed so soon that they must not be longer than this.
    fn longest_plan_step_s(&self) -> Option<f64> {
        None
    }

    /// If robots run on a charge.
    fn energy(&self) -> Option<Energy> {
        None
    }

    /// The least and the most that a robot stays at its stock.
    fn stays_s(&self, _: &Settings, _: &Floor) -> Option<[f64; 2]> {
        None
    }

    /// If the ports' work is its own.
    fn busiest_port(&self, _: &Scenario) -> Option<PortLoad> {
        None
    }

    /// How long its state takes to forget the start.
    fn turnover(&self, _: &Scenario, _: Pace) -> Option<Turnover> {
        None
    }

    /// A sentence, if its state can only grow or only shrink.
    fn imbalance(&self, _: &Scenario) -> Option<String> {
        None
    }

    /// For a study's runs. `charging` is the share of the fleet that is off duty in the long run, once that is known.
    fn start_steady(&mut self, _charging: Option<f64>) {}

    /// What a lever does to it, in words, if anything.
    fn remedy(&self, _: Lever, _: Quickening) -> Option<String> {
        None
    }

    fn pull(&mut self, _: Lever, _: Quickening) {}

    /// For a lever that adds one more of something: how, or a sentence on why that cannot be tried. `busiest` names what robots
    /// take turns at, from the busiest.
    fn addition(&self, _: Lever, _: &Scenario, _busiest: &[&str]) -> Option<Result<Addition, String>> {
        None
    }
}

/// A remedy in words, and the section as it is with that.
#[derive(Clone, Debug)]
pub(crate) struct Addition {
    pub(crate) words: String,
    pub(crate) key: &'static str,
    pub(crate) value: toml::Value,
}

/// What every section can do by being a plain value.
pub(crate) trait Keys: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn boxed(&self) -> Box<dyn Section>;
    fn to_toml(&self) -> toml::Value;
}

impl<T> Keys for T
where
    T: Section + Clone + Serialize + Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe,
{
    fn boxed(&self) -> Box<dyn Section> {
        Box::new(self.clone())
    }

    fn to_toml(&self) -> toml::Value {
        toml::Value::try_from(self).expect("a section is read from TOML")
    }
}

/// Those of one scenario, at most one of each kind.
#[derive(Debug, Default)]
pub(crate) struct Sections(pub(crate) Vec<Box<dyn Section>>);

impl Clone for Sections {
    fn clone(&self) -> Self {
        Self(self.0.iter().map(|section| section.boxed()).collect())
    }
}

impl Settings {
    pub(crate) fn sections(&self) -> impl Iterator<Item = &dyn Section> {
        self.sections.0.iter().map(|section| &**section)
    }

    pub(crate) fn section<T: Section>(&self) -> Option<&T> {
        self.sections().find_map(|section| (section as &dyn Any).downcast_ref())
    }

    pub(crate) fn section_mut<T: Section>(&mut self) -> Option<&mut T> {
        self.sections.0.iter_mut().find_map(|section| (&mut **section as &mut dyn Any).downcast_mut())
    }

    /// Adds one with the defaults, if there is none.
    pub(crate) fn imply<T: Section + Default>(&mut self) {
        if self.section::<T>().is_none() {
            self.sections.0.push(Box::new(T::default()));
        }
    }

    pub(crate) fn arrange_sections(&mut self, floor: &mut Floor) -> Result<(), InputError> {
        (0..self.sections.0.len()).try_for_each(|place| {
            let mut section = self.sections.0[place].boxed();
            section.arrange(self, floor).map(|()| self.sections.0[place] = section)
        })
    }
}
