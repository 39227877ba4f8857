//! Holds every planner to the zones that are capped or closed. The built-in ones keep to them by themselves.

use bevy_ecs::prelude::*;
use rustc_hash::FxHashMap;

use super::dependency_graph::Actions;
use super::replan::{PlannerInput, PlannerTally};
use crate::floor::{Cell, Vacancies};
use crate::mapf::Agent;
use crate::planning::Action;
use crate::sim::model::{Fixed, RobotId, Route, Site, ZoneEntries};

/// A move that would break a zone's rule becomes a wait, and so does each move that counted on it.
pub(super) fn enforce(
    (mut actions, mut tally, mut entries): (ResMut<Actions>, ResMut<PlannerTally>, ResMut<ZoneEntries>),
    (input, site): (Res<PlannerInput>, Fixed<Site>),
    routes: Query<(&RobotId, &Route)>,
) {
    let (grid, agents) = (&site.grid, &input.agents);
    let is_ruled = |cell| grid.rules_at(cell).is_restricted();
    let meets_rule = |(agent, action): (&Agent, &Action)| matches!(*action, Action::Move(way) if is_ruled(agent.start) || grid.step(agent.start, way).is_some_and(is_ruled));
    if !agents.iter().zip(&actions.0).any(meets_rule) {
        return;
    }
    let (Some(zones), Some(mut vacancies)) =
        (grid.zones(), Vacancies::new(grid, agents.iter().map(|agent| agent.start)))
    else {
        return;
    };
    let end = |robot: usize, action: Action| match action {
        Action::Move(way) => grid.step(agents[robot].start, way),
        _ => None,
    };
    let moves = (0..agents.len()).filter_map(|robot| Some((end(robot, actions.0[robot])?, robot)));
    let mut refused = Vec::new();
    let mut by_end: FxHashMap<Cell, usize> = FxHashMap::default();
    for (to, robot) in moves {
        by_end.insert(to, robot);
        refused
            .extend((!vacancies.take(agents[robot].class, Some(agents[robot].start), to)).then_some(robot));
    }
    tally.refused_moves += refused.len() as u64;
    while let Some(robot) = refused.pop() {
        actions.0[robot] = Action::Wait;
        refused.extend(by_end.remove(&agents[robot].start));
    }
    for (&robot, route) in &routes {
        if let Some(to) = end(robot.index(), actions.0[robot.index()]) {
            entries.book(zones, robot, route.end_moves + 1, [route.end, to]);
        }
    }
}
