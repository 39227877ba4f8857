//! How long a straight run takes from rest to rest, and when the robot needs each cell on the way.
//!
//! A robot holds one cell at a time: it claims the next a little before it is there, and gives up the last just
//! after. That leaves out the distance that it keeps for braking. The controller sees to that, and robots that each
//! yield a moment there move more than if every plan had to find a gap with room to spare.

use super::tuning::*;
use crate::floor::{Cell, Direction, Gait, Grid, braking_distance, stopping_speed};
use crate::planning::Dynamics;

/// A moment or a duration, in parts of a plan step. Whole numbers keep comparisons exact however long a run is.
pub(super) type Time = i64;

pub(super) const STEP: Time = 256;

/// Later than any moment, with room to add to it.
pub(super) const FOREVER: Time = Time::MAX / 4;

/// No duration is longer, so that thousands can be added up.
const LONGEST: Time = FOREVER >> 16;

/// Holding each cell until after the next is claimed rules out swaps and rings.
pub(super) const OVERLAP: Time = 1;

pub(super) fn time(steps: f64) -> Time {
    ((steps * STEP as f64).round() as Time).min(LONGEST)
}

pub(super) fn scaled(duration: Time, factor: f32) -> Time {
    (duration as f32 * factor) as Time
}

/// The times of one type of robot, laden or not.
#[derive(Debug)]
pub(super) struct Profile {
    /// With plan steps for its seconds.
    gait: Gait,
    /// For a cell at full speed, and what the start and the stop add to a long run.
    pub(super) cell: Time,
    pub(super) stop: Time,
    pub(super) quarter_turn: Time,
    /// By the number of cells from the start of a run: when it claims that one, and when it arrives if it ends there.
    claims: Vec<Time>,
    arrivals: Vec<Time>,
    slowdown: Option<Slowdown>,
}

impl Profile {
    pub(super) fn new(dynamics: &Dynamics, laden: bool, grid: &Grid) -> Self {
        let speed = if laden { dynamics.laden_speed } else { dynamics.unladen_speed };
        let profile = Self {
            gait: Gait { speed, acceleration: dynamics.acceleration, quarter_turn_s: dynamics.quarter_turn },
            cell: time(1.0 / speed),
            stop: time(speed / dynamics.acceleration),
            quarter_turn: time(dynamics.quarter_turn),
            claims: Vec::new(),
            arrivals: Vec::new(),
            slowdown: Slowdown::new(grid, speed, dynamics.step_s),
        };
        let cells = (0..=grid.width().max(grid.height())).map(f64::from);
        let claim = |cells: f64| profile.time_at((cells - REACH_CELLS).max(0.0), f64::INFINITY);
        Self {
            claims: cells.clone().map(claim).collect(),
            arrivals: cells.map(|cells| profile.time_at(cells, cells)).collect(),
            ..profile
        }
    }

    /// What is lost to a speed limit in half of a cell. The other times here leave that out.
    #[inline]
    pub(super) fn lost_in_half(&self, cell: Cell) -> Time {
        self.slowdown.as_ref().map_or(0, |slowdown| slowdown.half(cell))
    }

    /// As [`Slowdown::along`].
    #[inline]
    pub(super) fn lost_along(&self, from: Cell, way: Direction, cells: u32) -> [Time; 2] {
        self.slowdown.as_ref().map_or([0; 2], |slowdown| slowdown.along(from, way, cells))
    }

    /// How far ahead the route of a robot at this speed must reach, for it not to brake within the next plan step.
    pub(super) fn sight(&self, speed: f64) -> f64 {
        let speed = (speed + self.gait.acceleration).min(self.gait.speed);
        speed + braking_distance(speed, self.gait.acceleration)
    }

    /// When a robot is `at` so many cells into a run of `length`.
    pub(super) fn time_at(&self, at: f64, length: f64) -> Time {
        time(self.gait.time_at(at, length))
    }

    /// What a robot that is there at only `speed` will lose before it has caught up with the run's speed.
    pub(super) fn lag(&self, at: f64, length: f64, speed: f64) -> Time {
        if self.gait.acceleration.is_infinite() {
            return 0;
        }
        let planned = stopping_speed(at.min(length - at), self.gait.acceleration).min(self.gait.speed);
        if planned > speed {
            time(braking_distance(planned - speed, self.gait.acceleration) / planned)
        } else {
            0
        }
    }

    /// When the robot must brake, to stop so many cells into its run.
    pub(super) fn brake(&self, cells: u32) -> Time {
        time((f64::from(cells) / self.gait.acceleration).sqrt().max(f64::from(cells) / self.gait.speed))
    }

    pub(super) fn claim(&self, cells: u32) -> Time {
        self.claims[cells as usize]
    }

    pub(super) fn clear(&self, cells: u32) -> Time {
        self.claim(cells + 1) + OVERLAP
    }

    pub(super) fn arrival(&self, length: u32) -> Time {
        self.arrivals[length as usize]
    }

    pub(super) fn turn(&self, from: Direction, to: Direction) -> Time {
        Time::from(from.turns_to(to)) * self.quarter_turn
    }

    /// The time that it takes to move one cell aside.
    pub(super) fn sidestep(&self) -> Time {
        self.quarter_turn + self.arrival(1)
    }

    /// The time in which a robot at rest can leave its cell by any side.
    pub(super) fn grace(&self) -> Time {
        self.quarter_turn + self.sidestep() + STEP
    }

    /// The mean of a time over a fleet's profiles.
    pub(super) fn mean(profiles: &[Self], time: impl Fn(&Self) -> Time) -> f32 {
        profiles.iter().map(|profile| time(profile) as f32).sum::<f32>() / profiles.len() as f32
    }
}

/// The time that one profile's runs lose to speed limits.
#[derive(Debug)]
struct Slowdown {
    width: usize,
    /// By cell: what is lost in half of it, and from the floor's edge to its centre, along its row and along its column.
    halves: Vec<Time>,
    totals: [Vec<Time>; 2],
}

impl Slowdown {
    /// `speed` is in cells a plan step. `None` on a floor with no speed limit.
    fn new(grid: &Grid, speed: f64, step_s: f64) -> Option<Self> {
        let (zones, width) = (grid.zones().filter(|zones| zones.has_speed_limits)?, grid.width() as usize);
        let half = |cell| time(0.5 / (zones.at(Cell(cell)).limit(speed / step_s) * step_s) - 0.5 / speed);
        let halves: Vec<Time> = (0..grid.cell_count() as u32).map(half).collect();
        let totals = [1, width].map(|stride| {
            let mut totals = vec![0; halves.len()];
            (stride..halves.len())
                .for_each(|at| totals[at] = totals[at - stride] + halves[at - stride] + halves[at]);
            totals
        });
        Some(Self { width, halves, totals })
    }

    #[inline]
    fn half(&self, cell: Cell) -> Time {
        self.halves[cell.index()]
    }

    /// Until the centre of the cell so many moves on, and in the half of that cell.
    fn along(&self, from: Cell, way: Direction, cells: u32) -> [Time; 2] {
        let (dx, dy) = way.delta();
        let to = from
            .index()
            .wrapping_add_signed((dx as isize + dy as isize * self.width as isize) * cells as isize);
        let totals = &self.totals[usize::from(dx == 0)];
        [(totals[to] - totals[from.index()]).abs(), self.halves[to]]
    }
}
