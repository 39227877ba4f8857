//! Any solver as a lifelong planner: rolling-horizon collision resolution (Li et al., AAAI 2021).
//!
//! The solver routes robots through their sequences of goals and resolves conflicts within a window. The
//! fleet follows that plan until the [`Replan`] policy says that some or all of it is stale.

mod itinerary;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::itinerary::{Itinerary, about_to_meet, has_ring};
use super::fallback::Fallback;
use super::{Action, Effort, Planner, PlannerError, PlannerSetup, Request};
use crate::mapf::{Agent, Budget, Outcome, Path, Problem, SearchStats, Solver, Step, solve};

/// A robot that has got no nearer for the time of this many moves is taken to be deadlocked.
const STUCK_MOVES: Step = 30;

/// When robots are replanned, and which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Replan {
    /// Everyone, once a period.
    Period,
    /// Everyone, whenever one robot needs a path, and at least once a period.
    #[default]
    All,
    /// Only the robots that need a path, round the others' fixed paths.
    Needed,
    /// Each robot goes its own way. Those that its motion, delays included, will bring together within a
    /// period are replanned together.
    JustInTime,
}

/// Enough to route one robot through a window.
const LEAST_WORK: u64 = 5000;

#[derive(PartialEq, Eq)]
enum Failure {
    /// The budget ran out, and more robots would only make that worse.
    TooHard,
    NoWay,
}

pub(super) struct RollingHorizon {
    solver: Box<dyn Solver>,
    policy: Replan,
    window: Step,
    period: Step,
    work: u64,
    itineraries: Vec<Itinerary>,
    fallback: Fallback,
    stats: SearchStats,
}

impl RollingHorizon {
    pub(super) fn new(solver: Box<dyn Solver>, setup: &PlannerSetup) -> Self {
        let PlannerSetup { window, period, budget: work, replan: policy, robots, .. } = *setup;
        let (itineraries, fallback) = (vec![Itinerary::default(); robots], Fallback::new(setup, STUCK_MOVES));
        Self { solver, policy, window, period, work, itineraries, fallback, stats: SearchStats::default() }
    }

    /// The robots whose plans are too old, no longer lead to their goals, or are overtaken by a breakdown.
    fn stale(&mut self, agents: &[Agent]) -> Vec<usize> {
        // A robot that is planned on its own schedule keeps some of its window in hand, for others to plan round.
        let lifetime = match self.policy {
            Replan::Period | Replan::All => self.period,
            Replan::Needed | Replan::JustInTime => self.period.max(self.window - self.period.div_ceil(2)),
        };
        let heeds_goals = self.policy != Replan::Period;
        let is_stale = |(itinerary, agent): (&mut Itinerary, &Agent)| {
            (heeds_goals && (!itinerary.still_serves(agent) || itinerary.lateness(agent.ready) > self.period))
                || itinerary.steps_left() + lifetime <= self.window
        };
        let stale = self.itineraries.iter_mut().zip(agents).map(is_stale);
        stale.enumerate().filter_map(|(robot, is_stale)| is_stale.then_some(robot)).collect()
    }

    /// Brings the itineraries up to date, if the solver can.
    fn refresh(&mut self, request: &Request) -> Effort {
        let stale = self.stale(request.agents);
        if !stale.is_empty() && self.fallback.must_go_on(request.agents) {
            return Effort::FellBack;
        }
        let everyone = || (0..request.agents.len()).collect();
        let policy = self.policy;
        let group = match policy {
            Replan::Period | Replan::All if !stale.is_empty() => everyone(),
            Replan::JustInTime
                if stale.iter().all(|&robot| self.replan(request, &[robot], false).is_ok()) =>
            {
                self.itineraries
                    .iter_mut()
                    .zip(request.agents)
                    .for_each(|(itinerary, agent)| itinerary.put_off(agent.ready));
                about_to_meet(&self.itineraries, self.period)
            }
            Replan::JustInTime => everyone(),
            _ => stale.clone(),
        };
        if group.is_empty() {
            return if stale.is_empty() { Effort::Followed } else { Effort::Replanned };
        }
        let is_solved = self.replan_widening(request, &group);
        self.fallback.note(is_solved);
        if is_solved { Effort::Replanned } else { Effort::FellBack }
    }

    /// Plans a group round the others' paths. Where that fails it takes in the robots nearby, and then all.
    fn replan_widening(&mut self, request: &Request, group: &[usize]) -> bool {
        let Request { grid, agents, .. } = *request;
        if group.len() == agents.len() {
            return self.replan(request, group, false).is_ok();
        }
        let is_near = |robot: usize, to: &[usize], steps: Step| {
            to.iter().any(|&other| {
                grid.manhattan(agents[robot].start, agents[other].start) * agents[other].pace(0) <= steps
            })
        };
        let group_and = |joins: &dyn Fn(usize) -> bool| {
            (0..agents.len())
                .filter(|robot| group.binary_search(robot).is_ok() || joins(*robot))
                .collect::<Vec<_>>()
        };
        // Robots that only plan round each other can wait for each other for good, and one with no goal
        // moves only if it is planned with the robot that it hinders.
        let slow: Vec<usize> =
            group.iter().copied().filter(|&robot| self.fallback.is_slow(robot, &agents[robot])).collect();
        let (period, window) = (self.period, self.window);
        // One that is bound for the cell where a member stands was planned to wait there too long.
        let is_next = |robot: usize| {
            let wants = |&member: &usize| {
                agents[robot].legs.first().is_some_and(|leg| leg.goal() == agents[member].start)
            };
            group.iter().any(wants) && is_near(robot, group, window)
        };
        let first = group_and(&|robot| {
            is_next(robot)
                || is_near(robot, if agents[robot].legs.is_empty() { group } else { &slow }, period)
        });
        let wider = || group_and(&|robot| is_near(robot, group, window / 2));
        let mut outcome = self.replan(request, &first, true);
        if outcome == Err(Failure::NoWay) {
            outcome = self.replan(request, &wider(), true);
        }
        if outcome == Err(Failure::NoWay) {
            outcome = self.replan(request, &group_and(&|_| true), true);
        }
        outcome.is_ok()
    }

    /// Plans a sorted group of robots together.
    fn replan(&mut self, request: &Request, group: &[usize], avoids_others: bool) -> Result<(), Failure> {
        let agents: Vec<Agent> = group.iter().map(|&robot| request.agents[robot].clone()).collect();
        let others = self
            .itineraries
            .iter()
            .enumerate()
            .filter(|(robot, _)| avoids_others && group.binary_search(robot).is_err());
        let in_reach =
            others.filter(|(_, other)| agents.iter().any(|agent| other.is_in_reach_of(request.grid, agent)));
        let fixed: Vec<Path> = in_reach.map(|(_, other)| other.path()).collect();
        let problem =
            Problem { grid: request.grid, agents: &agents, window: Some(self.window), fixed: &fixed };
        // A part of the fleet gets its part of the work.
        let work = (self.work / request.agents.len() as u64 + 1)
            .saturating_mul(group.len() as u64)
            .max(self.work.min(LEAST_WORK));
        let budget =
            &mut Budget::new(if request.deadline.is_some() { u64::MAX } else { work }, request.deadline);
        let Outcome::Solved(solution) = solve(&mut *self.solver, &problem, budget, &mut self.stats) else {
            return Err(if budget.is_spent() { Failure::TooHard } else { Failure::NoWay });
        };
        for ((&robot, agent), path) in group.iter().zip(&agents).zip(solution.paths) {
            self.itineraries[robot] = Itinerary::new(request.grid, agent, path);
        }
        Ok(())
    }
}

impl Planner for RollingHorizon {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        self.fallback.observe(request);
        let mut effort = if self.fallback.is_active() { Effort::Followed } else { self.refresh(request) };
        if effort == Effort::FellBack || (!request.rings && has_ring(&self.itineraries)) {
            effort = Effort::FellBack;
            self.itineraries.fill(Itinerary::default());
            self.fallback.take_over();
        }
        if self.fallback.is_active() {
            self.fallback.choose(request, actions);
        } else {
            self.itineraries
                .iter_mut()
                .zip(actions)
                .for_each(|(itinerary, action)| *action = itinerary.next_action());
        }
        Ok(effort)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let SearchStats { high_level_nodes, low_level_nodes, counters, .. } = &self.stats;
        let nodes = [(&"high_level_nodes", high_level_nodes), (&"low_level_nodes", low_level_nodes)];
        counters.iter().chain(nodes).map(|(&name, &count)| (name.to_owned(), count)).collect()
    }
}
