//! The `[battery]` section.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::longest_job::LongestJob;
use crate::scenario::{
    Course, Energy, HOUR_S, InputError, LONGEST_WAIT_S, Lever, Pace, Quickening, Scenario, Section, Settings,
    Turnover, all_within, refuse,
};

#[derive(Clone, Copy, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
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
}

impl BatterySettings {
    pub(super) fn draws(&self) -> Energy {
        let &Self { unladen_w, laden_w, idle_w, charge_w, .. } = self;
        Energy {
            unladen_w,
            laden_w,
            idle_w,
            charge_w,
            #[cfg(feature = "viewer")]
            low_share: self.charge_below,
            may_run_flat: self.swap_s.is_some(),
            chargers_key: "battery.chargers",
            missing_start_key: self.start_charge.is_none().then_some("battery.start_charge"),
        }
    }
}

impl Section for BatterySettings {
    fn name(&self) -> &'static str {
        "battery"
    }

    fn check(&self, _: &Settings) -> Result<(), InputError> {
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
        all_within("battery", numbers)?;
        refuse(
            self.charge_to <= self.charge_below,
            "battery.charge_to",
            &format!(
                "battery.charge_to is {}, so a robot would leave the charger with no more than the {} at which it goes there",
                self.charge_to, self.charge_below
            ),
            "make battery.charge_to greater than battery.charge_below",
        )?;
        refuse(
            self.recall_from.is_some_and(|level| level <= self.charge_below),
            "battery.recall_from",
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

    fn chargers(&self, drawn: usize) -> Result<usize, InputError> {
        let wanted = self.chargers.unwrap_or(drawn.max(1));
        let (key, cause) = match drawn {
            0 => ("battery", "robots have batteries, and the floor has no charger".to_owned()),
            _ => ("battery.chargers", format!("{wanted} chargers are to be used, and the floor has {drawn}")),
        };
        refuse(wanted > drawn, key, &cause, "draw chargers as `C`, or list them in ports.charging")
            .map(|()| wanted)
    }

    fn review(&self, scenario: &Scenario) -> Result<Option<String>, InputError> {
        let (needed_wh, charged_wh) =
            (LongestJob::of(scenario, self.draws()).energy_wh, self.charge_to * self.capacity_wh);
        let cause = format!(
            "the battery is too small for the longest trip: fetching a load, carrying it and reaching a charger may take \
             {needed_wh:.1} Wh, and a robot leaves the charger with {charged_wh:.1} Wh"
        );
        let fix = "raise battery.capacity_wh or battery.charge_to, or put the chargers nearer the work";
        refuse(needed_wh >= charged_wh, "battery.capacity_wh", &cause, fix).map(|()| None)
    }

    fn energy(&self) -> Option<Energy> {
        Some(self.draws())
    }

    /// Robots start at all stages of it, so one cycle leaves nothing of the start, even where chargers are too few.
    fn turnover(&self, _: &Scenario, pace: Pace) -> Option<Turnover> {
        let usable_j = (self.charge_to - self.charge_below) * self.capacity_wh * HOUR_S;
        let time_s = usable_j / pace.draw_w + usable_j / self.charge_w;
        Some(Turnover { what: "a battery cycle", time_s, course: Course::Cycle })
    }

    /// A fleet that did not start at all stages of its cycle would go to the chargers in waves for days, the same on every seed.
    fn start_steady(&mut self, charging: Option<f64>) {
        (self.start_charge, self.start_charging) = (None, charging);
    }

    fn remedy(&self, lever: Lever, quicker: Quickening) -> Option<String> {
        (lever == Lever::Charging).then(|| quicker.describe("charging", None, 0.0))
    }

    fn pull(&mut self, lever: Lever, quicker: Quickening) {
        if lever == Lever::Charging {
            self.charge_w *= quicker.factor;
        }
    }
}
