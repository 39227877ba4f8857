//! Lin and Huo's Table I, and what their three items of future work change.

use super::figures::{estimate, excess, legend, mean, percent, saving, table};
use super::{Effort, OnProgress, in_turn, stopwatch};
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario};
use crate::sim::{Simulation, Status, Summary};

const SEEDS: u64 = 100;

// In the study, a waypoint counts as reached in its vicinity.
const DULL: &str = "controller = { name = 'dull', arrival_radius_m = 0.3 }";
const VIRTUAL_FORCE: &str = "controller = { name = 'virtual-force', arrival_radius_m = 0.3 }";
const STRICT: &str = "controller = { name = 'strict' }";

const FLEETS: [usize; 2] = [5, 8];
/// The paper's baseline, and then its Algorithm 1.
const PLANNERS: [&str; 4] = ["layered-astar", "cbs-basic", "cbs", "rrt-star"];

/// Each with how many of the planners it can follow. `strict` needs paths with steps, which `rrt-star` has not.
const CONTROLLERS: [(&str, &str, usize); 3] =
    [("dull", DULL, 4), ("virtual-force", VIRTUAL_FORCE, 4), ("strict", STRICT, 3)];

/// Without delays no plan ever goes stale.
const STALLS: &str = "fleet.delay_probability=0.05";

const FUTURE_WORK: [(&str, [&str; 2]); 7] = [
    ("The paper's way", [DULL, "planner.replan=all"]),
    ("1. Only the robots that need a path", [DULL, "planner.replan=needed"]),
    ("2. Exact waypoints", ["controller.name=dull", "planner.replan=all"]),
    ("2. Exact waypoints, in the plan's order", [STRICT, "planner.replan=all"]),
    ("3. Just in time", [DULL, "planner.replan=just-in-time"]),
    ("1 and 2", [STRICT, "planner.replan=needed"]),
    ("2 and 3", [STRICT, "planner.replan=just-in-time"]),
];

/// Each fleet with its planner, and by how much its seeds are divided. With 30 robots `cbs-basic` runs out
/// of budget, and a run takes over ten times as long as with 8.
const FUTURE_FLEETS: [(usize, &str, u64); 2] = [(8, "cbs-basic", 1), (30, "cbs", 5)];

const COLUMNS: &str = "Robots|Runs|Packages a minute|Collisions|With walls|Gridlocked|Fallback|Planner (ms)|\
                       Runtime (ms)|More packages|Fewer collisions|Less time";

/// Rows that are run on the same seeds, and compared with the first.
struct Block {
    robots: usize,
    seeds: u64,
    rows: Vec<Row>,
}

struct Row {
    labels: [&'static str; 2],
    /// To the `paper` scenario.
    changes: Vec<String>,
}

struct Run {
    summary: Summary,
    seconds: f64,
}

pub(super) fn repeat(effort: &Effort, progress: OnProgress) -> Result<String, InputError> {
    let seeds = effort.seeds.unwrap_or(SEEDS);
    let planner = Scenario::load("paper", &[])?.settings.planner;
    let [window_s, period_s] = [planner.window_s, planner.period_s].map(Option::unwrap_or_default);
    let sections = [
        ("Table I. `strict` cannot follow `rrt-star`.", "Planner|Controller", table_one(seeds)),
        ("The future work, with robots that stall for 1 s in 20.", "Change|Planner", future_work(seeds)),
    ];
    let parts = sections.iter().flat_map(|(.., blocks)| blocks).map(|block| block.seeds).sum();
    let mut text = format!(
        "# Warehouse throughput\n\nMeans of runs of 3 minutes on the `paper` floor. `cbs-basic` is the paper's \
         Algorithm 1, but like `cbs` and `layered-astar` it resolves conflicts in a window of {window_s} s, and \
         replans at least every {period_s} s. Fallback is the share of steps in which `pibt` moved the fleet \
         instead. No time limit applies.\n\nThe last three columns compare a row with the nearest above that has \
         none, seed by seed. {} The planner's time alone is by the wall clock. {}\n",
        stopwatch::method(),
        legend()
    );
    let mut done = 0;
    for (title, labels, blocks) in sections {
        let mut rows = Vec::new();
        for block in blocks {
            let trial = |seed| {
                progress(done + seed, parts);
                in_turn(block.rows.len(), seed, |row| block.rows[row].run(block.robots, seed, effort.budget))
            };
            let trials = (1..=block.seeds).map(trial).collect::<Result<Vec<_>, _>>()?;
            rows.extend((0..block.rows.len()).map(|row| block.cells(row, &trials)));
            done += block.seeds;
        }
        text += &format!("\n{title}\n\n{}", table(&format!("{labels}|{COLUMNS}"), rows.into_iter()));
    }
    Ok(text)
}

fn table_one(seeds: u64) -> Vec<Block> {
    let block = |robots, (name, controller, planners): (&'static str, &str, usize)| {
        let row = |&planner| Row::new([planner, name], planner, &[controller]);
        Block { robots, seeds, rows: PLANNERS[..planners].iter().map(row).collect() }
    };
    FLEETS.into_iter().flat_map(|robots| CONTROLLERS.map(|controller| block(robots, controller))).collect()
}

fn future_work(seeds: u64) -> Vec<Block> {
    let block = |(robots, planner, divisor)| {
        let row = |(name, [controller, policy]): (_, [&str; 2])| {
            Row::new([name, planner], planner, &[controller, policy, STALLS])
        };
        Block { robots, seeds: seeds.div_ceil(divisor), rows: FUTURE_WORK.map(row).into() }
    };
    FUTURE_FLEETS.map(block).into()
}

impl Row {
    fn new(labels: [&'static str; 2], planner: &str, changes: &[&str]) -> Self {
        let changes = changes.iter().map(|&change| change.to_owned());
        Self { labels, changes: changes.chain([format!("planner.name={planner}")]).collect() }
    }

    /// A gridlock is a result, which the row shows. Any other early end is an error.
    fn run(&self, robots: usize, seed: u64, budget: Option<u64>) -> Result<Run, InputError> {
        let mut more = vec![format!("seed={seed}"), format!("fleet.robots={robots}")];
        more.extend(budget.map(|budget| format!("planner.budget={budget}")));
        let changes: Vec<&str> = self.changes.iter().chain(&more).map(String::as_str).collect();
        let simulation = Simulation::new(&Scenario::load("paper", &changes)?, &Planners::default())?;
        let (summary, seconds) = stopwatch::timed(|| simulation.run());
        match summary.status {
            Status::Complete | Status::Gridlocked => Ok(Run { summary, seconds }),
            Status::Partial | Status::PlannerFailed => Err(InputError::new(
                format!("a run of the study ended early: {}", summary.message),
                format!("see why with `waresim run paper --set \"{}\"`", changes.join("\" --set \"")),
            )),
        }
    }
}

impl Block {
    /// Each trial has a run of every row.
    fn cells(&self, row: usize, trials: &[Vec<Run>]) -> Vec<String> {
        let own = |value: fn(&Run) -> f64| trials.iter().map(move |trial| value(&trial[row]));
        let paired =
            |value: fn(&Run) -> f64| trials.iter().map(move |trial| [&trial[row], &trial[0]].map(value));
        let gridlocked = trials.iter().filter(|trial| trial[row].summary.status == Status::Gridlocked);
        let figures = [
            self.robots.to_string(),
            trials.len().to_string(),
            estimate(own(|run| run.summary.ppm), 2),
            estimate(own(|run| run.summary.collisions as f64), 2),
            mean(own(|run| run.summary.wall_collisions as f64), 2),
            gridlocked.count().to_string(),
            percent(own(|run| run.summary.fallback_share).sum::<f64>() / trials.len() as f64, 1),
            mean(own(|run| 1e3 * run.summary.planner_time_s), 1),
            mean(own(|run| 1e3 * run.seconds), 1),
        ];
        let gains = [
            excess(paired(|run| run.summary.ppm), 1),
            saving(paired(|run| run.summary.collisions as f64), 0),
            saving(paired(|run| run.seconds), 0),
        ];
        let gains = if row == 0 { Default::default() } else { gains };
        self.rows[row].labels.map(str::to_owned).into_iter().chain(figures).chain(gains).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_pair_that_table_one_leaves_out_is_an_error_with_a_message() {
        let error = Row::new(["", ""], "rrt-star", &[STRICT]).run(5, 1, None).err().unwrap();
        assert!(error.to_string().contains("rrt-star"), "{error}");
    }
}
