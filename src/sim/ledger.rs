//! Release waypoints: the planner's actions join the routes, in a fixed order of visits to each cell.
//!
//! Each waypoint names the visit to its cell that comes before it. Together they are an action dependency
//! graph (Hönig et al., 2019). Every step is a legal joint move from where the routes end, so the graph
//! has no cycle but a ring of robots that all move at once, and robots can follow it at any speeds.

use bevy_ecs::prelude::*;

use super::Status;
use super::clock::Clock;
use super::replan::{Actions, Briefing};
use super::robot::{Command, Halt, RobotId, Route, Site, Visit, Waypoint};
use crate::floor::{Cell, Grid};
use crate::mapf::Agent;
use crate::planning::Action;

#[derive(Resource, Debug)]
pub(super) struct Ledger {
    /// For each cell, the last visit whose end has been released.
    last_visits: Vec<Option<Visit>>,
    /// For each cell, the robot whose route ends there.
    holders: Vec<Option<RobotId>>,
}

impl Ledger {
    pub(super) fn new(grid: &Grid, starts: &[Cell]) -> Self {
        let mut holders = vec![None; grid.cell_count()];
        for (robot, start) in (0..).zip(starts) {
            holders[start.index()] = Some(RobotId(robot));
        }
        Self { last_visits: vec![None; grid.cell_count()], holders }
    }

    /// Moves the holders by one joint move, or says why it is illegal.
    fn apply(&mut self, grid: &Grid, agents: &[Agent], actions: &[Action]) -> Result<(), String> {
        let moves = || {
            (0..).zip(agents).zip(actions).filter_map(|((robot, agent), action)| match *action {
                Action::Move(direction) => Some((robot, agent.start, direction)),
                _ => None,
            })
        };
        for (robot, from, direction) in moves() {
            let Some(to) = grid.step(from, direction) else {
                let (from, direction) = (grid.label(from), format!("{direction:?}").to_lowercase());
                return Err(format!(
                    "robot {robot} cannot move {direction} from {from}: a wall or a lane forbids it"
                ));
            };
            let oncoming = |other: &RobotId| actions[other.index()] == Action::Move(direction.opposite());
            if let Some(RobotId(other)) = self.holders[to.index()].filter(oncoming) {
                return Err(format!(
                    "robots {robot} and {other} swap {} and {}",
                    grid.label(from),
                    grid.label(to)
                ));
            }
        }
        moves().for_each(|(_, from, _)| self.holders[from.index()] = None);
        for (robot, to) in
            moves().filter_map(|(robot, from, direction)| Some((robot, grid.step(from, direction)?)))
        {
            if let Some(RobotId(other)) = self.holders[to.index()].replace(RobotId(robot)) {
                return Err(format!("robots {robot} and {other} both end in {}", grid.label(to)));
            }
        }
        Ok(())
    }
}

pub(super) fn release_waypoints(
    mut ledger: ResMut<Ledger>,
    mut halt: ResMut<Halt>,
    actions: Res<Actions>,
    briefing: Res<Briefing>,
    clock: Res<Clock>,
    site: Res<Site>,
    mut robots: Query<(&RobotId, &mut Route)>,
) {
    if let Err(cause) = ledger.apply(&site.grid, &briefing.0, &actions.0) {
        halt.0 = Some((
            Status::PlannerFailed,
            format!("the planner's step {} is illegal: {cause}", clock.plan_step),
        ));
        return;
    }
    // All the departures first, since a robot may enter a cell in the step in which another leaves it.
    for (&robot, route) in &robots {
        if let Action::Move(exit) = actions.0[robot.index()] {
            ledger.last_visits[route.end.index()] = Some(Visit { robot, moves: route.end_moves, exit });
        }
    }
    for (&robot, mut route) in &mut robots {
        let command = match actions.0[robot.index()] {
            Action::Face(heading) if heading != route.end_heading => Command { heading, waypoint: None },
            Action::Move(heading) => {
                let Some(cell) = site.grid.step(route.end, heading) else { continue };
                route.end = cell;
                route.end_moves += 1;
                let after = ledger.last_visits[cell.index()].filter(|visit| visit.robot != robot);
                Command { heading, waypoint: Some(Waypoint { cell, after }) }
            }
            _ => continue,
        };
        route.end_heading = command.heading;
        route.commands.push_back(command);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Direction::{East, North, West};

    fn apply(actions: [Action; 2]) -> Result<(), String> {
        let grid = Grid::drawn("...");
        let starts = [Cell(0), Cell(1)];
        Ledger::new(&grid, &starts).apply(&grid, &starts.map(Agent::idle), &actions)
    }

    #[test]
    fn following_is_legal_and_each_illegal_move_is_named() {
        assert_eq!(apply([Action::Move(East), Action::Move(East)]), Ok(()));
        assert_eq!(
            apply([Action::Move(East), Action::Wait]).unwrap_err(),
            "robots 0 and 1 both end in (1, 0)"
        );
        assert_eq!(
            apply([Action::Move(East), Action::Move(West)]).unwrap_err(),
            "robots 0 and 1 swap (0, 0) and (1, 0)"
        );
        assert!(
            apply([Action::Wait, Action::Move(North)])
                .unwrap_err()
                .starts_with("robot 1 cannot move north from (1, 0)")
        );
    }
}
