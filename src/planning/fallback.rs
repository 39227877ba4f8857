//! `pibt` moves the fleet, a period at a time, when a solver fails or a planner's window hides a deadlock.

use crate::floor::Cell;
use crate::mapf::{Agent, Step};
use crate::planning::pibt::Pibt;
use crate::planning::progress::Progress;
use crate::planning::{Action, PlannerSetup, Request};

/// A robot is not taken to be deadlocked before it has got no nearer for this many windows.
const STUCK_WINDOWS: Step = 2;

/// A solver that fails this often in a row is overwhelmed, and each further try only burns its budget. It
/// is then rested for a number of periods that doubles, up to [`LONGEST_REST`].
const FAILURES_BEFORE_REST: u32 = 3;
const LONGEST_REST: u32 = 15;

pub(super) struct Fallback {
    pibt: Pibt,
    window: Step,
    period: Step,
    stuck_moves: Step,
    steps_left: Step,
    escort: Option<Escort>,
    failures: u32,
    periods_of_rest: u32,
}

/// A robot that the solver left stuck. The fallback goes on until it is a window nearer its goal.
#[derive(Clone, Copy)]
struct Escort {
    robot: usize,
    goal: Cell,
    until_distance: u32,
}

impl Fallback {
    /// A robot is taken to be deadlocked when it has got no nearer for the time of `stuck_moves`.
    pub(super) fn new(setup: &PlannerSetup, stuck_moves: Step) -> Self {
        let PlannerSetup { window, period, .. } = *setup;
        Self {
            pibt: Pibt::new(setup),
            window,
            period,
            stuck_moves,
            steps_left: 0,
            escort: None,
            failures: 0,
            periods_of_rest: 0,
        }
    }

    pub(super) fn observe(&mut self, request: &Request) {
        self.pibt.observe(request);
    }

    pub(super) fn progress(&self) -> &[Progress] {
        self.pibt.progress()
    }

    /// A robot that waits for its turn is not stuck, and its approach begins anew when that comes.
    pub(super) fn excuse(&mut self, robot: usize) {
        self.pibt.progress_mut()[robot].begin_anew();
        self.escort = self.escort.filter(|escort| escort.robot != robot);
    }

    pub(super) fn is_active(&self) -> bool {
        self.steps_left > 0
    }

    pub(super) fn take_over(&mut self) {
        self.steps_left = self.period;
    }

    pub(super) fn choose(&mut self, request: &Request, actions: &mut [Action]) {
        self.steps_left -= 1;
        self.pibt.choose(request, actions);
    }

    /// Takes note of how the solver has done.
    pub(super) fn note(&mut self, is_solved: bool) {
        self.failures = if is_solved { 0 } else { self.failures + 1 };
        let doublings = (self.failures + 1).saturating_sub(FAILURES_BEFORE_REST);
        self.periods_of_rest = (2_u32.saturating_pow(doublings) - 1).min(LONGEST_REST);
    }

    /// The steps for which a robot has got no nearer, less the time for two robots to be served before it.
    fn stuck(&self, robot: usize, agent: &Agent) -> Step {
        self.pibt.progress()[robot].stuck.saturating_sub(agent.legs.first().map_or(0, |leg| 2 * leg.dwell))
    }

    pub(super) fn is_slow(&self, robot: usize, agent: &Agent) -> bool {
        self.stuck(robot, agent) > self.window / 2
    }

    /// Whether the solver should not be asked this time.
    pub(super) fn must_go_on(&mut self, agents: &[Agent]) -> bool {
        let progress = self.pibt.progress();
        let is_under_way = |escort: &Escort| {
            let progress = &progress[escort.robot];
            progress.goal == Some(escort.goal) && progress.best_distance > escort.until_distance
        };
        self.escort = self.escort.filter(is_under_way).or_else(|| {
            let patience = |agent: &Agent| {
                (STUCK_WINDOWS * self.window).max(self.stuck_moves.saturating_mul(agent.pace(0)))
            };
            let (robot, agent) = agents
                .iter()
                .enumerate()
                .find(|&(robot, agent)| self.stuck(robot, agent) > patience(agent))?;
            let until_distance =
                progress[robot].best_distance.saturating_sub(self.window.div_ceil(agent.pace(0)));
            Some(Escort { robot, goal: progress[robot].goal?, until_distance })
        });
        let is_resting = self.periods_of_rest > 0;
        self.periods_of_rest -= u32::from(is_resting);
        is_resting || self.escort.is_some()
    }
}
