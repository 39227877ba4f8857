//! `layered-astar`: the decoupled baseline in section III of Lin and Huo, "Optimizing warehouse throughput
//! via conflict-based search for multi-agent pathfinding", which is Silver's cooperative A* ("Cooperative
//! Pathfinding", AIIDE 2005). Agents are routed one after another in space and time, each round the paths of
//! those before it.
//!
//! Each path is the cheapest that the earlier ones allow. The total has no bound, and the solver may
//! give up on a problem that has a solution.
//!
//! Departures from the paper:
//! - An agent left without a path moves to the front and all start again, as many times as there are
//!   agents. The counter `reorderings` tells how often.
//! - Idle agents go last, and nobody is routed over an agent that cannot move yet.

use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Occupancy};
use crate::mapf::tree::{Context, Workspace};
use crate::mapf::{Budget, Outcome, Path, Problem, SearchStats, Solution, Solver};

/// The solver, with the buffers that it keeps between calls.
#[derive(Debug, Default)]
pub(super) struct LayeredAStar {
    workspace: Workspace,
    claimed: Occupancy,
}

impl Solver for LayeredAStar {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let mut context = Context::new(*problem, budget, stats, &mut self.workspace);
        context.reserve_starts();
        route_in_turn(&mut self.claimed, &mut context).unwrap_or(Outcome::OutOfBudget)
    }
}

fn route_in_turn(claimed: &mut Occupancy, context: &mut Context) -> Result<Outcome, Spent> {
    let agents = context.problem.agents;
    let mut order: Vec<usize> = (0..agents.len()).collect();
    order.sort_by_key(|&agent| agents[agent].legs.is_empty());
    let mut paths = vec![Path::new(); agents.len()];
    'attempts: for attempt in 0..=agents.len() {
        if attempt > 0 {
            context.stats.count("reorderings");
        }
        claimed.reset(&context.problem);
        for (place, &agent) in order.iter().enumerate() {
            match context.route_around(agent as AgentId, claimed)? {
                Some(route) => paths[agent] = route.path,
                // Nothing that another order could change is in the first agent's way.
                None if place == 0 => return Ok(Outcome::Unsolvable),
                None => {
                    order[..=place].rotate_right(1);
                    continue 'attempts;
                }
            }
            claimed.insert(agent as AgentId, &paths[agent]);
        }
        return Ok(Outcome::Solved(Solution { paths }));
    }
    Ok(Outcome::OutOfBudget)
}
