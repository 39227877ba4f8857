//! One joint move by priority inheritance with backtracking (Okumura et al., AIJ 2022).
//!
//! Of equally good cells an agent takes the one that hinders its neighbours least (Okumura and Nagai,
//! "Lightweight and Effective Preference Construction in PIBT", SoCS 2025).

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::rules::Rules;
use super::swap::Scene;
use crate::floor::{Cell, DistanceTable};
use crate::mapf::Step;
use crate::mapf::spacetime::State;

/// In a table of the agent on each cell, no agent.
pub(super) const NOBODY: u32 = u32::MAX;
const UNDECIDED: Cell = Cell(u32::MAX);

/// Once in this many choices an agent breaks ties by chance alone, since a fixed rule can go round in circles.
const CARELESS_ODDS: u8 = 8;

#[derive(Clone, Copy)]
struct Candidate {
    /// Lower is better.
    rank: u64,
    cell: Cell,
    /// Whether the agent would have to turn first.
    is_delayed: bool,
}

/// An agent that is trying its candidates in turn.
struct Choice {
    agent: usize,
    candidates: SmallVec<[Candidate; 5]>,
    tried: usize,
    /// The agent that it backs away with, so that the two can swap.
    partner: Option<usize>,
}

pub(super) struct Generator<'a> {
    rules: Rules<'a>,
    rng: ChaCha8Rng,
    step: Step,
    /// For each cell, the agent on it.
    holders: Vec<u32>,
    /// For each cell, whether it is spoken for at the next step.
    is_claimed: Vec<bool>,
    /// For each agent, its cell at the next step.
    next: Vec<Cell>,
    /// The fixed paths' moves at this step.
    fixed: Vec<[Cell; 2]>,
    /// Each of these agents pushes the next. A chain can take in the whole fleet, which is too deep to recurse.
    chain: Vec<Choice>,
}

impl<'a> Generator<'a> {
    pub(super) fn new(rules: Rules<'a>, seed: u64) -> Self {
        let cells = rules.problem.grid.cell_count();
        Self {
            rules,
            rng: ChaCha8Rng::seed_from_u64(seed),
            step: 0,
            holders: vec![NOBODY; cells],
            is_claimed: vec![false; cells],
            next: vec![UNDECIDED; rules.problem.agents.len()],
            fixed: Vec::new(),
            chain: Vec::new(),
        }
    }

    /// Each agent's next cell, or `None` if no joint move was found that includes the `forced` ones.
    pub(super) fn generate(
        &mut self,
        states: &[State],
        step: Step,
        order: &[u32],
        forced: &[(usize, Cell)],
    ) -> Option<&[Cell]> {
        self.step = step;
        self.next.fill(UNDECIDED);
        self.fixed.clear();
        let moves =
            self.rules.problem.fixed.iter().filter_map(|path| path.get(step as usize..)?.first_chunk());
        self.fixed.extend(moves);
        for (agent, state) in (0..).zip(states) {
            self.holders[state.cell.index()] = agent;
        }
        for [_, to] in &self.fixed {
            self.is_claimed[to.index()] = true;
        }
        let in_the_way: Vec<u32> = self.fixed.iter().map(|[_, to]| self.holders[to.index()]).collect();
        let mut order = in_the_way.iter().filter(|&&agent| agent != NOBODY).chain(order);
        let is_found = forced.iter().all(|&(agent, cell)| self.force(states, agent, cell))
            && order
                .all(|&agent| self.next[agent as usize] != UNDECIDED || self.decide(states, agent as usize));
        for state in states {
            self.holders[state.cell.index()] = NOBODY;
        }
        for cell in self.next.iter().filter(|&&cell| cell != UNDECIDED).chain(self.fixed.as_flattened()) {
            self.is_claimed[cell.index()] = false;
        }
        is_found.then_some(&self.next)
    }

    fn force(&mut self, states: &[State], agent: usize, cell: Cell) -> bool {
        let is_allowed = self.is_open(states[agent].cell, cell)
            && self.rules.distance(agent, states[agent], cell) != DistanceTable::UNREACHABLE;
        if is_allowed {
            self.claim(agent, cell);
        }
        is_allowed
    }

    /// Gives the agent its best open cell, pushing on whoever is there. If it has none, it stays and fails.
    fn decide(&mut self, states: &[State], agent: usize) -> bool {
        let mut is_placed = self.begin(states, agent);
        while !is_placed && !self.chain.is_empty() {
            is_placed = self.try_next(states);
        }
        // The last agent has a place, and so have all that pushed it.
        while let Some(Choice { agent, tried, partner, .. }) = self.chain.pop() {
            if let Some(partner) = partner.filter(|_| tried == 1) {
                self.pull(states, partner, states[agent].cell);
            }
        }
        is_placed
    }

    /// Adds the agent to the chain, unless it has no choice to make. Returns whether it has a place already.
    #[inline]
    fn begin(&mut self, states: &[State], agent: usize) -> bool {
        let state = states[agent];
        let here = state.cell;
        let is_content = self.rules.goal(agent, state).is_none_or(|goal| goal == here);
        let is_busy = state.time > self.step;
        if is_busy || (is_content && !self.is_claimed[here.index()]) {
            let may_stay = !self.is_claimed[here.index()];
            self.claim(agent, here);
            return may_stay;
        }
        let mut candidates = self.candidates(states, agent);
        let scene = Scene { rules: &self.rules, states, holders: &self.holders };
        let partner = scene.swap_partner(agent, candidates[0].cell, |other| self.next[other] == UNDECIDED);
        if partner.is_some() {
            candidates.reverse();
        }
        self.chain.push(Choice { agent, candidates, tried: 0, partner });
        false
    }

    /// Has the last agent of the chain claim its next open cell, or else stay and leave the chain. Returns
    /// whether it has a place, with nobody still to make way.
    #[inline]
    fn try_next(&mut self, states: &[State]) -> bool {
        let last = self.chain.len() - 1;
        let agent = self.chain[last].agent;
        let here = states[agent].cell;
        while let Some(&candidate) = self.chain[last].candidates.get(self.chain[last].tried) {
            self.chain[last].tried += 1;
            let cell = if candidate.is_delayed { here } else { candidate.cell };
            if self.is_open(here, candidate.cell) && !self.is_claimed[cell.index()] {
                self.claim(agent, cell);
                let holder = self.holders[cell.index()] as usize;
                return self.next.get(holder) != Some(&UNDECIDED) || self.begin(states, holder);
            }
        }
        self.claim(agent, here);
        self.chain.pop();
        false
    }

    /// Has a swap's partner follow into the cell just left, if it can.
    fn pull(&mut self, states: &[State], partner: usize, cell: Cell) {
        let state = states[partner];
        let direction = self.rules.problem.grid.direction(state.cell, cell);
        if self.next[partner] == UNDECIDED
            && direction.is_some_and(|direction| self.rules.delay(partner, state, self.step, direction) == 0)
        {
            self.force(states, partner, cell);
        }
    }

    /// The agent's own cell and those next to it, best first.
    fn candidates(&mut self, states: &[State], agent: usize) -> SmallVec<[Candidate; 5]> {
        let (rules, state) = (&self.rules, states[agent]);
        let exits = rules.problem.grid.exits(state.cell);
        let holders = exits.clone().map(|(_, cell)| self.holders[cell.index()]);
        let neighbours: SmallVec<[usize; 4]> =
            holders.filter(|&other| other != NOBODY).map(|other| other as usize).collect();
        let hindrance = |cell: Cell| {
            let is_hindered = |&&other: &&usize| {
                let at = states[other];
                at.cell != cell
                    && rules.goal(other, at) != Some(at.cell)
                    && rules.distance(other, at, cell) < rules.distance(other, at, state.cell)
            };
            neighbours.iter().filter(is_hindered).count() as u64
        };
        let guided = rules.guides(state).and_then(|guides| guides.direction(agent, state.cell));
        let [chance, noise @ ..] = self.rng.next_u64().to_le_bytes();
        let is_careless = chance % CARELESS_ODDS == 0;
        let rank = u64::from(rules.distance(agent, state, state.cell)) << 32;
        let mut candidates = SmallVec::<[Candidate; 5]>::new();
        candidates.push(Candidate { rank, cell: state.cell, is_delayed: false });
        for ((direction, cell), noise) in exits.zip(noise) {
            let distance = if guided == Some(direction) { 0 } else { rules.distance(agent, state, cell) };
            if distance != DistanceTable::UNREACHABLE {
                let delay = u64::from(rules.delay(agent, state, self.step, direction).min(0xFF));
                let is_held = u64::from(self.holders[cell.index()] != NOBODY);
                let tact = if is_careless { 0 } else { hindrance(cell) << 1 | is_held };
                let ties = delay << 16 | tact << 9 | (u64::from(noise) + 1);
                candidates.push(Candidate {
                    rank: u64::from(distance) << 32 | ties,
                    cell,
                    is_delayed: delay > 0,
                });
            }
        }
        candidates.sort_unstable_by_key(|candidate| candidate.rank);
        candidates
    }

    /// Whether a move would neither share a cell nor swap two.
    fn is_open(&self, from: Cell, to: Cell) -> bool {
        !self.is_claimed[to.index()]
            && self.next.get(self.holders[to.index()] as usize) != Some(&from)
            && !self.fixed.contains(&[to, from])
    }

    fn claim(&mut self, agent: usize, cell: Cell) {
        self.is_claimed[cell.index()] = true;
        self.next[agent] = cell;
    }
}
