//! The `[league]` section: the League of Robot Runners' rules of 2026, in ticks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::scenario::{InputError, LONGEST_WAIT_S, Model, Section, Settings, Source, all_within, refuse};

/// The start kit's: a second between plans, in ticks of 100 ms.
const PERIOD_TICKS: f64 = 10.0;

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LeagueSettings {
    #[default(10)]
    pub(crate) action_ticks: u32,
    pub(crate) delay_chance: f64,
    #[default(DelayEvents::Bernoulli)]
    pub(crate) delay_events: DelayEvents,
    #[default([1, 1])]
    pub(crate) delay_ticks: [u32; 2],
    #[default(DelayLengths::Uniform)]
    pub(crate) delay_lengths: DelayLengths,
    #[default(0.5)]
    pub(crate) delay_mean_ratio: f64,
    #[default(0.22)]
    pub(crate) delay_sd_ratio: f64,
    pub(crate) delays_from: Option<String>,
    /// Those of that file, in order, once it is read.
    #[serde(skip)]
    pub(crate) delays: Option<Arc<[RecordedDelay]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DelayEvents {
    Bernoulli,
    Poisson,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DelayLengths {
    Uniform,
    Gaussian,
}

/// A delay in a result file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RecordedDelay {
    pub(crate) start: u64,
    pub(crate) robot: usize,
    pub(crate) ticks: u32,
}

pub(super) fn imply(settings: &mut Settings) {
    if settings.tasks.source == Source::Lorr2026 {
        settings.imply::<LeagueSettings>();
        settings.planner.period_s.get_or_insert(PERIOD_TICKS);
    }
}

impl Section for LeagueSettings {
    fn name(&self) -> &'static str {
        "league"
    }

    fn check(&self, settings: &Settings) -> Result<(), InputError> {
        let Settings { tasks, motion, ports, planner, .. } = settings;
        let [least, most] = self.delay_ticks.map(f64::from);
        let numbers = [
            ("action_ticks", Some(self.action_ticks.into()), 1.0..=1000.0),
            ("delay_chance", Some(self.delay_chance), 0.0..=1.0),
            ("delay_ticks", Some(least), 1.0..=LONGEST_WAIT_S),
            ("delay_ticks", Some(most), least..=LONGEST_WAIT_S),
            ("delay_mean_ratio", Some(self.delay_mean_ratio), 0.0..=1.0),
            ("delay_sd_ratio", Some(self.delay_sd_ratio), 0.0..=100.0),
        ];
        all_within("league", numbers)?;
        refuse(
            tasks.source != Source::Lorr2026,
            "league",
            "[league] belongs to the League's rules of 2026",
            "set tasks.source = \"lorr-2026\", or remove it",
        )?;
        let departures = [
            (
                "motion",
                motion.model != Model::Grid || !motion.turning || motion.pass_through,
                "robots are on the grid, turn, and are in each other's way",
                "set motion.model = \"grid\" and motion.turning = true",
            ),
            (
                "ports",
                ports.load_s + ports.unload_s > 0.0 || !ports.times.is_empty(),
                "an errand takes no time",
                "set ports.load_s and ports.unload_s to 0",
            ),
            (
                "planner.period_s",
                planner.period_s.is_some_and(|period_s| period_s.fract() > 0.0),
                "the period is a whole number of ticks",
                "give the kit's time between plans over 100 ms, such as 30 for 3 s",
            ),
        ];
        departures.into_iter().try_for_each(|(key, departs, rule, fix)| {
            refuse(departs, key, &format!("under the rules of 2026, {rule}"), fix)
        })
    }

    fn move_s(&self) -> Option<f64> {
        Some(self.action_ticks.into())
    }
}
