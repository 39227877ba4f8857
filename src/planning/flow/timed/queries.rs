//! Makes a robot's [`PlanQuery`] from its goals and its place in the queues.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Timed;
use super::cost_to_go::{CostToGo, covers_whole};
use super::profile::{STEP, Time, scaled};
use super::query::{Bottleneck, PlanQuery, Stage};
use super::robot::Goal;
use super::traffic::Cost;
use super::tuning::*;
use crate::floor::{Cell, DistanceTable, MobilityClass};

impl Timed {
    pub(super) fn query(&mut self, robot: usize) -> PlanQuery {
        let (stages, state) = (self.stages(robot), &self.robots[robot]);
        let (ready, laden) = (self.ready(robot), &self.table.profiles[state.profile(true)]);
        let time =
            |[cells, sidesteps]: [f32; 2]| scaled(laden.cell, cells) + scaled(laden.sidestep(), sidesteps);
        let horizon = if state.is_held { scaled(time(HORIZON), PARKING_HORIZONS) } else { time(HORIZON) };
        let stuck = scaled(self.now - state.stuck_since, STUCK_SHARE).min(MOST_STUCK_HORIZONS * horizon);
        PlanQuery {
            robot,
            start: state.start,
            heading: state.heading,
            ready,
            bottleneck: self.bottleneck(robot).filter(|_| !stages[0].may_park()),
            stages,
            stays_near: state.has_work
                && !state.is_held
                && state.goals.last().is_none_or(|goal| goal.dwell == 0),
            horizon: horizon + stuck + (ready - self.now).max(0),
            exit: time(EXIT),
            grace: self.profile(robot).grace() + 2 * self.profile(robot).lost_in_half(state.start),
        }
    }

    /// When a robot could set off again, if it stopped where its committed moves end.
    fn ready(&self, robot: usize) -> Time {
        let Some(run) = self.table.committed_run(robot) else { return self.robots[robot].free };
        run.cut(self.table.committed(robot)).ready(&self.table.profiles, self.robots[robot].heading)
    }

    fn stages(&mut self, robot: usize) -> SmallVec<[Stage; 3]> {
        let (state, table) = (&self.robots[robot], &self.table);
        let guess = state.last_pickup.iter().filter(|_| state.goals.len() == 1 && state.goals[0].laden);
        // Where robots fetch loads from all over the floor, the next is not where the last one was.
        let guess = guess.filter(|_| !table.grid.has_unladen_only_cells());
        // A goal with no stay may be a lift's landing, from which it goes nowhere on this level.
        let guess = guess.filter(|guess| {
            table.grid.levels().is_none()
                || (state.goals[0].dwell > 0 && table.grid.are_level(guess.cell(), state.start))
        });
        let mut from = state.start;
        let goals = state.goals.iter().chain(guess).take(if state.is_held { 1 } else { 2 });
        let goals: SmallVec<[&Goal; 2]> =
            goals.take_while(|goal| std::mem::replace(&mut from, goal.cell()) != goal.cell()).collect();

        let ends_laden = goals.last().map_or(state.is_laden, |goal| goal.laden);
        let last = Stage::idle(state.profile(ends_laden), ends_laden, state.class);
        let mut stages: SmallVec<[Stage; 3]> = smallvec::smallvec![last];
        for (at, goal) in goals.iter().enumerate().rev() {
            let (profile, next) = (state.profile(goal.laden), &stages[0]);
            let onward = next.goal.as_deref().filter(|_| state.goals.len() > 1);
            let from = (at == 0).then_some(state.start);
            let to_go = self.costs_to_go.to((table, &self.traffic), profile, &goal.distances, from, onward);
            let after = next.goal.as_ref().map_or(0.0, |onward| onward.least(&table.grid, goal.cell()));
            // A car takes only a robot that has come to rest on the landing.
            let dwell = if goal.dwell == 0 && table.grid.levels().is_some() { 2 * STEP } else { goal.dwell };
            let beyond = dwell as Cost + after + next.beyond;
            let is_shut_out = state.is_held && state.gate_ticket.is_some_and(|ticket| !ticket.is_admitted);
            let closed = state.gate.crossing.filter(|_| is_shut_out).map(|crossing| crossing.gate);
            let (goal, idle) = (Some(to_go), Stage::idle(profile, goal.laden, state.class));
            stages.insert(0, Stage { goal, dwell, is_held: state.is_held, closed, beyond, ..idle });
        }
        stages
    }

    fn bottleneck(&self, robot: usize) -> Option<Bottleneck> {
        let (state, profile) = (&self.robots[robot], self.profile(robot));
        let (goal, behind) =
            (state.goals.first()?, state.ticket().filter(|ticket| ticket.behind > 0)?.behind);
        let (cell, beyond, passage, (each, most)) = match state.gate.crossing {
            Some(crossing) => {
                (crossing.entrance, crossing.beyond, profile.cell + profile.stop / 2, GATE_QUEUE)
            }
            None => (goal.cell(), 0, goal.dwell + profile.arrival(1), PORT_QUEUE),
        };
        let rate = each * behind.min(most) as Cost;
        Some(Bottleneck { cell, distances: Arc::clone(&goal.distances), beyond, passage, rate })
    }

    /// As in [`crate::planning::Planner::approach_costs`]. It counts turns, lanes, and the way that the robot is going.
    pub(super) fn price_approaches(
        &mut self,
        [pickup, next]: [&Arc<DistanceTable>; 2],
        robots: &[(usize, Cell)],
    ) -> Option<Vec<f32>> {
        let (table, grid) = (&self.table, &self.table.grid);
        // The tables that it is given are for robots that may go anywhere, and its own know no lifts.
        let is_restricted =
            |&(robot, _): &(usize, Cell)| self.robots[robot].class != MobilityClass::UNRESTRICTED;
        if !covers_whole(grid) || grid.levels().is_some() || self.now == 0 || robots.iter().any(is_restricted)
        {
            return None;
        }
        let mut by_profile: Vec<Option<Arc<CostToGo>>> = vec![None; table.profiles.len()];
        let price = |&(robot, cell): &(usize, Cell)| {
            let state = &self.robots[robot];
            let to_pickup = by_profile[state.profile(false)].get_or_insert_with(|| {
                let mut to_go = |laden, distances, onward: Option<&CostToGo>| {
                    self.costs_to_go.to((table, &self.traffic), state.profile(laden), distances, None, onward)
                };
                let onward = to_go(true, next, None);
                to_go(false, pickup, Some(&onward))
            });
            let profile = &table.profiles[state.profile(false)];
            let cost = match table.committed_run(robot) {
                _ if cell != state.start => to_pickup.least(grid, cell),
                Some(run) if run.last() > table.committed(robot) => {
                    to_pickup.cruising(grid, cell, run.way) - profile.stop as Cost
                }
                _ => to_pickup.resting(grid, cell, state.heading),
            };
            APPROACH_SHARE * cost / profile.cell as Cost
        };
        Some(robots.iter().map(price).collect())
    }
}
