//! Ports' own times, and their breaks.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::limits::LONGEST_WAIT_S;
use super::{
    Counted, Course, InputError, LONGEST_S, PortSettings, Scenario, Turnover, port_named, refuse, stop_named,
    within,
};
use crate::floor::{Floor, PortId, PortKind};

/// An entry of `ports.times`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "write seconds, or a distribution: exponential with mean_s, lognormal with mean_s and sd_s, uniform with \
                 min_s and max_s, or triangular with min_s, mode_s and max_s"
)]
pub(crate) enum PortTime {
    Fixed(f64),
    Drawn(Distribution),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "distribution", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Distribution {
    Exponential { mean_s: f64 },
    Lognormal { mean_s: f64, sd_s: f64 },
    Uniform { min_s: f64, max_s: f64 },
    Triangular { min_s: f64, mode_s: f64, max_s: f64 },
}

impl PortTime {
    /// From two independent numbers, each uniform from 0 to just under 1.
    pub(crate) fn draw_s(self, [u, v]: [f64; 2]) -> f64 {
        let distribution = match self {
            Self::Fixed(time_s) => return time_s,
            Self::Drawn(distribution) => distribution,
        };
        let time_s = match distribution {
            Distribution::Exponential { mean_s } => -mean_s * (1.0 - u).ln(),
            Distribution::Lognormal { mean_s, sd_s } => {
                let (variance, normal) =
                    ((sd_s / mean_s).powi(2).ln_1p(), (-2.0 * (1.0 - u).ln()).sqrt() * (TAU * v).cos());
                mean_s * (variance.sqrt() * normal - variance / 2.0).exp()
            }
            Distribution::Uniform { min_s, max_s } => min_s + u * (max_s - min_s),
            Distribution::Triangular { min_s, mode_s, max_s } => match u * (max_s - min_s) < mode_s - min_s {
                true => min_s + (u * (max_s - min_s) * (mode_s - min_s)).sqrt(),
                false => max_s - ((1.0 - u) * (max_s - min_s) * (max_s - mode_s)).sqrt(),
            },
        };
        time_s.clamp(0.001, LONGEST_WAIT_S)
    }

    pub(super) fn mean_s(self) -> f64 {
        match self {
            Self::Fixed(mean_s)
            | Self::Drawn(Distribution::Exponential { mean_s } | Distribution::Lognormal { mean_s, .. }) => {
                mean_s
            }
            Self::Drawn(Distribution::Uniform { min_s, max_s }) => min_s.midpoint(max_s),
            Self::Drawn(Distribution::Triangular { min_s, mode_s, max_s }) => (min_s + mode_s + max_s) / 3.0,
        }
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.figures().into_iter().for_each(|time_s| *time_s *= factor);
        self
    }

    fn figures(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Fixed(time_s) | Self::Drawn(Distribution::Exponential { mean_s: time_s }) => vec![time_s],
            Self::Drawn(Distribution::Lognormal { mean_s, sd_s }) => vec![mean_s, sd_s],
            Self::Drawn(Distribution::Uniform { min_s, max_s }) => vec![min_s, max_s],
            Self::Drawn(Distribution::Triangular { min_s, mode_s, max_s }) => vec![min_s, mode_s, max_s],
        }
    }

    fn check(mut self, key: &str) -> Result<(), InputError> {
        let is_bounded =
            matches!(self, Self::Drawn(Distribution::Uniform { .. } | Distribution::Triangular { .. }));
        let least_s = if is_bounded || matches!(self, Self::Fixed(_)) { 0.0 } else { 0.001 };
        let figures: Vec<f64> = self.figures().into_iter().map(|time_s| *time_s).collect();
        figures.iter().try_for_each(|&time_s| within(key, Some(time_s), &(least_s..=LONGEST_WAIT_S)))?;
        let cause = format!("the times of {key} are out of order");
        refuse(is_bounded && !figures.is_sorted(), key, &cause, "make min_s the least and max_s the greatest")
    }
}

/// An entry of `ports.breaks`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BreakSettings {
    /// All, if none is named.
    #[serde(default)]
    pub(crate) ports: Vec<String>,
    pub(crate) at_s: f64,
    pub(crate) for_s: f64,
    pub(crate) every_s: Option<f64>,
}

impl BreakSettings {
    /// When it ends, if it is on.
    pub(crate) fn end_s(&self, now_s: f64) -> Option<f64> {
        let since_s = Some(now_s - self.at_s).filter(|&since_s| since_s >= 0.0)?;
        let into_s = self.every_s.map_or(since_s, |every_s| since_s % every_s);
        (into_s < self.for_s).then_some(now_s - into_s + self.for_s)
    }

    /// Its time in all, up to a moment.
    fn taken_by_s(&self, now_s: f64) -> f64 {
        let since_s = (now_s - self.at_s).max(0.0);
        let rounds = self.every_s.map_or(0.0, |every_s| (since_s / every_s).floor());
        rounds * self.for_s + (since_s - rounds * self.every_s.unwrap_or(0.0)).min(self.for_s)
    }

    /// When it next begins, if ever.
    pub(crate) fn next_s(&self, now_s: f64) -> f64 {
        match self.every_s {
            _ if now_s < self.at_s => self.at_s,
            Some(every_s) => now_s + every_s - (now_s - self.at_s) % every_s,
            None => f64::INFINITY,
        }
    }

    pub(super) fn turnover(&self) -> Option<Turnover> {
        Some(Turnover { what: "a round of work and break", time_s: self.every_s?, course: Course::Clockwork })
    }

    /// Returns the ports that take it.
    pub(crate) fn check(&self, key: &str, floor: &Floor) -> Result<Vec<PortId>, InputError> {
        within(&format!("{key}.at_s"), Some(self.at_s), &(0.0..=LONGEST_S))?;
        within(&format!("{key}.for_s"), Some(self.for_s), &(1.0..=7.0 * LONGEST_WAIT_S))?;
        within(&format!("{key}.every_s"), self.every_s, &(self.for_s + 1.0..=LONGEST_S))?;
        self.ports_on(floor).map_err(|error| error.about_key(key))
    }

    fn ports_on(&self, floor: &Floor) -> Result<Vec<PortId>, InputError> {
        if self.ports.is_empty() {
            return Ok(floor.port_ids().filter(|port| !floor.ports[port.0].is_charger()).collect());
        }
        Ok(self.ports.iter().map(|name| ports_called(floor, name)).collect::<Result<Vec<_>, _>>()?.concat())
    }
}

impl Scenario {
    /// By port, the breaks that it takes.
    pub(crate) fn breaks_by_port(&self) -> Vec<Vec<BreakSettings>> {
        let mut by_port = vec![Vec::new(); self.floor.ports.len()];
        for rest in &self.settings.ports.breaks {
            for port in rest.ports_on(&self.floor).unwrap_or_default() {
                by_port[port.0].push(rest.clone());
            }
        }
        by_port
    }

    /// Whether no order can be done in a break.
    pub(crate) fn stops_all_work(&self, rest: &BreakSettings) -> bool {
        let resting = rest.ports_on(&self.floor).unwrap_or_default();
        let [loading, unloading] =
            PortKind::ALL.map(|kind| self.floor.ports_of(kind).all(|port| resting.contains(&port)));
        match self.settings.stock().map(|stock| stock.counted) {
            Some(Counted::Pallets) => loading && unloading,
            Some(Counted::Units) => unloading,
            None => self.floor.has_ports() && (loading || unloading),
        }
    }

    /// Of such breaks, the one that takes most of a span of time: its share of the span, and its length.
    pub(crate) fn main_closure(&self, [from_s, until_s]: [f64; 2]) -> Option<[f64; 2]> {
        let closures = self.settings.ports.breaks.iter().filter(|rest| self.stops_all_work(rest));
        let share =
            |rest: &BreakSettings| (rest.taken_by_s(until_s) - rest.taken_by_s(from_s)) / (until_s - from_s);
        closures.map(|rest| [share(rest), rest.for_s]).max_by(|a, b| a[0].total_cmp(&b[0]))
    }

    pub(crate) fn own_time(&self, port: PortId) -> Option<PortTime> {
        *self.port_times.get(port.0)?
    }
}

/// Of a port that takes these breaks, at most. They may overlap, so only the longest counts.
pub(super) fn share_at_work(breaks: &[BreakSettings]) -> f64 {
    1.0 - breaks.iter().filter_map(|rest| Some(rest.for_s / rest.every_s?)).fold(0.0, f64::max)
}

/// A port by its name, or all of a kind by `loading` or `unloading`.
fn ports_called(floor: &Floor, name: &str) -> Result<Vec<PortId>, InputError> {
    let kind = PortKind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name));
    match kind.filter(|_| floor.port_named(name).is_none()) {
        Some(kind) => Ok(floor.ports_of(kind).collect()),
        None => stop_named(floor, name).and_then(|_| Ok(vec![port_named(floor, name)?])),
    }
}

/// By port; empty if none has a time of its own. Checks the breaks too.
pub(super) fn port_times(
    settings: &PortSettings,
    floor: &Floor,
) -> Result<Vec<Option<PortTime>>, InputError> {
    let mut times = vec![None; if settings.times.is_empty() { 0 } else { floor.ports.len() }];
    // A port's own entry overrules that of its kind.
    let (own, of_kinds): (Vec<_>, Vec<_>) =
        settings.times.iter().partition(|(name, _)| floor.port_named(name).is_some());
    for (name, &time) in of_kinds.into_iter().chain(own) {
        let key = format!("ports.times.{name}");
        time.check(&key)?;
        let ports = ports_called(floor, name).map_err(|error| error.about_key(&key))?;
        ports.iter().for_each(|port| times[port.0] = Some(time));
    }
    for (row, rest) in settings.breaks.iter().enumerate() {
        rest.check(&format!("ports.breaks[{row}]"), floor)?;
    }
    Ok(times)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_distribution_has_the_mean_and_the_spread_of_its_formula() {
        for (distribution, mean_s, sd_s) in [
            (Distribution::Exponential { mean_s: 8.0 }, 8.0, 8.0),
            (Distribution::Lognormal { mean_s: 8.0, sd_s: 3.0 }, 8.0, 3.0),
            (Distribution::Uniform { min_s: 2.0, max_s: 14.0 }, 8.0, 12_f64.sqrt()),
            (Distribution::Triangular { min_s: 0.0, mode_s: 6.0, max_s: 18.0 }, 8.0, 14_f64.sqrt()),
        ] {
            let grid = (0..2000 * 50)
                .map(|at| [(f64::from(at / 50) + 0.5) / 2000.0, (f64::from(at % 50) + 0.5) / 50.0]);
            let times: Vec<f64> = grid.map(|chance| PortTime::Drawn(distribution).draw_s(chance)).collect();
            let moment =
                |power| times.iter().map(|time_s| time_s.powi(power)).sum::<f64>() / times.len() as f64;
            let errors = [moment(1) / mean_s, (moment(2) - moment(1).powi(2)).sqrt() / sd_s];
            assert!(errors.iter().all(|ratio| (ratio - 1.0).abs() < 0.01), "{distribution:?}: {errors:?}");
        }
    }
}
