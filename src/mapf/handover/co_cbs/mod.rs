//! Co-CBS: Greshler, Gordon, Salzman and Shimkin, "Cooperative Multi-Agent Path Finding: Beyond Path Planning
//! and Collision Avoidance", IROS 2021. Every group is a pair, and the solution is optimal in flowtime.
//!
//! The paper grows a forest with one constraint tree for each choice of meetings, a cell and a step for each
//! pair. The departures are these:
//! - The trees share their nodes. A node stands for its constraints in every tree, and the low level picks
//!   each pair's cheapest meeting under them. Equally cheap meetings are many, and a forest with separate
//!   trees resolves the same conflict once for each combination of them.
//! - Lazy expansion applies to every node, where the paper applies it to roots: a node that must cost more
//!   than its parent gets its paths only when it is the cheapest left.
//! - Conflicts are prioritised by trying their branches, since a diagram of one robot's paths cannot tell
//!   whether another meeting is as cheap. A branch as cheap and with fewer conflicts is taken as a bypass.
//! - A pair may share its meeting cell before the handover too, as the problem's rules allow.

mod conflict;
mod pair;
mod penalties;
mod sweep;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use self::conflict::{Constraint, conflicts};
use self::pair::{Pair, Plan, Role};
use self::penalties::Penalties;
use self::sweep::{Answer, Sweep};
use super::Problem;
use crate::floor::Grid;
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Outcome, SearchStats, Solution, Step};

/// The search gives up once it has made nodes of about this size in all.
const MAX_BYTES: usize = 1 << 30;

/// Trying a conflict takes a low-level search for each branch, so a node tries only its earliest few.
const MAX_CONFLICTS_TRIED: usize = 6;

/// One pair's part of a node.
#[derive(Clone)]
struct Share {
    constraints: Vec<Constraint>,
    /// No plan under the constraints has less flowtime.
    flowtime: Step,
    plan: Plan,
}

#[derive(Clone)]
struct Node {
    shares: Vec<Rc<Share>>,
    /// The pair whose plan is still that of the parent, and breaks a constraint.
    unplanned: Option<usize>,
    conflicts: usize,
}

struct Search<'a> {
    grid: &'a Grid,
    pairs: Vec<Pair>,
    sweep: Sweep,
    /// By flowtime, then conflicts, then the newest first.
    open: BTreeMap<(u64, usize, Reverse<usize>), Node>,
    /// It grows with each node, and so also tells their ages apart.
    bytes: usize,
    budget: &'a mut Budget,
    stats: &'a mut SearchStats,
}

pub(super) fn search(problem: &Problem, _seed: u64, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
    let grid = problem.grid;
    let sweep = Sweep::new(grid);
    let mut search =
        Search { grid, pairs: Vec::new(), sweep, open: BTreeMap::new(), bytes: 0, budget, stats };
    let outcome = search.run(problem).unwrap_or(Outcome::OutOfBudget);
    search.stats.low_level_nodes += search.sweep.visits_made;
    outcome
}

impl Node {
    fn plans(&self) -> Vec<&Plan> {
        self.shares.iter().map(|share| &share.plan).collect()
    }
}

impl Search<'_> {
    fn run(&mut self, problem: &Problem) -> Result<Outcome, Spent> {
        let mut root = Node { shares: Vec::new(), unplanned: None, conflicts: 0 };
        for (number, group) in problem.groups.iter().enumerate() {
            let pair = Pair::new(self.grid, group, self.budget)?;
            let share =
                Share { constraints: Vec::new(), flowtime: pair.least_flowtime(), plan: Plan::default() };
            self.pairs.push(pair);
            root.shares.push(Rc::new(share));
            root = self.replan(root, number)?.expect("a pair without constraints has a plan");
        }
        self.push(root)?;

        while let Some((_, node)) = self.open.pop_first() {
            let successors = match node.unplanned {
                Some(pair) => Vec::from_iter(self.replan(node, pair)?),
                None if node.conflicts > 0 => self.expand(node)?,
                None => {
                    let paths = node.shares.iter().flat_map(|share| share.plan.paths.clone()).collect();
                    return Ok(Outcome::Solved(Solution { paths }));
                }
            };
            successors.into_iter().try_for_each(|node| self.push(node))?;
        }
        Ok(Outcome::Unsolvable)
    }

    fn push(&mut self, node: Node) -> Result<(), Spent> {
        let own_shares = node.shares.iter().filter(|share| Rc::strong_count(share) == 1);
        let share_bytes = |share: &Rc<Share>| {
            size_of::<Share>() + share.constraints.capacity() * size_of::<Constraint>() + share.plan.bytes()
        };
        self.bytes +=
            2 * size_of::<Node>() + size_of_val(&*node.shares) + own_shares.map(share_bytes).sum::<usize>();
        let flowtime = node.shares.iter().map(|share| u64::from(share.flowtime)).sum();
        self.open.insert((flowtime, node.conflicts, Reverse(self.bytes)), node);
        if self.bytes > MAX_BYTES { Err(Spent) } else { Ok(()) }
    }

    /// The children for the conflict that has the fewest branches as cheap as the node, or else a bypass.
    fn expand(&mut self, mut node: Node) -> Result<Vec<Node>, Spent> {
        self.stats.high_level_nodes += 1;
        let as_cheap = |children: &[Node]| children.iter().filter(|child| child.unplanned.is_none()).count();
        let mut best: Option<Vec<Node>> = None;
        for conflict in conflicts(&node.plans()).into_iter().take(MAX_CONFLICTS_TRIED) {
            let mut children = Vec::new();
            for (pair, constraint) in conflict.branches() {
                let Some(child) = self.child(&node, pair, constraint)? else { continue };
                if child.unplanned.is_none() && child.conflicts < node.conflicts {
                    self.stats.count("bypasses");
                    Rc::make_mut(&mut node.shares[pair]).plan = child.shares[pair].plan.clone();
                    return Ok(vec![Node { conflicts: child.conflicts, ..node }]);
                }
                children.push(child);
            }
            if as_cheap(&children) == 0 {
                self.stats.count("cardinal_conflicts");
                return Ok(children);
            }
            if best.as_ref().is_none_or(|best| as_cheap(&children) < as_cheap(best)) {
                best = Some(children);
            }
        }
        Ok(best.unwrap_or_default())
    }

    fn child(&mut self, parent: &Node, pair: usize, constraint: Constraint) -> Result<Option<Node>, Spent> {
        let mut child = parent.clone();
        let share = Rc::make_mut(&mut child.shares[pair]);
        if constraint.meeting_cell().is_some()
            && share.constraints.iter().any(|old| old.meeting_cell().is_some())
        {
            return Ok(None);
        }
        share.constraints.push(constraint);
        self.replan(child, pair)
    }

    /// Plans a pair within its flowtime, or else raises that by one. `None` if no flowtime would do.
    fn replan(&mut self, mut node: Node, number: usize) -> Result<Option<Node>, Spent> {
        let (pair, share) = (&self.pairs[number], &node.shares[number]);
        let mut penalties =
            [Role::Helper, Role::Carrier].map(|role| Penalties::new(role, &share.constraints));
        for (_, other) in node.shares.iter().enumerate().filter(|&(other, _)| other != number) {
            for path in &other.plan.paths {
                penalties.iter_mut().for_each(|penalties| penalties.discourage(path));
                self.budget.charge(path.len())?;
            }
        }
        let only_at = share.constraints.iter().find_map(|constraint| constraint.meeting_cell());
        let limits = pair.limits(self.grid, share.flowtime, only_at, self.budget)?;
        let mut answer = self.sweep.plan(self.grid, &limits, &penalties, self.budget)?;
        // A sweep is blind to collisions within the pair. Most vanish if the carrier knows the helper's way.
        if let Answer::Found(plan) = &answer
            && !conflicts(&[plan]).is_empty()
        {
            let helper = plan.path(Role::Helper);
            let unladen = helper.iter().take_while(|&&cell| cell != pair.helper.pickup).count();
            penalties[Role::Carrier as usize].discourage(&helper[..unladen]);
            answer = self.sweep.plan(self.grid, &limits, &penalties, self.budget)?;
        }
        let share = Rc::make_mut(&mut node.shares[number]);
        match answer {
            Answer::Found(plan) => {
                share.plan = plan;
                (node.unplanned, node.conflicts) = (None, conflicts(&node.plans()).len());
            }
            Answer::NeedsLonger => {
                share.flowtime += 1;
                node.unplanned = Some(number);
            }
            Answer::Trapped => return Ok(None),
        }
        Ok(Some(node))
    }
}
