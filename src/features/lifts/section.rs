//! What lifts mean to a scenario and to its studies.

use super::keys::LiftList;
use super::{laying, twin};
use crate::floor::{Drawing, Floor, name_key};
use crate::scenario::{Addition, InputError, Lever, Quickening, Scenario, Section, Settings, refuse};
use crate::words::percent;

const MOST_LIFTS: usize = 100;

impl Section for LiftList {
    fn name(&self) -> &'static str {
        "lifts"
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn check(&self, settings: &Settings) -> Result<(), InputError> {
        let fix = "add [[floor.levels]] with a name, a height_m and rows";
        refuse(
            settings.floor.levels.is_empty() && settings.floor.graph.is_none(),
            "lifts[0]",
            "there is a lift, and the floor has only one level",
            fix,
        )?;
        refuse(
            self.0.len() > MOST_LIFTS,
            "lifts",
            &format!("there are more than {MOST_LIFTS} lifts"),
            "study a part of the building",
        )?;
        let mut names = Vec::new();
        for (key, lift) in self.all() {
            lift.check(&key, settings.floor.graph.is_some())?;
            let name = lift.name_or(&key);
            refuse(
                names.contains(&name_key(&name)),
                &key,
                &format!("two lifts are called `{name}`"),
                "rename one",
            )?;
            names.push(name_key(&name));
        }
        Ok(())
    }

    fn connect(&self, settings: &Settings, drawing: &mut Drawing) -> Result<(), InputError> {
        laying::connect(self, settings, drawing)
    }

    fn arrange(&mut self, settings: &mut Settings, floor: &mut Floor) -> Result<(), InputError> {
        laying::close_levels(settings, &mut floor.grid)
    }

    fn remedy(&self, lever: Lever, quicker: Quickening) -> Option<String> {
        (lever == Lever::LiftSpeed)
            .then(|| format!("lifts that are {} quicker", percent(quicker.factor - 1.0)))
    }

    fn pull(&mut self, lever: Lever, Quickening { factor, .. }: Quickening) {
        for lift in self.0.iter_mut().filter(|_| lever == Lever::LiftSpeed) {
            (lift.speed_mps, lift.accel_mps2) = (lift.speed_mps * factor, lift.accel_mps2 * factor * factor);
            (lift.door_s, lift.transfer_s) = (lift.door_s / factor, lift.transfer_s / factor);
        }
    }

    fn addition(
        &self,
        lever: Lever,
        scenario: &Scenario,
        busiest: &[&str],
    ) -> Option<Result<Addition, String>> {
        (lever == Lever::Lift).then(|| twin::one_more(self, scenario, busiest))
    }
}
