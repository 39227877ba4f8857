//! The part of a graph that vehicles can use: on each level one strongly connected part, if lifts join it to the main one.

use super::distance_m;
use crate::floor::network::Usable;
use crate::floor::network::plant::{Edge, Plant};

/// Each list has an entry for each node.
pub(super) struct Parts {
    pub(super) is_car: Vec<bool>,
    pub(super) is_usable: Vec<bool>,
    /// Whether an edge joins it to a car.
    pub(super) is_landing: Vec<bool>,
}

impl Parts {
    pub(super) fn of(plant: &Plant) -> Self {
        let (mut is_car, mut is_landing) = (vec![false; plant.nodes.len()], vec![false; plant.nodes.len()]);
        plant.lifts.iter().flat_map(|lift| &lift.nodes).for_each(|&node| is_car[node] = true);
        for edge in &plant.edges {
            is_landing[edge.from] |= is_car[edge.to];
            is_landing[edge.to] |= is_car[edge.from];
        }
        Self { is_car, is_usable: Usable::of(plant, &[]).is_node, is_landing }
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
