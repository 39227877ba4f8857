//! `pbs`: Ma et al., "Searching with consistent prioritization for multi-agent path finding" (AAAI
//! 2019), as rolling-horizon collision resolution uses it (Li et al., AAAI 2021).
//!
//! A depth-first search of partial orders. Where two agents collide, one is ranked above the other,
//! the cheaper way first, and only those who then collide with a superior are routed again. The cost
//! has no bound, and some solvable problems have no order that solves them; the solver then gives up.
//!
//! Departures from the paper:
//! - Nobody is routed over an agent that cannot move yet, whatever their ranks.
//! - Among cheapest paths an agent takes the one with the fewest conflicts, whoever they are with.
//! - In a window, a first child that removes conflicts at no cost is taken at once. The second is
//!   generated only if the search comes back for it.
//! - The earliest conflict goes first, unless a pair collides that has had no way out before.
//! - After many dead ends the search starts again, with twice the patience. Agents that were left
//!   without a route then try the upper rank first, since few superiors can hardly box one in.
//! - In a window, agents that take time to turn and are left without a route get a [head start](HeadStarts),
//!   and the search starts again.
//! - Delayed agents are routed once more at the end, since what they dodged may have moved.

use super::head_start::HeadStarts;
use super::ranking::{Precedence, Ranking};
use super::routes::Routes;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{AgentId, Route, Superiors};
use crate::mapf::tree::{Context, MAX_BYTES, Workspace};
use crate::mapf::{Budget, Outcome, Problem, SearchStats, Solver};

/// Looking at this many agents takes about as long as a low-level node.
const AGENTS_PER_WORK: usize = 16;

/// The dead ends before the first restart. The choice that caused one often lies far up the tree.
const FIRST_PATIENCE: u64 = 32;

/// A head start delays others, so a few other orders are tried first.
const DEAD_ENDS_BEFORE_HEAD_START: u32 = 4;

/// The solver, with the buffers that it keeps between calls.
#[derive(Debug, Default)]
pub(super) struct Pbs {
    workspace: Workspace,
    node: Node,
}

impl Solver for Pbs {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let mut context = Context::new(*problem, budget, stats, &mut self.workspace);
        context.reserve_starts();
        self.node.search(&mut context).unwrap_or(Outcome::OutOfBudget)
    }
}

/// The one node that the search holds, and edits on its way up and down the tree. No two agents
/// collide of which one ranks above the other, so ranking a pair that collides makes no cycle.
#[derive(Debug, Default)]
struct Node {
    ranking: Ranking,
    routes: Routes,
    /// The agents that the latest expansion left without a route.
    stranded: Vec<AgentId>,
}

/// The difference between a node and its child.
struct Edit {
    precedence: Precedence,
    /// The routes of whichever of the two the search is not in.
    routes: Vec<(AgentId, Route)>,
}

/// The child that the search did not take.
enum Sibling {
    Generated(Edit),
    Deferred(Precedence),
}

/// A step down the tree.
struct Decision {
    taken: Edit,
    /// The other child, if it exists and is still to be tried.
    untried: Option<Sibling>,
    /// The memory of all the decisions down to this one.
    bytes: usize,
}

/// What the search has learnt from pairs that could be ranked neither way.
struct DeadEnds {
    /// The pairs, the latest last. Trying them first finds out at once whether a step back has removed what
    /// trapped them.
    trapped: Vec<[AgentId; 2]>,
    /// For each agent, the dead ends that left it without a route.
    strandings: Vec<u64>,
    /// The same, as of the latest restart.
    claims: Vec<u64>,
    since_restart: u64,
    patience: u64,
}

impl DeadEnds {
    fn new(agents: usize) -> Self {
        let (strandings, claims) = (vec![0; agents], vec![0; agents]);
        Self { trapped: Vec::new(), strandings, claims, since_restart: 0, patience: FIRST_PATIENCE }
    }

    /// Returns whether the search is to start again.
    fn note(&mut self, pair: [AgentId; 2], stranded: &[AgentId]) -> bool {
        self.trapped.retain(|&other| other != pair);
        self.trapped.push(pair);
        stranded.iter().for_each(|&agent| self.strandings[agent as usize] += 1);
        self.since_restart += 1;
        let restarts = self.since_restart == self.patience;
        if restarts {
            (self.since_restart, self.patience) = (0, 2 * self.patience);
            self.claims.clone_from(&self.strandings);
        }
        restarts
    }
}

impl Edit {
    fn bytes(&self) -> usize {
        let routes = self.routes.iter().map(|entry| size_of_val(entry) + size_of_val(&*entry.1.path));
        size_of::<Self>() + routes.sum::<usize>()
    }
}

impl Sibling {
    fn bytes(&self) -> usize {
        match self {
            Self::Generated(edit) => edit.bytes(),
            Self::Deferred(_) => size_of::<Self>(),
        }
    }
}

impl Node {
    fn search(&mut self, context: &mut Context) -> Result<Outcome, Spent> {
        let agents = context.problem.agents.len();
        let (mut dead_ends, mut head_starts) = (DeadEnds::new(agents), HeadStarts::new(agents));
        while self.plant(context)? {
            if let Some(outcome) = self.explore(&mut dead_ends, &mut head_starts, context)? {
                return Ok(outcome);
            }
        }
        // A head start may rule out solutions, so a failure after one proves nothing.
        Ok(if head_starts.are_given() { Outcome::OutOfBudget } else { Outcome::Unsolvable })
    }

    /// Searches the tree from its root. `None` if a head start has been given, which makes it another tree.
    fn explore(
        &mut self,
        dead_ends: &mut DeadEnds,
        head_starts: &mut HeadStarts,
        context: &mut Context,
    ) -> Result<Option<Outcome>, Spent> {
        let mut trail: Vec<Decision> = Vec::new();
        let mut dead_ends_met = 0;
        loop {
            let looked_at = context.problem.agents.len() + dead_ends.trapped.len();
            context.budget.charge(1 + looked_at / AGENTS_PER_WORK)?;
            let collide =
                |&[a, b]: &[AgentId; 2]| self.routes.clashes(a).iter().any(|clash| clash.rival == b);
            let pair =
                dead_ends.trapped.iter().copied().rfind(collide).or_else(|| self.routes.earliest_conflict());
            let Some(pair) = pair else { return Ok(Some(Outcome::Solved(self.routes.finish(context)))) };
            context.stats.high_level_nodes += 1;
            if let Some((taken, untried)) = self.descend(pair, &dead_ends.claims, context)? {
                let bytes = trail.last().map_or(0, |last| last.bytes)
                    + taken.bytes()
                    + untried.as_ref().map_or(0, Sibling::bytes);
                if bytes > MAX_BYTES {
                    return Err(Spent);
                }
                trail.push(Decision { taken, untried, bytes });
                continue;
            }
            context.stats.count("dead_ends");
            dead_ends_met += 1;
            let is_exhausted = !self.backtrack(&mut trail, context)?;
            if (is_exhausted || dead_ends_met >= DEAD_ENDS_BEFORE_HEAD_START)
                && head_starts.lengthen(&self.stranded, context)
            {
                return Ok(None);
            }
            if is_exhausted {
                return Ok(Some(Outcome::OutOfBudget));
            }
            if dead_ends.note(pair, &self.stranded) {
                context.stats.count("restarts");
                trail.drain(..).rev().for_each(|mut decision| self.undo(&mut decision.taken));
            }
        }
    }

    /// Gives each agent its best route, if all have one.
    fn plant(&mut self, context: &mut Context) -> Result<bool, Spent> {
        self.ranking.reset(context.problem.agents.len());
        self.routes.reset(&context.problem);
        for agent in context.idle_first() {
            let (is_superior, _) = self.ranking.superiors(agent);
            let nobody = Superiors { paths: self.routes.occupancy(), is_superior };
            let Some(mut route) = context.route_below(agent, nobody)? else { return Ok(false) };
            self.routes.swap(agent, &mut route);
        }
        Ok(true)
    }

    /// Moves to a child for a pair, if there is one: that which favours the greater claim, or else the
    /// better. Returns its edit and the other child.
    fn descend(
        &mut self,
        [a, b]: [AgentId; 2],
        claims: &[u64],
        context: &mut Context,
    ) -> Result<Option<(Edit, Option<Sibling>)>, Spent> {
        self.stranded.clear();
        let parent_merit = self.routes.merit();
        let mut first = self.rank(Precedence { high: a, low: b }, context)?;
        let first_merit = self.routes.merit();
        let suffices = context.problem.window.is_some()
            && claims[b as usize] <= claims[a as usize]
            && first_merit.mends(parent_merit);
        if let Some(first) = first.take_if(|_| suffices) {
            return Ok(Some((first, Some(Sibling::Deferred(Precedence { high: b, low: a })))));
        }
        first.iter_mut().for_each(|edit| self.undo(edit));
        let mut second = self.rank(Precedence { high: b, low: a }, context)?;
        let prefers_first = (claims[b as usize], first_merit) <= (claims[a as usize], self.routes.merit());
        match first {
            Some(mut first) if second.is_none() || prefers_first => {
                second.iter_mut().for_each(|edit| self.undo(edit));
                self.redo(&mut first);
                Ok(Some((first, second.map(Sibling::Generated))))
            }
            _ => Ok(second.map(|second| (second, first.map(Sibling::Generated)))),
        }
    }

    /// Moves to the nearest untried child above, if there is one.
    fn backtrack(&mut self, trail: &mut Vec<Decision>, context: &mut Context) -> Result<bool, Spent> {
        while let Some(Decision { mut taken, untried, bytes }) = trail.pop() {
            self.undo(&mut taken);
            let child = match untried {
                Some(Sibling::Generated(mut edit)) => {
                    self.redo(&mut edit);
                    Some(edit)
                }
                Some(Sibling::Deferred(precedence)) => self.rank(precedence, context)?,
                None => None,
            };
            if let Some(taken) = child {
                let bytes = bytes + taken.bytes();
                trail.push(Decision { taken, untried: None, bytes });
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the child with one more precedence, unless that leaves an agent without a route.
    fn rank(&mut self, precedence: Precedence, context: &mut Context) -> Result<Option<Edit>, Spent> {
        self.ranking.push(precedence);
        let mut edit = Edit { precedence, routes: Vec::new() };
        let affected = self.ranking.downwards_from(precedence.low);
        context.budget.charge(affected.len() / AGENTS_PER_WORK)?;
        for agent in affected {
            let clashes = self.routes.clashes(agent);
            if clashes.is_empty() {
                continue;
            }
            let (is_superior, count) = self.ranking.superiors(agent);
            context.budget.charge(count / AGENTS_PER_WORK)?;
            if !clashes.iter().any(|clash| is_superior[clash.rival as usize]) {
                continue;
            }
            let superiors = Superiors { paths: self.routes.occupancy(), is_superior };
            let Some(mut route) = context.route_below(agent, superiors)? else {
                self.stranded.push(agent);
                self.undo(&mut edit);
                return Ok(None);
            };
            self.routes.swap(agent, &mut route);
            edit.routes.push((agent, route));
        }
        Ok(Some(edit))
    }

    fn undo(&mut self, edit: &mut Edit) {
        self.ranking.pop(edit.precedence);
        edit.routes.iter_mut().for_each(|(agent, route)| self.routes.swap(*agent, route));
    }

    fn redo(&mut self, edit: &mut Edit) {
        self.ranking.push(edit.precedence);
        edit.routes.iter_mut().for_each(|(agent, route)| self.routes.swap(*agent, route));
    }
}
