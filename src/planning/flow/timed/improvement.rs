//! Large neighbourhood search (Li et al., 2021): a robot that loses much time is planned before a few of those in its
//! way, and the new plans are kept if they cost less together.

use std::collections::BinaryHeap;
use std::time::Instant;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Timed;
use super::profile::{Profile, STEP, Time, scaled};
use super::traffic::Cost;
use super::trip::Trip;
use crate::floor::{Cell, Direction};
use crate::planning::{Part, PlannerSetup};

/// At an effort of 1, the search nodes for each robot in the time of a cell. A small fleet gets those of a larger one.
const WORK_PER_CELL: f32 = 8.0;
const FEWEST_ROBOTS: usize = 150;

/// Where robots queue, every moment counts many times. So one that is held back, or queues for a gate, adds the work of
/// this many.
const WORK_OF_THE_HELD: f32 = 2.0;
const WORK_AT_A_GATE: f32 = 30.0;

/// Work that is not needed is saved up for this many plan steps.
const SAVED_STEPS: f32 = 20.0;

/// What choosing a group counts for, and the nodes after which one of its searches makes do with what it has.
const WORK_OF_A_GROUP: u64 = 20;
const MOST_WORK: u64 = 400;

/// A robot's promise is this share of its regret, and all of it again for each so many sidesteps since it was tried.
const FRESH_SHARE: f32 = 0.3;
const STALE_SIDESTEPS: f32 = 3.0;

/// In the cost of a cell: the least promise that is worth a try, and the least gain that is worth a change.
const LEAST_PROMISE: f32 = 0.1;
const LEAST_GAIN: f32 = 0.4;

/// How often a robot is planned alone, since reservations round it may have been given up. Else it moves up to so many.
const ALONE: f64 = 0.15;
const MOST_EVICTED: usize = 2;

/// How often a blocked robot also pushes the line of robots that stands on its route, and how many of them.
const PUSHING: f64 = 0.7;
const LONGEST_LINE: usize = 6;

/// Those that pass within this share of a robot's regret after it would are in its way too.
const SPREAD: f32 = 0.2;

/// What the time of a robot that waits anyway counts for. That of the others grows with the square of their trip's time.
const IDLE_WEIGHT: Cost = 0.5;
const URGENCY: Cost = 0.04;

pub(super) struct Improver {
    rng: ChaCha8Rng,
    /// Work for each robot in each plan step, and what is left of the fleet's.
    allowance: f32,
    credit: f32,
    evicts: bool,
    has_urgency: bool,
    pub(super) changes: u64,
    pub(super) evictions: u64,
}

impl Improver {
    pub(super) fn new(setup: &PlannerSetup, profiles: &[Profile]) -> Self {
        let cells_each_step = STEP as f32 / Profile::mean(profiles, |profile| profile.cell);
        Self {
            rng: ChaCha8Rng::seed_from_u64(setup.seed),
            allowance: setup.effort as f32 * WORK_PER_CELL * cells_each_step,
            credit: 0.0,
            evicts: setup.uses(Part::Evictions),
            has_urgency: setup.uses(Part::Urgency),
            changes: 0,
            evictions: 0,
        }
    }
}

impl Timed {
    /// Tries the most promising robots until the work or the time is spent, or none promises anything.
    pub(super) fn improve_plans(&mut self, deadline: Option<Instant>) {
        let (allowance, credit) = (self.improver.allowance * self.demand(), self.improver.credit);
        let (credit, before) = ((credit + allowance).min(SAVED_STEPS * allowance), self.search.work);
        let mut robots: BinaryHeap<_> =
            (0..self.robots.len()).filter_map(|robot| self.promise(robot)).collect();
        while deadline
            .map_or(((self.search.work - before) as f32) < credit, |deadline| Instant::now() < deadline)
            && let Some((_, robot)) = robots.pop()
        {
            self.improve(robot);
            robots.extend(self.promise(robot));
        }
        self.improver.credit = credit - (self.search.work - before) as f32;
    }

    /// How many robots' work the fleet gets.
    fn demand(&self) -> f32 {
        let held = self.robots.iter().filter(|robot| robot.is_held).count();
        let at_gates =
            self.robots.iter().filter(|robot| robot.gate_ticket.is_some_and(|ticket| ticket.behind > 0));
        self.robots.len().max(FEWEST_ROBOTS) as f32
            + WORK_OF_THE_HELD * held as f32
            + WORK_AT_A_GATE * at_gates.count() as f32
    }

    /// The bits of a positive number, which sort as it does, and the robot.
    fn promise(&self, robot: usize) -> Option<(u32, usize)> {
        let (state, profile) = (&self.robots[robot], self.profile(robot));
        let tries = (1 + state.tries) as f32;
        let staleness = (self.now - state.tried) as f32 / (STALE_SIDESTEPS * profile.sidestep() as f32);
        let promise = state.regret * (FRESH_SHARE / tries + staleness) / tries;
        let is_worth_it = promise >= LEAST_PROMISE * profile.cell as Cost
            && state.regret > LEAST_GAIN * profile.cell as Cost;
        is_worth_it.then_some((promise.to_bits(), robot))
    }

    /// Returns whether the robot has a new plan.
    pub(super) fn improve(&mut self, robot: usize) -> bool {
        let trip = self.trip(robot);
        let regret = self.cost(&trip) - trip.least_cost(self.scene());
        let state = &mut self.robots[robot];
        (state.regret, state.tries, state.tried) = (regret, state.tries + 1, self.now);
        self.search.work += WORK_OF_A_GROUP;
        let Some((group, line)) = self.choose_group(&trip) else {
            self.robots[robot].regret /= 2.0;
            return false;
        };
        let trips: Vec<Trip> =
            [trip].into_iter().chain(group.into_iter().map(|other| self.trip(other))).collect();
        self.replan(&trips, line)
    }

    /// The robots that are to give way, and how many at the front of them stand in a line. `None` if nothing can be gained.
    fn choose_group(&mut self, trip: &Trip) -> Option<(Vec<usize>, usize)> {
        let (mut blockers, route) = self.blockers(trip);
        let (state, Improver { rng, evicts, .. }) = (&self.robots[trip.robot], &mut self.improver);
        let is_due = state.is_due(self.now);
        if !is_due && state.planned < self.now && rng.random_bool(ALONE) {
            return Some((Vec::new(), 0));
        }
        if blockers.is_empty() || !*evicts {
            return None;
        }
        let mut group = Vec::new();
        if (is_due || state.is_blocked) && rng.random_bool(PUSHING) {
            let stands_in = |&cell: &Cell| blockers.iter().find(|&&other| self.robots[other].start == cell);
            for &other in route.iter().filter_map(stands_in).take(LONGEST_LINE) {
                group.extend((!group.contains(&other)).then_some(other));
            }
        }
        // The first that it meets are tried first.
        let (line, size) = (group.len(), rng.random_range(1..=MOST_EVICTED));
        blockers.truncate(size + rng.random_range(0..=state.tries as usize));
        blockers.shuffle(rng);
        blockers.truncate(size);
        blockers.retain(|other| !group.contains(other));
        group.append(&mut blockers);
        Some((group, line))
    }

    /// The robots that are in the way of this one's best route on an empty floor, the first met first, and that route.
    fn blockers(&self, trip: &Trip) -> (Vec<usize>, Vec<Cell>) {
        let (table, grid, state) = (&self.table, &self.table.grid, &self.robots[trip.robot]);
        let (mut blockers, mut route) = (Vec::new(), Vec::new());
        let mut meet = |cell: Cell, from: Time, until: Time| {
            for other in table.at(cell).iter().filter(|other| other.from < until && other.until > from) {
                let robot = other.robot as usize;
                if robot != trip.robot && other.visit >= table.committed(robot) && !blockers.contains(&robot)
                {
                    blockers.push(robot);
                }
            }
        };
        if state.is_due(self.now) {
            let plan = table.plan(trip.robot);
            meet(trip.start, trip.ready, trip.ready + trip.horizon);
            meet(plan.end, plan.until, plan.until + trip.horizon);
        }
        let (mut cell, mut heading, mut time) = (trip.start, trip.heading, trip.ready);
        let (mut end, spread) = (self.now + trip.horizon, (state.regret * SPREAD) as Time);
        for stage in trip.stages.iter().filter(|stage| stage.goal.is_some()) {
            let profile = &table.profiles[stage.profile];
            while Some(cell) != stage.goal() && time < end {
                let corner = |way| profile.turn(heading, way) + Time::from(way != heading) * profile.stop;
                let cost = |&(way, next): &(Direction, Cell)| {
                    corner(way) as Cost
                        + self.traffic.at(next).entering[way as usize]
                        + stage.cruising(grid, next, way)
                };
                let exits = grid.exits(cell).filter(|&(_, next)| stage.admits(grid, next));
                let Some((way, next)) = exits.min_by(|a, b| cost(a).total_cmp(&cost(b))) else {
                    break;
                };
                time += profile.cell + corner(way);
                (cell, heading) = (next, way);
                route.push(cell);
                let dwell = if Some(cell) == stage.goal() { stage.dwell } else { 0 };
                meet(cell, time - profile.cell - profile.stop, time + profile.cell + dwell + spread);
            }
            time += stage.dwell;
            end = end.min(time + trip.exit);
        }
        (blockers, route)
    }

    fn weight(&self, trip: &Trip) -> Cost {
        let horizons = (self.now - self.robots[trip.robot].set_off) as Cost / trip.horizon as Cost;
        match (trip.stages[0].may_park(), self.improver.has_urgency) {
            (true, _) => IDLE_WEIGHT,
            (false, true) => 1.0 + URGENCY * horizons * horizons,
            (false, false) => 1.0,
        }
    }

    /// Plans the trips in order, and keeps the plans if they are better. After the first, so many stand in a `line`.
    fn replan(&mut self, trips: &[Trip], line: usize) -> bool {
        let least: Vec<Cost> = trips.iter().map(|trip| trip.least_cost(self.scene())).collect();
        let costs: Vec<Cost> = trips.iter().map(|trip| self.cost(trip)).collect();
        let regret: Cost = (0..trips.len()).map(|at| self.weight(&trips[at]) * (costs[at] - least[at])).sum();
        let mut spare = regret - scaled(self.profile(trips[0].robot).cell, LEAST_GAIN) as Cost;
        for (at, trip) in trips.iter().enumerate() {
            // Each robot of a line can leave only after the one behind it.
            let behind = line.saturating_sub(at) as Time;
            self.table
                .unbook(trip.robot, trip.ready + trip.grace + behind * self.profile(trip.robot).arrival(1));
        }
        let mut old_plans = Vec::new();
        for (at, trip) in trips.iter().enumerate() {
            let (weight, own) = (self.weight(trip), if at == 0 { costs[0] } else { Cost::INFINITY });
            let Some(plan) = self.find(trip, own.min(least[at] + spare / weight), MOST_WORK) else { break };
            spare -= weight * (trip.cost(self.scene(), &plan) - least[at]);
            old_plans.push(self.table.book(trip.robot, plan));
        }
        if old_plans.len() == trips.len() && spare > 0.0 {
            trips.iter().for_each(|trip| self.take_note(trip));
            self.improver.changes += 1;
            self.improver.evictions += trips.len() as u64 - 1;
            return true;
        }
        trips[..old_plans.len()].iter().for_each(|trip| self.unbook(trip));
        let mut old_plans = old_plans.into_iter();
        for trip in trips {
            let plan = old_plans.next().unwrap_or_else(|| self.table.plan(trip.robot).clone());
            self.table.book(trip.robot, plan);
        }
        false
    }
}
