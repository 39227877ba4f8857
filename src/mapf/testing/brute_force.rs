//! Optimal costs by searching the joint states of all agents, a step at a time.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::FxHashSet;

use crate::floor::Cell;
use crate::mapf::{Agent, Problem, Solution, Step};

/// The least sum of costs of a one-shot problem, if it can be solved.
pub(crate) fn one_shot_cost(problem: &Problem) -> Option<u64> {
    // An agent is a cell, and whether it has parked for good. Each step costs one for each unparked agent.
    let start: Vec<(Cell, bool)> = problem.agents.iter().map(|agent| (agent.start, false)).collect();
    let mut open = BinaryHeap::from([Reverse((0, 0, start))]);
    let mut closed = FxHashSet::default();
    while let Some(Reverse((_, cost, state))) = open.pop() {
        if state.iter().all(|&(_, is_parked)| is_parked) {
            return Some(cost);
        }
        if !closed.insert(state.clone()) {
            continue;
        }
        let options = state.iter().zip(problem.agents).map(|(&(cell, is_parked), agent)| {
            let moves = problem.grid.successors(cell).chain([cell]).filter(|_| !is_parked);
            let parking = (cell == agent.legs[0].goal()).then_some((cell, true));
            let hopeful = moves.filter(|&next| agent.legs[0].table.reaches_from(next));
            hopeful.map(|next| (next, false)).chain(parking).collect()
        });
        for next in joint_moves(&state, options).into_iter().filter(|next| !closed.contains(next)) {
            let cost = cost + next.iter().filter(|&&(_, is_parked)| !is_parked).count() as u64;
            let left = next.iter().zip(problem.agents).map(|(at, agent)| agent.legs[0].table.distance(at.0));
            open.push(Reverse((cost + u64::from(left.sum::<u32>()), cost, next)));
        }
    }
    None
}

/// How far an agent that turns in no time has got with its legs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LegState {
    leg: usize,
    free_at: Step,
    finished_at: Step,
}

impl LegState {
    fn start(agent: &Agent) -> Self {
        Self { leg: 0, free_at: agent.ready, finished_at: 0 }.served(agent, agent.start)
    }

    fn served(mut self, agent: &Agent, cell: Cell) -> Self {
        while let Some(leg) = agent.legs.get(self.leg).filter(|leg| leg.goal() == cell) {
            let free_at = self.free_at + leg.dwell;
            self = Self { leg: self.leg + 1, free_at, finished_at: free_at };
        }
        self
    }

    fn after(self, agent: &Agent, step: Step, from: Cell, to: Cell) -> Self {
        let free_at = if from == to { self.free_at.max(step + 1) } else { step + agent.pace(self.leg) };
        Self { free_at, ..self }.served(agent, to)
    }

    fn cost(self, agent: &Agent, mut cell: Cell) -> u64 {
        let mut cost = u64::from(if self.leg == agent.legs.len() { self.finished_at } else { self.free_at });
        for leg in &agent.legs[self.leg..] {
            cost += u64::from(leg.table.distance(cell) * leg.pace + leg.dwell);
            cell = leg.goal();
        }
        cost
    }
}

/// The least total cost of a windowed problem whose agents turn in no time, if it can be solved.
pub(crate) fn windowed_cost(problem: &Problem) -> Option<u64> {
    let agents = problem.agents;
    let start: Vec<_> = agents.iter().map(|agent| (agent.start, LegState::start(agent))).collect();
    let mut states = BTreeSet::from([start]);
    for step in 0..problem.window? {
        let hits_fixed = |from: Cell, to: Cell| {
            let mut moves =
                problem.fixed.iter().filter_map(|path| path.get(step as usize..step as usize + 2));
            moves.any(|other| other[1] == to || other == [to, from])
        };
        let successors = |state: &Vec<(Cell, LegState)>| {
            let options = state.iter().zip(agents).map(|(&(cell, progress), agent)| {
                let moves = problem.grid.successors(cell).filter(|_| progress.free_at <= step).chain([cell]);
                let clear = moves.filter(|&next| !hits_fixed(cell, next));
                let after = clear.map(|next| (next, progress.after(agent, step, cell, next)));
                after
                    .filter(|(next, at)| {
                        agent.legs.get(at.leg).is_none_or(|leg| leg.table.reaches_from(*next))
                    })
                    .collect()
            });
            joint_moves(state, options)
        };
        states = states.iter().flat_map(successors).collect();
    }
    states.iter().map(|state| state.iter().zip(agents).map(|(at, agent)| at.1.cost(agent, at.0)).sum()).min()
}

/// The total cost of a windowed solution whose agents turn in no time.
pub(crate) fn cost_in_window(problem: &Problem, solution: &Solution) -> u64 {
    let cost = |(agent, path): (&Agent, &Vec<Cell>)| {
        let advance = |at: LegState, (step, pair): (Step, &[Cell])| at.after(agent, step, pair[0], pair[1]);
        (0..).zip(path.windows(2)).fold(LegState::start(agent), advance).cost(agent, path[path.len() - 1])
    };
    problem.agents.iter().zip(&solution.paths).map(cost).sum()
}

/// Every choice of one option for each agent in which no two collide.
fn joint_moves<T: Copy>(
    state: &[(Cell, T)],
    options: impl Iterator<Item = Vec<(Cell, T)>>,
) -> Vec<Vec<(Cell, T)>> {
    let mut choices: Vec<Vec<(Cell, T)>> = vec![Vec::new()];
    for (&(from, _), options) in state.iter().zip(options) {
        let mut longer = Vec::new();
        for (chosen, &option) in
            choices.iter().flat_map(|chosen| options.iter().map(move |option| (chosen, option)))
        {
            let mut others = state.iter().zip(chosen).map(|(before, after)| (before.0, after.0));
            if !others.any(|other| other.1 == option.0 || other == (option.0, from)) {
                longer.push([chosen.as_slice(), &[option]].concat());
            }
        }
        choices = longer;
    }
    choices
}
