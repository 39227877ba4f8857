//! Best-first search of a constraint tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::nodes::NodeId;
use super::{Branch, Context, Plan, Strategy, Tree};
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::ConstraintSet;

/// The search gives up when it holds this much.
pub(crate) const MAX_BYTES: usize = 1 << 30;

/// A solver that has grown past this gives its memory back after the call.
pub(crate) const KEPT_BYTES: usize = 32 << 20;

/// How the search of a tree ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The current node has no conflicts, and this cost.
    Solved(u64),
    /// Every branch is a dead end.
    Exhausted,
    /// The limit on expansions was reached. No solution costs less than this.
    Stopped(u64),
}

/// A node in the open list. The least is expanded first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// No solution below the node costs less.
    bound: u64,
    conflicts: u32,
    /// The newest node wins a tie, which dives towards a solution.
    node: Reverse<NodeId>,
    stage: Stage,
}

/// How much of the work on a candidate is done. Each part waits until the candidate comes to the front,
/// since most never do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Estimated,
    Routed,
    /// The candidate is a child still to be made from its node, by this range of the put-off constraints.
    PutOff {
        first: u32,
        end: u32,
    },
}

impl Candidate {
    fn new(tree: &Tree, node: NodeId, parent_bound: u64) -> Self {
        let (bound, conflicts) = (tree.cost(node).max(parent_bound), tree.conflict_count(node));
        Self { bound, conflicts, node: Reverse(node), stage: Stage::Routed }
    }
}

/// Routes every agent without constraints. There is no root if one has no route.
pub(crate) fn plant(
    tree: &mut Tree,
    strategy: &mut impl Strategy,
    context: &mut Context,
) -> Result<Option<NodeId>, Spent> {
    let order = context.idle_first();
    tree.reset(&context.problem);
    // Early agents were routed blind to later ones. A second pass mends that once, where bypasses would
    // mend it again in every branch.
    for pass in 0..1 + usize::from(strategy.bypasses()) {
        for &agent in &order {
            if pass > 0 && !tree.occupancy().has_conflict(agent, tree.plan(agent).path) {
                continue;
            }
            let constraints = ConstraintSet::default();
            let Some(route) = strategy.route(tree, context, agent, constraints)? else { return Ok(None) };
            tree.seed(Plan { agent, constraints, cost: route.cost, path: &route.path });
        }
    }
    Ok(Some(tree.root()))
}

/// Expands the node of least bound, and counts it in `expanded`, until that reaches `limit`.
pub(crate) fn best_first(
    tree: &mut Tree,
    root: NodeId,
    strategy: &mut impl Strategy,
    context: &mut Context,
    limit: u64,
    expanded: &mut u64,
) -> Result<Ending, Spent> {
    let mut open = BinaryHeap::from([Reverse(Candidate::new(tree, root, 0))]);
    let mut put_off = Branch::new();
    while let Some(Reverse(mut best)) = open.pop() {
        let Reverse(node) = best.node;
        tree.visit(node, context)?;
        if best.conflicts == 0 {
            return Ok(Ending::Solved(tree.cost(node)));
        }
        if *expanded >= limit {
            return Ok(Ending::Stopped(best.bound));
        }
        let held = tree.bytes() + strategy.bytes() + context.workspace.sets.bytes();
        if held + size_of_val(open.as_slice()) + size_of_val(&*put_off) > MAX_BYTES {
            return Err(Spent);
        }
        if let Stage::PutOff { first, end } = best.stage {
            let child = strategy.branch(tree, &put_off[first as usize..end as usize], context)?;
            open.extend(child.map(|child| Reverse(Candidate::new(tree, child, best.bound))));
            continue;
        }
        if best.stage == Stage::Routed {
            let Some(extra) = strategy.estimate(tree, context)? else { continue };
            best =
                Candidate { bound: best.bound.max(tree.cost(node) + extra), stage: Stage::Estimated, ..best };
            if open.peek().is_some_and(|Reverse(next)| *next < best) {
                open.push(Reverse(best));
                continue;
            }
        }
        *expanded += 1;
        open.extend(expand(tree, best, &mut put_off, strategy, context)?.into_iter().flatten().map(Reverse));
    }
    Ok(Ending::Exhausted)
}

/// The children of the current node, or the one that bypasses its conflict.
fn expand(
    tree: &mut Tree,
    parent: Candidate,
    put_off: &mut Branch,
    strategy: &mut impl Strategy,
    context: &mut Context,
) -> Result<[Option<Candidate>; 2], Spent> {
    let split = strategy.split(tree, context)?;
    let mut children = [None; 2];
    let cost = tree.cost(parent.node.0);
    for ((branch, rise), slot) in split.branches.iter().zip(split.rises).zip(&mut children) {
        if rise > 0 {
            let stage =
                Stage::PutOff { first: put_off.len() as u32, end: (put_off.len() + branch.len()) as u32 };
            put_off.extend(branch);
            *slot = Some(Candidate { bound: parent.bound.max(cost + u64::from(rise)), stage, ..parent });
            continue;
        }
        let Some(node) = strategy.branch(tree, branch, context)? else { continue };
        let child = Candidate::new(tree, node, parent.bound);
        if strategy.bypasses() && tree.cost(node) == cost && child.conflicts < parent.conflicts {
            context.stats.count("bypasses");
            tree.relax(node);
            return Ok([Some(Candidate { stage: Stage::Estimated, ..child }), None]);
        }
        *slot = Some(child);
    }
    Ok(children)
}
