//! Routes that spread traffic and sort it into lanes (after Chen et al., "Traffic Flow Optimisation for
//! Lifelong Multi-Agent Path Finding", AAAI 2024).
//!
//! Each agent in turn takes its cheapest route given the routes of the others. The costs from every
//! other cell are kept too, and stand in for plain distances.

use crate::floor::{Cell, Direction, DistanceTable, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Problem};

/// Guides are done without if agents times cells exceeds this, which takes 256 MB.
const MAX_ENTRIES: usize = 64 << 20;

/// The cost of a move that meets no traffic. Each route that makes the opposite move adds one.
const FREE_MOVE: u32 = 16;

/// This many routes through a cell, in any direction, add one to the cost of crossing it.
const ROUTES_PER_SURCHARGE: u32 = 8;

/// The cost of crossing a goal, whose agent may have to make way.
const GOAL_SURCHARGE: u32 = 12;

/// More than any one move costs, so costs modulo this tell the open cells apart.
const BUCKETS: usize = 256;

const UNSEEN: u32 = DistanceTable::UNREACHABLE << 2;

pub(super) struct Guides {
    /// For each agent and cell, the cost to the goal, above two bits for the direction of the first move.
    fields: Vec<Vec<u32>>,
    routes: Vec<Vec<(Cell, Direction)>>,
    /// For each cell and direction, the routes that leave that way.
    flows: Vec<[u32; 4]>,
    /// For each cell, the moves into it.
    entries: Vec<[Entry; 4]>,
    is_goal: Vec<bool>,
}

/// A move into a cell, indexed by its direction. One that the floor does not allow is a loop.
#[derive(Clone, Copy)]
struct Entry {
    from: Cell,
    cost: u32,
}

impl Guides {
    pub(super) fn new(problem: &Problem) -> Option<Self> {
        let (grid, agents) = (problem.grid, problem.agents.len());
        let cells = grid.cell_count();
        if agents * cells > MAX_ENTRIES || cells * BUCKETS > DistanceTable::UNREACHABLE as usize {
            return None;
        }
        let mut guides = Self {
            fields: vec![Vec::new(); agents],
            routes: vec![Vec::new(); agents],
            flows: vec![[0; 4]; cells],
            entries: (0..cells as u32).map(|cell| [Entry { from: Cell(cell), cost: FREE_MOVE }; 4]).collect(),
            is_goal: vec![false; cells],
        };
        for agent in problem.agents {
            guides.is_goal[agent.legs[0].goal().index()] = true;
        }
        grid.free_cells().for_each(|cell| guides.price_exits(grid, cell));
        Some(guides)
    }

    #[inline]
    pub(super) fn distance(&self, agent: usize, cell: Cell) -> u32 {
        self.fields[agent][cell.index()] >> 2
    }

    /// The first move of the cheapest route; `None` on the goal.
    #[inline]
    pub(super) fn direction(&self, agent: usize, cell: Cell) -> Option<Direction> {
        let entry = self.fields[agent][cell.index()];
        (entry != 0).then(|| Direction::ALL[entry as usize & 3])
    }

    /// Routes every agent once more. The guides are usable once this has succeeded.
    pub(super) fn reroute(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Spent> {
        let grid = problem.grid;
        let mut buckets = vec![Vec::new(); BUCKETS];
        for (index, agent) in problem.agents.iter().enumerate() {
            self.count_route(grid, index, -1);
            budget.charge(self.sweep(index, agent.legs[0].goal(), &mut buckets))?;
            self.routes[index].clear();
            let mut cell = agent.start;
            while let Some(direction) = self.direction(index, cell) {
                self.routes[index].push((cell, direction));
                cell = grid.step(cell, direction).expect("a guide makes only allowed moves");
            }
            self.count_route(grid, index, 1);
        }
        Ok(())
    }

    fn count_route(&mut self, grid: &Grid, agent: usize, change: i32) {
        let route = std::mem::take(&mut self.routes[agent]);
        for &(cell, direction) in &route {
            let flow = &mut self.flows[cell.index()][direction as usize];
            *flow = flow.wrapping_add_signed(change);
        }
        let goal = route.last().and_then(|&(cell, direction)| grid.step(cell, direction));
        for cell in route.iter().map(|&(cell, _)| cell).chain(goal) {
            self.price_exits(grid, cell);
        }
        self.routes[agent] = route;
    }

    fn price_exits(&mut self, grid: &Grid, from: Cell) {
        let crowd: u32 = self.flows[from.index()].iter().sum();
        for (direction, to) in grid.exits(from) {
            let opposing = self.flows[to.index()][direction.opposite() as usize];
            let surcharge = opposing
                + crowd / ROUTES_PER_SURCHARGE
                + GOAL_SURCHARGE * u32::from(self.is_goal[from.index()]);
            let cost = (FREE_MOVE + surcharge).min(BUCKETS as u32 - 1);
            self.entries[to.index()][direction as usize] = Entry { from, cost };
        }
    }

    /// Fills an agent's field by Dijkstra's search with Dial's buckets. Returns the cells taken up.
    fn sweep(&mut self, agent: usize, goal: Cell, buckets: &mut [Vec<Cell>]) -> usize {
        let field = &mut self.fields[agent];
        field.clear();
        field.resize(self.entries.len(), UNSEEN);
        field[goal.index()] = 0;
        buckets[0].push(goal);
        let (mut cost, mut queued, mut taken) = (0, 1, 0);
        while taken < queued {
            while let Some(cell) = buckets[cost as usize % BUCKETS].pop() {
                taken += 1;
                if field[cell.index()] >> 2 != cost {
                    continue;
                }
                for (direction, entry) in (0..).zip(&self.entries[cell.index()]) {
                    let total = cost + entry.cost;
                    if total < field[entry.from.index()] >> 2 {
                        field[entry.from.index()] = total << 2 | direction;
                        buckets[total as usize % BUCKETS].push(entry.from);
                        queued += 1;
                    }
                }
            }
            cost += 1;
        }
        taken
    }
}
