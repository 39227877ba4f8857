//! Turns any joint action into a legal one, by making some robots wait.
//!
//! A robot may wish for any move that its mask allows. Of several that wish for one cell, one gets the claim, and the
//! first choice passes round the fleet from step to step. Each cell then has one claim at most, so the claims form
//! chains and rings. A chain moves if its head has a vacant cell before it. A ring moves if rings may, but one of two
//! is a swap. Everyone else waits.

use super::arrays::MOVES;
use crate::floor::{Cell, Direction, Grid, Vacancies};
use crate::mapf::Agent;
use crate::planning::{Action, Request};

/// Where a robot's move would end, if it may make it now, whatever the others do.
fn open_cell(grid: &Grid, agent: &Agent, way: Direction) -> Option<Cell> {
    let is_open = |&cell: &Cell| agent.may_enter(grid, cell) && grid.is_open_to(agent.class, cell);
    grid.step(agent.start, way).filter(|cell| agent.ready == 0 && is_open(cell))
}

/// Which of waiting and the four moves a robot may choose.
pub(super) fn mask(grid: &Grid, agent: &Agent) -> [bool; MOVES] {
    let [east, south, west, north] = Direction::ALL.map(|way| open_cell(grid, agent, way).is_some());
    [true, east, south, west, north]
}

#[derive(Clone, Copy, Default)]
struct Square {
    is_held: bool,
    claim: Option<(u32, Direction)>,
}

pub(super) struct Shield {
    /// By cell. All are blank between calls.
    squares: Vec<Square>,
    claimed: Vec<Cell>,
    chain: Vec<(usize, Direction, Cell)>,
}

impl Shield {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { squares: vec![Square::default(); grid.cell_count()], claimed: Vec::new(), chain: Vec::new() }
    }

    /// Replaces each move that cannot be made with a wait.
    pub(super) fn apply(&mut self, request: &Request, actions: &mut [Action]) {
        let Request { grid, agents, step, rings, .. } = *request;
        let first = (step % agents.len() as u64) as usize;
        for robot in (first..agents.len()).chain(0..first) {
            self.squares[agents[robot].start.index()].is_held = true;
            let Action::Move(way) = actions[robot] else { continue };
            actions[robot] = Action::Wait;
            let Some(cell) = open_cell(grid, &agents[robot], way) else { continue };
            if let claim @ None = &mut self.squares[cell.index()].claim {
                *claim = Some((robot as u32, way));
                self.claimed.push(cell);
            }
        }
        let mut vacancies = Vacancies::new(grid, agents.iter().map(|agent| agent.start));
        let mut fits = |&(robot, _, to): &(usize, Direction, Cell)| {
            let Agent { class, start, .. } = agents[robot];
            vacancies.as_mut().is_none_or(|vacancies| vacancies.take(class, Some(start), to))
        };
        let claimed = std::mem::take(&mut self.claimed);
        for are_held in [false, true] {
            for &cell in &claimed {
                if self.squares[cell.index()].is_held != are_held {
                    continue;
                }
                let last_left = self.take_chain(agents, cell);
                let moving = match are_held {
                    false => self.chain.iter().take_while(|link| fits(link)).count(),
                    true if rings && last_left == cell && self.chain.len() > 2 => {
                        if self.chain.iter().all(&mut fits) { self.chain.len() } else { 0 }
                    }
                    true => 0,
                };
                self.chain[..moving].iter().for_each(|&(robot, way, _)| actions[robot] = Action::Move(way));
            }
        }
        self.claimed = claimed;
        self.claimed.clear();
        agents.iter().for_each(|agent| self.squares[agent.start.index()].is_held = false);
    }

    /// Takes the claim on a cell, then that on the claimant's own cell, and so on. Returns the last of those cells.
    fn take_chain(&mut self, agents: &[Agent], mut cell: Cell) -> Cell {
        self.chain.clear();
        while let Some((robot, way)) = self.squares[cell.index()].claim.take() {
            self.chain.push((robot as usize, way, cell));
            cell = agents[robot as usize].start;
        }
        cell
    }
}
