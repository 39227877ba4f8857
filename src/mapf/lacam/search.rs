//! Depth-first search over configurations, each of which yields its successors one at a time.

use std::rc::Rc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::generator::Generator;
use super::rules::Rules;
use crate::floor::Cell;
use crate::mapf::spacetime::State;
use crate::mapf::{Agent, Budget, Outcome, Path, Problem, SearchStats, Solution, Step};

/// The search gives up when it holds about this much.
const MAX_BYTES: usize = 512 << 20;

/// Moving one agent takes about as long as this many units of work.
const WORK_PER_AGENT: u64 = 4;

/// On meeting a known configuration, the search goes back to the start once in this many times, in case
/// it is stuck in a jam of its own making.
const RETREAT_ODDS: u32 = 1000;

/// All agents at one moment.
#[derive(PartialEq, Eq)]
struct Configuration {
    states: Box<[State]>,
    /// Always 0 in a one-shot problem, where time makes no difference.
    step: Step,
}

impl std::hash::Hash for Configuration {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u32(self.step);
        self.states.iter().for_each(|state| hasher.write_u64(state.key()));
    }
}

struct Node {
    configuration: Rc<Configuration>,
    parent: Option<usize>,
    /// The agents, most urgent first.
    order: Box<[u32]>,
    /// The next constraint to try: which of its options each of the first agents must take. Counting
    /// through these visits the paper's constraint tree breadth first, without storing it. `None` once
    /// every joint move has been tried.
    choices: Option<SmallVec<[u8; 16]>>,
    /// Varies the option that is tried first.
    rotation: u8,
}

pub(super) struct Search<'a> {
    rules: Rules<'a>,
    rng: &'a mut ChaCha8Rng,
    nodes: Vec<Node>,
    known: FxHashMap<Rc<Configuration>, usize>,
    open: Vec<usize>,
}

impl<'a> Search<'a> {
    pub(super) fn new(rules: Rules<'a>, rng: &'a mut ChaCha8Rng) -> Self {
        let mut search =
            Self { rules, rng, nodes: Vec::new(), known: FxHashMap::default(), open: Vec::new() };
        let start = |agent: &Agent| match rules.problem.window {
            Some(_) => State::first(agent, 0),
            None => State { cell: agent.start, time: 0, leg: 0, heading: agent.heading },
        };
        search
            .visit(Configuration { states: rules.problem.agents.iter().map(start).collect(), step: 0 }, None);
        search
    }

    /// Searches until the budget is spent or this many successors have been attempted.
    pub(super) fn run(mut self, attempts: usize, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let Problem { agents, window, fixed, .. } = self.rules.problem;
        if fixed.iter().any(|path| agents.iter().any(|agent| path.first() == Some(&agent.start))) {
            return Outcome::Unsolvable;
        }
        let node_bytes = 2 * size_of::<Node>() + 96 + agents.len() * (size_of::<State>() + size_of::<u32>());
        let mut generator = Generator::new(self.rules, self.rng.random());
        let mut forced = Vec::new();
        for _ in 0..attempts {
            while self.open.pop_if(|&mut index| self.nodes[index].choices.is_none()).is_some() {}
            let Some(&index) = self.open.last() else { return Outcome::Unsolvable };
            if self.is_final(&self.nodes[index].configuration) {
                return Outcome::Solved(self.trace(index));
            }
            let bytes = self.nodes.len() * node_bytes + size_of_val(&*self.open);
            if !budget.spend(WORK_PER_AGENT * (agents.len() as u64 + 4)) || bytes > MAX_BYTES {
                break;
            }
            stats.high_level_nodes += 1;
            self.take_constraint(index, &mut forced);
            let Node { configuration, order, .. } = &self.nodes[index];
            let Configuration { states, step } = &**configuration;
            if let Some(cells) = generator.generate(states, *step, order, &forced) {
                let advanced = |(agent, &cell)| self.rules.advanced(agent, states[agent], *step, cell);
                let states = cells.iter().enumerate().map(advanced).collect();
                self.visit(Configuration { states, step: step + Step::from(window.is_some()) }, Some(index));
            }
        }
        Outcome::OutOfBudget
    }

    fn is_final(&self, Configuration { states, step }: &Configuration) -> bool {
        let is_home = |(agent, &state): (usize, &State)| self.rules.goal(agent, state) == Some(state.cell);
        self.rules.problem.window.map_or_else(|| states.iter().enumerate().all(is_home), |last| *step == last)
    }

    /// Lists the moves that the node's next constraint forces, and counts on to the one after.
    fn take_constraint(&mut self, index: usize, forced: &mut Vec<(usize, Cell)>) {
        let node = &mut self.nodes[index];
        let Some(choices) = &mut node.choices else { return };
        forced.clear();
        let mut carry = true;
        for (choice, &agent) in choices.iter_mut().zip(&node.order) {
            let agent = agent as usize;
            let options =
                self.rules.options(agent, node.configuration.states[agent], node.configuration.step);
            forced
                .push((agent, options[(usize::from(*choice) + usize::from(node.rotation)) % options.len()]));
            if carry {
                *choice = (*choice + 1) % options.len() as u8;
                carry = *choice == 0;
            }
        }
        if carry && choices.len() == node.order.len() {
            node.choices = None;
        } else if carry {
            choices.push(0);
        }
    }

    fn visit(&mut self, configuration: Configuration, parent: Option<usize>) {
        if let Some(&index) = self.known.get(&configuration) {
            let next = if self.rng.random_ratio(1, RETREAT_ODDS) { 0 } else { index };
            if self.open.last() != Some(&next) {
                self.open.push(next);
            }
            return;
        }
        let order = self.order(&configuration.states, parent);
        let (configuration, choices) = (Rc::new(configuration), Some(SmallVec::new()));
        self.known.insert(Rc::clone(&configuration), self.nodes.len());
        self.open.push(self.nodes.len());
        self.nodes.push(Node { configuration, parent, order, choices, rotation: self.rng.random() });
    }

    /// An agent that reaches a goal goes to the back, so whoever has been away the longest comes first.
    fn order(&self, states: &[State], parent: Option<usize>) -> Box<[u32]> {
        let rules = &self.rules;
        let Some(parent) = parent.map(|index| &self.nodes[index]) else {
            let mut order: Box<[u32]> = (0..states.len() as u32).collect();
            order.sort_by_cached_key(|&agent| {
                let state = states[agent as usize];
                let distance = i64::from(rules.distance(agent as usize, state, state.cell));
                // Long trips decide when a one-shot plan ends, but short ones a window's throughput.
                (distance == 0, if rules.problem.window.is_some() { distance } else { -distance })
            });
            return order;
        };
        let mut order = parent.order.clone();
        order.sort_by_cached_key(|&agent| {
            let (before, state) = (parent.configuration.states[agent as usize], states[agent as usize]);
            (
                rules.goal(agent as usize, state).is_none_or(|goal| goal == state.cell),
                rules.goal(agent as usize, before) != rules.goal(agent as usize, state),
            )
        });
        order
    }

    fn trace(&self, last: usize) -> Solution {
        let mut paths = vec![Path::new(); self.rules.problem.agents.len()];
        let lineage: Vec<usize> =
            std::iter::successors(Some(last), |&index| self.nodes[index].parent).collect();
        for &index in lineage.iter().rev() {
            for (path, state) in paths.iter_mut().zip(&self.nodes[index].configuration.states) {
                path.push(state.cell);
            }
        }
        if self.rules.problem.window.is_none() {
            paths.iter_mut().for_each(super::straighten::trim);
        }
        Solution { paths }
    }
}
