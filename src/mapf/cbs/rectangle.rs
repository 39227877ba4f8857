//! Rectangle reasoning, for agents that cross an open area in step.
//!
//! Mirror the floor so that both head east and south. If one crosses a rectangle from top to bottom and
//! the other from left to right, and neither loses a step, they collide whichever ways they take. So one
//! of them is barred from its far side at the steps when it would be on time.
//!
//! A barrier holds only nodes of the agent's decision diagram. Any path to such a node runs within the
//! diagram, so it passes the diagram's bottlenecks, and those fix the side by which it enters.

use crate::floor::{Cell, Grid};
use crate::mapf::Step;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{Conflict, Constraint, Mdd, Mdds};
use crate::mapf::tree::{Branch, Context, Plan, Split};

/// Coordinates from the conflict's cell. Axis 0 is the way that the first agent moves onto that cell,
/// and axis 1 the second agent's. An agent that is on time at `[u, v]` is there `u + v` steps later.
type Offset = [i32; 2];

struct Frame<'a> {
    grid: &'a Grid,
    origin: Cell,
    step: Step,
    axes: [(i32, i32); 2],
}

impl Frame<'_> {
    fn offset(&self, cell: Cell) -> Offset {
        let (dx, dy) = self.grid.displacement(self.origin, cell);
        self.axes.map(|(x, y)| x * dx + y * dy)
    }

    fn node(&self, [u, v]: Offset) -> Option<(Cell, Step)> {
        let [(ux, uy), (vx, vy)] = self.axes;
        let cell = self.grid.offset(self.origin, (u * ux + v * vx, u * uy + v * vy))?;
        Some((cell, self.step.checked_add_signed(u + v)?))
    }

    /// Follows a path from the conflict through `steps`, for as long as it is on time.
    fn on_time(
        &self,
        path: &[Cell],
        steps: impl Iterator<Item = Step>,
    ) -> impl Iterator<Item = (Step, Offset)> {
        let nodes = steps.map(move |step| (step, self.offset(path[step as usize])));
        nodes.take_while(|&(step, [u, v])| self.step.checked_add_signed(u + v) == Some(step))
    }
}

/// One agent's on-time stretch around the conflict.
struct Run {
    /// The bottlenecks up to the conflict.
    entries: Vec<Offset>,
    /// The bottlenecks from the conflict on, or else the stretch's end.
    exits: Vec<Offset>,
    /// For each distance along the agent's own axis, how far it is along the other on getting there.
    drift: Vec<i32>,
}

impl Run {
    fn new(frame: &Frame, side: usize, plan: Plan, is_bottleneck: impl Fn(Step) -> bool) -> Self {
        let bottleneck = |&(step, offset): &(Step, Offset)| is_bottleneck(step).then_some(offset);
        let entries =
            frame.on_time(plan.path, (0..=frame.step).rev()).filter_map(|node| bottleneck(&node)).collect();
        let onwards: Vec<_> = frame.on_time(plan.path, frame.step..=plan.cost).collect();
        let mut exits: Vec<_> = onwards.iter().filter_map(bottleneck).collect();
        if exits.is_empty() {
            exits.extend(onwards.last().map(|node| node.1));
        }
        let drift = onwards.chunk_by(|a, b| a.1[side] == b.1[side]).map(|run| run[0].1[1 - side]).collect();
        Self { entries, exits, drift }
    }
}

pub(super) fn split(
    conflict: &Conflict,
    plans: [Plan; 2],
    diagrams: [Mdd; 2],
    mdds: &Mdds,
    context: &mut Context,
) -> Result<Option<Split>, Spent> {
    let (grid, origin, step) = (context.problem.grid, conflict.cells[0], conflict.step);
    let axes = plans.map(|plan| grid.displacement(plan.path[step as usize - 1], origin));
    let [(ux, uy), (vx, vy)] = axes;
    if conflict.is_swap() || ux * vy == uy * vx {
        return Ok(None);
    }
    let frame = Frame { grid, origin, step, axes };
    let runs = [0, 1]
        .map(|side| Run::new(&frame, side, plans[side], |step| mdds.layer(diagrams[side], step).len() == 1));
    let pairs = runs[0].entries.len() * runs[1].entries.len() + runs[0].exits.len() * runs[1].exits.len();
    context.budget.charge(4 + pairs / 32)?;
    let (Some(near), Some(far)) = (near_corner(&runs), far_corner(&runs)) else { return Ok(None) };
    let barrier = |side: usize| -> Branch {
        let across =
            (near[1 - side]..=far[1 - side]).map(|at| if side == 0 { [far[0], at] } else { [at, far[1]] });
        let nodes = across.filter_map(|offset| frame.node(offset));
        let in_diagram =
            nodes.filter(|&(cell, step)| mdds.layer(diagrams[side], step).cells().any(|other| other == cell));
        in_diagram.map(|(cell, step)| (plans[side].agent, Constraint::at(cell, step))).collect()
    };
    Ok((near != far).then(|| Split::new([0, 1].map(barrier))))
}

/// The furthest corner back from which each agent is sure to enter by its own side.
fn near_corner([first, second]: &[Run; 2]) -> Option<Offset> {
    let crossing = pairs(&first.entries, &second.entries).filter(|(a, b)| a[0] <= b[0] && b[1] <= a[1]);
    crossing.map(|(a, b)| [b[0], a[1]]).min_by_key(|[u, v]| u + v)
}

/// A corner whose barriers stop both paths. One that no cheapest path can round is best, then a far one.
fn far_corner([first, second]: &[Run; 2]) -> Option<Offset> {
    let corners = pairs(&first.exits, &second.exits).map(|(a, b)| {
        let corner = [a[0].min(b[0]), a[1].min(b[1])];
        (u8::from(a[1] == corner[1]) + u8::from(b[0] == corner[0]), corner)
    });
    let stopping =
        corners.filter(|&(_, [u, v])| first.drift[u as usize] <= v && second.drift[v as usize] <= u);
    stopping.max_by_key(|&(sealed, [u, v])| (sealed, u + v)).map(|(_, corner)| corner)
}

fn pairs(first: &[Offset], second: &[Offset]) -> impl Iterator<Item = (Offset, Offset)> {
    first.iter().flat_map(move |&a| second.iter().map(move |&b| (a, b)))
}
