//! Whether a run's figures would hold for ever, or rest on how it started.

use serde::{Deserialize, Serialize};

use super::row::Summary;
use crate::scenario::{Course, Length, Pace, Scenario, Source, Turnover};
use crate::sim::model::Status;
use crate::words::{duration, figure, percent, rough_duration};

const PARTS: usize = 8;

/// A run drifts if its halves differ by this share, and by so many standard errors. Its parts are not quite
/// independent, and a false alarm would teach users to ignore a true one.
const DRIFT: [f64; 2] = [0.1, 6.0];
const FEWEST_PACKAGES: f64 = 200.0;

/// A run that is advised is this much longer than it must be, since its pace will differ.
const ALLOWANCE: f64 = 1.3;
const ROUND_S: f64 = 1200.0;

/// The packages that were delivered in each part of the measured time, and the sum of their times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trend([[f64; 2]; PARTS]);

impl Trend {
    /// `progress` is the share of the measured time that has passed.
    pub(super) fn add(&mut self, progress: f64, latency_s: f64) {
        let part = &mut self.0[((progress * PARTS as f64) as usize).min(PARTS - 1)];
        *part = [part[0] + 1.0, part[1] + latency_s];
    }

    /// The same for the first half and the second.
    pub(crate) fn halves(&self) -> [[f64; 2]; 2] {
        let (first, second) = self.0.split_at(PARTS / 2);
        [first, second].map(|half| [0, 1].map(|figure| half.iter().map(|part| part[figure]).sum()))
    }

    /// The share by which the rate changes from the first half to the second, if chance does not explain it.
    fn drift(&self) -> Option<f64> {
        let ([[first, _], [second, _]], half) = (self.halves(), (PARTS / 2) as f64);
        let mean = |part: usize| if part < PARTS / 2 { first / half } else { second / half };
        let squares: f64 = self.0.iter().enumerate().map(|(at, part)| (part[0] - mean(at)).powi(2)).sum();
        let (change, error) = (second - first, (PARTS as f64 * squares / (PARTS - 2) as f64).sqrt());
        (first >= FEWEST_PACKAGES && change.abs() > (DRIFT[0] * first).max(DRIFT[1] * error))
            .then(|| change / first)
    }
}

impl Summary {
    pub(crate) fn pace(&self) -> Pace {
        let on_duty = self.robots as f64 * (1.0 - self.charging_share - self.awaiting_charger_share);
        Pace { packages_per_s: self.ppm / 60.0, draw_w: self.fleet_draw_w.unwrap_or(0.0) / on_duty }
    }

    fn length(&self) -> Length {
        Length { warmup_s: self.warmup_s, measured_s: self.sim_time_s - self.warmup_s }
    }
}

/// Fills in the columns on steadiness.
pub(super) fn judge(scenario: &Scenario, trend: &Trend, summary: &mut Summary) {
    let turnovers = scenario.turnovers(summary.pace());
    summary.turnover_s = turnovers.first().map(|slowest| slowest.time_s.round());
    let cause = no_long_run(scenario, summary)
        .or_else(|| too_short(scenario, &turnovers, summary))
        .or_else(|| drifting(scenario, &turnovers, trend, summary));
    (summary.is_steady, summary.unsteady_cause) = (cause.is_none(), cause.unwrap_or_default());
}

fn no_long_run(scenario: &Scenario, summary: &Summary) -> Option<String> {
    // A profile or a break leaves a backlog at some hours, which is gone at others.
    let is_behind =
        summary.released.saturating_sub(summary.packages) as f64 > 2.0 * (summary.released as f64).sqrt();
    let cause = match scenario.stock_imbalance() {
        Some(cause) => cause,
        None if summary.demand_exceeds_capacity && is_behind => {
            "The backlog grows, so package times rise for as long as the run lasts.".to_owned()
        }
        // Put-aways and retrievals that come independently drift apart without bound, however well they are matched.
        None if summary.bottleneck.is_of_stock() && scenario.settings.tasks.source == Source::Table => {
            "Put-aways and retrievals come at random, and this store is too small for how far they drift apart.".to_owned()
        }
        None => return None,
    };
    Some(format!("There is no steady state. {cause}"))
}

fn too_short(scenario: &Scenario, turnovers: &[Turnover], summary: &Summary) -> Option<String> {
    let length = summary.length();
    let Turnover { what, time_s, .. } = turnovers.iter().find(|turnover| !turnover.is_covered_by(length))?;
    let warmup = match length.warmup_s {
        0.0 => " with no warm-up".to_owned(),
        warmup_s => format!(" with a warm-up of {}", duration(warmup_s)),
    };
    let finding = format!(
        "These figures rest on how the run started: {what} takes about {}, and the run lasted {}{warmup}.",
        rough_duration(*time_s),
        duration(summary.sim_time_s)
    );
    let with_allowance = |turnover: &Turnover| match turnover.course {
        Course::Clockwork => *turnover,
        _ => Turnover { time_s: ROUND_S * (ALLOWANCE * turnover.time_s / ROUND_S).ceil(), ..*turnover },
    };
    let advised = Length::default().covering(&turnovers.iter().map(with_allowance).collect::<Vec<_>>());
    match scenario.is_endless() {
        true => Some(format!("{finding} {}", advice(advised))),
        // The start of a list is part of the question, so it is enough that the robots' charge goes round once.
        false => {
            let key =
                scenario.settings.energy()?.missing_start_key.filter(|_| summary.sim_time_s < *time_s)?;
            Some(format!("{finding} Give more orders, or the real charge at the start as {key}."))
        }
    }
}

fn drifting(scenario: &Scenario, turnovers: &[Turnover], trend: &Trend, summary: &Summary) -> Option<String> {
    let (length, settings) = (summary.length(), &scenario.settings);
    let longer =
        advice(Length { warmup_s: summary.sim_time_s, measured_s: summary.sim_time_s }.covering(turnovers));
    let supply_w =
        settings.energy().zip(summary.chargers).and_then(|(energy, chargers)| energy.supply_w(chargers));
    if let Some((draw_w, supply_w)) = summary.fleet_draw_w.zip(supply_w)
        && scenario.is_endless()
        && draw_w > (1.0 + DRIFT[0]) * supply_w
    {
        let [draw_kw, supply_kw] = [draw_w, supply_w].map(|power_w| figure(power_w / 1e3));
        return Some(format!(
            "These figures rest on the starting charge: the fleet drew {draw_kw} kW, and the chargers give {supply_kw}. {longer}"
        ));
    }
    let is_comparable = scenario.is_endless()
        && !settings.tasks.source.is_timed()
        && summary.status == Status::Complete
        && length.has_like_halves(turnovers);
    let drift = trend.drift().filter(|_| is_comparable)?;
    let (way, share) = (if drift < 0.0 { "fell" } else { "rose" }, percent(drift.abs()));
    Some(format!("The rate {way} by {share} from the first half of the run to the second. {longer}"))
}

fn advice(length: Length) -> String {
    format!("For the long run, use --duration {} --set warmup_s={}.", length.duration_s(), length.warmup_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fall_is_drift_and_noise_or_a_slow_first_part_is_not() {
        let drift = |packages: [f64; PARTS]| Trend(packages.map(|packages| [packages, 0.0])).drift();
        assert_eq!(drift([101.0, 99.0, 102.0, 98.0, 71.0, 69.0, 72.0, 68.0]), Some(-0.3));
        assert_eq!(drift([140.0, 60.0, 130.0, 70.0, 100.0, 40.0, 110.0, 30.0]), None);
        assert_eq!(drift([20.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0]), None);
    }
}
