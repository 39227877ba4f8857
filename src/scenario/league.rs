//! The `[league]` section: the League of Robot Runners' rules of 2026, in ticks.

use serde::{Deserialize, Serialize};

use super::check::{LONGEST_WAIT_S, refuse, within};
use super::{InputError, Model, Settings, Source};

/// The start kit's: a second between plans, in ticks of 100 ms.
const PERIOD_TICKS: f64 = 10.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LeagueSettings {
    pub(crate) action_ticks: u32,
    pub(crate) delay_chance: f64,
    pub(crate) delay_events: DelayEvents,
    pub(crate) delay_ticks: [u32; 2],
    pub(crate) delay_lengths: DelayLengths,
    pub(crate) delay_mean_ratio: f64,
    pub(crate) delay_sd_ratio: f64,
    pub(crate) delays_from: Option<String>,
}

impl Default for LeagueSettings {
    fn default() -> Self {
        Self {
            action_ticks: 10,
            delay_chance: 0.0,
            delay_events: DelayEvents::Bernoulli,
            delay_ticks: [1, 1],
            delay_lengths: DelayLengths::Uniform,
            delay_mean_ratio: 0.5,
            delay_sd_ratio: 0.22,
            delays_from: None,
        }
    }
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

impl Settings {
    /// The time of a move on the grid.
    pub(crate) fn action_s(&self) -> f64 {
        self.league.as_ref().map_or(1.0, |league| league.action_ticks.into())
    }

    pub(super) fn settle_league(&mut self) {
        if self.tasks.source == Source::Lorr2026 {
            self.league.get_or_insert_default();
            self.planner.period_s.get_or_insert(PERIOD_TICKS);
        }
    }
}

pub(super) fn check(
    Settings { league, tasks, motion, ports, fleet, planner, .. }: &Settings,
) -> Result<(), InputError> {
    let Some(league) = league else { return Ok(()) };
    let [least, most] = league.delay_ticks.map(f64::from);
    let numbers = [
        ("action_ticks", league.action_ticks.into(), 1.0..=1000.0),
        ("delay_chance", league.delay_chance, 0.0..=1.0),
        ("delay_ticks", least, 1.0..=LONGEST_WAIT_S),
        ("delay_ticks", most, least..=LONGEST_WAIT_S),
        ("delay_mean_ratio", league.delay_mean_ratio, 0.0..=1.0),
        ("delay_sd_ratio", league.delay_sd_ratio, 0.0..=100.0),
    ];
    numbers
        .into_iter()
        .try_for_each(|(key, value, range)| within(&format!("league.{key}"), Some(value), &range))?;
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
            "fleet",
            fleet.delay_probability + fleet.breakdowns_per_hour > 0.0,
            "robots have the League's delays and no others",
            "use league.delay_chance",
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
