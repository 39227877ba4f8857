//! Notices a fleet that has stopped getting anywhere, and ends the run.

use bevy_ecs::prelude::*;

use crate::floor::{Cell, Grid};
use crate::scenario::Settings;
use crate::sim::Status;
use crate::sim::clock::{Clock, Metronome};
use crate::sim::job::{Job, Stay};
use crate::sim::robot::{Body, Halt, Pose, RobotId, Site};
use crate::sim::stalls::Stall;

/// How long the whole fleet may go without progress, in the slowest robot's time for a cell. Clearing
/// a crowded dead end can take a few hundred moves, in which nobody gets nearer a goal.
const PATIENCE_CELLS: f64 = 150.0;

const CHECKS_PER_PATIENCE: f64 = 10.0;

#[derive(Resource, Debug)]
pub(in crate::sim) struct Watch {
    patience_s: f64,
    delay_s: f64,
    checks: Metronome,
    /// Each robot's finished stops, and the nearest that it has been to the next.
    bests: Vec<(u64, u32)>,
    last_progress_s: f64,
}

impl Watch {
    pub(in crate::sim) fn new(settings: &Settings, bodies: &[Body]) -> Self {
        let cell_s = |body: &Body| {
            1.0 / body.laden_speed.min(body.unladen_speed)
                + 2.0 / body.acceleration.sqrt()
                + body.quarter_turn_s
        };
        let slowest_s = bodies.iter().map(cell_s).fold(0.0, f64::max);
        let stalled = (settings.fleet.delay_probability * settings.fleet.delay_s).min(10.0);
        let patience_s = PATIENCE_CELLS * slowest_s * (1.0 + 2.0 * stalled) + settings.fleet.delay_s;
        Self {
            patience_s,
            delay_s: settings.fleet.delay_s.ceil(),
            checks: Metronome::default(),
            bests: vec![(u64::MAX, 0); bodies.len()],
            last_progress_s: 0.0,
        }
    }
}

pub(in crate::sim) fn watch_for_gridlock(
    mut watch: ResMut<Watch>,
    mut halt: ResMut<Halt>,
    clock: Res<Clock>,
    site: Res<Site>,
    robots: Query<(&RobotId, &Pose, &Job, &Stay, &Stall)>,
) {
    let (now_s, period_s) = (clock.now_s(), watch.patience_s / CHECKS_PER_PATIENCE);
    if watch.checks.beats(now_s, period_s) == 0 {
        return;
    }
    let mut progress = false;
    let mut stuck = Vec::new();
    for (&robot, pose, job, stay, stall) in &robots {
        // Others may have to wait for a repair.
        progress |= stall.left_s > watch.delay_s;
        let best = &mut watch.bests[robot.index()];
        let Some(stop) = job.stops().front() else { continue };
        let distance = stop.table.distance(pose.cell);
        if job.stops_done() != best.0 || distance < best.1 || matches!(stay, Stay::Lasting { .. }) {
            *best = (job.stops_done(), distance);
            progress = true;
        }
        stuck.push((robot, pose.cell));
    }
    if progress || stuck.is_empty() {
        watch.last_progress_s = now_s;
    } else if now_s - watch.last_progress_s >= watch.patience_s {
        stuck.sort_unstable();
        halt.0.get_or_insert((Status::Gridlocked, describe(&site.grid, &stuck, watch.last_progress_s)));
    }
}

/// Names the densest knot of stuck robots.
fn describe(grid: &Grid, stuck: &[(RobotId, Cell)], since_s: f64) -> String {
    const KNOT_RADIUS: u32 = 4;
    const CENTRES_TRIED: usize = 500;
    const ROBOTS_NAMED: usize = 10;
    let knot =
        |centre: Cell| stuck.iter().filter(move |(_, cell)| grid.manhattan(centre, *cell) <= KNOT_RADIUS);
    let centres = stuck.iter().step_by(stuck.len().div_ceil(CENTRES_TRIED)).map(|&(_, cell)| cell);
    let centre = centres.rev().max_by_key(|&centre| knot(centre).count()).unwrap_or_default();
    let named: Vec<String> = knot(centre)
        .take(ROBOTS_NAMED)
        .map(|(robot, cell)| format!("robot {} at {}", robot.0, grid.label(*cell)))
        .collect();
    let others = match stuck.len() - named.len() {
        0 => String::new(),
        more => format!(", and {more} more"),
    };
    format!(
        "gridlocked near {}: no robot has got nearer its goal since {since_s:.0} s ({}{others}). \
         Use fewer robots, or give them room to pass each other",
        grid.label(centre),
        named.join(", ")
    )
}
