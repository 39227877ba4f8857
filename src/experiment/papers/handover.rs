//! The three Co-DPSIPP experiments, on the paper's four MovingAI maps.

use std::path::Path;

use super::figures::{ENOUGH, UNTESTED, figure, legend, mean, percent, saving, table};
use super::{Effort, OnProgress, budget, describe, in_turn, stopwatch};
use crate::experiment::one_shot::{Limits, handover_named};
use crate::experiment::statistics::Estimate;
use crate::floor::Grid;
use crate::formats::Text;
use crate::formats::benchmarks::scen;
use crate::formats::floors::map;
use crate::mapf::handover::{Problem, flowtime, flowtime_to_arrival, length};
use crate::mapf::{Outcome, SearchStats, SolverOptions};
use crate::scenario::InputError;

/// The paper allows 300 s.
const WORK: u64 = 5_000_000;
/// MovingAI has this many random scenarios for each map.
const SCENARIOS: u64 = 25;

const MAPS: [&str; 4] = ["den312d", "empty-48-48", "maze-32-32-4", "warehouse-10-20-10-2-1"];

struct Experiment {
    title: &'static str,
    maps: &'static [&'static str],
    /// How many groups, of how many robots.
    fleets: [(usize, usize); 5],
    /// The first is the paper's baseline.
    solvers: &'static [&'static str],
}

const EXPERIMENTS: [Experiment; 3] = [
    Experiment {
        title: "1: pairs",
        maps: &MAPS,
        fleets: [(6, 2), (12, 2), (18, 2), (24, 2), (30, 2)],
        solvers: &["co-cbs", "co-dpsipp-ms", "relay"],
    },
    Experiment {
        title: "2: groups of 10",
        maps: &MAPS,
        fleets: [(1, 10), (2, 10), (3, 10), (4, 10), (5, 10)],
        solvers: &["co-dpsipp-s", "co-dpsipp-m", "co-dpsipp-ms", "relay"],
    },
    Experiment {
        title: "3: one growing group",
        maps: &["empty-48-48"],
        fleets: [(1, 5), (1, 10), (1, 15), (1, 20), (1, 25)],
        solvers: &["co-dpsipp-s", "co-dpsipp-ms", "relay"],
    },
];

const COLUMNS: &str = "Map|Groups|Size|Solver|Solved|Length|Flowtime|To arrival|Mean ms|Most ms|Both solved";
const SAVINGS: &str = "Length saved|Flowtime saved|To arrival saved|Time saved";

/// The figures of a solved instance, in the order of [`SAVINGS`]. The time is in milliseconds.
type Measures = [f64; 4];
const TIME: usize = 3;

/// What each solver made of one scenario.
type Trial = Vec<Option<Measures>>;

/// A map with its scenarios.
struct Benchmark {
    name: &'static str,
    grid: Grid,
    scenarios: Vec<Text>,
}

impl Benchmark {
    fn read(folder: &Path, name: &'static str, scenarios: u64) -> Result<Self, InputError> {
        let read = |file: String| match folder.join(&file) {
            path if path.exists() => Text::read(&path),
            _ => Err(no_data(format!("{} has no {file}", folder.display()))),
        };
        let grid = map::read(&read(format!("{name}.map"))?)?.drawing.grid;
        let scenarios = (1..=scenarios).map(|number| read(format!("{name}-random-{number}.scen")));
        Ok(Self { name, grid, scenarios: scenarios.collect::<Result<_, _>>()? })
    }

    fn trials(
        &self,
        (count, size): (usize, usize),
        solvers: &[&str],
        limits: Limits,
    ) -> Result<Vec<Trial>, InputError> {
        let trial = |(round, scenario)| {
            let problem =
                Problem { grid: &self.grid, groups: &scen::groups(scenario, &self.grid, count, size)? };
            in_turn(solvers.len(), round, |solver| attempt(&problem, solvers[solver], limits))
        };
        (0..).zip(&self.scenarios).map(trial).collect()
    }
}

pub(super) fn repeat(effort: &Effort, progress: OnProgress) -> Result<String, InputError> {
    let folder =
        effort.data.ok_or_else(|| no_data("this study needs MovingAI's benchmark files".to_owned()))?;
    let (scenarios, limits) = (effort.seeds.unwrap_or(SCENARIOS).min(SCENARIOS), effort.limits(WORK));
    let benchmarks = MAPS.iter().map(|name| Benchmark::read(folder, name, scenarios));
    let benchmarks = benchmarks.collect::<Result<Vec<_>, _>>()?;
    let parts: usize =
        EXPERIMENTS.iter().map(|experiment| experiment.maps.len() * experiment.fleets.len()).sum();
    let (mut sections, mut done) = (vec![introduction(scenarios, limits)], 0);
    for Experiment { title, maps, fleets, solvers } in &EXPERIMENTS {
        let (mut rows, mut means) = (Vec::new(), Vec::new());
        for benchmark in benchmarks.iter().filter(|benchmark| maps.contains(&benchmark.name)) {
            let mut results = Vec::new();
            for &(count, size) in fleets {
                progress(done, parts as u64);
                done += 1;
                let trials = benchmark.trials((count, size), solvers, limits)?;
                for (solver, name) in solvers.iter().enumerate() {
                    let labels =
                        [benchmark.name, &count.to_string(), &size.to_string(), name].map(str::to_owned);
                    rows.push([labels.to_vec(), figures(&trials, solver)].concat());
                }
                results.push(trials);
            }
            for (solver, name) in solvers.iter().enumerate().skip(1) {
                let labels = [benchmark.name, name].map(str::to_owned);
                means.push([labels.to_vec(), mean_savings(&results, solver)].concat());
            }
        }
        sections.push(format!(
            "## Experiment {title}\n\n{}\nThe means of each map's tested rows, as the paper takes them.\n\n{}",
            table(&format!("{COLUMNS}|{SAVINGS}"), rows.into_iter()),
            table(&format!("Map|Solver|Rows|{SAVINGS}"), means.into_iter())
        ));
    }
    Ok(sections.join("\n"))
}

/// `None` if the solver finds no plan. The time includes distance tables, since meetings are chosen from them.
fn attempt(problem: &Problem, solver: &str, limits: Limits) -> Result<Option<Measures>, InputError> {
    let method = handover_named(solver)?;
    let (seed, mut stats, mut seconds) = (SolverOptions::default().seed, SearchStats::default(), 0.0);
    let outcome = method.solve_through(problem, seed, &mut budget(limits), &mut stats, |search| {
        let outcome;
        (outcome, seconds) = stopwatch::timed(search);
        outcome
    });
    let Outcome::Solved(plan) = outcome else { return Ok(None) };
    let costs = [length(&plan), flowtime(&plan), flowtime_to_arrival(problem, &plan)];
    let [length, flowtime, to_arrival] = costs.map(|cost| cost as f64);
    Ok(Some([length, flowtime, to_arrival, 1e3 * seconds]))
}

fn no_data(cause: String) -> InputError {
    let maps = MAPS.join(", ");
    InputError::new(cause, format!("give --data a folder with the .map and random .scen files of {maps}"))
}

fn introduction(scenarios: u64, limits: Limits) -> String {
    format!(
        "# Co-DPSIPP\n\nAgainst Co-CBS, the paper claims paths 9% shorter in 57% less time. With several meeting \
         points against one, it claims paths 12% shorter and 14% less flowtime, in slightly more time.\n\nEach \
         row is of {scenarios} scenarios, with {} for each attempt. Flowtime counts a helper until its handover. \
         To arrival counts it until it reaches its meeting, as the paper does. Means are over the scenarios that \
         the solver solved. Savings are against the table's first solver, on those that both solved. {} {}\n",
        describe(limits),
        stopwatch::method(),
        legend()
    )
}

/// One measure of a solver and of the baseline, in each scenario that both solved.
fn paired(trials: &[Trial], solver: usize, measure: usize) -> impl Iterator<Item = [f64; 2]> {
    trials.iter().filter_map(move |trial| Some([trial[solver]?[measure], trial[0]?[measure]]))
}

/// The columns from `Solved` on.
fn figures(trials: &[Trial], solver: usize) -> Vec<String> {
    let own = |measure: usize| trials.iter().filter_map(move |trial| Some(trial[solver]?[measure]));
    let mut cells = vec![percent(own(TIME).count() as f64 / trials.len() as f64, 0)];
    cells.extend((0..=TIME).map(|measure| mean(own(measure), 1)));
    cells.push(figure(own(TIME).fold(f64::NAN, f64::max), 1));
    cells.push(paired(trials, solver, TIME).count().to_string());
    cells.extend((0..=TIME).map(|measure| match solver {
        0 => String::new(),
        _ => saving(paired(trials, solver, measure), usize::from(measure != TIME)),
    }));
    cells
}

/// The columns from `Rows` on, from the trials of each row.
fn mean_savings(rows: &[Vec<Trial>], solver: usize) -> Vec<String> {
    let tested: Vec<_> =
        rows.iter().filter(|trials| paired(trials, solver, TIME).count() >= ENOUGH).collect();
    let saved = |measure| {
        let ratios = tested
            .iter()
            .filter_map(|trials| Estimate::of_ratio(&paired(trials, solver, measure).collect::<Vec<_>>()));
        let shares: Vec<f64> = ratios.map(|ratio| 1.0 - ratio.mean).collect();
        Estimate::of(&shares).map_or(UNTESTED.to_owned(), |share| percent(share.mean, 1))
    };
    [tested.len().to_string()].into_iter().chain((0..=TIME).map(saved)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_maps_saving_is_the_mean_of_its_tested_rows_whatever_their_size() {
        let row = |baseline: f64, own: f64, count| vec![vec![Some([baseline; 4]), Some([own; 4])]; count];
        let unsolved = vec![vec![None, Some([1.0; 4])]; 25];
        let rows = [row(10.0, 9.0, 10), row(1000.0, 700.0, 25), row(10.0, 1.0, 9), unsolved];
        assert_eq!(mean_savings(&rows, 1), ["2", "20.0%", "20.0%", "20.0%", "20.0%"]);
        assert_eq!(mean_savings(&rows[2..], 1), ["0", "untested", "untested", "untested", "untested"]);
    }
}
