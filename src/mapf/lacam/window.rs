//! Large neighbourhood search on a windowed plan, with an effort in proportion to the fleet.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::rules::Rules;
use crate::floor::Cell;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, ConstraintSet, Occupancy, State};
use crate::mapf::tree::Context;
use crate::mapf::{Path, Step};

/// How often each hindered agent is routed ahead of those in its way.
const ROUNDS: usize = 3;

/// The most agents that are routed again together.
const GROUP: usize = 4;

/// Groups are no longer tried after this many low-level nodes for each agent and step of the window.
const NODES_PER_AGENT_STEP: u64 = 60;

/// What a path costs, then how often it moves, so that waiting beats shuttling.
type Price = (u64, usize);

pub(super) fn refine(paths: &mut [Path], context: &mut Context, rng: &mut ChaCha8Rng) {
    let mut occupancy = Occupancy::default();
    occupancy.reset(&context.problem);
    for (agent, path) in (0..).zip(&*paths) {
        occupancy.insert(agent, path);
    }
    let prices = (0..).zip(&*paths).map(|(agent, path)| price(context, agent, path)).collect();
    // Running out of budget leaves the best plan so far in place.
    let _ = Refiner { paths, prices, occupancy }.improve(context, rng);
}

struct Refiner<'a> {
    paths: &'a mut [Path],
    prices: Vec<Price>,
    occupancy: Occupancy,
}

impl Refiner<'_> {
    fn improve(&mut self, context: &mut Context, rng: &mut ChaCha8Rng) -> Result<(), Spent> {
        let steps: usize = self.paths.iter().map(Vec::len).sum();
        let last_node = context.stats.low_level_nodes + NODES_PER_AGENT_STEP * steps as u64;
        let mut agents: Vec<AgentId> = (0..self.paths.len() as AgentId).collect();
        let mut hindered = Vec::new();
        for _ in 0..ROUNDS {
            agents.shuffle(rng);
            hindered.clear();
            for &agent in &agents {
                if context.stats.low_level_nodes > last_node {
                    hindered.push(agent);
                    continue;
                }
                let ideal = context.route(agent, ConstraintSet::default(), &self.occupancy)?;
                let Some(ideal) = ideal.map(|route| route.path) else { continue };
                if price(context, agent, &ideal) >= self.prices[agent as usize] {
                    continue;
                }
                hindered.push(agent);
                let mut group = vec![agent];
                self.occupancy.each_conflict(agent, &ideal, |conflict| {
                    if group.len() < GROUP && !group.contains(&conflict.agents[1]) {
                        group.push(conflict.agents[1]);
                    }
                });
                group[1..].shuffle(rng);
                if !self.reroute(&group, context)? && group.len() > 1 {
                    self.reroute(&[agent], context)?;
                }
            }
            std::mem::swap(&mut agents, &mut hindered);
        }
        // A path may still dodge one that has since been replaced.
        agents.iter().try_for_each(|&agent| self.reroute(&[agent], context).map(drop))
    }

    /// Routes the group again in order, and returns whether that was kept. After an error only the paths
    /// are sound.
    fn reroute(&mut self, group: &[AgentId], context: &mut Context) -> Result<bool, Spent> {
        let add = |sum: Price, price: Price| (sum.0 + price.0, sum.1 + price.1);
        for &agent in group {
            self.occupancy.remove(agent, &self.paths[agent as usize]);
        }
        let mut fresh = Vec::new();
        for &agent in group {
            let Some(route) = context.route_around(agent, &self.occupancy)? else { break };
            self.occupancy.insert(agent, &route.path);
            fresh.push((agent, price(context, agent, &route.path), route.path));
        }
        let before = group.iter().map(|&agent| self.prices[agent as usize]).fold((0, 0), add);
        let is_kept = fresh.len() == group.len() && fresh.iter().map(|new| new.1).fold((0, 0), add) <= before;
        for (agent, price, path) in fresh {
            if is_kept {
                (self.prices[agent as usize], self.paths[agent as usize]) = (price, path);
            } else {
                self.occupancy.remove(agent, &path);
            }
        }
        for &agent in group.iter().filter(|_| !is_kept) {
            self.occupancy.insert(agent, &self.paths[agent as usize]);
        }
        context.stats.count("neighbourhoods");
        Ok(is_kept)
    }
}

fn price(context: &mut Context, agent: AgentId, path: &[Cell]) -> Price {
    let rules = Rules { problem: context.problem, guides: None };
    let moves = (0..).zip(path.windows(2)).filter(|(_, pair)| pair[0] != pair[1]);
    let cost = context.with_free_motion(agent, |motion| {
        let mut state = motion.start();
        for (step, pair) in moves.clone() {
            if !motion.is_done(state) {
                state = rules.advanced(agent as usize, state, step, pair[1]);
            }
        }
        if !motion.is_done(state) {
            state = State { time: state.time.max(path.len() as Step - 1), ..state };
        }
        state.time + motion.remaining(state).unwrap_or_default().steps
    });
    (cost.into(), moves.count())
}
