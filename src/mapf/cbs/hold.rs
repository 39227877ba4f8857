//! Hold reasoning, for agents whose slow moves or dwells overlap on a cell.
//!
//! This is the unsafe interval of Andreychuk et al., "Multi-agent pathfinding with continuous time"
//! (IJCAI 2019), in whole steps. Arriving a little later does not shorten a hold, so one agent or the
//! other must not arrive until its rival's present hold is over. Plain splits would try every mix of
//! shorter delays first.

use crate::floor::Grid;
use crate::mapf::Step;
use crate::mapf::spacetime::{Conflict, Constraint, Motion, Stay};
use crate::mapf::tree::{Context, Plan, Split};

pub(super) fn split(conflict: &Conflict, plans: [Plan; 2], context: &mut Context) -> Option<Split> {
    if conflict.is_swap() {
        return None;
    }
    let (grid, cell, step) = (context.problem.grid, conflict.cells[0], conflict.step);
    let holds = plans
        .map(|plan| context.with_free_motion(plan.agent, |motion| latest_hold(grid, motion, plan, step)));
    // No path frees the start sooner, so its holder's branch is a dead end and the other keeps off.
    if let Some(first) = holds.iter().find(|hold| hold.from == 0 && hold.until > step) {
        let keep_off = Constraint::Vertex { cell, from: step, until: first.until };
        return Some(Split::between(conflict.agents, [keep_off; 2]));
    }
    let are_both_held = holds.iter().all(|hold| hold.from > 0 && hold.until >= step);
    (are_both_held && holds.iter().any(|hold| hold.until > step)).then(|| {
        let constraint = |side: usize| {
            let Stay { from, until, .. } = holds[side];
            Constraint::Hold { cell, from, until: holds[1 - side].until, steps: until + 1 - from }
        };
        Split::between(conflict.agents, [0, 1].map(constraint))
    })
}

/// The stay that the agent's last move up to `step` forces on it, or its start if it has not moved.
fn latest_hold(grid: &Grid, motion: &Motion, plan: Plan, step: Step) -> Stay {
    let mut state = motion.start();
    let mut hold = Stay { cell: state.cell, from: 0, until: state.time, previous: state.cell };
    for (arrival, pair) in (1..=step).zip(plan.path.windows(2)) {
        if let Some(direction) = grid.direction(pair[0], pair[1]) {
            let next = motion.moved(state, direction, pair[1]);
            let unhindered = motion.stays(state, next).1;
            hold = Stay { from: arrival, until: arrival + unhindered.until - unhindered.from, ..unhindered };
            state = next;
        }
    }
    hold
}
