//! Where on the floor robots are, and where they wait.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::record::rounded;
use crate::floor::Grid;
use crate::scenario::Scenario;
use crate::sim::model::{Activity, Clock, Fleet, INSTANT_S, Metronome, Position, Site, Timesheet};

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
        grid.free_cells().filter(|cell| self.cells[cell.index()][0] > 0.0).map(|cell| {
            let ((x, y), [occupied_s, waiting_s, blocked_s]) =
                (grid.xy(cell), self.cells[cell.index()].map(rounded));
            CellUse { x, y, occupied_s, waiting_s, blocked_s }
        })
    }
}

pub(crate) fn sample_traffic(
    mut traffic: ResMut<Traffic>,
    clock: Res<Clock>,
    site: Res<Site>,
    fleet: Res<Fleet>,
    robots: Query<(&Position, &Timesheet)>,
) {
    let (traffic, now_s) = (&mut *traffic, clock.now_s());
    if traffic.samples.beats(now_s, traffic.period_s) == 0 {
        return;
    }
    let since_s = std::mem::replace(&mut traffic.sampled_s, now_s);
    for ((position, timesheet), waited_s) in robots.iter_many(&fleet.0).zip(&mut traffic.waited_s) {
        let [blocked_s, queueing_s] =
            [Activity::Blocked, Activity::Queueing].map(|activity| timesheet.seconds[activity as usize]);
        let before_s = std::mem::replace(waited_s, [blocked_s + queueing_s, blocked_s]);
        if since_s >= traffic.warmup_s - INSTANT_S {
            let [occupied_s, waiting_s, blocked_s] =
                &mut traffic.cells[site.grid.cell_at(position.0).index()];
            *occupied_s += now_s - since_s;
            *waiting_s += waited_s[0] - before_s[0];
            *blocked_s += waited_s[1] - before_s[1];
        }
    }
}
