//! Several solvers on the same seeded instances, and tables of how they did.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Progress;
use super::figures::{mean, percent, ratio, table};
use crate::experiment::one_shot::{Attempt, Limits, attempt};
use crate::floor::{Cell, Grid, Layout};
use crate::mapf::{Heuristic, SolverOptions};

/// A floor and a number of agents.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub(super) layout: Layout,
    pub(super) size: (u32, u32),
    pub(super) agents: usize,
}

impl Setting {
    /// On the layout at its usual size.
    pub(super) fn new(layout: Layout, agents: usize) -> Self {
        Self { layout, size: layout.default_size(), agents }
    }

    /// A floor with random starts and goals. A random floor is from 10% to 30% obstacles.
    fn instance(self, seed: u64) -> (Grid, Vec<(Cell, Cell)>) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let drawing = self.layout.draw(self.size.0, self.size.1, rng.random(), rng.random_range(0.1..0.3));
        let grid = drawing.expect("the studies' sizes are in range").grid;
        let [starts, goals] = [(); 2].map(|()| {
            let mut cells: Vec<Cell> = grid.free_cells().collect();
            cells.shuffle(&mut rng);
            cells
        });
        (grid, starts.into_iter().zip(goals).take(self.agents).collect())
    }

    fn cells(self) -> Vec<String> {
        vec![format!("{} {}×{}", self.layout.name(), self.size.0, self.size.1), self.agents.to_string()]
    }
}

/// A solver with its options, under the name that the tables give it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contender {
    pub(super) label: &'static str,
    pub(super) solver: &'static str,
    pub(super) heuristic: Heuristic,
}

impl Contender {
    pub(super) const fn new(solver: &'static str) -> Self {
        Self { label: solver, solver, heuristic: Heuristic::Exact }
    }

    fn attempt(self, grid: &Grid, routes: &[(Cell, Cell)], time_limit: Duration) -> Attempt {
        let options = SolverOptions { heuristic: self.heuristic, ..SolverOptions::default() };
        let limits = Limits { time: Some(time_limit), work: None };
        let made = attempt(grid, routes, self.solver, &options, limits).expect("the studies' solvers exist");
        Attempt { solution: None, ..made }
    }
}

/// One instance, with an attempt by each contender.
struct Trial {
    attempts: Vec<Attempt>,
    /// What `cbs` found, if it did in time.
    least_cost: Option<u64>,
}

impl Trial {
    fn is_solved_by(&self, contender: usize) -> bool {
        self.attempts[contender].sum_of_costs.is_some()
    }

    /// The cost of the method's own plan, before the tidying that all our tree searches end with.
    fn cost(&self, contender: usize) -> Option<u64> {
        let attempt = &self.attempts[contender];
        Some(attempt.sum_of_costs? + attempt.counters.get("steps_saved_by_tidying").unwrap_or(&0))
    }
}

/// The trials of a study. Its methods name a contender by its index.
pub(super) struct Comparison<'a> {
    contenders: &'a [Contender],
    time_limit: Duration,
    seeds: u64,
    results: Vec<(Setting, Vec<Trial>)>,
}

impl<'a> Comparison<'a> {
    pub(super) fn run(
        settings: &[Setting],
        contenders: &'a [Contender],
        time_limit: Duration,
        seeds: u64,
        progress: Progress,
    ) -> Self {
        let mut done = 0;
        let mut trial = |setting: Setting, seed| {
            let (grid, routes) = setting.instance(seed);
            let run = |contender: &Contender| contender.attempt(&grid, &routes, time_limit);
            let mut trial = Trial { attempts: contenders.iter().map(run).collect(), least_cost: None };
            if (0..contenders.len()).any(|contender| trial.is_solved_by(contender)) {
                trial.least_cost = run(&Contender::new("cbs")).sum_of_costs;
            }
            done += 1;
            progress(done, settings.len() as u64 * seeds);
            trial
        };
        let trials = |&setting| (setting, (1..=seeds).map(|seed| trial(setting, seed)).collect());
        Self { contenders, time_limit, seeds, results: settings.iter().map(trials).collect() }
    }

    /// Success rate, time, nodes and cost, in a row for each setting and contender.
    pub(super) fn results(&self) -> String {
        let rows = self.results.iter().flat_map(|(setting, trials)| {
            (0..self.contenders.len())
                .map(|contender| [setting.cells(), self.result(trials, contender)].concat())
        });
        let columns = "Floor|Agents|Solver|Solved|Time (ms)|Tree nodes|A* nodes|Cost|Above optimal";
        format!(
            "{} instances a row, and {} s for each attempt. Time is the mean over the instances that any \
             solver solved, with a failure counted as the limit. Nodes and cost are means over those that \
             all solved. The optimum is that of `cbs`, where it finished in time.\n\n{}",
            self.seeds,
            self.time_limit.as_secs_f64(),
            table(columns, rows)
        )
    }

    /// What one contender gains over another, in a row for each setting.
    pub(super) fn gains(&self, contender: usize, baseline: usize) -> String {
        let pair = [contender, baseline];
        let rows = self.results.iter().map(|(setting, trials)| {
            let either = trials.iter().filter(|trial| pair.iter().any(|&side| trial.is_solved_by(side)));
            let both = trials.iter().filter(|trial| pair.iter().all(|&side| trial.is_solved_by(side)));
            let nodes = |count: fn(&Attempt) -> u64| {
                pair.map(|side| both.clone().map(|trial| count(&trial.attempts[side]) as f64).sum())
            };
            let time = pair.map(|side| either.clone().map(|trial| self.seconds(trial, side)).sum());
            let totals: [[f64; 2]; 3] =
                [time, nodes(|of| of.high_level_nodes), nodes(|of| of.low_level_nodes)];
            let solved = pair.map(|side| success_rate(trials, side));
            let mut row = setting.cells();
            row.push(format!("{:+.0}", 100.0 * (solved[0] - solved[1])));
            row.extend(totals.map(|[ours, theirs]| percent(1.0 - ours / theirs, 0)));
            row
        });
        format!(
            "{} against {}. Time is over the instances that either solved, and nodes over those that both \
             did.\n\n{}",
            self.contenders[contender].label,
            self.contenders[baseline].label,
            table("Floor|Agents|More solved (points)|Less time|Fewer tree nodes|Fewer A* nodes", rows)
        )
    }

    /// The conflicts that a contender split in the instances that it solved, by kind.
    pub(super) fn conflicts(&self, contender: usize) -> String {
        let trials = self.results.iter().flat_map(|(_, trials)| trials);
        let mut totals: BTreeMap<&str, u64> = BTreeMap::new();
        for trial in trials.filter(|trial| trial.is_solved_by(contender)) {
            for (counter, count) in &trial.attempts[contender].counters {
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
        let everyone = || 0..self.contenders.len();
        let any = trials.iter().filter(|trial| everyone().any(|other| trial.is_solved_by(other)));
        let all = trials.iter().filter(|trial| everyone().all(|other| trial.is_solved_by(other)));
        let nodes = |count: fn(&Attempt) -> u64| {
            mean(all.clone().map(|trial| count(&trial.attempts[contender]) as f64), 0)
        };
        let known = trials.iter().filter_map(|trial| trial.cost(contender).zip(trial.least_cost));
        vec![
            self.contenders[contender].label.to_owned(),
            percent(success_rate(trials, contender), 0),
            mean(any.map(|trial| 1000.0 * self.seconds(trial, contender)), 2),
            nodes(|of| of.high_level_nodes),
            nodes(|of| of.low_level_nodes),
            mean(all.clone().filter_map(|trial| trial.cost(contender)).map(|cost| cost as f64), 1),
            percent(ratio(known) - 1.0, 2),
        ]
    }

    fn seconds(&self, trial: &Trial, contender: usize) -> f64 {
        match trial.is_solved_by(contender) {
            true => trial.attempts[contender].runtime_s,
            false => self.time_limit.as_secs_f64(),
        }
    }
}

fn success_rate(trials: &[Trial], contender: usize) -> f64 {
    trials.iter().filter(|trial| trial.is_solved_by(contender)).count() as f64 / trials.len() as f64
}
