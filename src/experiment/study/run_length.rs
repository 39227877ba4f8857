//! How long a study's runs are, and how much of each is warm-up.
//!
//! Three things decide, and the longest wins. Slow state must turn over. A pilot run shows how soon queues settle, by
//! MSER-5 (White, Cobb and Spratt, Winter Simulation Conference 2000), and how much its batch means spread. And a target
//! for the tail needs orders enough to have one.

use super::design::{Design, Trial};
use super::runner::{start, step};
use super::{Options, Unfinished};
use crate::experiment::statistics::mean;
use crate::scenario::{Course, DAY_S, LONGEST_S, Length, Pace, Scenario, Source, Turnover};
use crate::sim::{Event, Simulation};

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

/// A run has so many orders that this many may be late. Of a target of 100%, the share is taken to be the second.
const LATE_ORDERS: f64 = 10.0;
const LEAST_LATE_SHARE: f64 = 0.001;

/// Neither a turnover nor a tail is followed for more than so many packages, or for longer than this.
const MOST_PACKAGES: f64 = 200_000.0;
const LONGEST_TURNOVER_S: f64 = 30.0 * DAY_S;

/// A robot that is alone, and never idle. Where types divide the work, it is the mean of the fewest that can do it all.
#[derive(Clone, Copy, Debug)]
pub(super) struct LoneRobot {
    /// For a package.
    pub(super) trip_s: f64,
    pub(super) draw_w: f64,
}

impl LoneRobot {
    pub(super) fn measure(
        design: &Design,
        scenario: &Scenario,
        options: &Options,
    ) -> Result<Self, Unfinished> {
        let tasks = &scenario.settings.tasks;
        let robots = scenario.least_fleet();
        let loads: usize = scenario
            .settings
            .fleet
            .builds()
            .iter()
            .map(|build| usize::from(build.capacity))
            .max()
            .unwrap_or(1);
        let is_divided = robots > 1 && !tasks.has_handovers();
        let lone = Design { is_flat_out: true, warmup_s: 0.0, duration_s: Some(LONGEST_S), ..design.clone() };
        let mut simulation = start(&lone, Trial::of(robots), options)?;
        let wanted = (LONE_PACKAGES * loads * if is_divided { robots } else { 1 })
            .min(if tasks.source == Source::File { scenario.orders.len() } else { usize::MAX });
        // Orders that no robot of this fleet may do would keep it waiting for ever.
        let has_hope =
            |simulation: &Simulation| simulation.time_s() < DAY_S * (simulation.tally().delivered + 1) as f64;
        while simulation.tally().delivered < wanted as u64
            && has_hope(&simulation)
            && step(&mut simulation, options)?
        {}
        let at_work = if is_divided { 1.0 - simulation.summary().idle_share } else { 1.0 };
        Ok(Self {
            trip_s: at_work * robots as f64 * simulation.time_s()
                / simulation.tally().delivered.max(1) as f64,
            draw_w: simulation.summary().pace().draw_w,
        })
    }

    /// Of a fleet whose robots work as this one does, and stand for the rest of their time.
    fn pace(self, scenario: &Scenario, robots: usize, packages_per_s: f64) -> Pace {
        let idle_w = scenario.settings.energy().map_or(0.0, |energy| energy.idle_w);
        let at_work = (packages_per_s * self.trip_s / robots as f64).min(1.0);
        Pace { packages_per_s, draw_w: idle_w + at_work * (self.draw_w - idle_w) }
    }
}

/// What the runs are to show.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    /// About so many.
    pub(super) robots: usize,
    /// The rate that matters, if it is known beforehand.
    pub(super) packages_per_s: Option<f64>,
    pub(super) late_share: Option<f64>,
}

/// As far as a study follows them.
pub(super) fn affordable(turnovers: Vec<Turnover>, pace: Pace) -> Vec<Turnover> {
    let longest_s = LONGEST_TURNOVER_S.min(MOST_PACKAGES / pace.packages_per_s);
    let cut_short = |turnover: Turnover| match turnover.course {
        Course::Clockwork => turnover,
        _ => Turnover { time_s: turnover.time_s.min(longest_s), ..turnover },
    };
    turnovers.into_iter().map(cut_short).collect()
}

/// Sets the design's warm-up and duration, unless a flag has. A list runs until it is done.
pub(super) fn settle(
    design: &mut Design,
    aim: Aim,
    lone: LoneRobot,
    options: &Options,
) -> Result<(), Unfinished> {
    if design.file.is_overridden("duration_s") {
        return Ok(());
    }
    let scenario = design.scenario(Trial::of(aim.robots))?;
    if scenario.settings.tasks.source == Source::File {
        (design.warmup_s, design.duration_s) = (if design.is_flat_out { 0.0 } else { design.warmup_s }, None);
        return Ok(());
    }
    let tasks = &scenario.settings.tasks;
    let (mut length, piloted_per_s) = match tasks.profile.is_some() && tasks.source.is_timed() {
        true => (Length::default(), None),
        false => pilot(design, &scenario, aim.robots, lone.trip_s, options)
            .map(|(length, per_s)| (length, Some(per_s)))?,
    };
    let per_s = aim.packages_per_s.or(piloted_per_s).unwrap_or_default();
    if let Some(share) = aim.late_share {
        let orders = (LATE_ORDERS / if share > 0.0 { share } else { LEAST_LATE_SHARE }).min(MOST_PACKAGES);
        length.measured_s = length.measured_s.max(orders / per_s);
    }
    let pace = lone.pace(&scenario, aim.robots, per_s);
    let charging = scenario.settings.energy().map(|energy| pace.draw_w / (pace.draw_w + energy.charge_w));
    design.start_charging = charging.map(|share| (1e3 * share).round() / 1e3);
    design.set_length(length.covering(&affordable(scenario.turnovers(pace), pace)));
    Ok(())
}

/// The length that the queues ask for, and the packages a second.
fn pilot(
    design: &Design,
    scenario: &Scenario,
    robots: usize,
    trip_s: f64,
    options: &Options,
) -> Result<(Length, f64), Unfinished> {
    let is_timed = scenario.settings.tasks.source.is_timed();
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
                let since_s =
                    if is_timed { package.released_s } else { times_s.last().copied().unwrap_or(0.0) };
                series.push(package.delivered_s - since_s);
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
    let warmup_s = cut_s.max(2.0 * trip_s);
    let shortfall = (relative_error(&series[cut..]) / RELATIVE_ERRORS[usize::from(is_timed)]).powi(2);
    let measured_s = (shortfall.clamp(1.0, MOST_PILOTS) * (pilot_s - cut_s)).max(8.0 * trip_s);
    Ok((Length { warmup_s, measured_s }, (series.len() - cut) as f64 / (pilot_s - cut_s)))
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
