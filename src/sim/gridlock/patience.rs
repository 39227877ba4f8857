//! How long a robot is left to the planner. All times are in the slowest robot's moves.

use super::watchdog::{Watchdog, waits_its_turn};
use crate::floor::Grid;
use crate::sim::model::{Job, Pose, QueueState, RobotId};

/// For a robot near which nobody gets on. A planner that backs robots out of a dead end needs about this long.
const LONGEST_MOVES: f64 = 32.0;

/// Where the planner gets stuck again and again, patience halves down to this.
const SHORTEST_MOVES: f64 = 4.0;

/// Patience doubles again after this long with no rescue.
const RECOVERY_MOVES: f64 = 4.0 * LONGEST_MOVES;

/// A crowd takes longer to sort itself out: this much for each robot in it.
const MOVES_FOR_EACH_NEIGHBOUR: f64 = 1.0;

/// While others get on, a robot may have to let each of the fleet go first.
const MOVES_FOR_EACH_OF_THE_FLEET: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plight {
    /// Nobody near it gets on either.
    Jammed,
    /// Others get on, and it never does.
    Starving,
}

#[derive(Debug)]
pub(super) struct Patience {
    moves: f64,
    /// When a rescue was last under way, or patience last grew.
    pub(super) calm_since_s: Option<f64>,
    /// Whether the whole fleet is at a standstill. Then no turn will come for those who wait for one.
    is_standstill: bool,
}

impl Default for Patience {
    fn default() -> Self {
        Self { moves: LONGEST_MOVES, calm_since_s: None, is_standstill: false }
    }
}

impl Patience {
    pub(super) fn update(&mut self, watchdog: &mut Watchdog, is_rescue_under_way: bool) {
        let now_s = watchdog.checked_s;
        if is_rescue_under_way {
            self.calm_since_s = Some(now_s);
        } else if self.calm_since_s.is_some_and(|since_s| now_s - since_s > watchdog.time_for(RECOVERY_MOVES))
        {
            self.moves = (2.0 * self.moves).min(LONGEST_MOVES);
            self.calm_since_s = (self.moves < LONGEST_MOVES).then_some(now_s);
        }
        self.is_standstill =
            !is_rescue_under_way && watchdog.standstill_s() >= watchdog.time_for(2.0 * self.moves);
        watchdog.watch_for(self.moves);
    }

    pub(super) fn note_rescue(&mut self, watchdog: &Watchdog) {
        if self.calm_since_s.replace(watchdog.checked_s).is_some() {
            self.moves = (self.moves / 2.0).max(SHORTEST_MOVES);
        }
    }

    /// A quick test that nearly every robot fails.
    pub(super) fn may_have_run_out(&self, watchdog: &Watchdog, stuck_s: f64) -> bool {
        self.is_standstill || stuck_s >= watchdog.time_for(self.moves)
    }

    /// Why a robot should be rescued now, if it should.
    pub(super) fn judge(
        &self,
        watchdog: &Watchdog,
        grid: &Grid,
        (robot, pose, job, queue_state): (RobotId, &Pose, &Job, &QueueState),
    ) -> Option<Plight> {
        if waits_its_turn(queue_state) && !self.is_standstill {
            return None;
        }
        // Two robots may be sent to a port at once.
        let stuck_s = watchdog.robots[robot.index()].stuck_s - 2.0 * job.steps().front()?.dwell_s;
        let fleet = watchdog.robots.len() as f64;
        if stuck_s >= watchdog.time_for(2.0 * self.moves + MOVES_FOR_EACH_OF_THE_FLEET * fleet) {
            return Some(Plight::Starving);
        }
        let (quiet_s, neighbours) = watchdog.neighbourhood(grid, pose.cell);
        let crowd_moves = MOVES_FOR_EACH_NEIGHBOUR * f64::from(neighbours);
        let is_jammed = quiet_s >= watchdog.time_for(self.moves + crowd_moves * self.moves / LONGEST_MOVES);
        is_jammed.then_some(Plight::Jammed)
    }

    /// Searches that run out of budget are costly, so each in a row doubles the wait for the next.
    pub(super) fn between_tries_s(&self, watchdog: &Watchdog, failures: i32) -> f64 {
        watchdog.time_for(if failures == 0 { self.moves } else { LONGEST_MOVES * 2_f64.powi(failures) })
    }
}
