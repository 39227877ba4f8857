//! Lin and Huo's Table I, and what their three items of future work change.

use super::figures::{mean, table};
use super::{Effort, Progress};
use crate::planning::Planners;
use crate::scenario::Scenario;
use crate::sim::{Simulation, Summary};

const SEEDS: u64 = 20;

// In the study, a waypoint counts as reached in its vicinity.
const DULL: &str = "controller = { name = 'dull', arrival_radius_m = 0.3 }";
const VIRTUAL_FORCE: &str = "controller = { name = 'virtual-force', arrival_radius_m = 0.3 }";
const STRICT: &str = "controller = { name = 'strict' }";

const FLEETS: [usize; 2] = [5, 8];
const PLANNERS: [&str; 3] = ["rrt-star", "layered-astar", "cbs"];
const CONTROLLERS: [(&str, &str); 3] = [("dull", DULL), ("virtual-force", VIRTUAL_FORCE), ("strict", STRICT)];

/// Each with `cbs` and stalls, since without delays no plan ever goes stale.
const FUTURE_WORK: [(&str, [&str; 2]); 7] = [
    ("The paper's way", [DULL, "planner.replan=all"]),
    ("1. Only the robots that need a path", [DULL, "planner.replan=needed"]),
    ("2. Exact waypoints", ["controller.name=dull", "planner.replan=all"]),
    ("2. Exact waypoints, in the plan's order", [STRICT, "planner.replan=all"]),
    ("3. Just in time", [DULL, "planner.replan=just-in-time"]),
    ("1 and 2", [STRICT, "planner.replan=needed"]),
    ("2 and 3", [STRICT, "planner.replan=just-in-time"]),
];

const FUTURE_FLEETS: [usize; 2] = [8, 30];

const ROWS: usize =
    FLEETS.len() * PLANNERS.len() * CONTROLLERS.len() + FUTURE_FLEETS.len() * FUTURE_WORK.len();

const COLUMNS: &str = "Robots|Packages a minute|Collisions|With walls|Planner (ms)|Runtime (ms)";

pub(super) fn repeat(effort: &Effort, progress: Progress) -> String {
    let (seeds, mut done) = (effort.seeds.unwrap_or(SEEDS), 0);
    let mut row = |labels: &[&str], robots: usize, changes: &[&str]| {
        progress(done, ROWS as u64);
        done += 1;
        let labels = labels.iter().map(|&label| label.to_owned()).chain([robots.to_string()]);
        Some(labels.chain(figures(&runs(robots, seeds, changes)?)).collect::<Vec<String>>())
    };
    let (mut table_one, mut future) = (Vec::new(), Vec::new());
    for robots in FLEETS {
        for planner in PLANNERS {
            for (name, controller) in CONTROLLERS {
                table_one.extend(row(
                    &[planner, name],
                    robots,
                    &[&format!("planner.name={planner}"), controller],
                ));
            }
        }
    }
    for robots in FUTURE_FLEETS {
        for (name, [controller, policy]) in FUTURE_WORK {
            future.extend(row(&[name], robots, &[controller, policy, "fleet.delay_probability=0.05"]));
        }
    }
    format!(
        "# Warehouse throughput\n\nMeans of {seeds} runs of 3 minutes on the `paper` floor. `strict` cannot follow \
         `rrt-star`.\n\n{}\nThe future work, with `cbs` and robots that stall for 1 s in 20.\n\n{}",
        table(&format!("Planner|Controller|{COLUMNS}"), table_one.into_iter()),
        table(&format!("Change|{COLUMNS}"), future.into_iter())
    )
}

/// `None` if the planner and the controller cannot work together.
fn runs(robots: usize, seeds: u64, changes: &[&str]) -> Option<Vec<Summary>> {
    let run = |seed| {
        let (seed, robots) = (format!("seed={seed}"), format!("fleet.robots={robots}"));
        let scenario = Scenario::load("paper", &[changes, &[&seed, &robots]].concat()).ok()?;
        Some(Simulation::new(&scenario, &Planners::default()).ok()?.run())
    };
    (1..=seeds).map(run).collect()
}

fn figures(runs: &[Summary]) -> [String; 5] {
    [
        mean(runs.iter().map(|run| run.ppm), 2),
        mean(runs.iter().map(|run| run.collisions as f64), 2),
        mean(runs.iter().map(|run| run.wall_collisions as f64), 2),
        mean(runs.iter().map(|run| 1e3 * run.planner_time_s), 1),
        mean(runs.iter().map(|run| 1e3 * run.runtime_s), 1),
    ]
}
