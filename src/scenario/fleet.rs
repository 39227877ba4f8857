//! The `[fleet]` section, and which robot is of which type.

use std::collections::BTreeMap;
use std::ops::{AddAssign, BitAnd};

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::body::BodyKeys;
use super::{InputError, Xy, refuse, suggest};
use crate::floor::name_key;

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
    length_m: Option<f64>,
    width_m: Option<f64>,
    pivot_m: Option<f64>,
    laden_length_m: Option<f64>,
    laden_width_m: Option<f64>,
    trailer_m: Option<f64>,
    gap_m: Option<f64>,
    reverse_mps: Option<f64>,
    turns_on_spot: Option<bool>,
    pub(crate) factsheet: Option<String>,
    pub(crate) capacity: Option<u8>,
    pub(crate) delay_probability: f64,
    #[default(1.0)]
    pub(crate) delay_s: f64,
    pub(crate) breakdowns_per_hour: f64,
    #[default(60.0)]
    pub(crate) repair_s: f64,
    pub(crate) starts: Option<Vec<Xy>>,
    pub(crate) starts_file: Option<String>,
    pub(crate) start_nodes: Option<Vec<String>>,
    pub(crate) types: Vec<RobotType>,
}

/// A kind of robot in a mixed fleet. What it leaves out is as in `[fleet]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RobotType {
    pub(crate) name: Option<String>,
    share: Option<f64>,
    robots: Option<usize>,
    radius_m: Option<f64>,
    unladen_mps: Option<f64>,
    laden_mps: Option<f64>,
    accel_mps2: Option<f64>,
    turn_s: Option<f64>,
    length_m: Option<f64>,
    width_m: Option<f64>,
    pivot_m: Option<f64>,
    laden_length_m: Option<f64>,
    laden_width_m: Option<f64>,
    trailer_m: Option<f64>,
    gap_m: Option<f64>,
    reverse_mps: Option<f64>,
    turns_on_spot: Option<bool>,
    pub(crate) factsheet: Option<String>,
    capacity: Option<u8>,
    cost: Option<f64>,
    pub(crate) load_s: Option<f64>,
    pub(crate) unload_s: Option<f64>,
    pub(crate) handling_s: Option<f64>,
    /// That on which it works, if no lift takes it to the ground.
    pub(crate) level: Option<String>,
}

/// A set of types, with a bit for each of the first. The last bit stands for any further ones too.
#[derive(Clone, Copy, Debug, SmartDefault, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Types(#[default(u32::MAX)] pub(crate) u32);

impl Types {
    pub(crate) const ALL: Self = Self(u32::MAX);

    pub(crate) fn only(kind: u32) -> Self {
        Self(1 << kind.min(u32::BITS - 1))
    }

    pub(crate) fn has(self, kind: u32) -> bool {
        self.meets(Self::only(kind))
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitAnd for Types {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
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
    pub(crate) body: BodyKeys,
    /// In loads.
    pub(crate) capacity: u8,
    pub(crate) cost: Option<f64>,
    /// In place of the usual times, at a port or at the stock.
    pub(crate) load_s: Option<f64>,
    pub(crate) unload_s: Option<f64>,
    pub(crate) handling_s: Option<f64>,
}

/// What a supplier states of a vehicle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figures {
    /// Its length and its width.
    pub(crate) size_m: [f64; 2],
    pub(crate) pivot_m: Option<f64>,
    pub(crate) speed_mps: Option<f64>,
    pub(crate) accel_mps2: Option<f64>,
    pub(crate) turn_s: Option<f64>,
}

impl RobotType {
    /// Takes the figures for which it has no key.
    pub(crate) fn adopt(&mut self, Figures { size_m, pivot_m, speed_mps, accel_mps2, turn_s }: Figures) {
        let keys = [
            (&mut self.length_m, Some(size_m[0])),
            (&mut self.width_m, Some(size_m[1])),
            (&mut self.pivot_m, pivot_m),
            (&mut self.unladen_mps, speed_mps),
            (&mut self.laden_mps, speed_mps),
            (&mut self.accel_mps2, accel_mps2),
            (&mut self.turn_s, turn_s),
        ];
        keys.into_iter().for_each(|(key, figure)| *key = key.or(figure));
    }
}

impl FleetSettings {
    /// The same, where `has` tells whether a key with a default is given.
    pub(crate) fn adopt(
        &mut self,
        Figures { size_m, pivot_m, speed_mps, accel_mps2, turn_s }: Figures,
        has: impl Fn(&str) -> bool,
    ) {
        let keys = [
            (&mut self.length_m, Some(size_m[0])),
            (&mut self.width_m, Some(size_m[1])),
            (&mut self.pivot_m, pivot_m),
            (&mut self.accel_mps2, accel_mps2),
        ];
        keys.into_iter().for_each(|(key, figure)| *key = key.or(figure));
        for (name, key, figure) in [
            ("unladen_mps", &mut self.unladen_mps, speed_mps),
            ("laden_mps", &mut self.laden_mps, speed_mps),
            ("turn_s", &mut self.turn_s, turn_s),
        ] {
            *key = figure.filter(|_| !has(name)).unwrap_or(*key);
        }
    }

    pub(super) fn build_of(&self, kind: &RobotType) -> Build {
        // A type with a radius of its own is a disc, whatever the others are.
        let inherited = |size_m: Option<f64>| size_m.filter(|_| kind.radius_m.is_none());
        let body = BodyKeys {
            length_m: kind.length_m.or(inherited(self.length_m)),
            width_m: kind.width_m.or(inherited(self.width_m)),
            pivot_m: kind.pivot_m.or(inherited(self.pivot_m)),
            laden_length_m: kind.laden_length_m.or(inherited(self.laden_length_m)),
            laden_width_m: kind.laden_width_m.or(inherited(self.laden_width_m)),
            trailer_m: kind.trailer_m.or(self.trailer_m),
            gap_m: kind.gap_m.or(self.gap_m),
            reverse_mps: kind.reverse_mps.or(self.reverse_mps),
            turns_on_spot: kind.turns_on_spot.or(self.turns_on_spot),
        };
        Build {
            kind: 0,
            share: kind.robots.map(|robots| robots as f64).or(kind.share).unwrap_or(1.0),
            radius_m: body.width_m.map_or(kind.radius_m.unwrap_or(self.radius_m), |width_m| width_m / 2.0),
            body,
            unladen_mps: kind.unladen_mps.unwrap_or(self.unladen_mps),
            laden_mps: kind.laden_mps.unwrap_or(self.laden_mps),
            accel_mps2: kind.accel_mps2.or(self.accel_mps2),
            turn_s: kind.turn_s.unwrap_or(self.turn_s),
            capacity: kind.capacity.or(self.capacity).unwrap_or(1),
            cost: kind.cost,
            load_s: kind.load_s,
            unload_s: kind.unload_s,
            handling_s: kind.handling_s,
        }
    }

    /// Makes every robot do all that it does in less time, by this factor.
    pub(crate) fn quicken(&mut self, factor: f64) {
        let mut speeds = vec![&mut self.unladen_mps, &mut self.laden_mps];
        speeds.extend(&mut self.reverse_mps);
        let (mut accelerations, mut turns) = (Vec::from_iter(&mut self.accel_mps2), vec![&mut self.turn_s]);
        for kind in &mut self.types {
            speeds
                .extend(kind.unladen_mps.iter_mut().chain(&mut kind.laden_mps).chain(&mut kind.reverse_mps));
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

    /// The user's, or else its key.
    pub(crate) fn name_of(&self, kind: u32) -> String {
        match self.types.get(kind as usize) {
            Some(RobotType { name, .. }) => name.clone().unwrap_or_else(|| format!("types[{kind}]")),
            None => "robot".to_owned(),
        }
    }

    pub(crate) fn names(&self) -> Vec<String> {
        (0..self.types.len().max(1) as u32).map(|kind| self.name_of(kind)).collect()
    }

    /// How many of a fleet of `robots` are of each type.
    pub(crate) fn counts(&self, robots: usize) -> Vec<usize> {
        let mut counts = vec![0; self.types.len().max(1)];
        Self { robots, ..self.clone() }.roster().for_each(|build| counts[build.kind as usize] += 1);
        counts
    }

    /// A figure for each type, by its name.
    pub(crate) fn by_name<T: Default + AddAssign>(
        &self,
        figures: impl IntoIterator<Item = T>,
    ) -> BTreeMap<String, T> {
        let mut named: BTreeMap<String, T> = BTreeMap::new();
        (0..).zip(figures).for_each(|(kind, figure)| *named.entry(self.name_of(kind)).or_default() += figure);
        named
    }

    /// The sum of the types' own numbers of robots, if they have any.
    pub(crate) fn counted(&self) -> Option<usize> {
        self.types.iter().filter_map(|kind| kind.robots).reduce(usize::saturating_add)
    }

    /// Gives each type its own number of robots.
    pub(crate) fn set_counts(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.types
            .iter_mut()
            .zip(counts)
            .for_each(|(kind, robots)| (kind.robots, kind.share) = (Some(robots), None));
    }

    pub(super) fn check_counts(&self) -> Result<(), InputError> {
        let Some(total) = self.counted() else { return Ok(()) };
        let odd = self.types.iter().position(|kind| kind.robots.is_none() || kind.share.is_some());
        let key = format!("fleet.types[{}]", odd.unwrap_or(0));
        let cause = "some types have a number of robots, and this one has a share or nothing";
        refuse(odd.is_some(), &key, cause, "give every type `robots`, or every type a `share`")?;
        refuse(total == 0, &key, "no type has any robot", "give one of them a number above 0")
    }

    /// The types with these names.
    pub(crate) fn types_named(&self, wanted: &[impl AsRef<str>]) -> Result<Types, InputError> {
        let names = || self.types.iter().map(|kind| kind.name.as_deref().unwrap_or_default());
        let bit = |name: &str| {
            let unknown = format!("there is no robot type `{name}`");
            let (cause, fix) = match names().position(|known| name_key(known) == name_key(name)) {
                Some(kind) if kind < u32::BITS as usize => return Ok(1 << kind),
                Some(_) => (
                    format!("`{name}` is not among the first {} types", u32::BITS),
                    "list it sooner".to_owned(),
                ),
                None if names().all(str::is_empty) => {
                    (unknown, "give a name to one of [[fleet.types]]".to_owned())
                }
                None => (unknown, suggest(name, names())),
            };
            Err(InputError::new(cause, fix))
        };
        wanted.iter().try_fold(0, |types, name| Ok(types | bit(name.as_ref())?)).map(Types)
    }

    /// The same, where naming none allows all.
    pub(crate) fn types_allowed(&self, wanted: &[impl AsRef<str>]) -> Result<Types, InputError> {
        if wanted.is_empty() { Ok(Types::ALL) } else { self.types_named(wanted) }
    }

    /// Whether any type carries several loads.
    pub(crate) fn carries_several(&self) -> bool {
        self.builds().iter().any(|build| build.capacity > 1)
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
