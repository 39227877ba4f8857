//! Mutex reasoning (Zhang et al., "Multi-agent path finding with mutex propagation", ICAPS 2020), for
//! agents that travel in step round bends and obstacles, where no rectangle fits.
//!
//! Walking two decision diagrams together shows which pairs of nodes the agents can reach without a
//! collision. A node that pairs with none is *doomed*: an agent there has hit the other, unless the other
//! has left its diagram. So one agent keeps off its doomed nodes, or the other leaves its diagram by the
//! last of them. Unlike the paper, this also serves when only some of an agent's paths are doomed.

use crate::mapf::Budget;
use crate::mapf::budget::Spent;
use crate::mapf::spacetime::{Constraint, Layer, Mdd, Mdds};
use crate::mapf::tree::{Branch, Plan, Split};

/// A set of nodes in one layer. The walk stops at a layer that is too wide for it.
type Nodes = u128;

pub(super) fn split(
    plans: [Plan; 2],
    diagrams: [Mdd; 2],
    mdds: &Mdds,
    budget: &mut Budget,
) -> Result<Option<Split>, Spent> {
    let mut walk = Walk { partners: vec![1], ..Walk::default() };
    let mut layers = diagrams.map(|mdd| mdds.layer(mdd, 0));
    let mut alive: [Nodes; 2] = [1, 1];
    // For each agent, the nodes at which its paths become doomed.
    let mut barriers: [Branch; 2] = Default::default();
    let mut last_doom = [0; 2];
    for step in 1..=plans[0].cost.min(plans[1].cost) {
        let next = layers.map(Layer::next);
        if alive[0] == 0 || next.iter().any(|layer| layer.len() > Nodes::BITS as usize) {
            break;
        }
        budget.charge(1 + next[0].len() * next[1].len() / 64)?;
        let survivors = walk.advance(layers, next);
        for side in 0..2 {
            let reached = members(alive[side])
                .fold(0, |reached, node| reached | children(layers[side], node, next[side]));
            for node in members(reached & !survivors[side]) {
                barriers[side].push((plans[side].agent, Constraint::at(next[side].cell(node), step)));
                last_doom[side] = step;
            }
        }
        (layers, alive) = (next, survivors);
    }
    let is_doomed = |side: usize| barriers[side].iter().any(|entry| entry.1.touches(plans[side].path));
    let Some(doomed) = (0..2).find(|&side| is_doomed(side)) else { return Ok(None) };
    if alive[0] != 0 {
        let (other, step) = (1 - doomed, last_doom[doomed]);
        let whole_layer = mdds.layer(diagrams[other], step).cells();
        barriers[other].extend(whole_layer.map(|cell| (plans[other].agent, Constraint::at(cell, step))));
    }
    Ok(Some(Split::new(barriers)))
}

/// The pairs of nodes that two agents can reach without a collision, at one step.
#[derive(Default)]
struct Walk {
    /// For each node of the first agent, those of the second.
    partners: Vec<Nodes>,
    next_partners: Vec<Nodes>,
    second_children: Vec<Nodes>,
}

impl Walk {
    /// Takes one step. Returns each agent's nodes that still have a partner.
    fn advance(&mut self, [first, second]: [Layer; 2], next: [Layer; 2]) -> [Nodes; 2] {
        self.second_children.clear();
        self.second_children.extend((0..second.len()).map(|node| children(second, node, next[1])));
        self.next_partners.clear();
        self.next_partners.resize(next[0].len(), 0);
        let spread = |nodes: Nodes| members(nodes).fold(0, |all, node| all | self.second_children[node]);
        let on =
            |layer: Layer, cell| layer.cells().position(|other| other == cell).map_or(0, |node| 1 << node);
        // Neighbouring nodes mostly have the same partners.
        let (mut spread_from, mut reached) = (0, 0);
        for (node, &partners) in self.partners.iter().enumerate() {
            if partners != spread_from {
                (spread_from, reached) = (partners, spread(partners));
            }
            let follower: Nodes = reached & on(next[1], first.cell(node));
            for child in first.children(node, next[0]) {
                let oncoming = if follower == 0 { 0 } else { on(second, next[0].cell(child)) };
                let only_by_swap = oncoming != 0 && spread(partners & !oncoming) & follower == 0;
                self.next_partners[child] |= if only_by_swap { reached & !follower } else { reached };
            }
        }
        let mut survivors = [0; 2];
        for (node, partners) in self.next_partners.iter_mut().enumerate() {
            *partners &= !on(next[1], next[0].cell(node));
            survivors[0] |= Nodes::from(*partners != 0) << node;
            survivors[1] |= *partners;
        }
        std::mem::swap(&mut self.partners, &mut self.next_partners);
        survivors
    }
}

fn children(layer: Layer, node: usize, next: Layer) -> Nodes {
    layer.children(node, next).fold(0, |all, child| all | 1 << child)
}

fn members(mut nodes: Nodes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (nodes != 0).then_some(nodes.trailing_zeros() as usize)?;
        nodes &= nodes - 1;
        Some(lowest)
    })
}
