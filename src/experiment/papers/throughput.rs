//! Lin and Huo's Table I, and what their three items of future work change.

use std::cell::Cell;

use super::{Effort, Progress};
use crate::experiment::markdown::table;
use crate::planning::Planners;
use crate::scenario::Scenario;
use crate::sim::{Simulation, Summary};

/// The study's own way: everyone is replanned whenever one robot needs a path, and a waypoint counts as
/// reached in its vicinity.
const CONTROLLERS: [(&str, &str); 3] = [
    ("dull", "controller = { name = 'dull', arrival_radius_m = 0.3 }"),
    ("virtual-force", "controller = { name = 'virtual-force', arrival_radius_m = 0.3 }"),
    ("strict", "controller = { name = 'strict' }"),
];

/// Each with `cbs` and stalls, since without delays no plan ever goes stale.
const FUTURE_WORK: [(&str, [&str; 2]); 7] = [
    ("The paper's way", [CONTROLLERS[0].1, "planner.replan=all"]),
    ("1. Only the robots that need a path", [CONTROLLERS[0].1, "planner.replan=needed"]),
    ("2. Exact waypoints", ["controller.name=dull", "planner.replan=all"]),
    ("2. Exact waypoints, in the plan's order", [CONTROLLERS[2].1, "planner.replan=all"]),
    ("3. Just in time", [CONTROLLERS[0].1, "planner.replan=just-in-time"]),
    ("1 and 2", [CONTROLLERS[2].1, "planner.replan=needed"]),
    ("2 and 3", [CONTROLLERS[2].1, "planner.replan=just-in-time"]),
];

const FUTURE_FLEETS: [usize; 2] = [8, 30];

pub(super) fn repeat(effort: &Effort, progress: Progress) -> String {
    const ROWS: u64 = (2 * 3 * CONTROLLERS.len() + FUTURE_FLEETS.len() * FUTURE_WORK.len()) as u64;
    let (seeds, done) = (effort.seeds.unwrap_or(20), Cell::new(0));
    let row = |labels: &[&str], robots: usize, changes: &[&str]| {
        progress(done.replace(done.get() + 1), ROWS);
        let labels = labels.iter().map(|&label| label.to_owned()).chain([robots.to_string()]);
        Some(labels.chain(figures(&runs(robots, seeds, changes)?)).collect::<Vec<String>>())
    };
    let heading = |labels: &[&str]| {
        let figures =
            ["Robots", "Packages a minute", "Collisions", "With walls", "Planner (ms)", "Runtime (ms)"];
        vec![labels.iter().chain(&figures).map(|&label| label.to_owned()).collect::<Vec<String>>()]
    };
    let mut table_one = heading(&["Planner", "Controller"]);
    for robots in [5, 8] {
        for planner in ["rrt-star", "layered-astar", "cbs"] {
            let choice = format!("planner.name={planner}");
            table_one.extend(
                CONTROLLERS
                    .iter()
                    .filter_map(|(name, controller)| row(&[planner, name], robots, &[&choice, controller])),
            );
        }
    }
    let mut future = heading(&["Change"]);
    for robots in FUTURE_FLEETS {
        future.extend(
            FUTURE_WORK
                .iter()
                .filter_map(|(name, [a, b])| row(&[name], robots, &[a, b, "fleet.delay_probability=0.05"])),
        );
    }
    format!(
        "# Warehouse throughput\n\nMeans of {seeds} runs of 3 minutes on the `paper` floor. `strict` cannot follow `rrt-star`.\n\n{}\n\
         The future work, with `cbs` and robots that stall for 1 s in 20.\n\n{}",
        table(&table_one),
        table(&future)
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
    let mean = |figure: fn(&Summary) -> f64| runs.iter().map(figure).sum::<f64>() / runs.len() as f64;
    [
        format!("{:.2}", mean(|run| run.ppm)),
        format!("{:.2}", mean(|run| run.collisions as f64)),
        format!("{:.2}", mean(|run| run.wall_collisions as f64)),
        format!("{:.1}", mean(|run| 1e3 * run.planner_time_s)),
        format!("{:.1}", mean(|run| 1e3 * run.runtime_s)),
    ]
}
