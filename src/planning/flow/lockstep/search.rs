//! One robot's cheapest plan among the others', which may push one of them aside.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use super::action_model::{ActionModel, AgentState, CHOICES, Choice, Scene};
use super::reservation_table::{ReservationTable, Timestep};
use super::tuning::*;

const SEEN_BITS: u32 = 11;

/// A robot in the way, and the first step of the move or stay that meets it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Eviction {
    pub(super) robot: u32,
    pub(super) step: usize,
}

/// What is asked of one search.
pub(super) struct Query<'a> {
    pub(super) robot: u32,
    /// The plan is kept up to this step, at which the robot is free. The rest has been removed.
    pub(super) first: usize,
    /// The most that the rest may cost, with its penalties.
    pub(super) bound: u32,
    /// What each eviction is expected to cost.
    pub(super) penalty: u32,
    /// No other robot's plan may change up to this step.
    pub(super) cut: usize,
    /// For each robot, the step up to which it will not yield.
    pub(super) firm_until: &'a [u8],
}

const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    state: AgentState,
    evicted: u32,
    parent: u16,
    /// Of the choice that led here.
    cost: u16,
    /// When the robot is next free, or the step after the window.
    step: u16,
    stage: u16,
}

pub(super) struct Search {
    nodes: Box<[Node; MOST_NODES]>,
    count: usize,
    /// Each is a node's cost so far with any penalty, the steps that it has left, a tie-break, and its place.
    open: BinaryHeap<Reverse<u64>>,
    /// A mark for each state that this search has reached, above its least cost. Two that share a slot only
    /// cost a repeat.
    seen: Box<[u64; 1 << SEEN_BITS]>,
    searches: u64,
    /// Nodes, in all searches.
    pub(super) expanded: u64,
}

impl Search {
    pub(super) fn new() -> Self {
        let (nodes, seen) = (Box::new([Node::default(); MOST_NODES]), Box::new([0; 1 << SEEN_BITS]));
        Self { nodes, count: 0, open: BinaryHeap::new(), seen, searches: 0, expanded: 0 }
    }

    /// Writes the plan into the table without reserving its cells. Returns its cost, and who is in its way.
    pub(super) fn run(
        &mut self,
        scene: Scene,
        table: &mut ReservationTable,
        query: &Query,
    ) -> Option<(u32, Option<Eviction>)> {
        let last = self.cheapest(scene, table, query)?;
        let plan = table.plan_mut(query.robot);
        let (mut node, mut cost, mut step) = (last, 0, 0);
        plan[plan.len() - 1] =
            Timestep { state: last.state, cost: 0, stage: last.stage as u8, is_free: true };
        while usize::from(node.step) > query.first {
            let parent = self.nodes[usize::from(node.parent)];
            let began = usize::from(parent.step);
            plan[began] =
                Timestep { state: parent.state, cost: node.cost, stage: parent.stage as u8, is_free: true };
            plan[began + 1..usize::from(node.step)].fill(Timestep {
                state: node.state,
                cost: 0,
                stage: node.stage as u8,
                is_free: false,
            });
            cost += u32::from(node.cost);
            step = if node.evicted == parent.evicted { step } else { began + 1 };
            node = parent;
        }
        Some((cost, (last.evicted != NOBODY).then_some(Eviction { robot: last.evicted, step })))
    }

    /// Best first by regret, which is A* by time with the robot's heuristic table.
    fn cheapest(&mut self, scene: Scene, table: &ReservationTable, query: &Query) -> Option<Node> {
        let model = &scene.models[query.robot as usize];
        let Timestep { state, stage, .. } = table.plan(query.robot)[query.first];
        self.searches += 1;
        self.open.clear();
        self.nodes[0] =
            Node { state, evicted: NOBODY, step: query.first as u16, stage: stage.into(), ..Node::default() };
        self.count = 1;
        let (mut key, mut bound) = (0, query.bound);
        loop {
            let node = self.nodes[key as usize % MOST_NODES];
            if usize::from(node.step) >= table.window {
                return Some(node);
            }
            // The best child is most often next, and then never enters the heap.
            let mut best = u64::MAX;
            if self.count + CHOICES <= MOST_NODES {
                self.expanded += 1;
                let choices = model.choices(&scene, node.state, node.stage as u8);
                for choice in choices {
                    let Some((child, total)) = child(table, query, model, (&node, key), choice, bound) else {
                        continue;
                    };
                    let Some(tie_break) = self.visit(&child, total) else { continue };
                    let left = (table.window as u64).saturating_sub(u64::from(child.step));
                    let key =
                        u64::from(total) << 32 | left << 24 | u64::from(tie_break) << 16 | self.count as u64;
                    bound = if left == 0 { total } else { bound };
                    self.nodes[self.count % MOST_NODES] = child;
                    self.count += 1;
                    let worse = best.max(key);
                    best = best.min(key);
                    if worse != u64::MAX {
                        self.open.push(Reverse(worse));
                    }
                }
            }
            key = match self.open.peek_mut() {
                None if best == u64::MAX => return None,
                Some(top) if best == u64::MAX => PeekMut::pop(top).0,
                Some(mut top) if top.0 < best => std::mem::replace(&mut top.0, best),
                _ => best,
            };
        }
    }

    /// Unless the node's state has been reached as cheaply, takes note of it and returns a random byte.
    #[inline(always)]
    fn visit(&mut self, node: &Node, total: u32) -> Option<u8> {
        let rest = node.step | node.stage << 6 | u16::from(node.evicted == NOBODY) << 8;
        let packed = u64::from(node.state.0) | u64::from(rest) << 28 | self.searches << 37;
        let mark = packed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let seen = &mut self.seen[(mark >> (64 - SEEN_BITS)) as usize];
        let entry = mark & !0xFF_FFFF | u64::from(total);
        (entry.wrapping_sub(*seen) > u64::from(total)).then(|| {
            *seen = entry;
            (mark >> 32) as u8
        })
    }
}

/// Where a choice leads and the cost so far, unless that is too much or it meets a robot that will not yield.
#[inline(always)]
fn child(
    table: &ReservationTable,
    query: &Query,
    model: &ActionModel,
    (node, key): (&Node, u64),
    choice: Choice,
    bound: u32,
) -> Option<(Node, u32)> {
    let (began, cell) = (usize::from(node.step), choice.state.cell());
    let (mut total, mut evicted) = ((key >> 32) as u32 + choice.regret, node.evicted);
    if total > bound {
        return None;
    }
    let (stage, dwell) = model.arrive(cell, node.stage as u8);
    let free_at = (table.window + 1).min(began + (choice.steps + dwell) as usize);
    let (mut step, mut occupant) = (began + 1, table.occupant(cell, began + 1));
    if let Some(oncoming) = table.oncoming(node.state.cell(), cell, began)
        && *occupant.get_or_insert(oncoming) != oncoming
    {
        return None;
    }
    loop {
        if let Some(other) = occupant.filter(|&other| other != evicted) {
            total += query.penalty;
            if evicted != NOBODY || total > bound || !yields(table, query, other, step) {
                return None;
            }
            evicted = other;
        }
        if step == free_at.min(table.window) {
            return Some((
                Node {
                    state: choice.state,
                    evicted,
                    parent: key as u16,
                    cost: choice.cost(),
                    step: free_at as u16,
                    stage: stage.into(),
                },
                total,
            ));
        }
        step += 1;
        occupant = table.occupant(cell, step);
    }
}

/// Whether a robot may be asked to leave the cell that it holds at `step`.
#[inline]
fn yields(table: &ReservationTable, query: &Query, robot: u32, step: usize) -> bool {
    step > usize::from(query.firm_until[robot as usize])
        && table.plan(robot)[query.cut..step].iter().any(|timestep| timestep.is_free)
}
