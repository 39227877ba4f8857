//! Target reasoning, for an agent that runs over another parked on its goal.
//!
//! Either the parked agent finishes after that step, or it finishes by then and nobody else may be on
//! its goal from then on. A plain split would only put the conflict off by one step.

use crate::mapf::spacetime::{Conflict, Constraint, FOREVER};
use crate::mapf::tree::{Plan, Split, Tree};

pub(super) fn split(conflict: &Conflict, plans: [Plan; 2]) -> Option<Split> {
    let side = plans.iter().position(|plan| plan.cost <= conflict.step).filter(|_| !conflict.is_swap())?;
    let (parked, passer, step) = (plans[side].agent, plans[1 - side].agent, conflict.step);
    let keep_off = Constraint::Vertex { cell: conflict.cells[0], from: step, until: FOREVER };
    let later = vec![(parked, Constraint::FinishAfter(step))];
    let sooner = vec![(passer, keep_off), (parked, Constraint::FinishBy(step))];
    Some(Split { branches: [later, sooner], rises: [step + 1 - plans[side].cost, 0] })
}

/// Extends a target split to every agent that now runs over the goal that late. The rest are left
/// unconstrained, which keeps what is known about them.
pub(super) fn widen(split: &mut Split, tree: &Tree) {
    let [later, sooner] = &mut split.branches;
    let (parked, keep_off) = (later[0].0, sooner[0].1);
    for conflict in tree.conflicts().filter(|conflict| conflict.agents.contains(&parked)) {
        for agent in conflict.agents {
            if sooner.iter().all(|entry| entry.0 != agent) && keep_off.touches(tree.plan(agent).path) {
                sooner.push((agent, keep_off));
            }
        }
    }
}
