//! How long a straight run takes from rest to rest, and when the robot needs each cell on the way.
//!
//! A robot holds one cell at a time: it claims the next a little before it is there, and gives up the last just
//! after. That leaves out the distance that it keeps for braking. The controller sees to that, and robots that each
//! yield a moment there move more than if every plan had to find a gap with room to spare.

use super::slowdown::Slowdown;
use crate::floor::{Cell, Direction, Grid};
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

/// How far short of a cell's centre a robot claims it.
const REACH_CELLS: f64 = 0.35;

pub(super) fn time(steps: f64) -> Time {
    ((steps * STEP as f64).round() as Time).min(LONGEST)
}

pub(super) fn scaled(duration: Time, factor: f32) -> Time {
    (duration as f32 * factor) as Time
}

/// The times of one type of robot, laden or not.
#[derive(Debug)]
pub(super) struct Profile {
    speed: f64,
    acceleration: f64,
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
    pub(super) fn new(dynamics: &Dynamics, laden: bool, longest_run: u32) -> Self {
        let speed = if laden { dynamics.laden_speed } else { dynamics.unladen_speed };
        let profile = Self {
            speed,
            acceleration: dynamics.acceleration,
            cell: time(1.0 / speed),
            stop: time(speed / dynamics.acceleration),
            quarter_turn: time(dynamics.quarter_turn),
            claims: Vec::new(),
            arrivals: Vec::new(),
            slowdown: None,
        };
        let cells = (0..=longest_run).map(f64::from);
        let claim = |cells: f64| profile.time_at((cells - REACH_CELLS).max(0.0), f64::INFINITY);
        Self {
            claims: cells.clone().map(claim).collect(),
            arrivals: cells.map(|cells| profile.time_at(cells, cells)).collect(),
            ..profile
        }
    }

    /// With the speed limits of a floor.
    pub(super) fn on(self, grid: &Grid, step_s: f64) -> Self {
        Self { slowdown: Slowdown::new(grid, self.speed, step_s), ..self }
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

    fn braking_distance(&self, speed: f64) -> f64 {
        speed * speed / (2.0 * self.acceleration)
    }

    /// How far ahead the route of a robot at this speed must reach, for it not to brake within the next plan step.
    pub(super) fn sight(&self, speed: f64) -> f64 {
        let speed = (speed + self.acceleration).min(self.speed);
        speed + self.braking_distance(speed)
    }

    /// When a robot is `at` so many cells into a run of `length`.
    pub(super) fn time_at(&self, at: f64, length: f64) -> Time {
        let ramp = self.braking_distance(self.speed).min(length / 2.0);
        let from_rest =
            |at: f64| (2.0 * at.min(ramp) / self.acceleration).sqrt() + (at - ramp).max(0.0) / self.speed;
        let is_first_half = at <= length / 2.0;
        time(if is_first_half {
            from_rest(at)
        } else {
            2.0 * from_rest(length / 2.0) - from_rest(length - at)
        })
    }

    /// What a robot that is there at only `speed` will lose before it has caught up with the run's speed.
    pub(super) fn lag(&self, at: f64, length: f64, speed: f64) -> Time {
        if self.acceleration.is_infinite() {
            return 0;
        }
        let planned = (2.0 * self.acceleration * at.min(length - at)).sqrt().min(self.speed);
        if planned > speed { time(self.braking_distance(planned - speed) / planned) } else { 0 }
    }

    /// When the robot must brake, to stop so many cells into its run.
    pub(super) fn brake(&self, cells: u32) -> Time {
        time((f64::from(cells) / self.acceleration).sqrt().max(f64::from(cells) / self.speed))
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
