//! The part of a graph that vehicles can use: on each level one strongly connected part, if lifts join it to the main one.

use rustc_hash::FxHashSet;

use super::distance_m;
use crate::floor::network::plant::{Edge, Plant, Role};

/// Each list has an entry for each node.
pub(super) struct Parts {
    pub(super) is_car: Vec<bool>,
    pub(super) is_usable: Vec<bool>,
    /// Whether an edge joins it to a car.
    pub(super) is_landing: Vec<bool>,
}

/// For each node, one node that stands for its strongly connected part. Kosaraju's algorithm, without recursion.
pub(super) fn components(nodes: usize, arcs: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let (mut onward, mut back) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
    for (from, to) in arcs {
        onward[from].push(to);
        back[to].push(from);
    }
    let (mut is_seen, mut finished, mut path) = (vec![false; nodes], Vec::new(), Vec::new());
    for start in 0..nodes {
        path.extend((!std::mem::replace(&mut is_seen[start], true)).then_some(start));
        while let Some(&node) = path.last() {
            match onward[node].pop() {
                Some(next) => path.extend((!std::mem::replace(&mut is_seen[next], true)).then_some(next)),
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut parts = vec![usize::MAX; nodes];
    for root in finished.into_iter().rev() {
        path.push(root);
        while let Some(node) = path.pop() {
            if parts[node] == usize::MAX {
                parts[node] = root;
                path.append(&mut back[node]);
            }
        }
    }
    parts
}

/// Parts compare in the order of these fields.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Worth {
    stations: usize,
    nodes: usize,
    has_lift: bool,
}

impl Parts {
    pub(super) fn of(plant: &Plant) -> Self {
        let (count, levels) = (plant.nodes.len(), plant.levels.len());
        let mut lift_of = vec![None; count];
        for (lift, shaft) in plant.lifts.iter().enumerate() {
            shaft.nodes.iter().for_each(|&node| lift_of[node] = Some(lift));
        }
        let is_car: Vec<bool> = lift_of.iter().map(Option::is_some).collect();
        let arcs = || plant.edges.iter().map(|edge| (edge.from, edge.to));
        let part_of = components(count, arcs().filter(|&(from, to)| !is_car[from] && !is_car[to]));
        let mut is_landing = vec![false; count];
        for (from, to) in arcs() {
            is_landing[from] |= is_car[to];
            is_landing[to] |= is_car[from];
        }

        let mut worth = vec![Worth::default(); count];
        for station in plant.stations.iter().filter(|station| station.role != Role::Charging) {
            let served: FxHashSet<usize> = station.nodes.iter().map(|&node| part_of[node]).collect();
            served.into_iter().for_each(|part| worth[part].stations += 1);
        }
        let on_floor = || (0..count).filter(|&node| !is_car[node]);
        for node in on_floor() {
            worth[part_of[node]].nodes += 1;
            worth[part_of[node]].has_lift |= is_landing[node];
        }
        let mut best: Vec<Option<usize>> = vec![None; levels];
        for node in on_floor() {
            let kept = &mut best[plant.nodes[node].level];
            if kept.is_none_or(|kept| worth[part_of[node]] > worth[kept]) {
                *kept = Some(part_of[node]);
            }
        }

        // A second graph, whose nodes are the levels and then the lifts.
        let level_of =
            |node: usize| Some(plant.nodes[node].level).filter(|&level| best[level] == Some(part_of[node]));
        let place = |node: usize| lift_of[node].map(|lift| levels + lift).or(level_of(node));
        let joined = components(
            levels + plant.lifts.len(),
            arcs().filter_map(|(from, to)| place(from).zip(place(to))),
        );
        let main = (0..levels).rev().max_by_key(|&level| best[level].map(|part| worth[part])).unwrap_or(0);
        let is_usable = (0..count)
            .map(|node| level_of(node).is_some_and(|level| joined[level] == joined[main]))
            .collect();
        Self { is_car, is_usable, is_landing }
    }

    pub(super) fn edges<'a>(&self, plant: &'a Plant) -> impl Iterator<Item = &'a Edge> {
        plant.edges.iter().filter(|edge| self.is_usable[edge.from] && self.is_usable[edge.to])
    }

    /// Pairs of usable nodes that an edge joins, in either direction or both.
    pub(super) fn lanes(&self, plant: &Plant) -> Vec<[usize; 2]> {
        let mut lanes: Vec<_> =
            self.edges(plant).map(|edge| [edge.from.min(edge.to), edge.from.max(edge.to)]).collect();
        lanes.sort_unstable();
        lanes.dedup();
        lanes
    }

    pub(super) fn lane_m(&self, plant: &Plant) -> f64 {
        self.lanes(plant).iter().map(|&[a, b]| distance_m(plant.nodes[a].at_m, plant.nodes[b].at_m)).sum()
    }
}
