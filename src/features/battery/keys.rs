//! The `[battery]` section.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::floor::{PortId, PortKind};
use crate::scenario::{
    Energy, FleetSettings, InputError, LONGEST_WAIT_S, Scenario, Types, all_within, refuse,
};

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BatterySettings {
    #[default(1500.0)]
    pub(crate) capacity_wh: f64,
    #[default(200.0)]
    pub(crate) unladen_w: f64,
    #[default(350.0)]
    pub(crate) laden_w: f64,
    #[default(20.0)]
    pub(crate) idle_w: f64,
    #[default(1500.0)]
    pub(crate) charge_w: f64,
    #[default(0.2)]
    pub(crate) charge_below: f64,
    #[default(0.8)]
    pub(crate) charge_to: f64,
    pub(crate) when_idle: bool,
    pub(crate) recall_from: Option<f64>,
    pub(crate) start_charge: Option<f64>,
    pub(crate) start_charging: Option<f64>,
    pub(crate) chargers: Option<usize>,
    pub(crate) swap_s: Option<f64>,
    /// By the name of a type.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) types: BTreeMap<String, OwnBattery>,
}

/// What is different about one type of robot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct OwnBattery {
    capacity_wh: Option<f64>,
    unladen_w: Option<f64>,
    laden_w: Option<f64>,
    idle_w: Option<f64>,
    pub(super) charge_w: Option<f64>,
    charge_below: Option<f64>,
    charge_to: Option<f64>,
    when_idle: Option<bool>,
    recall_from: Option<f64>,
    /// Those that are for this type, and for any other that names them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) chargers: Vec<String>,
}

impl BatterySettings {
    /// `table` is where its keys are.
    pub(super) fn check_figures(&self, table: &str) -> Result<(), InputError> {
        let numbers = [
            ("capacity_wh", Some(self.capacity_wh), 0.001..=1e7),
            ("unladen_w", Some(self.unladen_w), 0.0..=1e7),
            ("laden_w", Some(self.laden_w), 0.0..=1e7),
            ("idle_w", Some(self.idle_w), 0.0..=1e7),
            ("charge_w", Some(self.charge_w), 0.001..=1e9),
            ("charge_below", Some(self.charge_below), 0.0..=1.0),
            ("charge_to", Some(self.charge_to), 0.0..=1.0),
            ("recall_from", self.recall_from, 0.0..=1.0),
            ("start_charge", self.start_charge, 0.0..=1.0),
            ("start_charging", self.start_charging, 0.0..=1.0),
            ("chargers", self.chargers.map(|chargers| chargers as f64), 1.0..=1e6),
            ("swap_s", self.swap_s, 1.0..=LONGEST_WAIT_S),
        ];
        all_within(table, numbers)?;
        refuse(
            self.charge_to <= self.charge_below,
            &format!("{table}.charge_to"),
            &format!(
                "{table}.charge_to is {}, so a robot would leave the charger with no more than the {} at which it goes there",
                self.charge_to, self.charge_below
            ),
            "make battery.charge_to greater than battery.charge_below",
        )?;
        refuse(
            self.recall_from.is_some_and(|level| level <= self.charge_below),
            &format!("{table}.recall_from"),
            "a robot that is called back with so little charge would have to go and charge at once",
            "make battery.recall_from greater than battery.charge_below",
        )?;
        refuse(
            self.start_charge.is_some() && self.start_charging.is_some(),
            "battery.start_charging",
            "the charge at the start is given twice",
            "keep either battery.start_charge or battery.start_charging",
        )
    }

    fn own(&self, fleet: &FleetSettings, kind: u32) -> Option<(&String, &OwnBattery)> {
        self.types.iter().find(|(name, _)| fleet.types_named(&[name]).is_ok_and(|types| types.has(kind)))
    }

    pub(super) fn has_types(&self) -> bool {
        !self.types.is_empty()
    }

    /// With the type's own figures, and the key of the table that they are in.
    pub(super) fn of_type(&self, fleet: &FleetSettings, kind: u32) -> (Self, String) {
        let Some((name, own)) = self.own(fleet, kind) else { return (self.clone(), "battery".to_owned()) };
        let settings = Self {
            capacity_wh: own.capacity_wh.unwrap_or(self.capacity_wh),
            unladen_w: own.unladen_w.unwrap_or(self.unladen_w),
            laden_w: own.laden_w.unwrap_or(self.laden_w),
            idle_w: own.idle_w.unwrap_or(self.idle_w),
            charge_w: own.charge_w.unwrap_or(self.charge_w),
            charge_below: own.charge_below.unwrap_or(self.charge_below),
            charge_to: own.charge_to.unwrap_or(self.charge_to),
            when_idle: own.when_idle.unwrap_or(self.when_idle),
            recall_from: own.recall_from.or(self.recall_from),
            ..self.clone()
        };
        (settings, format!("battery.types.{name}"))
    }

    /// Those that a type names, or else those that none names. It uses only the ones that it can get to.
    pub(super) fn chargers_of(&self, Scenario { settings, floor, .. }: &Scenario, kind: u32) -> Vec<PortId> {
        let names = |own: &OwnBattery, port: PortId| {
            own.chargers.iter().any(|name| floor.port_named(name) == Some(port))
        };
        let is_its = |&port: &PortId| match self
            .own(&settings.fleet, kind)
            .filter(|(_, own)| !own.chargers.is_empty())
        {
            Some((_, own)) => names(own, port),
            None => !self.types.values().any(|own| names(own, port)),
        };
        let is_in_reach = |port: &PortId| !Types(floor.grid.closed_to(floor.ports[port.0].cell).0).has(kind);
        floor.ports_of(PortKind::Charging).filter(is_its).filter(is_in_reach).collect()
    }

    /// Where types differ, the least that any draws and the most that any is given.
    pub(super) fn draws(&self) -> Energy {
        let each = |of: fn(&OwnBattery) -> Option<f64>| self.types.values().filter_map(of);
        Energy {
            unladen_w: each(|own| own.unladen_w).fold(self.unladen_w, f64::min),
            laden_w: each(|own| own.laden_w).fold(self.laden_w, f64::min),
            idle_w: each(|own| own.idle_w).fold(self.idle_w, f64::min),
            charge_w: each(|own| own.charge_w).fold(self.charge_w, f64::max),
            is_pooled: self.types.values().all(|own| own.chargers.is_empty()),
            low_share: self.charge_below,
            may_run_flat: self.swap_s.is_some(),
            chargers_key: "battery.chargers",
            missing_start_key: self.start_charge.is_none().then_some("battery.start_charge"),
        }
    }
}
