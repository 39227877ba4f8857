//! The `[fleet]` section, and which robot is of which type.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::Xy;

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FleetSettings {
    #[default(2)]
    pub(crate) robots: usize,
    #[default(0.25)]
    pub(crate) radius_m: f64,
    #[default(1.5)]
    pub(crate) unladen_mps: f64,
    #[default(1.0)]
    pub(crate) laden_mps: f64,
    pub(crate) accel_mps2: Option<f64>,
    pub(crate) turn_s: f64,
    pub(crate) delay_probability: f64,
    #[default(1.0)]
    pub(crate) delay_s: f64,
    pub(crate) breakdowns_per_hour: f64,
    #[default(60.0)]
    pub(crate) repair_s: f64,
    pub(crate) starts: Option<Vec<Xy>>,
    pub(crate) starts_file: Option<String>,
    pub(crate) types: Vec<RobotType>,
}

/// A kind of robot in a mixed fleet. What it leaves out is as in `[fleet]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RobotType {
    pub(crate) name: Option<String>,
    share: Option<f64>,
    radius_m: Option<f64>,
    unladen_mps: Option<f64>,
    laden_mps: Option<f64>,
    accel_mps2: Option<f64>,
    turn_s: Option<f64>,
}

/// A type with nothing left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Build {
    /// Its place in the list of types.
    pub(crate) kind: u32,
    pub(crate) share: f64,
    pub(crate) radius_m: f64,
    pub(crate) unladen_mps: f64,
    pub(crate) laden_mps: f64,
    pub(crate) accel_mps2: Option<f64>,
    pub(crate) turn_s: f64,
}

impl FleetSettings {
    pub(super) fn build_of(&self, kind: &RobotType) -> Build {
        Build {
            kind: 0,
            share: kind.share.unwrap_or(1.0),
            radius_m: kind.radius_m.unwrap_or(self.radius_m),
            unladen_mps: kind.unladen_mps.unwrap_or(self.unladen_mps),
            laden_mps: kind.laden_mps.unwrap_or(self.laden_mps),
            accel_mps2: kind.accel_mps2.or(self.accel_mps2),
            turn_s: kind.turn_s.unwrap_or(self.turn_s),
        }
    }

    /// Makes every robot do all that it does in less time, by this factor.
    pub(crate) fn quicken(&mut self, factor: f64) {
        let mut speeds = vec![&mut self.unladen_mps, &mut self.laden_mps];
        let (mut accelerations, mut turns) = (Vec::from_iter(&mut self.accel_mps2), vec![&mut self.turn_s]);
        for kind in &mut self.types {
            speeds.extend(kind.unladen_mps.iter_mut().chain(&mut kind.laden_mps));
            accelerations.extend(&mut kind.accel_mps2);
            turns.extend(&mut kind.turn_s);
        }
        speeds.into_iter().for_each(|speed| *speed *= factor);
        accelerations.into_iter().for_each(|acceleration| *acceleration *= factor * factor);
        turns.into_iter().for_each(|turn_s| *turn_s /= factor);
    }

    /// At least one.
    pub(crate) fn builds(&self) -> Vec<Build> {
        let plain = self.types.is_empty().then(RobotType::default);
        self.types
            .iter()
            .chain(&plain)
            .zip(0..)
            .map(|(own, kind)| Build { kind, ..self.build_of(own) })
            .collect()
    }

    /// How many of a fleet of `robots` are of each type, by its name or else its key.
    pub(crate) fn counts(&self, robots: usize) -> BTreeMap<String, usize> {
        let name = |kind: u32| match self.types.get(kind as usize) {
            Some(RobotType { name, .. }) => name.clone().unwrap_or_else(|| format!("types[{kind}]")),
            None => "robot".to_owned(),
        };
        let mut counts: BTreeMap<String, usize> =
            self.builds().iter().map(|build| (name(build.kind), 0)).collect();
        Self { robots, ..self.clone() }
            .roster()
            .for_each(|build| *counts.entry(name(build.kind)).or_default() += 1);
        counts
    }

    /// Each robot's build. The next robot is of the type that is furthest below its share.
    pub(crate) fn roster(&self) -> impl Iterator<Item = Build> {
        let builds = self.builds();
        let mut counts = vec![0.0; builds.len()];
        (0..self.robots).filter_map(move |_| {
            let fullness = |kind: usize| (counts[kind] + 0.5) / builds[kind].share;
            let kind = (0..builds.len()).min_by(|&a, &b| fullness(a).total_cmp(&fullness(b)))?;
            counts[kind] += 1.0;
            Some(builds[kind])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_that_add_up_to_the_fleet_are_counts() {
        let fleet: FleetSettings =
            toml::from_str("robots = 10\ntypes = [{ share = 7 }, { share = 3, laden_mps = 2 }]").unwrap();
        assert_eq!(fleet.roster().filter(|build| build.laden_mps == 2.0).count(), 3);
    }
}
