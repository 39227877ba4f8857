//! What batteries mean to a scenario and to its studies.

use super::keys::BatterySettings;
use super::longest_job::LongestJob;
use crate::floor::PortKind;
use crate::scenario::{
    Build, Course, Energy, HOUR_S, InputError, Lever, Pace, Quickening, Scenario, Section, Settings,
    Turnover, refuse, suggest,
};

impl Section for BatterySettings {
    fn name(&self) -> &'static str {
        "battery"
    }

    fn check(&self, Settings { fleet, .. }: &Settings) -> Result<(), InputError> {
        self.check_figures("battery")?;
        for name in self.types.keys() {
            let named = fleet
                .types_named(&[name])
                .map_err(|error| error.about_key(&format!("battery.types.{name}")))?;
            let (settings, key) = self.of_type(fleet, named.0.trailing_zeros());
            settings.check_figures(&key)?;
        }
        Ok(())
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

    fn review(
        &self,
        scenario @ Scenario { settings, floor, .. }: &Scenario,
    ) -> Result<Option<String>, InputError> {
        for (name, charger) in
            self.types.iter().flat_map(|(name, own)| own.chargers.iter().map(move |charger| (name, charger)))
        {
            let chargers = floor.ports_of(PortKind::Charging).map(|port| floor.port_name(port));
            let is_known = floor.port_named(charger).is_some_and(|port| floor.ports[port.0].is_charger());
            refuse(
                !is_known,
                &format!("battery.types.{name}.chargers"),
                &format!("there is no charger `{charger}` in use"),
                &suggest(charger, chargers),
            )?;
        }
        for Build { kind, .. } in settings.fleet.builds() {
            let (own, table) = self.of_type(&settings.fleet, kind);
            let cause = format!(
                "the type `{}` has no charger: each is another type's, is closed to it, or is where it cannot get to and away again",
                settings.fleet.name_of(kind)
            );
            refuse(
                self.chargers_of(scenario, kind).is_empty(),
                &table,
                &cause,
                "leave it a way to one, or add one",
            )?;
            let (needed_wh, charged_wh) =
                (LongestJob::of(scenario, &own, kind).energy_wh, own.charge_to * own.capacity_wh);
            let cause = format!(
                "the battery is too small for the longest trip: fetching a load, carrying it and reaching a charger may take \
                 {needed_wh:.1} Wh, and a robot leaves the charger with {charged_wh:.1} Wh"
            );
            let fix = format!(
                "raise {table}.capacity_wh or {table}.charge_to, or put the chargers nearer the work"
            );
            refuse(needed_wh >= charged_wh, &format!("{table}.capacity_wh"), &cause, &fix)?;
        }
        Ok(None)
    }

    fn energy(&self) -> Option<Energy> {
        Some(self.draws())
    }

    /// Robots start at all stages of it, so one cycle leaves nothing of the start, even where chargers are too few.
    fn turnover(&self, Scenario { settings, .. }: &Scenario, pace: Pace) -> Option<Turnover> {
        let cycle_s = |build: Build| {
            let (own, _) = self.of_type(&settings.fleet, build.kind);
            let usable_j = (own.charge_to - own.charge_below) * own.capacity_wh * HOUR_S;
            usable_j / pace.draw_w + usable_j / own.charge_w
        };
        let time_s = settings.fleet.builds().into_iter().map(cycle_s).fold(0.0, f64::max);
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
            let own = self.types.values_mut().filter_map(|own| own.charge_w.as_mut());
            own.chain([&mut self.charge_w]).for_each(|charge_w| *charge_w *= quicker.factor);
        }
    }
}
