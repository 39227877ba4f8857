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

/// The times of runs of up to so many cells are known on any floor.
const SHORT_RUN: u32 = 6;

pub(super) fn time(steps: f64) -> Time {
    // To round by a call would take longer than all that most callers do.
    ((steps * STEP as f64 + 0.5_f64.copysign(steps)) as Time).min(LONGEST)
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
    /// By the quarters to the right that it ends up at.
    turns: [Time; 4],
    /// By the number of cells from the start of a run: when it claims that one, and when it arrives if it ends there.
    claims: Vec<Time>,
    arrivals: Vec<Time>,
    /// And when it must brake, to stop there.
    brakes: Vec<Time>,
    slowdown: Option<Slowdown>,
}

impl Profile {
    /// Whether the two take the same time for everything.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.gait == other.gait
    }

    pub(super) fn new(dynamics: &Dynamics, laden: bool, grid: &Grid) -> Self {
        let speed = if laden { dynamics.laden_speed } else { dynamics.unladen_speed };
        let profile = Self {
            gait: Gait { speed, acceleration: dynamics.acceleration, quarter_turn_s: dynamics.quarter_turn },
            cell: time(1.0 / speed),
            stop: time(speed / dynamics.acceleration),
            quarter_turn: time(dynamics.quarter_turn),
            turns: [0, 1, 2, 1].map(|quarters| quarters * time(dynamics.quarter_turn)),
            claims: Vec::new(),
            arrivals: Vec::new(),
            brakes: Vec::new(),
            slowdown: Slowdown::new(grid, speed, dynamics.step_s),
        };
        let cells = (0..=grid.width().max(grid.height()).max(SHORT_RUN)).map(f64::from);
        let claim = |cells: f64| profile.time_at((cells - REACH_CELLS).max(0.0), f64::INFINITY);
        Self {
            claims: cells.clone().map(claim).collect(),
            brakes: cells
                .clone()
                .map(|cells| time((cells / dynamics.acceleration).sqrt().max(cells / speed)))
                .collect(),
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
    #[inline]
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

    #[inline]
    pub(super) fn brake(&self, cells: u32) -> Time {
        self.brakes[cells as usize]
    }

    #[inline]
    pub(super) fn claim(&self, cells: u32) -> Time {
        self.claims[cells as usize]
    }

    #[inline]
    pub(super) fn clear(&self, cells: u32) -> Time {
        self.claim(cells + 1) + OVERLAP
    }

    #[inline]
    pub(super) fn arrival(&self, length: u32) -> Time {
        self.arrivals[length as usize]
    }

    #[inline]
    pub(super) fn turn(&self, from: Direction, to: Direction) -> Time {
        self.turns[(to as usize).wrapping_sub(from as usize) % 4]
    }

    /// The time that it takes to move one cell aside.
    #[inline]
    pub(super) fn sidestep(&self) -> Time {
        self.quarter_turn + self.arrival(1)
    }

    /// The time in which a robot at rest can leave its cell by any side.
    #[inline]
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
    #[inline]
    fn along(&self, from: Cell, way: Direction, cells: u32) -> [Time; 2] {
        let (dx, dy) = way.delta();
        let to = from
            .index()
            .wrapping_add_signed((dx as isize + dy as isize * self.width as isize) * cells as isize);
        let totals = &self.totals[usize::from(dx == 0)];
        [(totals[to] - totals[from.index()]).abs(), self.halves[to]]
    }
}
