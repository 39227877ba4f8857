//! How long a study's runs are, and how much of each is warm-up.
//!
//! Under steady demand a pilot run decides. The warm-up is by MSER-5 (White, Cobb and Spratt, Winter Simulation
//! Conference 2000), and the length by the spread of the pilot's batch means.

use super::runner::{Design, Trial, start, step};
use super::{Options, Unfinished};
use crate::scenario::{HOUR_S, LONGEST_S, Scenario, Source};
use crate::sim::Event;

const BATCH: usize = 5;

/// The packages of a lone robot from which the time of a trip is taken.
const LONE_PACKAGES: usize = 12;

/// A pilot first delivers this many packages, and this many for each robot. That doubles while it has not settled.
const PILOT_PACKAGES: [usize; 2] = [250, 6];
const DOUBLINGS: usize = 2;

/// The standard error of one run that is aimed at: for a rate, and for a mean package time.
const RELATIVE_ERRORS: [f64; 2] = [0.03, 0.08];

/// No run is longer than this many pilots. More seeds do the rest.
const MOST_PILOTS: f64 = 3.0;

/// Whether the demand is the same at all times.
pub(super) fn is_steady(scenario: &Scenario, design: &Design) -> bool {
    let tasks = &scenario.settings.tasks;
    tasks.source != Source::File && (tasks.profile.is_none() || design.is_flat_out)
}

/// The time in which a robot that is alone, and never idle, delivers a package.
pub(super) fn trip_s(design: &Design, scenario: &Scenario, options: &Options) -> Result<f64, Unfinished> {
    // An item that is handed over takes two.
    let robots = if scenario.settings.tasks.has_handovers() { 2 } else { 1 };
    let lone = Design { is_flat_out: true, warmup_s: 0.0, duration_s: Some(LONGEST_S), ..design.clone() };
    let mut simulation = start(&lone, Trial::of(robots), options)?;
    let wanted = if scenario.settings.tasks.source == Source::File {
        LONE_PACKAGES.min(scenario.orders.len())
    } else {
        LONE_PACKAGES
    };
    while simulation.tally().delivered < wanted as u64 && step(&mut simulation, options)? {}
    Ok(robots as f64 * simulation.time_s() / simulation.tally().delivered.max(1) as f64)
}

/// Sets the design's warm-up and duration, unless a flag has. A list runs until it is done, and a profile at least once
/// through.
pub(super) fn settle(
    design: &mut Design,
    scenario: &Scenario,
    robots: usize,
    trip_s: f64,
    options: &Options,
) -> Result<(), Unfinished> {
    if design.file.is_overridden("duration_s") {
        return Ok(());
    }
    if !is_steady(scenario, design) {
        let profile_s = scenario.settings.tasks.profile.as_ref().map(|profile| profile.len() as f64 * HOUR_S);
        design.duration_s = profile_s.map(|profile_s| profile_s.max(design.duration_s.unwrap_or(0.0)));
        design.warmup_s = if design.is_flat_out { 0.0 } else { design.warmup_s };
        return Ok(());
    }
    let is_timed = scenario.settings.tasks.source.is_timed() && !design.is_flat_out;
    let pilot = Design { warmup_s: 0.0, duration_s: Some(LONGEST_S), ..design.clone() };
    let mut simulation = start(&pilot, Trial::of(robots), options)?;
    // For each package, when it came, and its time under way or the gap before it.
    let (mut times_s, mut series): (Vec<f64>, Vec<f64>) = Default::default();
    let (mut wanted, mut cut) = (PILOT_PACKAGES[0].max(PILOT_PACKAGES[1] * robots), 0);
    for _ in 0..=DOUBLINGS {
        (options.progress)(0, 1, "finding the warm-up");
        while series.len() < wanted && step(&mut simulation, options)? {
            for event in simulation.events() {
                let Event::Delivered(package) = event else { continue };
                series.push(
                    package.delivered_s
                        - if is_timed { package.released_s } else { times_s.last().copied().unwrap_or(0.0) },
                );
                times_s.push(package.delivered_s);
            }
        }
        cut = mser(&series);
        // Its authors do not trust a cut in the second half. An overloaded fleet never settles.
        if 2 * cut <= series.len() || simulation.summary().demand_exceeds_capacity {
            break;
        }
        wanted *= 2;
    }
    let cut = cut.min(series.len() / 2);
    let (cut_s, pilot_s) = (cut.checked_sub(1).map_or(0.0, |last| times_s[last]), simulation.time_s());
    // The first deliveries come a trip after the start, which a series of packages cannot show.
    let warmup_s =
        if design.file.is_overridden("warmup_s") { design.warmup_s } else { cut_s.max(2.0 * trip_s) };
    let shortfall = (relative_error(&series[cut..]) / RELATIVE_ERRORS[usize::from(is_timed)]).powi(2);
    let measured_s = (shortfall.clamp(1.0, MOST_PILOTS) * (pilot_s - cut_s)).max(8.0 * trip_s);
    let in_minutes = |time_s: f64| 60.0 * (time_s / 60.0).ceil();
    (design.warmup_s, design.duration_s) =
        (in_minutes(warmup_s), Some((in_minutes(warmup_s) + in_minutes(measured_s)).min(LONGEST_S)));
    Ok(())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Of the mean, if the values were independent.
fn squared_error(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() as f64).powi(2)
}

/// How many values to drop so that the mean of the rest has the least marginal standard error.
fn mser(series: &[f64]) -> usize {
    let batches: Vec<f64> = series.chunks_exact(BATCH).map(mean).collect();
    // The last few batches may be alike by chance. A long series is tried at a few hundred places.
    let cuts = (0..batches.len().saturating_sub(BATCH)).step_by(batches.len() / 500 + 1);
    let errors = cuts.map(|cut| (cut, squared_error(&batches[cut..])));
    errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(cut, _)| BATCH * cut)
}

/// Of the series' mean, by ten batches, which are long enough to be nearly independent.
fn relative_error(series: &[f64]) -> f64 {
    let batches: Vec<f64> = series.chunks_exact((series.len() / 10).max(1)).map(mean).collect();
    Some(squared_error(&batches).sqrt() / mean(&batches)).filter(|error| error.is_finite()).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_is_where_the_start_stops_showing() {
        let steady = (0..400).map(|at| f64::from(at / 5 % 2));
        assert_eq!(mser(&steady.clone().collect::<Vec<_>>()), 0);
        assert_eq!(mser(&std::iter::repeat_n(9.0, 40).chain(steady).collect::<Vec<_>>()), 40);
        assert!(mser(&(0..400).map(f64::from).collect::<Vec<_>>()) > 200, "a queue that grows never settles");
    }
}
