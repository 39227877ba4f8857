//! Where on the floor robots are, and where they wait.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::floor::{Cell, Grid};
use crate::scenario::Scenario;
use crate::sim::model::{
    Activity, Clock, Fixed, INSTANT_S, Lull, Metronome, Position, RobotId, Site, Timesheet,
};
use crate::words::rounded;

/// A large fleet is sampled less often, at about this many robots a simulated second.
const SAMPLES_PER_SECOND: usize = 1000;

/// Each robot's time since the last sample is booked to the cell that it is in at the next.
#[derive(Resource, Debug)]
pub(crate) struct Traffic {
    period_s: f64,
    samples: Metronome,
    warmup_s: f64,
    sampled_s: f64,
    /// By robot, at the last sample.
    waited_s: Vec<[f64; 2]>,
    /// By cell: the robot time spent there, the part of it spent blocked or queueing, and that spent blocked.
    cells: Vec<[f64; 3]>,
}

/// A row of `traffic.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CellUse {
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) occupied_s: f64,
    pub(crate) waiting_s: f64,
    pub(crate) blocked_s: f64,
    pub(crate) level: String,
}

impl Traffic {
    pub(crate) fn new(Scenario { settings, floor, .. }: &Scenario) -> Self {
        Self {
            period_s: settings.fleet.robots.div_ceil(SAMPLES_PER_SECOND) as f64,
            samples: Metronome::default(),
            warmup_s: settings.warmup_s,
            sampled_s: 0.0,
            waited_s: vec![[0.0; 2]; settings.fleet.robots],
            cells: vec![[0.0; 3]; floor.grid.cell_count()],
        }
    }

    /// The cells where a robot has been seen.
    pub(crate) fn rows(&self, grid: &Grid) -> impl Iterator<Item = CellUse> {
        (0..self.cells.len() as u32)
            .map(Cell)
            .filter(|&cell| self.cells[cell.index()][0] > 0.0 && grid.level_of(cell).is_some())
            .map(|cell| {
                let (((x, y), level), [occupied_s, waiting_s, blocked_s]) =
                    (grid.on_its_level(cell), self.cells[cell.index()].map(rounded));
                CellUse { x, y, occupied_s, waiting_s, blocked_s, level: level.to_owned() }
            })
    }

    /// Takes a sample, if one is due.
    fn sample(&mut self, now_s: f64, grid: &Grid, robots: &Robots) {
        if self.samples.beats(now_s, self.period_s) == 0 {
            return;
        }
        let since_s = std::mem::replace(&mut self.sampled_s, now_s);
        for (robot, position, timesheet) in robots {
            let [blocked_s, queueing_s] =
                [Activity::Blocked, Activity::Queueing].map(|activity| timesheet.time_s(activity));
            let waited_s = [blocked_s + queueing_s, blocked_s];
            let before_s = std::mem::replace(&mut self.waited_s[robot.index()], waited_s);
            if since_s >= self.warmup_s - INSTANT_S {
                let [occupied_s, waiting_s, blocked_s] = &mut self.cells[grid.cell_at(position.0).index()];
                *occupied_s += now_s - since_s;
                *waiting_s += waited_s[0] - before_s[0];
                *blocked_s += waited_s[1] - before_s[1];
            }
        }
    }
}

type Robots<'w, 's> = Query<'w, 's, (&'static RobotId, &'static Position, &'static Timesheet)>;

pub(super) fn sample_traffic(
    mut traffic: ResMut<Traffic>,
    clock: Res<Clock>,
    site: Fixed<Site>,
    robots: Robots,
) {
    traffic.sample(clock.now_s(), &site.grid, &robots);
}

/// No sample may span the end of the warm-up. With none, that is the start.
pub(super) fn await_warm_up(mut lull: ResMut<Lull>, traffic: Res<Traffic>) {
    if traffic.sampled_s <= traffic.warmup_s + INSTANT_S {
        lull.end_by(traffic.warmup_s);
    }
}

/// One sample stands for all those of a lull, and is taken when the last would have been.
pub(super) fn catch_up(
    mut traffic: ResMut<Traffic>,
    (lull, clock, site): (Res<Lull>, Res<Clock>, Fixed<Site>),
    robots: Robots,
) {
    let mut ticks = (0..lull.ticks).map(|ago| [ago + 1, ago].map(|ticks| clock.earlier_s(ticks)));
    if let Some([_, end_s]) = ticks.find(|&tick| Metronome::beats_between(tick, traffic.period_s)) {
        traffic.sample(end_s, &site.grid, &robots);
    }
}
