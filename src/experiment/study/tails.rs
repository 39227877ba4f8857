//! How sure a share of late orders is, when lateness comes in bursts.
//!
//! Runs are independent, and the orders within one are not. So the orders of all runs are pooled, and count as fewer: as
//! many as independent orders would take to vary as little. That is the effective sample size of a clustered survey, and
//! the interval is Wilson's on it, with Student's t for the few runs.
//!
//! Runs with no late order show no bursts, though the next might have one. But bursts show in the slowest packages
//! whether those are late or not, so the worst clustering at any level is taken to hold for the late ones too.

use crate::experiment::statistics::student_t;
use crate::sim::Histogram;

/// Clustering is looked for in the slowest tenth of the packages, and then in each third of those, down to so many a run.
const SLOWEST: f64 = 0.1;
const FEWEST_A_RUN: f64 = 5.0;

/// The least design effect. Random orders vary at least as independent ones do, while a list is the same in each run.
const LEAST_EFFECT: [f64; 2] = [1.0, 0.05];

/// Of one run: the orders that count, and all.
pub(super) type Counts = [f64; 2];

pub(super) struct Tail<'a> {
    runs: Vec<&'a Histogram>,
    pooled: Histogram,
    /// How many orders say as much as one independent order would.
    effect: f64,
}

pub(super) fn share(runs: &[Counts]) -> f64 {
    let [part, all] = [0, 1].map(|side| runs.iter().map(|run| run[side]).sum::<f64>());
    part / all.max(1.0)
}

/// The variance of the pooled share, over that of independent orders.
fn design_effect(runs: &[Counts]) -> f64 {
    let (share, all, count) = (share(runs), runs.iter().map(|run| run[1]).sum::<f64>(), runs.len() as f64);
    let squares: f64 = runs.iter().map(|&[part, all]| (part - share * all).powi(2)).sum();
    Some(squares * count / (count - 1.0) / (all * share * (1.0 - share)))
        .filter(|effect| effect.is_finite())
        .unwrap_or(0.0)
}

impl<'a> Tail<'a> {
    /// From each run's package times.
    pub(super) fn new(runs: Vec<&'a Histogram>, is_list: bool) -> Self {
        let mut pooled = Histogram::default();
        runs.iter().for_each(|run| pooled.merge(run));
        let mut tail = Self { runs, pooled, effect: 0.0 };
        let fewest = FEWEST_A_RUN * tail.runs.len() as f64 / tail.pooled.count() as f64;
        let levels =
            std::iter::successors(Some(SLOWEST), |share| Some(share / 3.0).filter(|&share| share >= fewest));
        let effects = levels
            .filter_map(|share| tail.quantile_s(1.0 - share))
            .map(|time_s| design_effect(&tail.slower_than(time_s)));
        tail.effect = effects.fold(LEAST_EFFECT[usize::from(is_list)], f64::max);
        tail
    }

    pub(super) fn quantile_s(&self, share: f64) -> Option<f64> {
        self.pooled.quantile(share)
    }

    pub(super) fn slower_than(&self, time_s: f64) -> Vec<Counts> {
        self.runs.iter().map(|run| [run.count_above(time_s), run.count()].map(|count| count as f64)).collect()
    }

    /// The true share is beyond either end with a probability of 1 - `level`. `foresight` supposes that many times the
    /// runs, and all like these.
    pub(super) fn interval(&self, late: &[Counts], level: f64, foresight: f64) -> [f64; 2] {
        self.around(share(late), late, level, foresight)
    }

    fn around(&self, share: f64, late: &[Counts], level: f64, foresight: f64) -> [f64; 2] {
        let orders =
            foresight * late.iter().map(|run| run[1]).sum::<f64>() / self.effect.max(design_effect(late));
        let Some(t) = student_t(foresight * late.len() as f64, level).filter(|_| orders > 0.0) else {
            return [0.0, 1.0];
        };
        let pull = t * t / orders;
        let width = (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt();
        [-width, width].map(|width| ((share + pull / 2.0 + width) / (1.0 + pull)).clamp(0.0, 1.0))
    }

    /// For the time that all but `slower` of the packages keep: the times at the ends of that share's interval, as
    /// Woodruff takes them.
    pub(super) fn time_interval(&self, slower: f64, level: f64) -> Option<[f64; 2]> {
        let [least, most] =
            self.around(slower, &self.slower_than(self.quantile_s(1.0 - slower)?), level, 1.0);
        Some([self.quantile_s(1.0 - most)?, self.quantile_s(1.0 - least)?])
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The waits of a queue with one server, by Lindley's recursion. It starts in its steady state.
    fn queue(load: f64, customers: usize, rng: &mut ChaCha8Rng) -> Histogram {
        let mut exponential = |mean: f64| -mean * (1.0 - rng.random::<f64>()).ln();
        let (mut times, mut time) = (Histogram::default(), exponential(1.0 / (1.0 - load)));
        for _ in 0..customers {
            time = (time - exponential(1.0 / load)).max(0.0) + exponential(1.0);
            times.add(time);
        }
        times
    }

    #[test]
    fn the_interval_covers_the_true_tail_of_a_queue_though_most_runs_have_no_late_order() {
        // In M/M/1 the time in the system is exponential, with a mean of 1 / (1 - load).
        let (load, truth, rng) = (0.8, 0.005_f64, &mut ChaCha8Rng::seed_from_u64(1));
        let (mut clean_runs, mut covered) = (0, 0);
        for _ in 0..100 {
            let runs = [(); 4].map(|()| queue(load, 500, rng));
            let tail = Tail::new(runs.iter().collect(), false);
            let late = tail.slower_than(-truth.ln() / (1.0 - load));
            let [low, high] = tail.interval(&late, 0.975, 1.0);
            clean_runs += late.iter().filter(|run| run[0] == 0.0).count();
            covered += usize::from(low <= truth && truth <= high);
        }
        assert!(clean_runs > 200 && covered >= 95, "{clean_runs} and {covered}");
    }

    #[test]
    fn independent_orders_have_the_interval_of_wilson() {
        // Many runs make t the normal's 1.96, and Wilson's interval for 10 of 100 is 5.5% to 17.4%.
        let tail = Tail { runs: Vec::new(), pooled: Histogram::default(), effect: 1.0 };
        let [low, high] = tail.interval(&[[0.01, 0.1]; 1000], 0.975, 1.0);
        assert!((low - 0.0552).abs() < 0.001 && (high - 0.1744).abs() < 0.001, "{low} to {high}");
    }
}
