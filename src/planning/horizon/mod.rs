//! Any solver as a lifelong planner: rolling-horizon collision resolution (Li et al., AAAI 2021).
//!
//! The solver routes robots through their sequences of goals and resolves conflicts within a window. The
//! fleet follows that plan until the [`Replan`] policy says that some or all of it is stale.

mod fallback;
mod itinerary;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::fallback::Fallback;
use self::itinerary::{Itinerary, about_to_meet, has_ring};
use super::{Action, Effort, Planner, PlannerError, PlannerSetup, Request};
use crate::mapf::{Agent, Budget, Outcome, Path, Problem, SearchStats, Solver, Step, solve};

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
        let (itineraries, fallback) = (vec![Itinerary::default(); robots], Fallback::new(setup));
        Self { solver, policy, window, period, work, itineraries, fallback, stats: SearchStats::default() }
    }

    /// The robots whose plans are too old, or no longer lead to their goals.
    fn stale(&mut self, agents: &[Agent]) -> Vec<usize> {
        // A robot that is planned on its own schedule keeps a period in hand, for others to plan round.
        let lifetime = match self.policy {
            Replan::Period | Replan::All => self.period,
            Replan::Needed | Replan::JustInTime => self.period.max(self.window - self.period),
        };
        let heeds_goals = self.policy != Replan::Period;
        let is_stale = |(itinerary, agent): (&mut Itinerary, &Agent)| {
            (heeds_goals && !itinerary.still_serves(agent))
                || itinerary.steps_left() + lifetime <= self.window
        };
        let stale = self.itineraries.iter_mut().zip(agents).map(is_stale);
        stale.enumerate().filter_map(|(robot, is_stale)| is_stale.then_some(robot)).collect()
    }

    /// Brings the itineraries up to date, if the solver can.
    fn refresh(&mut self, request: &Request) -> Effort {
        let mut group = self.stale(request.agents);
        let budget =
            &mut Budget::new(if request.deadline.is_some() { u64::MAX } else { self.work }, request.deadline);
        let mut has_planned = !group.is_empty();
        if has_planned && self.fallback.must_go_on(request.agents) {
            return Effort::FellBack;
        }
        let mut needs_everyone = has_planned && matches!(self.policy, Replan::Period | Replan::All);
        if self.policy == Replan::JustInTime {
            needs_everyone = !group.iter().all(|&robot| self.replan(request, &[robot], false, budget));
            self.itineraries
                .iter_mut()
                .zip(request.agents)
                .for_each(|(itinerary, agent)| itinerary.put_off(agent.ready));
            group = about_to_meet(&self.itineraries, self.period);
            has_planned |= !group.is_empty();
        }
        if !needs_everyone && !group.is_empty() {
            // Robots that only plan round each other can wait for each other for good.
            let is_stuck = group.iter().any(|&robot| self.fallback.is_slow(robot, &request.agents[robot]));
            group.extend(
                (0..request.agents.len())
                    .filter(|&robot| self.is_in_the_way(robot, request, &group))
                    .collect::<Vec<_>>(),
            );
            group.sort_unstable();
            needs_everyone = is_stuck || !self.replan(request, &group, true, budget);
        }
        if needs_everyone {
            let everyone: Vec<usize> = (0..request.agents.len()).collect();
            let budget = &mut Budget::new(
                if request.deadline.is_some() { u64::MAX } else { self.work },
                request.deadline,
            );
            if !self.replan(request, &everyone, false, budget) {
                self.fallback.note_failure();
                return Effort::FellBack;
            }
        }
        if has_planned {
            self.fallback.note_success();
        }
        if has_planned { Effort::Replanned } else { Effort::Followed }
    }

    /// Whether a robot with no goal stands near one of the group, which may need it to move.
    fn is_in_the_way(&self, robot: usize, &Request { grid, agents, .. }: &Request, group: &[usize]) -> bool {
        let is_near = |&other: &usize| {
            grid.manhattan(agents[robot].start, agents[other].start) * agents[other].pace(0) <= self.period
        };
        agents[robot].legs.is_empty() && group.binary_search(&robot).is_err() && group.iter().any(is_near)
    }

    /// Plans a sorted group of robots together. Returns whether that worked.
    fn replan(
        &mut self,
        request: &Request,
        group: &[usize],
        avoids_others: bool,
        budget: &mut Budget,
    ) -> bool {
        let agents: Vec<Agent> = group.iter().map(|&robot| request.agents[robot].clone()).collect();
        let others = self
            .itineraries
            .iter()
            .enumerate()
            .filter(|(robot, _)| avoids_others && group.binary_search(robot).is_err());
        let fixed: Vec<Path> = others.map(|(_, itinerary)| itinerary.path()).collect();
        let problem =
            Problem { grid: request.grid, agents: &agents, window: Some(self.window), fixed: &fixed };
        let Outcome::Solved(solution) = solve(&mut *self.solver, &problem, budget, &mut self.stats) else {
            return false;
        };
        for ((&robot, agent), path) in group.iter().zip(&agents).zip(solution.paths) {
            self.itineraries[robot] = Itinerary::new(request.grid, agent, path);
        }
        true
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
