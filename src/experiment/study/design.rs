//! What a study's runs have in common, and how each differs.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::lever::Pull;
use crate::formats::{Override, ScenarioFile};
use crate::scenario::{FleetSettings, InputError, LONGEST_S, Length, Lever, Scenario, Source};

/// Runs that prove too short are made longer so many times at most.
const MOST_LENGTHENINGS: usize = 2;

/// How many robots are of each type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Mix(pub(super) [usize; Self::MOST_TYPES]);

impl Mix {
    pub(super) const MOST_TYPES: usize = 8;

    pub(super) fn of(counts: &[usize]) -> Self {
        Self(std::array::from_fn(|kind| counts.get(kind).copied().unwrap_or(0)))
    }

    pub(super) fn robots(self) -> usize {
        self.0.iter().sum()
    }

    pub(super) fn with(mut self, kind: usize, robots: usize) -> Self {
        self.0[kind] = robots;
        self
    }
}

/// One run. Runs with the same `seed`, which counts from the scenario's own, meet the same orders.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub(super) robots: usize,
    /// With none, by the shares of the types.
    pub(super) mix: Option<Mix>,
    /// With none, as in the scenario.
    pub(super) chargers: Option<usize>,
    pub(super) lever: Option<Lever>,
    /// One of the design's `layouts`, in place of its file.
    pub(super) layout: Option<usize>,
    pub(super) seed: usize,
}

impl Trial {
    /// On the first seed, with no remedy.
    pub(super) fn of(robots: usize) -> Self {
        Self { robots, mix: None, chargers: None, lever: None, layout: None, seed: 0 }
    }

    pub(super) fn with(self, mix: Mix) -> Self {
        Self { robots: mix.robots(), mix: Some(mix), ..self }
    }

    pub(super) fn on(self, seeds: std::ops::Range<usize>) -> Vec<Self> {
        seeds.map(|seed| Self { seed, ..self }).collect()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Design {
    pub(super) file: ScenarioFile,
    pub(super) layouts: Vec<ScenarioFile>,
    /// Demand gives only the mix of trips, and work never runs out.
    pub(super) is_flat_out: bool,
    pub(super) warmup_s: f64,
    pub(super) duration_s: Option<f64>,
    /// The share of the fleet that is off duty to charge, once the pace is known.
    pub(super) start_charging: Option<f64>,
    pub(super) pull: Pull,
    pub(super) lengthenings: usize,
}

impl Design {
    pub(super) fn new(file: ScenarioFile, scenario: &Scenario) -> Self {
        let (warmup_s, duration_s) = (scenario.settings.warmup_s, scenario.settings.duration_s);
        Self {
            file: file.without_starts(),
            layouts: Vec::new(),
            is_flat_out: false,
            warmup_s,
            duration_s,
            start_charging: None,
            pull: Pull::default(),
            lengthenings: 0,
        }
    }

    /// `None` for runs that last until their list is done.
    pub(super) fn length(&self) -> Option<Length> {
        Some(Length { warmup_s: self.warmup_s, measured_s: self.duration_s? - self.warmup_s })
    }

    /// A warm-up that a flag gives is kept.
    pub(super) fn set_length(&mut self, length: Length) {
        if !self.file.is_overridden("warmup_s") {
            self.warmup_s = length.warmup_s.min(LONGEST_S / 2.0);
        }
        self.duration_s = Some((self.warmup_s + length.measured_s).min(LONGEST_S));
    }

    /// Returns whether it may.
    pub(super) fn lengthen(&mut self, length: Length) -> bool {
        let may = self.lengthenings < MOST_LENGTHENINGS && !self.file.is_overridden("duration_s");
        if may {
            self.set_length(length);
            self.lengthenings += 1;
        }
        may
    }

    /// What tells a trial's run from every other in the journal.
    pub(super) fn key(&self, Trial { robots, mix, chargers, lever, layout, seed }: Trial) -> usize {
        let parts = [
            (self.lengthenings, 2),
            (self.is_flat_out.into(), 1),
            (robots, 20),
            (chargers.unwrap_or(0), 20),
            (lever.map_or(0, |lever| lever as usize), 4),
            (seed, 10),
        ];
        let key = parts.into_iter().fold(0, |key, (part, bits)| key << bits | part);
        // A mix or a layout has more figures than a key has bits.
        let hashed = mix
            .map(|mix| FxBuildHasher.hash_one((key, mix)))
            .or(layout.map(|layout| FxBuildHasher.hash_one((layout, key))));
        hashed.map_or(key, |hash| hash as usize | 1 << (usize::BITS - 1))
    }

    pub(super) fn scenario(
        &self,
        Trial { robots, mix, chargers, lever, layout, seed }: Trial,
    ) -> Result<Scenario, InputError> {
        let settings = self.file.settings()?;
        let seed = settings.seed.wrapping_add(seed as u64) & i64::MAX as u64;
        let mut changes = vec![
            Override::new("fleet.robots", robots as i64, "the study's fleet"),
            Override::new("seed", seed as i64, "--seed"),
        ];
        changes.extend(mix.map(|mix| with_counts(&settings.fleet, &mix.0)));
        if let Some((energy, chargers)) = settings.energy().zip(chargers) {
            changes.push(Override::new(energy.chargers_key, chargers as i64, "--chargers"));
        }
        changes.extend(lever.map(|lever| self.pull.before_floor(lever, settings)).unwrap_or_default());
        let mut scenario =
            layout.map_or(&self.file, |layout| &self.layouts[layout]).clone().with(&changes)?.scenario()?;
        if scenario.is_endless() && !self.file.is_overridden("duration_s") {
            prepare_for_long_run(&mut scenario, self.start_charging);
        }
        (scenario.settings.warmup_s, scenario.settings.duration_s) = (self.warmup_s, self.duration_s);
        if self.is_flat_out {
            run_flat_out(&mut scenario);
        }
        lever.inspect(|&lever| self.pull.apply(lever, &mut scenario));
        Ok(scenario)
    }
}

/// The types with these numbers of robots, which are their shares in a fleet of another size.
pub(super) fn with_counts(fleet: &FleetSettings, counts: &[usize]) -> Override {
    let mut fleet = fleet.clone();
    fleet.set_counts(counts.iter().copied());
    Override::new(
        "fleet.types",
        toml::Value::try_from(fleet.types).expect("types are read from TOML"),
        "the study's fleet",
    )
}

/// The scenario's own duration is a shift, so a break that comes once in it comes in each.
fn prepare_for_long_run(Scenario { settings, .. }: &mut Scenario, start_charging: Option<f64>) {
    settings.sections.0.iter_mut().for_each(|section| section.start_steady(start_charging));
    let shift_s = settings.duration_s.unwrap_or(0.0);
    for rest in
        settings.ports.breaks.iter_mut().filter(|rest| rest.at_s < shift_s && rest.for_s + 1.0 <= shift_s)
    {
        rest.every_s.get_or_insert(shift_s);
    }
}

/// A list is released all at once, and random demand whenever a robot is free.
fn run_flat_out(scenario: &mut Scenario) {
    match scenario.settings.tasks.source {
        Source::Poisson => scenario.settings.tasks.source = Source::Saturated,
        Source::Table => {
            scenario.settings.tasks.source = Source::Saturated;
            scenario.flows.append(&mut scenario.own_flows);
        }
        Source::File => {
            Arc::make_mut(&mut scenario.orders).iter_mut().for_each(|order| order.released_s = 0.0)
        }
        _ => {}
    }
}
