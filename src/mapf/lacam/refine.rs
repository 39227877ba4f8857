//! Large neighbourhood search on a one-shot plan (Li et al., IJCAI 2021): a delayed agent and a few that
//! are in its way are routed again one by one, and the result is kept unless it costs more.

use rand::RngExt;
use rand::seq::{IteratorRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::reservation_table::ReservationTable;
use super::shortest;
use super::sipp::Sipp;
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, Problem, SearchStats, Step};

/// The most agents that are routed again together. Small groups gain the most for the work.
const GROUP: usize = 4;

/// Refinement ends when each delayed agent has had this many turns with no gain for anyone.
const PATIENCE: usize = 16;

/// Improves paths that end at their last arrivals. Running out of budget leaves the best so far in place.
pub(super) fn refine(
    problem: &Problem,
    paths: &mut [Path],
    rng: &mut ChaCha8Rng,
    budget: &mut Budget,
    stats: &mut SearchStats,
) -> Result<(), Spent> {
    let reservations = ReservationTable::new(problem.grid.cell_count(), paths, budget)?;
    Refiner { problem, paths, reservations, sipp: Sipp::new(problem.grid), rng, budget, stats }.improve()
}

struct Refiner<'a> {
    problem: &'a Problem<'a>,
    paths: &'a mut [Path],
    reservations: ReservationTable,
    sipp: Sipp,
    rng: &'a mut ChaCha8Rng,
    budget: &'a mut Budget,
    stats: &'a mut SearchStats,
}

impl Refiner<'_> {
    fn improve(&mut self) -> Result<(), Spent> {
        let mut barren_rounds = 0;
        while barren_rounds < PATIENCE {
            barren_rounds += 1;
            let mut delayed: Vec<usize> =
                (0..self.paths.len()).filter(|&agent| self.delay(agent) > 0).collect();
            delayed.shuffle(self.rng);
            for agent in delayed {
                let group = self.neighbourhood(agent);
                self.stats.count("neighbourhoods");
                if self.reroute(&group)? {
                    self.stats.count("improvements");
                    barren_rounds = 0;
                }
            }
        }
        Ok(())
    }

    fn delay(&self, agent: usize) -> Step {
        self.paths[agent].len() as Step - 1 - shortest(&self.problem.agents[agent])
    }

    /// The agent, those that cross its goal last, and some that it meets on random walks to an earlier
    /// arrival.
    fn neighbourhood(&mut self, agent: usize) -> Vec<usize> {
        let size = self.rng.random_range(1..=GROUP);
        let (path, table) = (&self.paths[agent], &self.problem.agents[agent].legs[0].table);
        let cost = path.len() as Step - 1;
        let mut group = vec![agent];
        let enlist = |group: &mut Vec<usize>, other: usize| {
            if group.len() < size && other < self.paths.len() && !group.contains(&other) {
                group.push(other);
            }
        };
        let least = cost - self.delay(agent);
        let visits =
            self.reservations.visits(table.goal()).iter().rev().take_while(|visit| visit.end > least);
        for visit in visits.take(2 + self.rng.random_range(0..=size)) {
            enlist(&mut group, visit.agent as usize);
        }
        for _ in 0..size {
            let mut step = self.rng.random_range(0..=cost);
            let mut cell = path[step as usize];
            while group.len() < size {
                step += 1;
                let here = table.distance(cell);
                let exits = self.problem.grid.successors(cell).filter(|_| step + here <= cost);
                let Some(next) = exits.filter(|&next| table.distance(next) < here).choose(self.rng) else {
                    break;
                };
                if let Some(other) =
                    self.reservations.holder(next, step).or(self.reservations.holder(next, step - 1))
                {
                    enlist(&mut group, other);
                }
                cell = next;
            }
        }
        let leaders = self.rng.random_range(0..=1);
        group[leaders..].shuffle(self.rng);
        group
    }

    /// Routes the group again in order. Returns whether the plan became cheaper.
    fn reroute(&mut self, group: &[usize]) -> Result<bool, Spent> {
        self.budget.charge(group.iter().map(|&agent| 2 * self.paths[agent].len()).sum())?;
        let mut slack: Step = group.iter().map(|&agent| self.delay(agent)).sum();
        for &agent in group {
            self.reservations.remove(&self.paths[agent]);
        }
        let mut fresh = Vec::new();
        for &index in group {
            let agent = &self.problem.agents[index];
            let limit = shortest(agent) + slack;
            let route =
                self.sipp.route(self.problem.grid, agent, &self.reservations, limit, self.budget, self.stats);
            let Ok(Some(path)) = route else { break };
            slack = limit + 1 - path.len() as Step;
            self.reservations.insert(index, &path);
            fresh.push(path);
        }
        if fresh.len() == group.len() {
            group.iter().zip(fresh).for_each(|(&agent, path)| self.paths[agent] = path);
            return Ok(slack > 0);
        }
        fresh.iter().for_each(|path| self.reservations.remove(path));
        group.iter().for_each(|&agent| self.reservations.insert(agent, &self.paths[agent]));
        Ok(false)
    }
}
