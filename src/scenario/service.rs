//! Ports' own times, and their breaks.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::check::LONGEST_WAIT_S;
use super::{InputError, LONGEST_S, PortSettings, port_named, stop_named, within};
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
        if is_bounded && !figures.is_sorted() {
            return Err(InputError::new(
                format!("the times of {key} are out of order"),
                "make min_s the least and max_s the greatest",
            )
            .about_key(key));
        }
        Ok(())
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

    pub(crate) fn ports_on(&self, floor: &Floor) -> Result<Vec<PortId>, InputError> {
        if self.ports.is_empty() {
            return Ok((0..floor.ports.len())
                .filter(|&port| !floor.ports[port].is_charger())
                .map(PortId)
                .collect());
        }
        Ok(self.ports.iter().map(|name| ports_called(floor, name)).collect::<Result<Vec<_>, _>>()?.concat())
    }
}

/// A port by its name, or all of a kind by `loading` or `unloading`.
fn ports_called(floor: &Floor, name: &str) -> Result<Vec<PortId>, InputError> {
    match PortKind::ALL
        .into_iter()
        .find(|kind| kind.name().eq_ignore_ascii_case(name) && floor.port_named(name).is_none())
    {
        Some(kind) => {
            Ok((0..floor.ports.len()).filter(|&port| floor.ports[port].kind == kind).map(PortId).collect())
        }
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
        ports_called(floor, name)
            .map_err(|error| error.about_key(&key))?
            .iter()
            .for_each(|port| times[port.0] = Some(time));
    }
    for (row, rest) in settings.breaks.iter().enumerate() {
        let key = format!("ports.breaks[{row}]");
        within(&format!("{key}.at_s"), Some(rest.at_s), &(0.0..=LONGEST_S))?;
        within(&format!("{key}.for_s"), Some(rest.for_s), &(1.0..=7.0 * LONGEST_WAIT_S))?;
        within(&format!("{key}.every_s"), rest.every_s, &(rest.for_s + 1.0..=LONGEST_S))?;
        rest.ports_on(floor).map_err(|error| error.about_key(&key))?;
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
