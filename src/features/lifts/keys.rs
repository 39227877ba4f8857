//! The `[[lifts]]` sections.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::floor::Gait;
use crate::scenario::{InputError, LONGEST_WAIT_S, Xy, all_within, refuse};

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct LiftSettings {
    pub(super) name: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) stops: Vec<Xy>,
    #[default(1.0)]
    pub(super) speed_mps: f64,
    #[default(0.5)]
    pub(super) accel_mps2: f64,
    #[default(3.0)]
    pub(super) door_s: f64,
    #[default(5.0)]
    pub(super) transfer_s: f64,
    #[default(1)]
    pub(super) robots: u32,
    pub(super) control: Rule,
    pub(super) only: Option<Way>,
    pub(super) returns_to: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) closed_to: Vec<String>,
    pub(super) breakdowns_per_hour: f64,
    #[default(600.0)]
    pub(super) repair_s: f64,
    #[default(true)]
    pub(super) in_use: bool,
}

/// How a lift serves its calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Rule {
    /// The oldest call is next.
    #[default]
    InOrder,
    /// The car keeps its way while anyone ahead wants it, and stops for those who go that way.
    Collective,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Way {
    Down,
    Up,
}

impl LiftSettings {
    pub(super) fn gait(&self) -> Gait {
        Gait { speed: self.speed_mps, acceleration: self.accel_mps2, quarter_turn_s: 0.0 }
    }

    pub(super) fn name_or(&self, key: &str) -> String {
        self.name.clone().unwrap_or_else(|| key.to_owned())
    }

    pub(super) fn check(&self, key: &str, is_on_graph: bool) -> Result<(), InputError> {
        let numbers = [
            ("speed_mps", Some(self.speed_mps), 0.01..=100.0),
            ("accel_mps2", Some(self.accel_mps2), 0.01..=1000.0),
            ("door_s", Some(self.door_s), 0.0..=3600.0),
            ("transfer_s", Some(self.transfer_s), 0.0..=3600.0),
            ("robots", Some(self.robots.into()), 1.0..=50.0),
            ("breakdowns_per_hour", Some(self.breakdowns_per_hour), 0.0..=60.0),
            ("repair_s", Some(self.repair_s), 1.0..=LONGEST_WAIT_S),
        ];
        all_within(key, numbers)?;
        if is_on_graph {
            let cause = "a lift of a route graph has its stops in the graph's file";
            return refuse(
                !self.stops.is_empty() || self.name.is_none(),
                key,
                cause,
                "give it the name that it has there, and no stops",
            );
        }
        let fix = r#"give it the car's cell on each level, as stops = [[x, y], [x, y, "upper"]]"#;
        refuse(self.stops.len() < 2, key, "a lift needs two stops at least", fix)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct LiftList(pub(super) Vec<LiftSettings>);

impl LiftList {
    /// Each with its key.
    pub(super) fn all(&self) -> impl Iterator<Item = (String, &LiftSettings)> {
        self.0.iter().enumerate().map(|(number, lift)| (format!("lifts[{number}]"), lift))
    }

    /// The same, in the order of the floor's lifts.
    pub(super) fn in_use(&self) -> impl Iterator<Item = (String, &LiftSettings)> {
        self.all().filter(|(_, lift)| lift.in_use)
    }
}
