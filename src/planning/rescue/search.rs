//! Best-first search over the stuck robot's next move and the number of robots in each component of the rest.
//!
//! The components are those left without the robot's cell and the cell *ahead*, which it means to enter next.
//! Any arrangement with the same numbers can be reached without entering either, so the first that is found
//! stands for them all. Only two things then change a state: a robot is shifted from one component to the next,
//! or the stuck robot advances.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::region::{Components, Region, Vertex, shortest_path};
use super::{JointMove, Predicament, WayOut};

/// A move nearer the goal is worth this many moves of any robot. Short plans matter less than quick ones.
const GREED: usize = 3;

/// Added to a shift away from the cell ahead. Lanes allow many of those, and few of them help.
const REMOTE_SHIFT_COST: usize = 12;

/// The work of keeping a node, which also bounds the memory.
const NODE_WORK: u64 = 64;

enum Change {
    None,
    /// The path's first vertex is vacated and its last is filled, by the robots on it moving up.
    Shift(Vec<Vertex>),
    /// The stuck robot enters the empty cell ahead.
    Step,
    /// The robots on a full cycle all move at once. It begins and ends with the stuck robot's vertex.
    Rotate(Vec<Vertex>),
}

struct Node {
    parent: Option<usize>,
    change: Change,
    at: Vertex,
    ahead: Vertex,
    cost: usize,
    /// For each vertex, whether a robot is on it. Filled in when the node leaves the open list.
    is_taken: Vec<bool>,
}

#[derive(PartialEq, Eq, Hash)]
struct State {
    at: Vertex,
    ahead: Vertex,
    robots_by_component: Vec<u32>,
}

struct Search<'a> {
    predicament: &'a Predicament<'a>,
    region: &'a Region,
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<(usize, usize)>>,
    spent: u64,
}

/// Searches one region, and also returns the work that it took.
pub(super) fn run(predicament: &Predicament, region: &Region, allowed: u64) -> (WayOut, u64) {
    let size = region.cells.len() as u64;
    let mut search =
        Search { predicament, region, nodes: Vec::new(), open: BinaryHeap::new(), spent: 8 * size };
    let mut cuts: FxHashMap<[Vertex; 2], Components> = FxHashMap::default();
    let mut closed = FxHashSet::default();
    search.arrive(None, 0, 0, || Change::None);
    while let Some(Reverse((_, node))) = search.open.pop() {
        let Node { at, ahead, .. } = search.nodes[node];
        if search.distance(at) <= predicament.within {
            return (WayOut::Found(search.moves_to(node)), search.spent);
        }
        if search.spent >= allowed {
            return (WayOut::OutOfBudget, search.spent);
        }
        let components = cuts.entry([at.min(ahead), at.max(ahead)]).or_insert_with_key(|&cut| {
            search.spent += 8 * size;
            region.components_without(cut)
        });
        let is_taken = search.arrangement(node);
        let mut robots_by_component = vec![0; components.count];
        for (&component, &is_taken) in components.of.iter().zip(&is_taken) {
            robots_by_component[component as usize] += u32::from(is_taken);
        }
        search.spent += size + 4 * components.count as u64;
        if closed.insert(State { at, ahead, robots_by_component }) {
            search.advance(node, &is_taken);
            search.make_way(node, &is_taken, components);
            search.nodes[node].is_taken = is_taken;
        }
    }
    (WayOut::Impossible, search.spent)
}

impl Search<'_> {
    fn distance(&self, vertex: Vertex) -> u32 {
        self.predicament.table.distance(self.region.cells[vertex])
    }

    fn add(&mut self, node: Node) {
        let within = self.predicament.within;
        let has_arrived = self.distance(node.at) <= within;
        let to_go = if has_arrived { 0 } else { 1 + self.distance(node.ahead).saturating_sub(within) };
        self.open.push(Reverse((node.cost + GREED * to_go as usize, self.nodes.len())));
        self.nodes.push(node);
        self.spent += NODE_WORK;
    }

    /// Adds a node for each way on from `at`.
    fn arrive(&mut self, parent: Option<usize>, at: Vertex, cost: usize, change: impl Fn() -> Change) {
        for &ahead in &self.region.exits[at] {
            self.add(Node { parent, change: change(), at, ahead, cost, is_taken: Vec::new() });
        }
    }

    fn arrangement(&self, node: usize) -> Vec<bool> {
        let Node { parent, ref change, .. } = self.nodes[node];
        let Some(parent) = parent.map(|parent| &self.nodes[parent]) else {
            return self.region.cells.iter().map(|&cell| (self.predicament.is_taken)(cell)).collect();
        };
        let mut is_taken = parent.is_taken.clone();
        match change {
            Change::Shift(path) => is_taken.swap(path[0], path[path.len() - 1]),
            Change::Step => is_taken.swap(parent.at, parent.ahead),
            Change::None | Change::Rotate(_) => {}
        }
        is_taken
    }

    fn advance(&mut self, node: usize, is_taken: &[bool]) {
        let Node { at, ahead, cost, .. } = self.nodes[node];
        if !is_taken[ahead] {
            if self.region.has_room(self.predicament.grid, &[at, ahead], is_taken) {
                self.arrive(Some(node), ahead, cost + 1, || Change::Step);
            }
            return;
        }
        // Where a component on the way round has an empty cell, shifts and a step do what a ring would.
        let exits = &self.region.exits;
        for &next in
            exits[ahead].iter().filter(|&&next| self.predicament.rings && next != at && is_taken[next])
        {
            let is_open = |vertex| is_taken[vertex] && vertex != ahead;
            if let Some(rest) = shortest_path(exits, next, is_open, |vertex| vertex == at, &mut self.spent) {
                let cycle = [&[at, ahead][..], &rest].concat();
                if self.region.has_room(self.predicament.grid, &cycle, is_taken) {
                    self.arrive(Some(node), ahead, cost + cycle.len() - 1, || Change::Rotate(cycle.clone()));
                }
            }
        }
    }

    fn make_way(&mut self, node: usize, is_taken: &[bool], components: &Components) {
        let Node { at, ahead, .. } = self.nodes[node];
        let region = self.region;
        if is_taken[ahead] {
            for &next in region.exits[ahead].iter().filter(|&&next| {
                next != at && region.has_room(self.predicament.grid, &[ahead, next], is_taken)
            }) {
                let is_open = |vertex| vertex != at && vertex != ahead && region.is_in_one_zone(vertex, next);
                let is_empty = |vertex: Vertex| !is_taken[vertex];
                if let Some(push) = shortest_path(&region.exits, next, is_open, is_empty, &mut self.spent) {
                    // A robot that is pushed towards the goal will be in the way again.
                    let is_in_the_way = self.distance(push[push.len() - 1]) < self.distance(ahead);
                    self.shift(node, [&[ahead][..], &push].concat(), usize::from(is_in_the_way));
                }
            }
        } else {
            for &before in region.entrances[ahead].iter().filter(|&&before| before != at) {
                self.shift_across(node, [before, ahead], is_taken, components, 0);
            }
        }
        for from in (0..region.cells.len()).filter(|&from| region.has_borders && from != at) {
            for &to in region.exits[from].iter().filter(|&&to| to != at && to != ahead) {
                if components.of[from] != components.of[to] {
                    self.shift_across(node, [from, to], is_taken, components, REMOTE_SHIFT_COST);
                }
            }
        }
    }

    /// Shifts a robot over an arc between two components, if the first has one and the second has room.
    fn shift_across(
        &mut self,
        node: usize,
        [from, to]: [Vertex; 2],
        is_taken: &[bool],
        components: &Components,
        surcharge: usize,
    ) {
        if !self.region.has_room(self.predicament.grid, &[from, to], is_taken) {
            return;
        }
        let mut nearest = |arcs, start: Vertex, wanted: bool| {
            let is_open = |vertex: Vertex| components.of[vertex] == components.of[start];
            shortest_path(arcs, start, is_open, |vertex| is_taken[vertex] == wanted, &mut self.spent)
        };
        let Some(mut path) = nearest(&self.region.entrances, from, true) else { return };
        let Some(onward) = nearest(&self.region.exits, to, false) else { return };
        path.reverse();
        path.extend(onward);
        self.shift(node, path, surcharge);
    }

    fn shift(&mut self, node: usize, path: Vec<Vertex>, surcharge: usize) {
        let Node { at, ahead, cost, .. } = self.nodes[node];
        let (cost, change) = (cost + path.len() - 1 + surcharge, Change::Shift(path));
        self.add(Node { parent: Some(node), change, at, ahead, cost, is_taken: Vec::new() });
    }

    fn moves_to(&self, last: usize) -> Vec<JointMove> {
        let arc = |pair: &[Vertex]| (self.region.cells[pair[0]], self.region.cells[pair[1]]);
        let lineage: Vec<usize> =
            std::iter::successors(Some(last), |&node| self.nodes[node].parent).collect();
        let mut moves = Vec::new();
        for pair in lineage.windows(2).rev() {
            let before = &self.nodes[pair[1]];
            match &self.nodes[pair[0]].change {
                Change::None => {}
                Change::Step => moves.push(vec![arc(&[before.at, before.ahead])]),
                Change::Rotate(cycle) => moves.push(cycle.windows(2).map(arc).collect()),
                Change::Shift(path) => {
                    // From the front, each robot drives up to where the one before it was.
                    let mut end = path.len() - 1;
                    for start in (0..end).rev().filter(|&place| before.is_taken[path[place]]) {
                        moves.extend(path[start..=end].windows(2).map(|pair| vec![arc(pair)]));
                        end = start;
                    }
                }
            }
        }
        moves
    }
}
