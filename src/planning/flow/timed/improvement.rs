//! Large neighbourhood search (Li et al., 2021): a robot that loses much time is planned before a few of those in its
//! way, and the new plans are kept if they cost less together.

use std::collections::BinaryHeap;
use std::time::Instant;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Timed;
use super::payoff::Payoff;
use super::profile::{Profile, STEP, Time, scaled};
use super::query::PlanQuery;
use super::reservations::SafeInterval;
use super::traffic::Cost;
use super::tuning::*;
use crate::floor::{Cell, Direction};
use crate::planning::{Part, PlannerSetup};

pub(super) struct Improver {
    rng: ChaCha8Rng,
    /// Work for each robot in each plan step, and what is left of the fleet's.
    allowance: f32,
    credit: f32,
    payoff: Payoff,
    /// The share of the usual that a try must promise.
    thrift: f32,
    evicts: bool,
    has_urgency: bool,
    pub(super) changes: u64,
    pub(super) evictions: u64,
}

impl Improver {
    pub(super) fn new(setup: &PlannerSetup, profiles: &[Profile]) -> Self {
        let cells_each_step = STEP as f32 / Profile::mean(profiles, |profile| profile.cell);
        let (grid, cells) = (setup.grid, setup.grid.free_cells().count() as f32);
        let single_file = grid.free_cells().filter(|&cell| grid.has_bridge(cell)).count() as f32;
        let is_lavish = setup.time_limit.is_some() || single_file > SINGLE_FILE_SHARE * cells;
        Self {
            rng: ChaCha8Rng::seed_from_u64(setup.seed),
            allowance: setup.effort as f32 * WORK_PER_CELL * cells_each_step,
            credit: 0.0,
            payoff: Payoff::default(),
            thrift: if is_lavish { LAVISH } else { 1.0 } / setup.effort as f32,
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
            let (failures, before) = (self.robots[robot].tries, self.search.work);
            let gain = self.improve(robot).map_or(0.0, |gain| gain / self.profile(robot).cell as Cost);
            self.improver.payoff.note(failures, gain, self.search.work - before);
            robots.extend(self.promise(robot));
        }
        self.improver.credit = credit - (self.search.work - before) as f32;
    }

    /// How many robots' work the fleet gets.
    fn demand(&self) -> f32 {
        let held = self.robots.iter().filter(|robot| robot.is_held).count();
        let at_gates = self.robots.iter().filter(|robot| robot.leads_at_gate());
        self.robots.len().max(FEWEST_ROBOTS) as f32
            + WORK_OF_THE_HELD * held as f32
            + WORK_AT_A_GATE * at_gates.count() as f32
    }

    /// The bits of a positive number, which sort as it does, and the robot.
    fn promise(&self, robot: usize) -> Option<(u32, usize)> {
        let (state, profile) = (&self.robots[robot], self.profile(robot));
        if state.regret <= LEAST_GAIN * profile.cell as Cost {
            return None;
        }
        let tries = (1 + state.tries) as f32;
        let staleness = (self.now - state.tried) as f32 / (STALE_SIDESTEPS * profile.sidestep() as f32);
        let promise = state.regret * (FRESH_SHARE / tries + staleness) / tries;
        let least = match (self.improver.payoff.pays(state.tries), state.leads_at_gate()) {
            (true, _) => LEAST_PROMISE,
            (false, true) => UNPAID_PROMISE_AT_A_GATE * tries,
            (false, false) => UNPAID_PROMISE * tries,
        };
        (promise >= self.improver.thrift * least * profile.cell as Cost).then_some((promise.to_bits(), robot))
    }

    /// Returns what has been gained, if the robot has a new plan.
    pub(super) fn improve(&mut self, robot: usize) -> Option<Cost> {
        let query = self.query(robot);
        let regret = self.cost(&query) - query.least_cost(self.scene());
        let state = &mut self.robots[robot];
        (state.regret, state.tries, state.tried) = (regret, state.tries + 1, self.now);
        self.search.work += WORK_OF_A_GROUP;
        let Some((group, line)) = self.choose_group(&query) else {
            self.robots[robot].regret /= 2.0;
            return None;
        };
        let queries: Vec<PlanQuery> =
            [query].into_iter().chain(group.into_iter().map(|other| self.query(other))).collect();
        self.replan(&queries, line)
    }

    /// The robots that are to give way, and how many at the front of them stand in a line. `None` if nothing can be gained.
    fn choose_group(&mut self, query: &PlanQuery) -> Option<(Vec<usize>, usize)> {
        let (mut blockers, route) = self.blockers(query);
        let (state, Improver { rng, evicts, .. }) = (&self.robots[query.robot], &mut self.improver);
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
    fn blockers(&self, query: &PlanQuery) -> (Vec<usize>, Vec<Cell>) {
        let (table, grid, state) = (&self.table, &self.table.grid, &self.robots[query.robot]);
        let (mut blockers, mut route) = (Vec::new(), Vec::new());
        let mut meet = |cell: Cell, from: Time, until: Time| {
            let visits = table.at(cell).iter().filter(|other| {
                other.from < until
                    && other.until > from
                    && other.visit >= table.committed(other.robot as usize)
            });
            let in_zone = table.zone_blockers(query.robot, cell, SafeInterval { from, until });
            for robot in visits.map(|other| other.robot as usize).chain(in_zone) {
                if robot != query.robot && !blockers.contains(&robot) {
                    blockers.push(robot);
                }
            }
        };
        if state.is_due(self.now) {
            let plan = table.plan(query.robot);
            meet(query.start, query.ready, query.ready + query.horizon);
            meet(plan.end, plan.until, plan.until + query.horizon);
        }
        let (mut cell, mut heading, mut time) = (query.start, query.heading, query.ready);
        let (mut end, spread) = (self.now + query.horizon, (state.regret * SPREAD) as Time);
        for stage in query.stages.iter().filter(|stage| stage.goal.is_some()) {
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
            end = end.min(time + query.exit + Time::from(grid.rules_at(cell).way_out) * profile.arrival(1));
        }
        (blockers, route)
    }

    /// What giving way may cost a robot. One on its way through a capped zone must not be sent back: the wait for its next
    /// turn lies beyond its horizon, and would not be counted.
    fn most_lost(&self, robot: usize) -> Cost {
        let state = &self.robots[robot];
        match state.is_passing(&self.table.grid) && self.table.has_passage(robot, state.start) {
            true => MOST_LOST_IN_PASSING * self.profile(robot).sidestep() as Cost,
            false => Cost::INFINITY,
        }
    }

    fn weight(&self, query: &PlanQuery) -> Cost {
        let horizons = (self.now - self.robots[query.robot].set_off) as Cost / query.horizon as Cost;
        match (query.stages[0].may_park(), self.improver.has_urgency) {
            (true, _) => IDLE_WEIGHT,
            (false, true) => 1.0 + URGENCY * horizons * horizons,
            (false, false) => 1.0,
        }
    }

    /// Plans the robots in order, and keeps the plans if they are better. After the first, so many stand in a `line`.
    fn replan(&mut self, queries: &[PlanQuery], line: usize) -> Option<Cost> {
        let least: Vec<Cost> = queries.iter().map(|query| query.least_cost(self.scene())).collect();
        let costs: Vec<Cost> = queries.iter().map(|query| self.cost(query)).collect();
        let regret: Cost =
            (0..queries.len()).map(|at| self.weight(&queries[at]) * (costs[at] - least[at])).sum();
        let mut spare = regret - scaled(self.profile(queries[0].robot).cell, LEAST_GAIN) as Cost;
        for (at, query) in queries.iter().enumerate() {
            // Each robot of a line can leave only after the one behind it.
            let behind = line.saturating_sub(at) as Time;
            self.table.unbook(
                query.robot,
                query.ready + query.grace + behind * self.profile(query.robot).arrival(1),
            );
        }
        let mut old_plans = Vec::new();
        for (at, query) in queries.iter().enumerate() {
            let (weight, own) =
                (self.weight(query), costs[at] + if at == 0 { 0.0 } else { self.most_lost(query.robot) });
            let Some(plan) = self.find(query, own.min(least[at] + spare / weight), MOST_GROUP_WORK) else {
                break;
            };
            spare -= weight * (query.cost(self.scene(), &plan) - least[at]);
            old_plans.push(self.table.book(query.robot, plan));
        }
        if old_plans.len() == queries.len() && spare > 0.0 {
            queries.iter().for_each(|query| self.take_note(query));
            self.improver.changes += 1;
            self.improver.evictions += queries.len() as u64 - 1;
            return Some(spare);
        }
        queries[..old_plans.len()].iter().for_each(|query| self.unbook(query));
        let mut old_plans = old_plans.into_iter();
        for query in queries {
            let plan = old_plans.next().unwrap_or_else(|| self.table.plan(query.robot).clone());
            self.table.book(query.robot, plan);
        }
        None
    }
}
