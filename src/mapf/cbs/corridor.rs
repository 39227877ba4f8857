//! Corridor reasoning, for agents that meet head on where they cannot pass.
//!
//! One of them must wait until the other is through, or go round. So one of them keeps off its far end
//! of the corridor until the sooner of those two. The argument needs only lower bounds on times, so it
//! holds with paces, turns and one-way moves, and in a window.

use rustc_hash::FxHashMap;

use crate::floor::{Cell, DistanceTable, DistanceTables, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Conflict, Constraint, FOREVER, Motion, State, recycle};
use crate::mapf::tree::{Context, Plan, Split};
use crate::mapf::{Agent, Budget, Step};

/// Searches and their results for the corridors of one problem.
#[derive(Debug, Default)]
pub(super) struct Corridors {
    tables: DistanceTables,
    /// By agent, exit, and the corridor's cell before it: the fewest moves to the exit another way.
    ways_round: FxHashMap<(AgentId, Cell, Cell), Option<u32>>,
    seen_states: FxHashMap<u64, ()>,
    seen_cells: FxHashMap<Cell, ()>,
}

impl Corridors {
    pub(super) fn clear(&mut self) {
        self.tables = DistanceTables::default();
        recycle(&mut self.ways_round);
    }

    pub(super) fn split(
        &mut self,
        conflict: &Conflict,
        plans: [Plan; 2],
        context: &mut Context,
    ) -> Result<Option<Split>, Spent> {
        let (grid, agents) = (context.problem.grid, context.problem.agents);
        let Some(cells) = corridor(grid, conflict, plans) else { return Ok(None) };
        let length = cells.len() - 1;
        let exits = [(cells[length], cells[length - 1]), (cells[0], cells[1])];
        let (mut arrivals, mut round, mut earliest) = ([0; 2], [0; 2], [0; 2]);
        for (side, plan) in plans.into_iter().enumerate() {
            let (exit, before) = exits[side];
            arrivals[side] = plan.path.iter().take_while(|&&cell| cell != exit).count() as Step;
            let moves = self.way_round(plan.agent, exit, before, context)?;
            round[side] = moves.map_or(FOREVER, |moves| arrival_after(&agents[plan.agent as usize], moves));
            if arrivals[side] >= round[side] {
                return Ok(None);
            }
        }
        for (side, plan) in plans.into_iter().enumerate() {
            let table = self.tables.to(grid, exits[side].0);
            earliest[side] =
                context.with_motion(plan.agent, plan.constraints, std::iter::empty(), |motion, budget| {
                    self.earliest_arrival(motion, &table, arrivals[side], budget)
                })?;
        }
        let until = [0, 1].map(|side| {
            let crossing = length as Step * agents[plans[side].agent as usize].least_pace();
            (earliest[1 - side] + crossing).min(round[side] - 1)
        });
        let keep_off = |side: usize| Constraint::Vertex { cell: exits[side].0, from: 0, until: until[side] };
        let binds_both = arrivals[0] <= until[0] && arrivals[1] <= until[1];
        Ok(binds_both.then(|| Split::between(conflict.agents, [0, 1].map(keep_off))))
    }

    /// The fewest moves from an agent's start to `exit` that do not enter it from `before`, if the
    /// window has room for them.
    fn way_round(
        &mut self,
        id: AgentId,
        exit: Cell,
        before: Cell,
        context: &mut Context,
    ) -> Result<Option<u32>, Spent> {
        if let Some(&known) = self.ways_round.get(&(id, exit, before)) {
            return Ok(known);
        }
        let (grid, agent) = (context.problem.grid, &context.problem.agents[id as usize]);
        let window = context.problem.window.unwrap_or(FOREVER);
        recycle(&mut self.seen_cells);
        let (mut moves, mut layer) = (0, vec![agent.start]);
        while !layer.is_empty() && !layer.contains(&exit) {
            context.budget.charge(1 + layer.len() / 4)?;
            moves += 1;
            let steps = layer.iter().flat_map(|&cell| grid.successors(cell).map(move |next| (cell, next)));
            let reached = steps.filter(|&step| step != (before, exit)).map(|(_, next)| next);
            let in_time =
                reached.filter(|&next| arrival_after(agent, moves + grid.manhattan(next, exit)) <= window);
            layer = in_time.filter(|&next| self.seen_cells.insert(next, ()).is_none()).collect();
        }
        let moves = (!layer.is_empty()).then_some(moves);
        self.ways_round.insert((id, exit, before), moves);
        Ok(moves)
    }

    /// The first step at which the agent can be on the table's goal, given that it can be at `best`.
    fn earliest_arrival(
        &mut self,
        motion: &Motion,
        table: &DistanceTable,
        mut best: Step,
        budget: &mut Budget,
    ) -> Result<Step, Spent> {
        let pace = motion.agent.least_pace();
        let bound = |state: State| {
            (table.distance(state.cell) - 1).saturating_mul(pace).saturating_add(state.time + 1)
        };
        recycle(&mut self.seen_states);
        let mut pending = vec![motion.start()];
        while let Some(state) = pending.pop() {
            if bound(state) >= best {
                continue;
            }
            budget.charge(1)?;
            let first_new = pending.len();
            motion.each_successor(state, |next| {
                if !motion.allows(state, next) {
                    return;
                }
                if next.cell == table.goal() {
                    best = best.min(motion.stays(state, next).1.from);
                } else if bound(next) < best && self.seen_states.insert(next.key(), ()).is_none() {
                    pending.push(next);
                }
            });
            pending[first_new..].sort_by_key(|&next| std::cmp::Reverse(bound(next)));
        }
        Ok(best)
    }
}

/// The chain of cells that both agents cross, from the second one's exit to the first one's. Every cell
/// but the ends has exactly two neighbours.
fn corridor(grid: &Grid, conflict: &Conflict, plans: [Plan; 2]) -> Option<Vec<Cell>> {
    if conflict.cells.iter().all(|&cell| grid.degree(cell) != 2) {
        return None;
    }
    let mut cells = vec![conflict.cells[0]];
    if conflict.is_swap() {
        cells.push(conflict.cells[1]);
    }
    for plan in [plans[1], plans[0]] {
        for run in plan.path.get(conflict.step as usize..)?.chunk_by(Cell::eq).skip(1) {
            if grid.degree(cells[cells.len() - 1]) != 2 || cells.contains(&run[0]) {
                break;
            }
            cells.push(run[0]);
        }
        cells.reverse();
    }
    cells.reverse();
    // The cell where a vertex conflict lies must not be an end, or the agents need not be opposed.
    let ends = [cells[0], cells[cells.len() - 1]];
    let is_opposed = conflict.is_swap() || !ends.contains(&conflict.cells[0]);
    let starts = plans.map(|plan| cells.iter().position(|&cell| cell == plan.path[0]));
    let have_passed = matches!(starts, [Some(first), Some(second)] if first > second);
    (cells.len() > 2 && is_opposed && !have_passed).then_some(cells)
}

/// The first step at which an agent can be this many moves from its start.
fn arrival_after(agent: &Agent, moves: u32) -> Step {
    moves.checked_sub(1).map_or(0, |earlier| agent.ready + earlier * agent.least_pace() + 1)
}
