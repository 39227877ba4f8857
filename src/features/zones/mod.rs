//! Zones: areas with a speed limit, a door or a cap, or that are closed to a type of robot.
//!
//! They become rules of the floor's cells, which planners and controllers heed without knowing where they came from.

mod keys;
mod laying;

use serde::{Deserialize, Serialize};

use self::keys::key_of;
pub(crate) use self::keys::{Area, ZoneSettings};
use super::feature::{Feature, SectionKeys};
use crate::floor::Drawing;
use crate::scenario::{InputError, Lever, Quickening, Scenario, Section, Settings};
use crate::words::percent;

pub(super) const FEATURE: Feature = Feature {
    keys: SectionKeys::of::<ZoneList>("zones", &[]),
    assumptions: |scenario| {
        vec![("Zones", of(&scenario.settings).iter().map(ZoneSettings::label).collect::<Vec<_>>().join("; "))]
    },
    ..Feature::NONE
};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
struct ZoneList(Vec<ZoneSettings>);

pub(crate) fn of(settings: &Settings) -> &[ZoneSettings] {
    settings.section::<ZoneList>().map_or(&[], |zones| &zones.0)
}

impl Section for ZoneList {
    fn name(&self) -> &'static str {
        "zones"
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn check(&self, _: &Settings) -> Result<(), InputError> {
        self.0.iter().enumerate().try_for_each(|(number, zone)| zone.check(&key_of(number)))
    }

    fn lay(&self, settings: &Settings, drawing: &mut Drawing) -> Result<(), InputError> {
        laying::lay(&self.0, settings, drawing)
    }

    fn review(&self, scenario: &Scenario) -> Result<Option<String>, InputError> {
        laying::check_meeting_places(&scenario.settings, &scenario.floor.grid).map(|()| None)
    }

    fn remedy(&self, lever: Lever, quicker: Quickening) -> Option<String> {
        let has_cap = self.0.iter().any(|zone| zone.max_robots.is_some());
        let words = match self.0.iter().any(ZoneSettings::takes_time) {
            true => Some(format!("zones that are {} quicker", percent(quicker.factor - 1.0))),
            false => has_cap.then(|| "zones that admit more robots".to_owned()),
        };
        words.filter(|_| lever == Lever::Zone)
    }

    /// One that takes time takes less, and one that only has a cap admits more.
    fn pull(&mut self, lever: Lever, Quickening { factor, .. }: Quickening) {
        for zone in self.0.iter_mut().filter(|_| lever == Lever::Zone) {
            if !zone.takes_time() {
                zone.max_robots =
                    zone.max_robots.map(|most| (most + 1).max((f64::from(most) * factor).round() as u32));
            }
            zone.speed_mps = zone.speed_mps.map(|speed_mps| speed_mps * factor);
            zone.speed_share = zone.speed_share.map(|share| (share * factor).min(1.0));
            zone.open_s = zone.open_s.map(|open_s| open_s / factor);
        }
    }
}
