//! The check that every solution passes. It shares no code with the solvers, so it shares no mistakes.

use rustc_hash::FxHashMap;
use thiserror::Error;

use super::{Agent, Problem, Solution, Step};
use crate::floor::{Cell, Grid};

/// The first thing found wrong with a solution. Agents and fixed paths are named by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
pub(super) enum Fault {
    #[error("there are {paths} paths for {agents} agents")]
    PathCount { paths: usize, agents: usize },
    #[error("the path of agent {agent} does not begin at its start")]
    WrongStart { agent: usize },
    #[error("the path of agent {agent} does not end at its goal")]
    WrongEnd { agent: usize },
    #[error("the path of agent {agent} does not list exactly the window's steps")]
    WrongLength { agent: usize },
    #[error("agent {agent} arrives at step {step} by a move that the floor does not allow")]
    IllegalMove { agent: usize, step: Step },
    #[error("agent {agent} arrives at step {step}, but is busy or turning until step {free_at}")]
    TooSoon { agent: usize, step: Step, free_at: Step },
    #[error("agents {agents:?} share a cell at step {step}")]
    Vertex { agents: [usize; 2], step: Step },
    #[error("agents {agents:?} swap cells on the way to step {step}")]
    Swap { agents: [usize; 2], step: Step },
    #[error("agent {agent} runs into fixed path {fixed} at step {step}")]
    Fixed { agent: usize, fixed: usize, step: Step },
}

/// Checks a solution against the rules set out on [`Problem`]. One-shot paths may differ in length.
pub(super) fn validate(problem: &Problem, solution: &Solution) -> Result<(), Fault> {
    if solution.paths.len() != problem.agents.len() {
        return Err(Fault::PathCount { paths: solution.paths.len(), agents: problem.agents.len() });
    }
    for (agent, (robot, path)) in problem.agents.iter().zip(&solution.paths).enumerate() {
        if path.first() != Some(&robot.start) {
            return Err(Fault::WrongStart { agent });
        }
        match problem.window {
            Some(window) if path.len() != window as usize + 1 => return Err(Fault::WrongLength { agent }),
            None if path.last() != Some(&robot.legs[0].goal()) => return Err(Fault::WrongEnd { agent }),
            _ => check_moves(problem.grid, agent, robot, path)?,
        }
    }
    check_conflicts(problem, solution)
}

fn check_moves(grid: &Grid, agent: usize, robot: &Agent, path: &[Cell]) -> Result<(), Fault> {
    let (mut free_at, mut heading, mut leg) = (robot.ready, robot.heading, 0);
    for (step, pair) in (1..).zip(path.windows(2)).filter(|(_, pair)| pair[0] != pair[1]) {
        while let Some(served) = robot.legs.get(leg).filter(|leg| leg.goal() == pair[0]) {
            free_at += served.dwell;
            leg += 1;
        }
        let direction = grid.direction(pair[0], pair[1]).ok_or(Fault::IllegalMove { agent, step })?;
        free_at += heading.turns_to(direction) * robot.turn;
        if step <= free_at {
            return Err(Fault::TooSoon { agent, step, free_at });
        }
        (free_at, heading) = (step - 1 + robot.pace(leg), direction);
    }
    Ok(())
}

fn check_conflicts(problem: &Problem, solution: &Solution) -> Result<(), Fault> {
    let at = |agent: usize, step: usize| {
        let path = &solution.paths[agent];
        path[step.min(path.len() - 1)]
    };
    let mut holders = FxHashMap::default();
    for now in 0..solution.paths.iter().map(Vec::len).max().unwrap_or(0) {
        let (step, before) = (now as Step, now.saturating_sub(1));
        holders.clear();
        for agent in 0..solution.paths.len() {
            if let Some(other) = holders.insert(at(agent, now), agent) {
                return Err(Fault::Vertex { agents: [other, agent], step });
            }
        }
        let swaps_with = |from: Cell, to: Cell| {
            holders.get(&from).copied().filter(|&other| from != to && at(other, before) == to)
        };
        for agent in 0..solution.paths.len() {
            if let Some(other) = swaps_with(at(agent, before), at(agent, now)) {
                return Err(Fault::Swap { agents: [agent, other], step });
            }
        }
        for (fixed, path) in problem.fixed.iter().enumerate().filter(|(_, path)| now < path.len()) {
            if let Some(agent) = holders.get(&path[now]).copied().or(swaps_with(path[before], path[now])) {
                return Err(Fault::Fixed { agent, fixed, step });
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Direction;
    use crate::mapf::testing::{classic, one_shot, path, worker};

    fn fault(problem: &Problem, paths: &[&[u32]]) -> Option<Fault> {
        validate(problem, &Solution { paths: paths.iter().map(|cells| path(cells)).collect() }).err()
    }

    #[test]
    fn each_one_shot_fault_is_named() {
        let mut grid = Grid::drawn("... ...");
        grid.forbid(Cell(0), Direction::South);
        let agents = [classic(&grid, 0, 1), classic(&grid, 1, 0)];
        let fault = |paths: &[&[u32]]| fault(&one_shot(&grid, &agents), paths);
        assert_eq!(fault(&[&[0, 1], &[1, 4, 3, 0]]), None);
        assert_eq!(fault(&[&[0, 1]]), Some(Fault::PathCount { paths: 1, agents: 2 }));
        assert_eq!(fault(&[&[], &[1, 0]]), Some(Fault::WrongStart { agent: 0 }));
        assert_eq!(fault(&[&[0, 1], &[1, 4]]), Some(Fault::WrongEnd { agent: 1 }));
        assert_eq!(fault(&[&[0, 3, 4, 1], &[1, 0]]), Some(Fault::IllegalMove { agent: 0, step: 1 }));
        assert_eq!(fault(&[&[0, 1], &[1, 0]]), Some(Fault::Swap { agents: [0, 1], step: 1 }));
        assert_eq!(fault(&[&[0, 1], &[1, 2, 1, 0]]), Some(Fault::Vertex { agents: [0, 1], step: 2 }));
    }

    #[test]
    fn an_agent_may_not_move_while_unready_holding_dwelling_or_turning() {
        let grid = Grid::drawn("...");
        let agents = [Agent { ready: 1, turn: 1, ..worker(&grid, 0, &[(1, 2, 1)]) }];
        let problem = Problem { window: Some(7), ..one_shot(&grid, &agents) };
        let too_soon = |step, free_at| Some(Fault::TooSoon { agent: 0, step, free_at });
        assert_eq!(fault(&problem, &[&[0, 0, 1, 1, 1, 1, 1, 0]]), None);
        assert_eq!(fault(&problem, &[&[0, 1, 1, 1, 1, 1, 1, 1]]), too_soon(1, 1));
        assert_eq!(fault(&problem, &[&[0, 0, 1, 1, 2, 2, 2, 2]]), too_soon(4, 1 + 2 + 1));
        assert_eq!(fault(&problem, &[&[0, 0, 1, 1, 1, 1, 0, 0]]), too_soon(6, 1 + 2 + 1 + 2));
        assert_eq!(fault(&problem, &[&[0, 0, 1]]), Some(Fault::WrongLength { agent: 0 }));
    }

    #[test]
    fn a_fixed_path_binds_only_for_the_steps_that_it_lists() {
        let grid = Grid::drawn("...");
        let agents = [worker(&grid, 0, &[])];
        let fault = |fixed: &[u32], cells: &[u32]| {
            fault(&Problem { window: Some(2), fixed: &[path(fixed)], ..one_shot(&grid, &agents) }, &[cells])
        };
        let hit = Some(Fault::Fixed { agent: 0, fixed: 0, step: 1 });
        assert_eq!(fault(&[2, 1], &[0, 0, 1]), None);
        assert_eq!(fault(&[2, 1], &[0, 1, 1]), hit);
        assert_eq!(fault(&[1, 0], &[0, 1, 1]), hit);
    }
}
