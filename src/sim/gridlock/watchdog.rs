//! Who is getting anywhere: each robot, each part of the floor, and the fleet as a whole.
//!
//! Driving to and fro is no progress. Only a stay counts, a lift at work, or coming nearer the next stop than ever before.
//! The fleet is looked at every few moves, so that watching costs next to nothing.

use bevy_ecs::prelude::*;

use crate::floor::{Cell, Grid, with_warm_tables};
use crate::planning::Admission;
use crate::sim::model::{
    Berth, Body, Clock, Dwell, Fixed, Hold, Job, Lull, Pause, Pose, QueueState, RobotId, Rules, Site,
};

/// The usual time between two checks, in moves.
const MOVES_BETWEEN_CHECKS: f64 = 8.0;

/// The side of a square of cells. A robot's neighbourhood is its own square and the eight round it.
const TILE: u32 = 8;

#[derive(Resource, Debug)]
pub(crate) struct Watchdog {
    /// The slowest robot's time for a move from rest to rest, with a turn and its share of short stalls.
    pub(crate) move_s: f64,
    /// An everyday stall and the slowest door. A stall that has longer than this to go is a repair.
    delay_s: f64,
    pub(crate) period_s: f64,
    pub(crate) checked_s: f64,
    /// By [`RobotId`].
    pub(crate) robots: Vec<RobotProgress>,
    /// When any robot last made progress, or none had work.
    pub(crate) last_s: f64,
    tiles: Vec<Tile>,
    tiles_across: u32,
}

/// One robot's approach to its next stop.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RobotProgress {
    /// The stop's number, if it has one.
    pub(crate) step: Option<u64>,
    pub(crate) best_distance: u32,
    /// The time since its last progress, less what it spent waiting its turn or for a repair.
    pub(crate) stuck_s: f64,
    /// Its time under repair since the fleet's last progress.
    repairs_s: f64,
    /// Where it was bound for: a berth, and a lift's landing on the way.
    bound_for: (Option<Berth>, Option<Cell>),
}

#[derive(Clone, Copy, Debug, Default)]
struct Tile {
    /// When a robot here last made progress, or gave the others a reason to wait.
    active_s: f64,
    robots: u32,
}

/// Whether a robot has been told to wait, for a port, a partner or room on the floor.
pub(crate) fn waits_its_turn(queue_state: &QueueState) -> bool {
    queue_state.admission != Admission::Free || !matches!(queue_state.hold, Hold::None)
}

impl Watchdog {
    pub(crate) fn new(rules: &Rules, grid: &Grid, bodies: &[Body]) -> Self {
        let zones = || grid.zones().into_iter().flat_map(|zones| &zones.list);
        let zoned = || zones().map(|zone| grid.rules_at(zone.cells[0]));
        let speed = |body: &Body| body.laden_speed.min(body.unladen_speed);
        let door_s = zones().filter_map(|zone| Some(zone.door?.open_s)).fold(0.0, f64::max);
        let move_s = |body: &Body| {
            1.0 / zoned().map(|rules| rules.limit(speed(body))).fold(speed(body), f64::min)
                + 2.0 / body.acceleration.sqrt()
                + body.quarter_turn_s
        };
        let stalled = rules.paused_share.min(10.0);
        let move_s = bodies.iter().map(move_s).fold(0.0, f64::max) * (1.0 + 2.0 * stalled);
        let tiles_across = grid.width().div_ceil(TILE);
        Self {
            move_s,
            delay_s: rules.short_pause_s + door_s,
            period_s: MOVES_BETWEEN_CHECKS * move_s,
            checked_s: 0.0,
            robots: vec![RobotProgress::default(); bodies.len()],
            last_s: 0.0,
            tiles: vec![Tile::default(); (tiles_across * grid.height().div_ceil(TILE)) as usize],
            tiles_across,
        }
    }

    /// The time for so many moves, and for one short stall among them.
    pub(crate) fn time_for(&self, moves: f64) -> f64 {
        moves * self.move_s + self.delay_s
    }

    /// Checks often enough to notice a robot that is stuck for so many moves.
    pub(crate) fn watch_for(&mut self, moves: f64) {
        self.period_s = (moves / 4.0).min(MOVES_BETWEEN_CHECKS) * self.move_s;
    }

    /// For how long a robot must wait for a repair, its own or that of a robot ahead on its route.
    pub(crate) fn repair_wait_s(&self, pause: &Pause) -> Option<f64> {
        Some(pause.left_s.max(pause.holdup_s)).filter(|&wait_s| wait_s > self.delay_s)
    }

    /// For how long every robot has been in working order since the fleet's last progress. So a repair
    /// puts off the verdict on a fleet by its own length, however many others there are.
    pub(crate) fn standstill_s(&self) -> f64 {
        let repairs_s = || self.robots.iter().map(|robot| robot.repairs_s).fold(0.0, f64::max);
        if self.last_s == self.checked_s { 0.0 } else { self.checked_s - self.last_s - repairs_s() }
    }

    /// For how long nothing has come of the robots round a cell, and how many they are.
    pub(crate) fn neighbourhood(&self, grid: &Grid, cell: Cell) -> (f64, u32) {
        let (x, y) = grid.xy(cell);
        let near =
            |at: u32, side: u32| (at / TILE).saturating_sub(1)..(at / TILE + 2).min(side.div_ceil(TILE));
        let tiles = near(y, grid.height()).flat_map(|row| {
            near(x, grid.width()).map(move |column| self.tiles[(row * self.tiles_across + column) as usize])
        });
        tiles.fold((f64::INFINITY, 0), |(quiet_s, robots), tile| {
            (quiet_s.min(self.checked_s - tile.active_s), robots + tile.robots)
        })
    }

    pub(crate) fn note_activity(&mut self, grid: &Grid, cell: Cell) {
        self.tile(grid, cell).active_s = self.checked_s;
    }

    fn tile(&mut self, grid: &Grid, cell: Cell) -> &mut Tile {
        let (x, y) = grid.xy(cell);
        &mut self.tiles[(y / TILE * self.tiles_across + x / TILE) as usize]
    }
}

/// The checks of a lull find no robot with work, but they set the times of those to come.
pub(super) fn catch_up(mut watchdog: ResMut<Watchdog>, lull: Res<Lull>, clock: Res<Clock>) {
    let watchdog = &mut *watchdog;
    for now_s in (0..lull.ticks).rev().map(|ticks| clock.earlier_s(ticks)) {
        if now_s - watchdog.checked_s >= watchdog.period_s {
            (watchdog.checked_s, watchdog.last_s) = (now_s, now_s);
        }
    }
}

pub(super) fn is_due(watchdog: Res<Watchdog>, clock: Res<Clock>) -> bool {
    clock.now_s() - watchdog.checked_s >= watchdog.period_s
}

pub(crate) fn check(
    mut watchdog: ResMut<Watchdog>,
    clock: Res<Clock>,
    site: Fixed<Site>,
    robots: Query<(&RobotId, &Pose, &Job, &Dwell, &Pause, &QueueState)>,
) {
    let (now_s, elapsed_s) = (clock.now_s(), clock.now_s() - watchdog.checked_s);
    let watchdog = &mut *watchdog;
    watchdog.checked_s = now_s;
    watchdog.tiles.iter_mut().for_each(|tile| tile.robots = 0);
    let lookups =
        robots.iter().filter_map(|(robot, pose, job, ..)| Some((robot.index(), &**job.way(0)?, pose.cell)));
    let mut distances = vec![None; watchdog.robots.len()];
    with_warm_tables(&Vec::from_iter(lookups), false, |&(robot, table, cell)| {
        distances[robot] = Some(table.distance(cell))
    });
    let (mut any_has_work, mut any_got_on) = (false, false);
    for (robot, pose, job, dwell, pause, queue_state) in &robots {
        let is_under_repair = pause.left_s > watchdog.delay_s;
        let waits = waits_its_turn(queue_state) || watchdog.repair_wait_s(pause).is_some();
        let progress = &mut watchdog.robots[robot.index()];
        let distance = distances[robot.index()];
        let step = distance.map(|_| job.steps_done());
        // Its best distance to one berth says nothing of the next.
        let bound_for =
            (job.steps().front().and_then(|step| step.berth), job.via(0).map(|table| table.goal()));
        if std::mem::replace(&mut progress.bound_for, bound_for) != bound_for {
            progress.best_distance = distance.unwrap_or(0);
        }
        let got_on = step != progress.step
            || distance.is_some_and(|distance| distance < progress.best_distance)
            || matches!(dwell, Dwell::Lasting { .. })
            || pause.is_riding
            || queue_state.lift.is_some_and(|turn| turn.is_at_work);
        if got_on {
            (progress.step, progress.best_distance, progress.stuck_s) = (step, distance.unwrap_or(0), 0.0);
        } else if is_under_repair {
            progress.repairs_s += elapsed_s;
        } else if step.is_some() && !waits {
            progress.stuck_s += elapsed_s;
        }
        any_has_work |= step.is_some();
        any_got_on |= got_on;
        watchdog.tile(&site.grid, pose.cell).robots += 1;
        if got_on || is_under_repair {
            watchdog.note_activity(&site.grid, pose.cell);
        }
    }
    if any_got_on || !any_has_work {
        watchdog.last_s = now_s;
        watchdog.robots.iter_mut().for_each(|robot| robot.repairs_s = 0.0);
    }
}
