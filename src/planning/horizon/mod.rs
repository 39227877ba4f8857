//! Any solver as a lifelong planner: rolling-horizon collision resolution (Li et al., AAAI 2021).
//!
//! The solver routes robots through their sequences of goals and resolves conflicts within a window. The
//! fleet follows that plan until the [`Replan`] policy says that some or all of it is stale.

mod itinerary;

use std::collections::BTreeMap;

use self::itinerary::{Itinerary, about_to_meet, breaks_zone, has_ring};
use super::fallback::Fallback;
use super::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Replan, Request};
use crate::mapf::{Agent, Budget, Outcome, Path, Problem, SearchStats, Solver, Step, TravelTables, solve};

pub(super) const CAPABILITIES: Capabilities = Capabilities { accepts_rescue: true, ..Capabilities::PLAIN };

/// A robot that has got no nearer for the time of this many moves is taken to be deadlocked.
const STUCK_MOVES: Step = 30;

/// Enough to route one robot through a window.
const LEAST_WORK: u64 = 5000;

#[derive(PartialEq, Eq)]
enum Failure {
    /// The budget ran out, and more robots would only make that worse.
    TooHard,
    NoWay,
}

/// What a group's plan makes of the paths of the robots outside it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Others {
    Avoided,
    Ignored,
}

pub(super) struct RollingHorizon {
    solver: Box<dyn Solver>,
    policy: Replan,
    window: Step,
    period: Step,
    work: u64,
    itineraries: Vec<Itinerary>,
    fallback: Fallback,
    /// Whether the solver found no plan when it was last asked.
    has_failed: bool,
    travel: TravelTables,
    stats: SearchStats,
}

impl RollingHorizon {
    pub(super) fn new(solver: Box<dyn Solver>, setup: &PlannerSetup) -> Self {
        let PlannerSetup { window, period, budget: work, replan: policy, robots, .. } = *setup;
        let (itineraries, fallback) = (vec![Itinerary::default(); robots], Fallback::new(setup, STUCK_MOVES));
        Self {
            solver,
            policy,
            window,
            period,
            work,
            itineraries,
            fallback,
            has_failed: false,
            travel: TravelTables::default(),
            stats: SearchStats::default(),
        }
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
            self.stats.count(if self.has_failed { "fallbacks_unsolved" } else { "fallbacks_stuck" });
            return Effort::FellBack;
        }
        let everyone = || (0..request.agents.len()).collect();
        let group = match self.policy {
            Replan::Period | Replan::All if !stale.is_empty() => everyone(),
            Replan::Period | Replan::All | Replan::Needed => stale.clone(),
            Replan::JustInTime => self.send_off_alone(request, &stale).unwrap_or_else(|_| everyone()),
        };
        if group.is_empty() {
            return if stale.is_empty() { Effort::Followed } else { Effort::Replanned };
        }
        let is_solved = self.replan_widening(request, &group);
        self.fallback.note(is_solved);
        self.has_failed = !is_solved;
        if !is_solved {
            self.stats.count("fallbacks_unsolved");
        }
        if is_solved { Effort::Replanned } else { Effort::FellBack }
    }

    /// Plans each stale robot as if it were alone, and returns the robots that are then about to meet.
    fn send_off_alone(&mut self, request: &Request, stale: &[usize]) -> Result<Vec<usize>, Failure> {
        stale.iter().try_for_each(|&robot| self.replan(request, &[robot], Others::Ignored))?;
        for (itinerary, agent) in self.itineraries.iter_mut().zip(request.agents) {
            itinerary.put_off(agent.ready);
        }
        Ok(about_to_meet(&self.itineraries, self.period))
    }

    /// Plans a group round the others' paths. Where that fails it takes in the robots nearby, and then all.
    fn replan_widening(&mut self, request: &Request, group: &[usize]) -> bool {
        if group.len() == request.agents.len() {
            return self.replan(request, group, Others::Ignored).is_ok();
        }
        let mut outcome = self.replan(request, &self.with_entangled(request, group), Others::Avoided);
        if outcome == Err(Failure::NoWay) {
            let wider = group_and(request, group, |robot| is_near(request, robot, group, self.window / 2));
            outcome = self.replan(request, &wider, Others::Avoided);
        }
        if outcome == Err(Failure::NoWay) {
            outcome = self.replan(request, &group_and(request, group, |_| true), Others::Ignored);
        }
        outcome.is_ok()
    }

    /// A group, and the robots that it should not be planned without.
    fn with_entangled(&self, request: &Request, group: &[usize]) -> Vec<usize> {
        let agents = request.agents;
        // Robots that only plan round each other can wait for each other for good.
        let slow: Vec<usize> =
            group.iter().copied().filter(|&robot| self.fallback.is_slow(robot, &agents[robot])).collect();
        group_and(request, group, |robot| match agents[robot].legs.first() {
            // One with no goal moves only if it is planned with the robot that it hinders.
            None => is_near(request, robot, group, self.period),
            Some(leg) => {
                // One that is bound for the cell where a member stands was planned to wait there too long.
                let is_next = group.iter().any(|&member| agents[member].start == leg.goal());
                (is_next && is_near(request, robot, group, self.window))
                    || is_near(request, robot, &slow, self.period)
            }
        })
    }

    /// Plans a sorted group of robots together.
    fn replan(&mut self, request: &Request, group: &[usize], others: Others) -> Result<(), Failure> {
        let mut agents: Vec<Agent> = group.iter().map(|&robot| request.agents[robot].clone()).collect();
        if TravelTables::fit(request.grid, &agents) {
            agents.iter_mut().for_each(|agent| self.travel.attach(request.grid, agent));
        }
        let avoided = self
            .itineraries
            .iter()
            .enumerate()
            .filter(|(robot, _)| others == Others::Avoided && group.binary_search(robot).is_err());
        let in_reach =
            avoided.filter(|(_, other)| agents.iter().any(|agent| other.is_in_reach_of(request.grid, agent)));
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

/// A sorted group with the robots that join it, in order.
fn group_and(request: &Request, group: &[usize], joins: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..request.agents.len()).filter(|&robot| group.binary_search(&robot).is_ok() || joins(robot)).collect()
}

/// Whether one of `others` could reach a robot within so many steps, walls aside.
fn is_near(&Request { grid, agents, .. }: &Request, robot: usize, others: &[usize], steps: Step) -> bool {
    others
        .iter()
        .map(|&other| &agents[other])
        .any(|other| grid.manhattan(agents[robot].start, other.start).saturating_mul(other.pace(0)) <= steps)
}

impl Planner for RollingHorizon {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        self.fallback.observe(request);
        if !request.rescued.is_empty() {
            // Any other robot's path may lead through a cell on which a rescued one now starts.
            self.itineraries.fill(Itinerary::default());
        }
        let mut effort = if self.fallback.is_active() { Effort::Followed } else { self.refresh(request) };
        if effort != Effort::FellBack && !request.rings && has_ring(&self.itineraries) {
            self.stats.count("fallbacks_ring");
            effort = Effort::FellBack;
        }
        if effort != Effort::FellBack && breaks_zone(request.grid, &self.itineraries, request.agents) {
            self.stats.count("fallbacks_zone");
            effort = Effort::FellBack;
        }
        if effort == Effort::FellBack {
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

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let SearchStats { high_level_nodes, low_level_nodes, counters, .. } = &self.stats;
        let nodes = [(&"high_level_nodes", high_level_nodes), (&"low_level_nodes", low_level_nodes)];
        counters.iter().chain(nodes).map(|(&name, &count)| (name.to_owned(), count)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::{Cell, Grid};

    #[test]
    fn a_very_slow_robot_is_near_only_where_its_pace_allows() {
        let grid = &Grid::new(Grid::MAX_SIDE, 1, |_, _| true);
        // From the farther cell it takes 2³² steps.
        let slow = |cell| Agent { idle_pace: 1 << 20, ..Agent::idle(Cell(cell)) };
        let agents = &[Agent::idle(Cell(0)), slow(1), slow(1 << 12)];
        let request = Request {
            grid,
            agents,
            step: 0,
            rings: true,
            deadline: None,
            rescued: &[],
            telemetry: &[],
            reports: &[],
        };
        assert_eq!([1, 2].map(|other| is_near(&request, 0, &[other], 1 << 20)), [true, false]);
    }
}
