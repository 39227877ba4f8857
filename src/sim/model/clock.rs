//! Simulated time: ticks for driving, and plan steps for planning.

use bevy_ecs::prelude::*;

use super::robot::Body;
use crate::mapf::Step;
use crate::scenario::{LONGEST_S, Model, Settings};

/// Times that differ by less than this are equal: sums of decimal fractions are not exact.
pub(crate) const INSTANT_S: f64 = 1e-9;

/// The share of a step by which a time may fall short of it, for the same reason.
const ROUNDING: f64 = 1e-6;

/// A count of runs of the tick schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tick(u64);

#[derive(Resource, Debug)]
pub(crate) struct Clock {
    tick: Tick,
    /// The start of that tick.
    now_s: f64,
    end: Tick,
    /// A long tick of the user's is run as this many equal ones.
    pub(crate) parts: u64,
    pub(crate) tick_s: f64,
    /// The number of the next plan step.
    pub(crate) plan_step: u64,
    pub(crate) plan_step_s: f64,
    /// Whether every action takes one whole tick, as on the grid.
    pub(crate) is_discrete: bool,
}

impl Clock {
    /// The planner `is_timed` if it plans with the robots' real times, and not in whole steps.
    pub(crate) fn new(settings: &Settings, bodies: &[Body], is_timed: bool) -> Self {
        let is_discrete = settings.motion.model == Model::Grid;
        let limits_s = settings.sections().filter_map(|section| section.longest_plan_step_s());
        let plan_step_s =
            plan_step_s(bodies, if is_timed { limits_s.fold(LONGEST_TIMED_S, f64::min) } else { 0.0 });
        // Moving at most √3 radii a tick, no robot's centre can cross another robot unseen.
        let safe_s = bodies.iter().map(|body| (3_f64.sqrt() * body.radius).min(0.5) / body.top_speed());
        let longest_s = if is_discrete { 1.0 } else { safe_s.fold(plan_step_s, f64::min) };
        let users_tick_s = settings.motion.tick_s();
        let count = |total_s: f64, each_s: f64| (total_s / each_s - 1e-6).ceil().max(1.0) as u64;
        let parts = count(users_tick_s, longest_s);
        let end = Tick(count(settings.duration_s.unwrap_or(LONGEST_S), users_tick_s).saturating_mul(parts));
        let tick_s = users_tick_s / parts as f64;
        Self { tick: Tick(0), now_s: 0.0, end, parts, tick_s, plan_step: 0, plan_step_s, is_discrete }
    }

    /// The start of the current tick.
    pub(crate) fn now_s(&self) -> f64 {
        self.now_s
    }

    /// On the grid, a time is rounded up.
    pub(crate) fn in_whole_steps(&self, time_s: f64) -> f64 {
        if self.is_discrete { time_s.ceil() } else { time_s }
    }

    /// The time so many ticks ago.
    pub(crate) fn earlier_s(&self, ticks: u64) -> f64 {
        (self.tick.0 - ticks) as f64 * self.tick_s
    }

    /// How many ticks end a whole tick or more before a time, and before the run does.
    pub(crate) fn ticks_before(&self, time_s: f64) -> u64 {
        ((time_s / self.tick_s) as u64).min(self.end.0).saturating_sub(self.tick.0 + 2)
    }

    /// Whether one of the user's ticks has just ended.
    pub(crate) fn is_between_ticks(&self) -> bool {
        self.parts == 1 || self.tick.0.is_multiple_of(self.parts)
    }

    pub(crate) fn advance(&mut self) {
        self.plan_step += u64::from(self.is_plan_due());
        self.tick.0 += 1;
        self.now_s = self.tick.0 as i64 as f64 * self.tick_s;
    }

    pub(crate) fn is_over(&self) -> bool {
        self.tick >= self.end
    }

    /// A plan step is planned in the tick within which it begins, so that no robot waits for it.
    pub(crate) fn is_plan_due(&self) -> bool {
        self.until_plan_step_s() < self.tick_s - INSTANT_S
    }

    /// When the step before this one was planned, or would have been but for a lull.
    pub(crate) fn last_plan_s(&self) -> f64 {
        whole_steps(self.plan_step.saturating_sub(1) as f64 * self.plan_step_s, self.tick_s) as f64
            * self.tick_s
    }

    pub(crate) fn until_plan_step_s(&self) -> f64 {
        self.plan_step as i64 as f64 * self.plan_step_s - self.now_s()
    }

    /// Whole plan steps, rounded down: a plan may run ahead of a robot, but must never hold it back.
    pub(crate) fn steps(&self, duration_s: f64) -> Step {
        ((duration_s / self.plan_step_s + ROUNDING) as Step).min(Step::MAX >> 8)
    }

    /// The plan steps that a robot takes for a move.
    pub(crate) fn pace(&self, body: &Body, laden: bool) -> Step {
        self.steps(1.0 / body.speed(laden)).max(1)
    }

    /// The plan steps that a robot takes for a quarter turn. A corner costs a stop and a start, but half a
    /// turn on the spot costs only one of each.
    pub(crate) fn turn(&self, body: &Body) -> Step {
        self.steps(body.quarter_turn_s + body.braking_loss_s(body.laden_speed.min(body.unladen_speed)))
    }
}

fn whole_steps(duration_s: f64, step_s: f64) -> u64 {
    (duration_s / step_s + ROUNDING) as u64
}

/// A timed planner needs only one step for each move, as long as a new order does not wait longer than this for it.
const LONGEST_TIMED_S: f64 = 2.0;

/// The longest step in which each robot's time for a cell is nearly a whole number of steps. Up to `any_s`, any will do.
fn plan_step_s(bodies: &[Body], any_s: f64) -> f64 {
    const MOST_STEPS_A_CELL: u32 = 4;
    const LARGEST_ERROR: f64 = 0.1;
    let cell_times = || bodies.iter().flat_map(|body| [1.0 / body.speed(false), 1.0 / body.speed(true)]);
    let shortest_s = cell_times().fold(f64::INFINITY, f64::min);
    let fits = |step_s: f64| {
        step_s <= any_s
            || cell_times()
                .all(|time_s| whole_steps(time_s, step_s) as f64 * step_s >= (1.0 - LARGEST_ERROR) * time_s)
    };
    let steps = (1..MOST_STEPS_A_CELL).find(|&steps| fits(shortest_s / f64::from(steps)));
    shortest_s / f64::from(steps.unwrap_or(MOST_STEPS_A_CELL))
}

/// Says when another period has passed.
#[derive(Debug, Default)]
pub(crate) struct Metronome {
    beats: u64,
}

impl Metronome {
    /// How many beats are due by `now_s` that were not at the last call. The first is at one period.
    pub(crate) fn beats(&mut self, now_s: f64, period_s: f64) -> u64 {
        let before = std::mem::replace(&mut self.beats, whole_steps(now_s, period_s));
        self.beats - before
    }

    pub(crate) fn next_s(&self, period_s: f64) -> f64 {
        (self.beats + 1) as f64 * period_s
    }

    /// Whether a beat falls after one time and by another.
    pub(crate) fn beats_between([from_s, until_s]: [f64; 2], period_s: f64) -> bool {
        whole_steps(until_s, period_s) > whole_steps(from_s, period_s)
    }
}
