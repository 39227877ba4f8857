//! Plans each robot that needs it, round the reservations of the others.

use std::collections::VecDeque;

use super::Timed;
use super::plan::Plan;
use super::profile::{FOREVER, scaled};
use super::traffic::Cost;
use super::trip::{Scene, Trip};

/// The nodes after which a search makes do with what it has.
const MOST_WORK: u64 = 3000;

/// A plan that does not reach its goal is made again once this share of it has passed.
const RENEWAL_SHARE: f32 = 0.25;

/// And any plan once it has been put off by this many sidesteps.
const LATE_SIDESTEPS: f32 = 1.5;

/// A robot that finds no plan tries so many times to move others, and waits this many sidesteps before it tries again.
const TRIES: usize = 2;
const RETRY_SIDESTEPS: f32 = 0.3;

/// The share of its horizon for which a robot that has no way on holds its cell.
const HALT_SHARE: f32 = 0.4;

/// A plan that gains less than this share of its time leaves the robot blocked.
const BLOCKED_SHARE: f32 = 0.15;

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

    fn needs_plan(&self, robot: usize) -> bool {
        let state = &self.robots[robot];
        let is_late = || state.delay > scaled(self.profile(robot).sidestep(), LATE_SIDESTEPS);
        state.retry <= self.now && (state.is_due(self.now) || is_late())
    }

    fn renew(&mut self, robot: usize) {
        let (trip, is_due) = (self.trip(robot), self.robots[robot].is_due(self.now));
        let bound = if is_due { Cost::INFINITY } else { self.cost(&trip) };
        self.unbook(&trip);
        let found = self.find(&trip, bound, MOST_WORK);
        let has_failed = is_due && found.is_none();
        self.table.book(robot, found.unwrap_or_else(|| self.table.plan(robot).clone()));
        if !has_failed {
            return self.take_note(&trip);
        }
        if (0..TRIES).any(|_| self.improve(robot)) {
            return;
        }
        if !self.has_way_on(robot) {
            self.halt(trip);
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
    fn halt(&mut self, trip: Trip) {
        let mut displaced = VecDeque::new();
        self.unbook(&trip);
        self.stand(&trip, &mut displaced);
        while let Some(trip) = displaced.pop_front() {
            match self.find(&trip, Cost::INFINITY, MOST_WORK) {
                Some(plan) => {
                    self.table.book(trip.robot, plan);
                    self.take_note(&trip);
                }
                None => self.stand(&trip, &mut displaced),
            }
        }
    }

    fn stand(&mut self, trip: &Trip, displaced: &mut VecDeque<Trip>) {
        let until = trip.ready.max(self.now) + trip.grace + scaled(trip.horizon, HALT_SHARE);
        while let Some(next) = self.table.next_comer(trip.start).filter(|next| next.from < until) {
            let other = self.trip(next.robot as usize);
            self.unbook(&other);
            displaced.push_back(other);
        }
        let plan = self.table.plan(trip.robot).cut(&self.table.grid, self.table.committed(trip.robot), until);
        self.table.book(trip.robot, plan);
        self.take_note(trip);
        self.halts += 1;
    }

    pub(super) fn unbook(&mut self, trip: &Trip) {
        self.table.unbook(trip.robot, trip.ready + trip.grace);
    }

    pub(super) fn find(&mut self, trip: &Trip, bound: Cost, most_work: u64) -> Option<Plan> {
        let scene = Scene { table: &self.table, traffic: &self.traffic, gates: &self.gates, now: self.now };
        self.search.plan(scene, trip, bound, most_work)
    }

    /// What a robot's plan costs. One that is due for renewal costs more than any detour.
    pub(super) fn cost(&self, trip: &Trip) -> Cost {
        let overdue = if self.robots[trip.robot].is_due(self.now) { 2 * trip.horizon } else { 0 };
        trip.cost(self.scene(), self.table.plan(trip.robot)) + overdue as Cost
    }

    /// Takes note of a robot's new plan.
    pub(super) fn take_note(&mut self, trip: &Trip) {
        let (scene, plan, stage) = (self.scene(), self.table.plan(trip.robot), &trip.stages[0]);
        let (grid, committed) = (&self.table.grid, self.table.committed(trip.robot));
        let mut to_come = plan.runs.iter().filter(|run| run.last() > committed);
        let arrival = to_come
            .find(|run| Some(run.end(grid)) == stage.goal())
            .map(|run| run.arrival(&self.table.profiles));
        let soon = self.now + scaled(plan.until - trip.grace - self.now, RENEWAL_SHARE).max(1);
        let renewal = if plan.is_parked() { FOREVER } else { soon.max(arrival.unwrap_or(soon)) };

        let left = plan.runs.last().map_or(Cost::INFINITY, |run| stage.resting(grid, plan.end, run.way));
        let gain = stage.resting(grid, trip.start, trip.heading) - left;
        let time = plan.until.min(self.now + trip.horizon) - trip.ready;
        let is_blocked = !stage.may_park() && arrival.is_none() && gain < BLOCKED_SHARE * time as Cost;
        let regret = if stage.may_park() { 0.0 } else { trip.cost(scene, plan) - trip.least_cost(scene) };

        let robot = &mut self.robots[trip.robot];
        (robot.renewal, robot.is_blocked, robot.regret) = (renewal, is_blocked, regret);
        (robot.planned, robot.tried, robot.delay, robot.tries) = (self.now, self.now, 0, 0);
    }
}
