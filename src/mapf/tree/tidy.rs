//! Removes needless moves and waits from a solved tree's paths.
//!
//! A path may dodge one that was later replaced, or obey a constraint that no longer matters. Routing
//! its agent once more, around the final paths of the others, never costs more.

use super::{Context, Tree};
use crate::mapf::solution::count_moves;
use crate::mapf::spacetime::{AgentId, Occupancy, Route};
use crate::mapf::{Path, Solution};

/// The current node's solution, tidied for as long as the budget lasts.
pub(crate) fn tidy(tree: &mut Tree, context: &mut Context) -> Solution {
    let plans = (0..context.problem.agents.len() as AgentId).map(|agent| tree.plan(agent));
    let routes = plans.map(|plan| Route { path: plan.path.to_vec(), cost: plan.cost }).collect();
    tidy_routes(routes, tree.occupancy_mut(), context)
}

/// The same for any routes without conflicts, which `occupancy` must hold.
pub(crate) fn tidy_routes(routes: Vec<Route>, occupancy: &mut Occupancy, context: &mut Context) -> Solution {
    let agents = 0..routes.len() as AgentId;
    let hindered: Vec<AgentId> =
        agents.filter(|&agent| is_hindered(&routes[agent as usize], context, agent)).collect();
    let mut paths: Vec<Path> = routes.into_iter().map(|route| route.path).collect();
    // One agent's straighter path can free another's. Each further round needs a fall in moves.
    let mut fewest_moves = None;
    loop {
        let moves: usize = hindered.iter().map(|&agent| count_moves(&paths[agent as usize])).sum();
        if fewest_moves.replace(moves).is_some_and(|fewest| moves >= fewest) {
            return Solution { paths };
        }
        for &agent in &hindered {
            let Ok(Some(route)) = context.route_around(agent, occupancy) else { return Solution { paths } };
            occupancy.remove(agent, &paths[agent as usize]);
            occupancy.insert(agent, &route.path);
            paths[agent as usize] = route.path;
        }
    }
}

fn is_hindered(route: &Route, context: &mut Context, agent: AgentId) -> bool {
    context.with_free_motion(agent, |motion| {
        let start = motion.start();
        let ideal = motion.remaining(start).unwrap_or_default();
        route.cost > start.time + ideal.steps || count_moves(&route.path) > ideal.moves as usize
    })
}
