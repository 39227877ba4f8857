//! Ways round a robot that will not move for a long time. Distance tables know only walls, so without
//! these a robot would stand behind a breakdown until it was repaired.

use std::ops::ControlFlow;

use super::state::Inheritance;
use crate::floor::Cell;
use crate::mapf::{Agent, Step};
use crate::planning::Request;
use crate::planning::progress::{Progress, STAYING};

/// A robot is an obstacle when it is busy for this many moves' time.
const OBSTACLE_MOVES: Step = 6;

/// How long a line of robots behind an obstacle is seen through.
const LONGEST_LINE: usize = 8;

const LONGEST_DETOUR: u32 = 60;

/// A robot that found no way round looks again after this many steps.
const STEPS_BETWEEN_TRIES: Step = 8;

fn is_obstacle(agent: &Agent) -> bool {
    agent.ready > OBSTACLE_MOVES && agent.ready > OBSTACLE_MOVES * (agent.pace(0) + agent.turn)
}

impl Inheritance {
    /// Makes the next cell of its detour the one move that counts as progress for each robot that has one.
    pub(super) fn follow_detours(&mut self, request: &Request, progress: &[Progress]) {
        if !request.agents.iter().any(is_obstacle) {
            return self.detours.clear();
        }
        request.rescued.iter().for_each(|&robot| drop(self.detours.remove(&(robot as u32))));
        for (robot, progress) in (0..).zip(progress) {
            let kept = if self.detours.is_empty() { None } else { self.detours.remove(&robot) };
            let mut detour = kept.filter(|_| !progress.is_renewed);
            if detour.is_none() && progress.stuck % STEPS_BETWEEN_TRIES == 1 {
                detour = self.find_detour(request, robot);
            }
            let (Some(mut detour), mover) = (detour, &mut self.movers[robot as usize]) else { continue };
            detour.pop_if(|next| *next == mover.cell);
            if let Some(way) = detour.last().and_then(|&next| request.grid.direction(mover.cell, next)) {
                mover.setback = [STAYING + 1; 4];
                mover.setback[way as usize] = 0;
                self.detours.insert(robot, detour);
            }
        }
    }

    /// The shortest way to a cell that is nearer the goal than the obstacle ahead, if that beats waiting.
    fn find_detour(&mut self, &Request { grid, agents, .. }: &Request, robot: u32) -> Option<Vec<Cell>> {
        let agent = &agents[robot as usize];
        let table = &agent.legs.first().filter(|_| !is_obstacle(agent))?.table;
        let occupant = |cell: Cell| agents.get(self.cells[cell.index()].occupant() as usize);
        let line = table.descend(grid, agent.start).take(LONGEST_LINE);
        let obstacle = line.map_while(occupant).find(|other| is_obstacle(other))?;
        let (longest, beyond) =
            ((obstacle.ready / agent.pace(0)).min(LONGEST_DETOUR), table.distance(obstacle.start));

        let open = |cell| {
            grid.successors(cell)
                .filter(|&next| table.admits(grid, next) && !occupant(next).is_some_and(is_obstacle))
        };
        let end = self.bfs.search(agent.start, open, |cell, moves| {
            match (moves > longest, table.distance(cell) < beyond) {
                (true, _) => ControlFlow::Break(None),
                (false, true) => ControlFlow::Break(Some((cell, moves))),
                (false, false) => ControlFlow::Continue(()),
            }
        })??;
        let before = |&(cell, moves): &(Cell, u32)| {
            let moves = moves.checked_sub(1)?;
            Some((grid.predecessors(cell).find(|&other| self.bfs.has_seen_at(other, moves))?, moves))
        };
        Some(std::iter::successors(Some(end), before).map(|(cell, _)| cell).collect())
    }
}
