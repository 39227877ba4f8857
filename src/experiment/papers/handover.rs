//! The three Co-DPSIPP experiments, on the paper's four MovingAI maps.

use std::path::Path;
use std::time::Duration;

use super::figures::{figure, mean, percent, ratio, table};
use super::{Effort, Progress};
use crate::experiment::one_shot::{Attempt, Limits, attempt_handover};
use crate::floor::Grid;
use crate::formats::{Text, map, scen};
use crate::mapf::SolverOptions;
use crate::scenario::InputError;

/// The paper allows 300 s.
const TIME_LIMIT: Duration = Duration::from_secs(1);
/// Co-CBS runs to its limit on most large instances, so by default it has a shorter one.
const CO_CBS_TIME_LIMIT: Duration = Duration::from_millis(100);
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

const COLUMNS: &str = "Map|Groups|Size|Solver|Solved|Length|Flowtime|Length saved|Mean ms|Most ms";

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

    /// A solver's attempt at each scenario.
    fn attempts(
        &self,
        (count, size): (usize, usize),
        solver: &str,
        effort: &Effort,
    ) -> Result<Vec<Attempt>, InputError> {
        let limits = Limits { time: Some(time_limit(solver, effort)), work: None };
        let attempt = |scenario| {
            let groups = scen::groups(scenario, &self.grid, count, size)?;
            let made = attempt_handover(&self.grid, &groups, solver, SolverOptions::default().seed, limits)?;
            Ok(Attempt { solution: None, ..made })
        };
        self.scenarios.iter().map(attempt).collect()
    }
}

pub(super) fn repeat(effort: &Effort, progress: Progress) -> Result<String, InputError> {
    let folder =
        effort.data.ok_or_else(|| no_data("this study needs MovingAI's benchmark files".to_owned()))?;
    let scenarios = effort.seeds.unwrap_or(SCENARIOS).min(SCENARIOS);
    let benchmarks = MAPS.iter().map(|name| Benchmark::read(folder, name, scenarios));
    let benchmarks = benchmarks.collect::<Result<Vec<_>, _>>()?;
    let parts: usize =
        EXPERIMENTS.iter().map(|experiment| experiment.maps.len() * experiment.fleets.len()).sum();
    let (mut sections, mut done) = (vec![introduction(scenarios, effort)], 0);
    for Experiment { title, maps, fleets, solvers } in &EXPERIMENTS {
        let mut rows = Vec::new();
        for benchmark in benchmarks.iter().filter(|benchmark| maps.contains(&benchmark.name)) {
            for &(count, size) in fleets {
                progress(done, parts as u64);
                done += 1;
                let results = solvers.iter().map(|solver| benchmark.attempts((count, size), solver, effort));
                let results = results.collect::<Result<Vec<_>, _>>()?;
                for (solver, attempts) in solvers.iter().zip(&results) {
                    let labels =
                        [benchmark.name, &count.to_string(), &size.to_string(), solver].map(str::to_owned);
                    rows.push(labels.into_iter().chain(figures(attempts, &results[0])).collect());
                }
            }
        }
        sections.push(format!("## Experiment {title}\n\n{}", table(COLUMNS, rows.into_iter())));
    }
    Ok(sections.join("\n"))
}

fn time_limit(solver: &str, effort: &Effort) -> Duration {
    effort.time_limit.unwrap_or(if solver == "co-cbs" { CO_CBS_TIME_LIMIT } else { TIME_LIMIT })
}

fn no_data(cause: String) -> InputError {
    let maps = MAPS.join(", ");
    InputError::new(cause, format!("give --data a folder with the .map and random .scen files of {maps}"))
}

fn introduction(scenarios: u64, effort: &Effort) -> String {
    let [co_cbs, others] = ["co-cbs", "relay"].map(|solver| time_limit(solver, effort).as_secs_f64());
    format!(
        "# Co-DPSIPP\n\nThe paper claims paths 9% shorter than Co-CBS's, and 12% shorter with several meeting \
         points than with one.\n\nEach row is of {scenarios} scenarios, with {co_cbs} s for co-cbs and {others} s \
         for the others. Length, flowtime and time are of those that the solver solved. Length saved is against \
         the table's first solver, on those that both solved.\n"
    )
}

/// The columns from `Solved` on.
fn figures(attempts: &[Attempt], baseline: &[Attempt]) -> [String; 6] {
    let solved = || attempts.iter().filter(|attempt| attempt.length.is_some());
    let common = attempts.iter().zip(baseline).filter_map(|(own, base)| own.length.zip(base.length));
    let times_ms = || solved().map(|attempt| 1e3 * attempt.runtime_s);
    [
        percent(solved().count() as f64 / attempts.len() as f64, 0),
        mean(solved().filter_map(|attempt| Some(attempt.length? as f64)), 1),
        mean(solved().filter_map(|attempt| Some(attempt.flowtime? as f64)), 1),
        percent(1.0 - ratio(common), 1),
        mean(times_ms(), 1),
        figure(times_ms().fold(f64::NAN, f64::max), 1),
    ]
}
