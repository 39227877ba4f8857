//! Plans each robot that needs it, round the reservations of the others.

use std::collections::VecDeque;

use super::Timed;
use super::plan::Plan;
use super::profile::{FOREVER, scaled};
use super::query::{PlanQuery, Scene};
use super::reservations::Reservations;
use super::traffic::Cost;
use super::tuning::*;

impl Timed {
    /// Robots go in the order in which they are to be served.
    pub(super) fn renew_plans(&mut self) {
        let mut robots: Vec<usize> = (0..self.robots.len()).filter(|&robot| self.needs_plan(robot)).collect();
        robots.sort_by_key(|&robot| self.robots[robot].ticket().map(|ticket| ticket.slot));
        for robot in robots {
            if self.needs_plan(robot) {
                self.renew(robot);
            }
        }
    }

    #[inline]
    fn needs_plan(&self, robot: usize) -> bool {
        let state = &self.robots[robot];
        let is_late =
            || state.delay > 0 && state.delay > scaled(self.profile(robot).sidestep(), LATE_SIDESTEPS);
        state.retry <= self.now && (state.is_due(self.now) || is_late())
    }

    fn renew(&mut self, robot: usize) {
        let (query, is_due) = (self.query(robot), self.robots[robot].is_due(self.now));
        let bound = if is_due { Cost::INFINITY } else { self.cost(&query) };
        self.unbook(&query);
        let found = self.find(&query, bound, MOST_RENEWAL_WORK);
        let has_failed = is_due && found.is_none();
        self.table.book(robot, found.unwrap_or_else(|| self.table.plan(robot).clone()));
        if !has_failed {
            return self.take_note(&query);
        }
        if (0..RENEWAL_TRIES).any(|_| self.improve(robot).is_some()) {
            return;
        }
        if !self.has_way_on(robot) {
            self.halt(query);
        } else {
            self.robots[robot].retry = self.now + scaled(self.profile(robot).sidestep(), RETRY_SIDESTEPS);
        }
    }

    fn has_way_on(&self, robot: usize) -> bool {
        let (plan, next, grid) = (self.table.plan(robot), self.table.committed(robot) + 1, &self.table.grid);
        plan.last >= next
            && plan
                .run_into(next)
                .is_none_or(|run| self.robots[robot].may_enter(grid, plan.runs[run].cell(grid, next)))
    }

    /// Makes a robot that has no way on stand where its route ends. Those that were to pass there are planned again,
    /// and stand too if they must. So no plan counts on a robot leaving that cannot.
    fn halt(&mut self, query: PlanQuery) {
        let mut displaced = VecDeque::new();
        self.unbook(&query);
        self.stand(&query, &mut displaced);
        while let Some(query) = displaced.pop_front() {
            match self.find(&query, Cost::INFINITY, MOST_RENEWAL_WORK) {
                Some(plan) => {
                    self.table.book(query.robot, plan);
                    self.take_note(&query);
                }
                None => self.stand(&query, &mut displaced),
            }
        }
    }

    fn stand(&mut self, query: &PlanQuery, displaced: &mut VecDeque<PlanQuery>) {
        let until = query.ready.max(self.now) + query.grace + scaled(query.horizon, HALT_SHARE);
        let next_comer = |table: &Reservations| {
            let next = table.next_comer(query.start).filter(|next| next.from < until);
            next.map(|next| next.robot as usize).or_else(|| table.successor_in_zone(query.robot, query.start))
        };
        while let Some(other) = next_comer(&self.table) {
            let other = self.query(other);
            self.unbook(&other);
            displaced.push_back(other);
        }
        let plan =
            self.table.plan(query.robot).cut(&self.table.grid, self.table.committed(query.robot), until);
        self.table.book(query.robot, plan);
        self.take_note(query);
        self.halts += 1;
    }

    pub(super) fn unbook(&mut self, query: &PlanQuery) {
        self.table.unbook(query.robot, query.ready + query.grace);
    }

    pub(super) fn find(&mut self, query: &PlanQuery, bound: Cost, most_work: u64) -> Option<Plan> {
        let scene = Scene { table: &self.table, traffic: &self.traffic, gates: &self.gates, now: self.now };
        self.search.plan(scene, query, bound, most_work)
    }

    /// What a robot's plan costs. One that is due for renewal costs more than any detour.
    pub(super) fn cost(&self, query: &PlanQuery) -> Cost {
        let overdue = if self.robots[query.robot].is_due(self.now) { 2 * query.horizon } else { 0 };
        query.cost(self.scene(), self.table.plan(query.robot)) + overdue as Cost
    }

    /// Takes note of a robot's new plan.
    pub(super) fn take_note(&mut self, query: &PlanQuery) {
        let (scene, plan, stage) = (self.scene(), self.table.plan(query.robot), &query.stages[0]);
        let (grid, committed) = (&self.table.grid, self.table.committed(query.robot));
        let mut to_come = plan.runs.iter().filter(|run| run.last() > committed);
        let arrival = to_come
            .find(|run| Some(run.end(grid)) == stage.goal())
            .map(|run| run.arrival(&self.table.profiles));
        let soon = self.now + scaled(plan.until - query.grace - self.now, RENEWAL_SHARE).max(1);
        let renewal = if plan.is_parked() { FOREVER } else { soon.max(arrival.unwrap_or(soon)) };

        let left = plan.runs.last().map_or(Cost::INFINITY, |run| stage.resting(grid, plan.end, run.way));
        let gain = stage.resting(grid, query.start, query.heading) - left;
        let time = plan.until.min(self.now + query.horizon) - query.ready;
        let is_blocked = !stage.may_park() && arrival.is_none() && gain < BLOCKED_SHARE * time as Cost;
        let regret = if stage.may_park() { 0.0 } else { query.cost(scene, plan) - query.least_cost(scene) };

        let robot = &mut self.robots[query.robot];
        (robot.renewal, robot.is_blocked, robot.regret) = (renewal, is_blocked, regret);
        (robot.planned, robot.tried, robot.delay, robot.tries) = (self.now, self.now, 0, 0);
    }
}
