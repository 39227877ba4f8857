//! What several runs of one fleet show together: whether they are steady, and whether they meet a target.

use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::design::Design;
use super::run_length::affordable;
use super::runner::Run;
use super::tails::{self, Counts, Tail};
use super::{Options, Target};
use crate::experiment::statistics::{Estimate, student_t};
use crate::scenario::{Length, Pace, Scenario, Source};
use crate::sim::{Status, Summary};
use crate::words::{duration, figure, percent, rough_duration};

/// Runs drift if their halves differ at this level, and by this share: in the rate, and in the mean package time.
const DRIFT_LEVEL: f64 = 0.995;
const DRIFT: [f64; 2] = [0.02, 0.15];

/// More seeds are worth making while this many times the most that are allowed would end the doubt.
const HOPE: f64 = 2.0;

/// The runs of one fleet, and the scenario that they share.
pub(super) struct Sample<'a> {
    pub(super) runs: Vec<&'a Run>,
    pub(super) scenario: &'a Scenario,
}

/// Why a sample's figures are not those of the long run, and how long runs should be for that.
pub(super) struct Unsteady {
    pub(super) cause: String,
    pub(super) remedy: Option<Length>,
}

impl Unsteady {
    pub(super) fn advice(&self, design: &Design) -> String {
        let is_given = ["duration_s", "warmup_s"].iter().any(|key| design.file.is_overridden(key));
        let advice =
            " With neither --duration nor --set warmup_s, the study chooses runs that are long enough.";
        self.cause.clone() + if is_given && self.remedy.is_some() { advice } else { "" }
    }
}

/// Why there is no long run to study, if there is none. `ask` is what the study would do with one shift instead.
pub(super) fn no_long_run(design: &Design, scenario: &Scenario, ask: &str) -> Option<String> {
    let cause = scenario.stock_imbalance().filter(|_| !design.file.is_overridden("duration_s"))?;
    Some(format!(
        "{cause} So there is no long run: let as much come in as goes out, or {ask} one shift with --duration."
    ))
}

/// What makes a fleet miss any target, whatever its figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Flaw {
    RanFlat,
    EndedEarly,
    /// Its backlog grows, or its robots run down.
    Overloaded,
    /// It does more than arithmetic allows, so waresim is at fault.
    BeyondBound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Met,
    Missed,
    /// `is_hopeful` tells that the seeds which are left may settle it.
    InDoubt {
        is_hopeful: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    pub(super) seeds: usize,
    /// The target's figure over all the runs, and its 95% interval.
    pub(super) figure: Option<f64>,
    pub(super) interval: Option<[f64; 2]>,
    /// By what share the figure beats the target.
    pub(super) margin: f64,
    pub(super) verdict: Verdict,
    pub(super) flaw: Option<Flaw>,
    /// No order was late, so that more robots could show nothing better.
    pub(super) is_spotless: bool,
}

impl Sample<'_> {
    pub(super) fn mean(&self, of: impl Fn(&Summary) -> f64) -> f64 {
        self.runs.iter().map(|run| of(&run.summary)).sum::<f64>() / self.runs.len() as f64
    }

    fn sum(&self, of: impl Fn(&Summary) -> u64) -> f64 {
        self.runs.iter().map(|run| of(&run.summary) as f64).sum()
    }

    fn is_timed(&self) -> bool {
        self.scenario.settings.tasks.source.is_timed()
    }

    /// A backlog that holds is within chance of where it was, and a fleet that keeps its charge draws what the chargers give.
    pub(super) fn is_overloaded(&self) -> bool {
        let (released, packages) = (
            self.sum(|run| run.released),
            self.sum(|run| run.packages + run.unserved.filter(|_| !run.demand_exceeds_capacity).unwrap_or(0)),
        );
        let has_backlog = self.runs.iter().any(|run| run.summary.demand_exceeds_capacity);
        let is_behind = has_backlog && released - packages > 2.0 * released.sqrt();
        self.scenario.is_endless()
            && self.is_timed()
            && (is_behind || self.power_w().is_some_and(|[draw_w, supply_w]| draw_w > supply_w))
    }

    /// What the fleet draws, and the most that it can for ever.
    fn power_w(&self) -> Option<[f64; 2]> {
        let supply_w = self.scenario.settings.energy()?.supply_w(self.runs[0].summary.chargers?)?;
        Some([self.mean(|run| run.fleet_draw_w.unwrap_or(0.0)), supply_w])
    }

    /// A sentence, if any run was held back by its storage.
    pub(super) fn stock_limit(&self) -> Option<String> {
        let runs = self.runs.iter().filter(|run| run.summary.bottleneck.is_of_stock()).count();
        (runs > 0).then(|| {
            format!(
                "Storage is a limit: in {runs} of {} runs most waiting was for stock or for room, which no robot mends. \
                 It takes more places, or more stock.",
                self.runs.len()
            )
        })
    }

    pub(super) fn unsteady(&self, design: &Design) -> Option<Unsteady> {
        let first = &self.runs[0].summary;
        let Some(length) = design.length().filter(|_| self.scenario.is_endless()) else {
            let cause = Some(first.unsteady_cause.clone()).filter(|cause| !cause.is_empty())?;
            return Some(Unsteady { cause, remedy: None });
        };
        if let Some(cause) = self.scenario.stock_imbalance() {
            return Some(Unsteady { cause: format!("There is no steady state. {cause}"), remedy: None });
        }
        if let Some(cause) =
            self.stock_limit().filter(|_| self.scenario.settings.tasks.source == Source::Table)
        {
            return Some(Unsteady { cause, remedy: None });
        }
        let pace = Pace {
            packages_per_s: self.mean(|run| run.pace().packages_per_s),
            draw_w: self.mean(|run| run.pace().draw_w),
        };
        let turnovers = self.scenario.turnovers(pace);
        let lasted = format!("the runs lasted {}", duration(length.duration_s()));
        if let Some(slow) = turnovers.iter().find(|turnover| !turnover.is_covered_by(length)) {
            let mut cause = format!(
                "These figures rest on how the runs started: {} takes about {}, and {lasted} with a warm-up of {}.",
                slow.what,
                rough_duration(slow.time_s),
                duration(length.warmup_s)
            );
            if let Some(power_w) = self.power_w().filter(|[draw_w, supply_w]| draw_w > supply_w) {
                let [draw, supply] = power_w.map(|power_w| figure(power_w / 1e3));
                cause += &format!(" The fleet drew {draw} kW, and its chargers give {supply}.");
            }
            let followed = affordable(turnovers, pace);
            let is_short = followed.iter().any(|turnover| !turnover.is_covered_by(length));
            return Some(Unsteady { cause, remedy: is_short.then(|| length.covering(&followed)) });
        }
        let drift = self.drift().filter(|_| length.has_like_halves(&turnovers))?;
        let cause = format!(
            "The {} was still {} by {} from one half of a run to the next, when {lasted}.",
            if self.is_timed() { "package time" } else { "rate" },
            if drift < 0.0 { "falling" } else { "rising" },
            percent(drift.abs())
        );
        Some(Unsteady {
            cause,
            remedy: Some(Length { warmup_s: length.duration_s(), ..length }.covering(&turnovers)),
        })
    }

    /// The share by which the second half of a run differs from the first, if chance does not explain it.
    fn drift(&self) -> Option<f64> {
        let figure = |[packages, latency_s]: [f64; 2]| {
            if self.is_timed() { latency_s / packages.max(1.0) } else { packages }
        };
        let halves: Vec<[f64; 2]> = self.runs.iter().map(|run| run.trend.halves().map(figure)).collect();
        let changes: Vec<f64> = halves.iter().map(|[first, second]| second - first).collect();
        let Estimate { mean, margin } = Estimate::at_level(&changes, DRIFT_LEVEL)?;
        let drift = mean * halves.len() as f64 / halves.iter().map(|half| half[0]).sum::<f64>();
        // Counts that are alike in every run may still differ by the package at the border.
        let least = margin?.max(if self.is_timed() { 0.0 } else { 2.0 });
        (mean.abs() > least && drift.abs() > DRIFT[usize::from(self.is_timed())]).then_some(drift)
    }

    fn flaw(&self, bounds: &Bounds) -> Option<Flaw> {
        let (first, any) =
            (&self.runs[0].summary, |is: fn(&Summary) -> bool| self.runs.iter().any(|run| is(&run.summary)));
        let may_run_flat = self.scenario.settings.energy().is_some_and(|energy| energy.may_run_flat);
        let (per_s, packages) = (self.mean(|run| run.ppm) / 60.0, self.sum(|run| run.packages));
        let flaws = [
            (Flaw::RanFlat, !may_run_flat && any(|run| run.depleted > 0)),
            (Flaw::EndedEarly, any(|run| run.status != Status::Complete)),
            (Flaw::Overloaded, self.is_overloaded()),
            (
                Flaw::BeyondBound,
                any(|run| run.is_steady) && bounds.rules_out((first.robots, first.chargers), per_s, packages),
            ),
        ];
        flaws.into_iter().find_map(|(flaw, has_it)| has_it.then_some(flaw))
    }

    /// Two sizes are tested at each look, and any one error spoils the answer.
    pub(super) fn weigh(&self, target: Target, bounds: &Bounds, options: &Options) -> Evidence {
        let (seeds, looks) = (self.runs.len(), options.looks());
        let level = 1.0 - (1.0 - options.confidence) / (2 * looks.len()) as f64;
        let hoped = HOPE * options.most_seeds as f64 / seeds as f64;
        let Reading { figure, interval, sides: [now, at_best], is_spotless } = match target {
            Target::Ppm(ppm) => self.read_rate(ppm, level, hoped),
            Target::LineStopS(most_s) => self.read_stops(most_s, level, (hoped, seeds >= options.most_seeds)),
            _ => self.read_tail(target, level, hoped),
        };
        let flaw = self.flaw(bounds);
        let verdict = match now.filter(|_| seeds >= looks[0]) {
            _ if flaw.is_some() || figure.is_none() => Verdict::Missed,
            Some(true) => Verdict::Met,
            Some(false) => Verdict::Missed,
            None => Verdict::InDoubt {
                is_hopeful: seeds < options.most_seeds
                    && (seeds < looks[0] || at_best.is_some() || is_spotless),
            },
        };
        // A backlog that grows has no package time but that of the moment at which the run was stopped.
        let figure = figure.filter(|_| flaw != Some(Flaw::Overloaded));
        let margin = figure.filter(|_| flaw.is_none()).map_or(-1.0, |figure| target.margin(figure));
        Evidence { seeds, figure, interval: figure.and(interval), margin, verdict, flaw, is_spotless }
    }

    fn read_rate(&self, wanted: f64, level: f64, hoped: f64) -> Reading {
        let rates: Vec<f64> = self.runs.iter().map(|run| run.summary.ppm).collect();
        let (mean, seeds) = (self.mean(|run| run.ppm), rates.len() as f64);
        let error = Estimate::standard_error(&rates);
        // Runs that agree exactly still count whole packages, or with a list whole seconds.
        let grain = if self.scenario.is_endless() { 60.0 } else { mean }
            / self.mean(|run| run.sim_time_s - run.warmup_s);
        let margin = |level: f64, foresight: f64| {
            Some((student_t(foresight * seeds, level)? * error / foresight.sqrt()).max(grain / seeds))
        };
        let side = |foresight| {
            margin(level, foresight).filter(|&margin| margin <= (mean - wanted).abs()).map(|_| mean >= wanted)
        };
        let interval = margin(0.975, 1.0).map(|margin| [(mean - margin).max(0.0), mean + margin]);
        Reading { figure: Some(mean), interval, sides: [1.0, hoped].map(side), is_spotless: false }
    }

    /// No number of runs proves that a line never stops. So a target of none is met by all the seeds that are allowed.
    fn read_stops(&self, most_s: f64, level: f64, (hoped, is_last_look): (f64, bool)) -> Reading {
        let shift_s =
            self.scenario.settings.duration_s.map(|duration_s| duration_s - self.scenario.settings.warmup_s);
        let in_shift = |run: &Summary| {
            run.line_stop_s.unwrap_or(0.0)
                * shift_s.map_or(1.0, |shift_s| shift_s / (run.sim_time_s - run.warmup_s))
        };
        let stops_s: Vec<f64> = self.runs.iter().map(|run| in_shift(&run.summary)).collect();
        let (mean, error, seeds) =
            (self.mean(in_shift), Estimate::standard_error(&stops_s), stops_s.len() as f64);
        let margin = |level: f64, foresight: f64| {
            Some(student_t(foresight * seeds, level)? * error / foresight.sqrt())
        };
        let side = |foresight| match most_s {
            0.0 => (mean > 0.0 || is_last_look).then_some(mean == 0.0),
            _ => margin(level, foresight)
                .filter(|&margin| margin <= (mean - most_s).abs())
                .map(|_| mean <= most_s),
        };
        let interval =
            margin(0.975, 1.0).filter(|_| mean > 0.0).map(|margin| [(mean - margin).max(0.0), mean + margin]);
        Reading { figure: Some(mean), interval, sides: [1.0, hoped].map(side), is_spotless: mean == 0.0 }
    }

    fn read_tail(&self, target: Target, level: f64, hoped: f64) -> Reading {
        let times = self.runs.iter().map(|run| &run.deliveries.latency_s).collect();
        let tail = Tail::new(times, !self.scenario.is_endless());
        let allowed = target.late_share().unwrap_or(0.0);
        let (late, figure, interval) = match target {
            Target::P95S(time_s) => {
                let blur_s = self.scenario.settings.motion.tick_s() / 2.0;
                let interval = tail
                    .time_interval(allowed, 0.975)
                    .map(|[low, high]| [(low - blur_s).max(0.0), high + blur_s]);
                (tail.slower_than(time_s), tail.quantile_s(1.0 - allowed), interval)
            }
            _ => {
                let late: Vec<Counts> =
                    self.runs.iter().map(|run| run.deliveries.late.map(|count| count as f64)).collect();
                let [least, most] = tail.interval(&late, 0.975, 1.0);
                let figure = late.iter().any(|run| run[1] > 0.0).then(|| 1.0 - tails::share(&late));
                (late, figure, Some([1.0 - most, 1.0 - least]))
            }
        };
        let side = |foresight| match tail.interval(&late, level, foresight) {
            [_, most] if most <= allowed => Some(true),
            [least, _] => (least > allowed + 1e-12).then_some(false),
        };
        let is_spotless = figure.is_some() && tails::share(&late) == 0.0;
        Reading { figure, interval, sides: [1.0, hoped].map(side), is_spotless }
    }
}

struct Reading {
    figure: Option<f64>,
    interval: Option<[f64; 2]>,
    /// Whether the target is met, if that is sure: now, and with the seeds that are hoped for.
    sides: [Option<bool>; 2],
    is_spotless: bool,
}
