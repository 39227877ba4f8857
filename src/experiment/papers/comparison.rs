//! Several solvers on the same seeded instances, and tables of how they did.

use std::collections::BTreeMap;

use super::figures::{ENOUGH, UNTESTED, estimate, excess, legend, mean, percent, saving, table};
use super::setting::{Instance, Setting};
use super::{OnProgress, budget, describe, in_turn, stopwatch};
use crate::experiment::one_shot::{Limits, solver_named};
use crate::mapf::{Budget, Heuristic, Outcome, Problem, SearchStats, Solver, SolverOptions, solve};
use crate::scenario::InputError;

/// A solver with its options, under the name that the tables give it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contender {
    pub(super) label: &'static str,
    pub(super) solver: &'static str,
    pub(super) heuristic: Heuristic,
    pub(super) is_optimal: bool,
}

impl Contender {
    pub(super) const BASIC: Self = Self { is_optimal: true, ..Self::new("cbs-basic") };

    pub(super) const fn new(solver: &'static str) -> Self {
        Self { label: solver, solver, heuristic: Heuristic::Exact, is_optimal: false }
    }

    fn attempt(self, instance: &Instance, limits: Limits) -> Result<Attempt, InputError> {
        let options = SolverOptions { heuristic: self.heuristic, ..SolverOptions::default() };
        let mut solver = Timed { solver: (solver_named(self.solver)?.build)(&options), seconds: 0.0 };
        let (mut budget, mut stats) = (budget(limits).without_tidying(), SearchStats::default());
        let cost = match solve(&mut solver, &instance.problem(), &mut budget, &mut stats) {
            Outcome::Solved(solution) => instance.cost(&solution).map(|cost| cost as f64),
            Outcome::Unsolvable | Outcome::OutOfBudget => None,
        };
        Ok(Attempt { cost, seconds: solver.seconds, stats })
    }
}

/// Times a search without the checks that [`solve`] makes before and after it.
struct Timed {
    solver: Box<dyn Solver>,
    seconds: f64,
}

impl Solver for Timed {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let outcome;
        (outcome, self.seconds) = stopwatch::timed(|| self.solver.search(problem, budget, stats));
        outcome
    }
}

struct Attempt {
    /// `None` if the instance was not solved.
    cost: Option<f64>,
    seconds: f64,
    stats: SearchStats,
}

impl Attempt {
    fn is_solved(&self) -> bool {
        self.cost.is_some()
    }

    fn tree_nodes(&self) -> f64 {
        self.stats.high_level_nodes as f64
    }

    fn astar_nodes(&self) -> f64 {
        self.stats.low_level_nodes as f64
    }
}

/// An attempt at one instance by each contender.
type Trial = Vec<Attempt>;

/// The trials of a study. Its methods name a contender by its index.
pub(super) struct Comparison<'a> {
    contenders: &'a [Contender],
    limits: Limits,
    seeds: u64,
    results: Vec<(Setting, Vec<Trial>)>,
}

impl<'a> Comparison<'a> {
    pub(super) fn run(
        settings: &[Setting],
        contenders: &'a [Contender],
        limits: Limits,
        seeds: u64,
        progress: OnProgress,
    ) -> Result<Self, InputError> {
        let mut results = Vec::new();
        for (done, &setting) in (0..).zip(settings) {
            let trial = |seed| {
                progress(done * seeds + seed, settings.len() as u64 * seeds);
                let instance = setting.instance(seed)?;
                in_turn(contenders.len(), seed, |contender| contenders[contender].attempt(&instance, limits))
            };
            results.push((setting, (1..=seeds).map(trial).collect::<Result<_, _>>()?));
        }
        Ok(Self { contenders, limits, seeds, results })
    }

    /// Success rate, time, nodes and cost, in a row for each setting and contender.
    pub(super) fn results(&self) -> String {
        let rows = self.results.iter().flat_map(|(setting, trials)| {
            (0..self.contenders.len())
                .map(|contender| [setting.cells(), self.result(trials, contender)].concat())
        });
        let columns = "Solver|Solved|Time (ms)|Tree nodes|A* nodes|Cost|Above optimal";
        format!(
            "{} instances a row, and {} for each attempt. All figures are of the search alone, without distance \
             tables, tidying or validation. {} {}\n\nTime is the mean over the instances that any solver solved, \
             with a failure counted until it was stopped. Nodes and cost are means over those that all solved. \
             The optimum is known where an optimal solver finished.\n\n{}",
            self.seeds,
            describe(self.limits),
            stopwatch::method(),
            legend(),
            table(&format!("{}|{columns}", Setting::COLUMNS), rows)
        )
    }

    /// What one contender gains over another, in a row for each setting.
    pub(super) fn gains(&self, contender: usize, baseline: usize) -> String {
        let rows = self.results.iter().map(|(setting, trials)| {
            let pairs: Vec<_> = trials.iter().map(|trial| [&trial[contender], &trial[baseline]]).collect();
            [setting.cells(), gains(&pairs)].concat()
        });
        let columns =
            "Either solved|Both solved|More solved (points)|Less time|Fewer tree nodes|Fewer A* nodes";
        format!(
            "{} against {}. Time is over the instances that either solved, and nodes over those that both \
             did.\n\n{}",
            self.contenders[contender].label,
            self.contenders[baseline].label,
            table(&format!("{}|{columns}", Setting::COLUMNS), rows)
        )
    }

    /// The conflicts that a contender split in the instances that it solved, by kind.
    pub(super) fn conflicts(&self, contender: usize) -> String {
        let attempts = self.results.iter().flat_map(|(_, trials)| trials).map(|trial| &trial[contender]);
        let mut totals: BTreeMap<&str, u64> = BTreeMap::new();
        for attempt in attempts.filter(|attempt| attempt.is_solved()) {
            for (counter, count) in &attempt.stats.counters {
                if let Some(kind) = counter.strip_suffix("_conflicts") {
                    *totals.entry(kind).or_default() += count;
                }
            }
        }
        let rows = totals.iter().map(|(kind, count)| vec![kind.replace('_', " "), count.to_string()]);
        let label = self.contenders[contender].label;
        format!(
            "Conflicts split by {label} in the instances that it solved.\n\n{}",
            table("Kind|Count", rows)
        )
    }

    fn result(&self, trials: &[Trial], contender: usize) -> Vec<String> {
        let own = |keep: fn(&&Trial) -> bool| trials.iter().filter(keep).map(|trial| &trial[contender]);
        let any = own(|trial| trial.iter().any(Attempt::is_solved));
        let all = own(|trial| trial.iter().all(Attempt::is_solved));
        let solved = own(|_| true).filter(|attempt| attempt.is_solved()).count();
        let known = trials.iter().filter_map(|trial| Some([trial[contender].cost?, self.least_cost(trial)?]));
        vec![
            self.contenders[contender].label.to_owned(),
            percent(solved as f64 / trials.len() as f64, 0),
            mean(any.map(|attempt| 1e3 * attempt.seconds), 3),
            mean(all.clone().map(Attempt::tree_nodes), 0),
            mean(all.clone().map(Attempt::astar_nodes), 0),
            mean(all.filter_map(|attempt| attempt.cost), 1),
            excess(known, 2),
        ]
    }

    fn least_cost(&self, trial: &Trial) -> Option<f64> {
        let optimal = self.contenders.iter().zip(trial).filter(|(contender, _)| contender.is_optimal);
        optimal.filter_map(|(_, attempt)| attempt.cost).next()
    }
}

/// The columns from `Either solved` on, of the first of each pair against the second.
fn gains(pairs: &[[&Attempt; 2]]) -> Vec<String> {
    let either = pairs.iter().filter(|pair| pair.iter().any(|attempt| attempt.is_solved()));
    let both = pairs.iter().filter(|pair| pair.iter().all(|attempt| attempt.is_solved()));
    let points = |attempt: &Attempt| if attempt.is_solved() { 100.0 } else { 0.0 };
    vec![
        either.clone().count().to_string(),
        both.clone().count().to_string(),
        // Two solvers that fail alike have not been shown to be equal.
        match either.clone().count() >= ENOUGH {
            true => estimate(pairs.iter().map(|[own, other]| points(own) - points(other)), 0),
            false => UNTESTED.to_owned(),
        },
        saving(either.map(|pair| pair.map(|attempt| attempt.seconds)), 0),
        saving(both.clone().map(|pair| pair.map(Attempt::tree_nodes)), 0),
        saving(both.map(|pair| pair.map(Attempt::astar_nodes)), 0),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Layout;

    #[test]
    fn time_is_compared_where_either_solved_and_nodes_where_both_did() {
        let attempt = |is_solved: bool, nodes: u64| Attempt {
            cost: is_solved.then_some(1.0),
            seconds: nodes as f64,
            stats: SearchStats { high_level_nodes: nodes, low_level_nodes: nodes, ..SearchStats::default() },
        };
        let (quick, slow, failed) = (attempt(true, 1), attempt(true, 2), attempt(false, 8));
        let means = |pairs: &[[&Attempt; 2]]| -> Vec<String> {
            gains(pairs).iter().map(|cell| cell.split(' ').next().unwrap().to_owned()).collect()
        };
        let pairs = [[&quick, &slow], [&quick, &failed], [&failed, &failed], [&failed, &failed]];
        assert_eq!(means(&pairs.repeat(10)), ["20", "10", "25", "80%", "50%", "50%"]);
        assert_eq!(means(&pairs.repeat(5)), ["10", "5", "25", "80%", "untested", "untested"]);
        assert_eq!(means(&pairs.repeat(4))[2..], ["untested"; 4]);
    }

    #[test]
    fn an_error_ends_the_comparison_with_its_message() {
        let (settings, contenders) = ([Setting::new(Layout::Empty, 1)], [Contender::new("nobody")]);
        let error = Comparison::run(&settings, &contenders, Limits::default(), 1, &|_, _| {}).err().unwrap();
        assert_eq!(error.cause(), "there is no solver `nobody`");
    }
}
