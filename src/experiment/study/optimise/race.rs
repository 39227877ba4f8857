//! Simulates layouts on common seeds, and drops the losers early (successive halving: Karnin, Koren and Somekh, ICML 2013).

use serde::{Deserialize, Serialize};

use crate::experiment::statistics::{Estimate, mean};
use crate::experiment::study::Unfinished;
use crate::experiment::study::design::Trial;
use crate::experiment::study::runner::Runner;
use crate::sim::{Status, Summary};

/// Seeds from here on confirm the winner. The search keeps below it.
pub(super) const FRESH_SEEDS: usize = 500;

/// Lateness is the aim where at least this share of orders is late.
const LEAST_LATE: f64 = 0.05;

/// A layout wins only by this share more for each move of a port that it takes to build.
const PRICE: f64 = 0.001;

/// By its column of the summary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    #[default]
    Ppm,
    LatencyMeanS,
    LateShare,
    LineStopS,
}

impl Measure {
    pub(super) fn of(runs: &[&Summary], is_timed: bool) -> Self {
        match () {
            _ if !is_timed => Self::Ppm,
            _ if runs.iter().all(|run| run.line_stop_s > Some(0.0)) => Self::LineStopS,
            _ if runs.iter().all(|run| run.on_time_share.is_some_and(|share| share <= 1.0 - LEAST_LATE)) => {
                Self::LateShare
            }
            _ => Self::LatencyMeanS,
        }
    }

    /// A run that ends early, or whose fleet falls behind, has none of the rate that it missed, and the worst of times.
    pub(super) fn value(self, run: &Summary, duration_s: Option<f64>) -> f64 {
        let has_failed = run.status != Status::Complete;
        match self {
            Self::Ppm if has_failed => run.ppm * duration_s.map_or(0.0, |whole_s| run.sim_time_s / whole_s),
            Self::Ppm => run.ppm,
            Self::LateShare => run.on_time_share.filter(|_| !has_failed).map_or(1.0, |share| 1.0 - share),
            Self::LatencyMeanS => {
                run.latency_mean_s.filter(|_| !has_failed).unwrap_or(duration_s.unwrap_or(run.sim_time_s))
            }
            Self::LineStopS => {
                run.line_stop_s.filter(|_| !has_failed).unwrap_or(duration_s.unwrap_or(run.sim_time_s))
            }
        }
    }

    fn sign(self) -> f64 {
        if self == Self::Ppm { 1.0 } else { -1.0 }
    }
}

pub(super) struct Race<'a> {
    pub(super) runner: Runner<'a>,
    pub(super) robots: usize,
    pub(super) measure: Measure,
    /// By layout of the design, how much there is to build.
    pub(super) efforts: Vec<f64>,
    /// All that the search has asked for, in order.
    pub(super) trials: Vec<Trial>,
}

impl Race<'_> {
    /// With no layout, the user's own. Returns how many runs were new to the search.
    pub(super) fn make(
        &mut self,
        layouts: &[Option<usize>],
        seeds: std::ops::Range<usize>,
        what: &str,
    ) -> Result<usize, Unfinished> {
        let trials =
            layouts.iter().flat_map(|&layout| Trial { layout, ..Trial::of(self.robots) }.on(seeds.clone()));
        let is_new = |trial: &Trial| {
            !self.trials.iter().any(|known| (known.layout, known.seed) == (trial.layout, trial.seed))
        };
        let trials = Vec::from_iter(trials.filter(is_new));
        self.runner.make(&trials, &[], what)?;
        self.trials.extend(&trials);
        Ok(trials.len())
    }

    pub(super) fn runs(
        &self,
        layout: Option<usize>,
        seeds: std::ops::Range<usize>,
    ) -> impl Iterator<Item = &Summary> {
        seeds.map(move |seed| &self.runner.run(Trial { layout, seed, ..Trial::of(self.robots) }).summary)
    }

    pub(super) fn values(&self, layout: Option<usize>, seeds: std::ops::Range<usize>) -> Vec<f64> {
        self.runs(layout, seeds).map(|run| self.measure.value(run, self.runner.design.duration_s)).collect()
    }

    /// Over the user's layout, as a share of that one's result.
    pub(super) fn gain(&self, layout: usize, seeds: std::ops::Range<usize>) -> Estimate {
        let pairs = self.values(Some(layout), seeds.clone()).into_iter().zip(self.values(None, seeds));
        let pairs = Vec::from_iter(pairs.map(|(new, old)| [self.measure.sign() * (new - old), old]));
        Estimate::of_ratio(&pairs).unwrap_or(Estimate { mean: 0.0, margin: None })
    }

    /// On the first so many seeds, less the price of building it.
    fn merit(&self, layout: usize, seeds: usize) -> f64 {
        let scale = mean(&self.values(None, 0..1)).abs().max(f64::MIN_POSITIVE);
        self.measure.sign() * mean(&self.values(Some(layout), 0..seeds)) / scale
            - PRICE * self.efforts[layout]
    }

    /// The layouts that came nearest to the `winner`, on the seeds that both have run.
    pub(super) fn runners_up(&self, winner: usize, most: usize) -> Vec<usize> {
        let seeds = |layout| self.trials.iter().filter(|trial| trial.layout == Some(layout)).count();
        let behind = |layout: usize| {
            let common = seeds(layout).min(seeds(winner));
            self.merit(winner, common) - self.merit(layout, common)
        };
        let mut others =
            Vec::from_iter((0..self.efforts.len()).filter(|&layout| layout != winner && seeds(layout) > 1));
        others.sort_by(|&a, &b| behind(a).total_cmp(&behind(b)));
        others.truncate(most);
        others
    }

    /// Spends about so many runs on the `field`. Each stage's leader is told to `leads`, with the seeds that it has run. Returns
    /// the winner.
    pub(super) fn run(
        &mut self,
        mut field: Vec<usize>,
        mut runs: usize,
        mut leads: impl FnMut(&Self, usize, usize) -> Result<(), Unfinished>,
    ) -> Result<Option<usize>, Unfinished> {
        // Even a long search soon has a leader, since it begins with one seed. That drops none if the runs allow for more.
        let mut seeds = 0;
        while field.len() > 1 || (seeds == 0 && !field.is_empty()) {
            let (stages, is_first) = ((field.len() as f64).log(2.5).ceil().max(1.0) as usize, seeds == 0);
            let more = runs / stages / field.len();
            seeds = (seeds + if is_first { 1 } else { more.max(1) }).min(FRESH_SEEDS);
            let what = format!("racing {} layouts on {seeds} seeds", field.len());
            runs = runs.saturating_sub(self.make(
                &Vec::from_iter(field.iter().copied().map(Some)),
                0..seeds,
                &what,
            )?);
            field.sort_by(|&a, &b| self.merit(b, seeds).total_cmp(&self.merit(a, seeds)));
            if !is_first || more < 2 {
                field.truncate((2 * field.len()).div_ceil(5));
            }
            leads(self, field[0], seeds)?;
        }
        Ok(field.first().copied())
    }
}
