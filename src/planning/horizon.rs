//! Any solver as a lifelong planner: rolling-horizon collision resolution (Li et al., AAAI 2021).
//!
//! The solver routes each robot through its sequence of goals and resolves conflicts within a window.
//! The fleet follows that plan until a robot's goals change or the period ends.
//!
//! A window can hide a deadlock, and a solver can run out of budget. Then `pibt` moves the fleet for a
//! while, and each period of that counts as a fallback.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::pibt::Pibt;
use super::{Action, Effort, Planner, PlannerError, PlannerSetup, Request};
use crate::floor::{Cell, Grid};
use crate::mapf::{Agent, Budget, Leg, Outcome, Path, Problem, SearchStats, Solver, Step, solve};

/// The windows for which a robot may get no nearer before the solver is taken to be deadlocked.
const STUCK_WINDOWS: Step = 2;

/// A solver that fails this often in a row is overwhelmed, and each further try only burns its budget. It
/// is then rested for a number of periods that doubles, up to [`LONGEST_REST`].
const FAILURES_BEFORE_REST: u32 = 3;
const LONGEST_REST: u32 = 15;

pub(super) struct RollingHorizon {
    solver: Box<dyn Solver>,
    fallback: Pibt,
    window: Step,
    period: Step,
    budget: u64,
    /// Empty while the fallback moves the fleet.
    itineraries: Vec<Itinerary>,
    /// Steps since the last replan.
    age: Step,
    /// A robot that the solver left stuck, with the goal to which the fallback is taking it.
    escorted: Option<(usize, Cell)>,
    failures: u32,
    rest: u32,
    stats: SearchStats,
}

/// What is left of one robot's plan.
struct Itinerary {
    goals: VecDeque<Cell>,
    actions: VecDeque<Action>,
}

impl RollingHorizon {
    pub(super) fn new(solver: Box<dyn Solver>, setup: &PlannerSetup) -> Self {
        let PlannerSetup { window, period, budget, .. } = *setup;
        let fallback = Pibt::new(setup);
        Self {
            solver,
            fallback,
            window,
            period,
            budget,
            itineraries: Vec::new(),
            age: period,
            escorted: None,
            failures: 0,
            rest: 0,
            stats: SearchStats::default(),
        }
    }

    fn replan(&mut self, request: &Request) -> Effort {
        self.age = 0;
        self.itineraries.clear();
        if self.needs_escort(request.agents) || self.rest > 0 {
            self.rest = self.rest.saturating_sub(1);
            return Effort::FellBack;
        }
        let problem =
            Problem { grid: request.grid, agents: request.agents, window: Some(self.window), fixed: &[] };
        let work = if request.deadline.is_some() { u64::MAX } else { self.budget };
        let mut budget = Budget::new(work, request.deadline);
        match solve(&mut *self.solver, &problem, &mut budget, &mut self.stats) {
            Outcome::Solved(solution) if request.rings || !has_ring(&solution.paths, self.period) => {
                let routes = request.agents.iter().zip(&solution.paths);
                self.itineraries
                    .extend(routes.map(|(agent, path)| Itinerary::new(request.grid, agent, path)));
                self.failures = 0;
                Effort::Replanned
            }
            _ => {
                self.failures += 1;
                self.rest = (2_u32.saturating_pow((self.failures + 1).saturating_sub(FAILURES_BEFORE_REST))
                    - 1)
                .min(LONGEST_REST);
                Effort::FellBack
            }
        }
    }

    fn needs_escort(&mut self, agents: &[Agent]) -> bool {
        let progress = self.fallback.progress();
        self.escorted =
            self.escorted.filter(|&(robot, goal)| progress[robot].goal == Some(goal)).or_else(|| {
                agents.iter().zip(progress).enumerate().find_map(|(robot, (agent, progress))| {
                    // Two robots may be served before it without anything being wrong.
                    let leg = agent.legs.first()?;
                    (progress.stuck > STUCK_WINDOWS * self.window + 2 * leg.dwell)
                        .then(|| (robot, leg.goal()))
                })
            });
        self.escorted.is_some()
    }
}

impl Planner for RollingHorizon {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        self.fallback.observe(request);
        let mut due = self.age >= self.period;
        for (itinerary, agent) in self.itineraries.iter_mut().zip(request.agents) {
            due |= !itinerary.still_serves(agent);
        }
        let effort = if due { self.replan(request) } else { Effort::Followed };
        self.age += 1;
        if self.itineraries.is_empty() {
            self.fallback.choose(request, actions);
        }
        for (itinerary, action) in self.itineraries.iter_mut().zip(actions) {
            *action = itinerary.actions.pop_front().unwrap_or_default();
        }
        Ok(effort)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let SearchStats { high_level_nodes, low_level_nodes, counters, .. } = &self.stats;
        let nodes = [(&"high_level_nodes", high_level_nodes), (&"low_level_nodes", low_level_nodes)];
        counters.iter().chain(nodes).map(|(&name, &count)| (name.to_owned(), count)).collect()
    }
}

impl Itinerary {
    /// A path shows a turn only as a wait before the move, so the turns are put back here.
    fn new(grid: &Grid, agent: &Agent, path: &Path) -> Self {
        let mut actions = vec![Action::Wait; path.len() - 1];
        let mut heading = agent.heading;
        for (step, pair) in path.windows(2).enumerate() {
            let Some(direction) = grid.direction(pair[0], pair[1]) else { continue };
            while agent.turn > 0 && heading != direction {
                let turn_starts = step.checked_sub((heading.turns_to(direction) * agent.turn) as usize);
                heading = heading.towards(direction);
                if let Some(action) =
                    turn_starts.map(|start| &mut actions[start]).filter(|action| **action == Action::Wait)
                {
                    *action = Action::Face(heading);
                }
            }
            actions[step] = Action::Move(direction);
        }
        Self { goals: agent.legs.iter().map(Leg::goal).collect(), actions: actions.into() }
    }

    /// Strikes off the goals that the robot has reached, and tells whether the rest are still its goals.
    fn still_serves(&mut self, agent: &Agent) -> bool {
        while self.goals.front() == Some(&agent.start) && self.goals.len() > agent.legs.len() {
            self.goals.pop_front();
        }
        self.goals.iter().copied().eq(agent.legs.iter().map(Leg::goal))
    }
}

/// Whether, in the first `steps`, some robots each move into the next one's cell all the way round.
fn has_ring(paths: &[Path], steps: Step) -> bool {
    (0..steps as usize).any(|step| {
        let moves = paths.iter().filter_map(|path| Some((*path.get(step)?, *path.get(step + 1)?)));
        let mut next_of: FxHashMap<Cell, Cell> = moves.clone().filter(|(from, to)| from != to).collect();
        moves.into_iter().any(|(first, _)| {
            std::iter::successors(next_of.remove(&first), |cell| next_of.remove(cell))
                .any(|cell| cell == first)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_convoy_is_no_ring_until_it_closes() {
        let paths = [[0, 1], [1, 3], [3, 2], [2, 0]].map(|path| path.map(Cell).to_vec());
        assert!(has_ring(&paths, 1));
        assert!(!has_ring(&paths[1..], 1));
    }
}
