//! What vehicles can use of a plant: on each level the nodes that all reach each other, and the levels that lifts join.

use super::parts::best_parts;
use super::plant::{Plant, Role};

/// A lift's stop, by the edge into its car and that out of it.
pub(super) type Stop = [usize; 2];

pub(crate) struct Usable {
    /// By node. Those in cars are not.
    pub(crate) is_node: Vec<bool>,
    /// In the file's order.
    pub(super) levels: Vec<usize>,
    /// By lift. One with fewer than two has none.
    pub(super) stops: Vec<Vec<Stop>>,
}

impl Usable {
    /// `wanted` are nodes that count as stations.
    pub(crate) fn of(plant: &Plant, wanted: &[usize]) -> Self {
        let mut vertices: Vec<(usize, Option<u32>)> =
            plant.nodes.iter().map(|node| (node.level, None)).collect();
        let stations = plant.stations.iter().filter(|station| station.role != Role::Charging);
        for &node in stations.flat_map(|station| &station.nodes).chain(wanted) {
            vertices[node].1 = Some(node as u32);
        }
        // A car is on a level of its own, where it joins nothing.
        let nowhere = plant.levels.len();
        plant.lifts.iter().flat_map(|lift| &lift.nodes).for_each(|&node| vertices[node].0 = nowhere);
        let is_outside = |node: usize| vertices[node].0 != nowhere;
        let arcs = plant.edges.iter().filter(|edge| is_outside(edge.from) && is_outside(edge.to));
        let mut is_node =
            best_parts(&vertices, &Vec::from_iter(arcs.map(|edge| [edge.from as u32, edge.to as u32])));
        is_node.iter_mut().enumerate().for_each(|(node, is_node)| *is_node &= is_outside(node));

        let mut stops: Vec<Vec<Stop>> =
            plant.lifts.iter().map(|lift| stops_of(plant, &lift.nodes, &is_node)).collect();
        let level_of = |&[way_in, _]: &Stop| plant.nodes[plant.edges[way_in].to].level;
        let rides = stops
            .iter()
            .flat_map(|stops| stops.array_windows())
            .flat_map(|[one, other]| [[one, other], [other, one]]);
        let rides: Vec<[u32; 2]> = rides.map(|ends| ends.map(|stop| level_of(stop) as u32)).collect();
        // The levels are weighed as parts of one graph, in which each node hangs on its level.
        let nodes = (0..plant.nodes.len()).filter(|&node| is_node[node]);
        let hung = nodes
            .clone()
            .zip(nowhere as u32..)
            .map(|(node, vertex)| [plant.nodes[node].level as u32, vertex]);
        let arcs: Vec<[u32; 2]> =
            hung.flat_map(|[level, vertex]| [[level, vertex], [vertex, level]]).chain(rides).collect();
        let weighed = std::iter::repeat_n((0, None), nowhere).chain(nodes.map(|node| (0, vertices[node].1)));
        let is_level = best_parts(&Vec::from_iter(weighed), &arcs);

        is_node.iter_mut().zip(&plant.nodes).for_each(|(is_node, node)| *is_node &= is_level[node.level]);
        stops
            .iter_mut()
            .filter(|stops| stops.len() < 2 || !is_level[level_of(&stops[0])])
            .for_each(Vec::clear);
        Self { is_node, levels: (0..nowhere).filter(|&level| is_level[level]).collect(), stops }
    }
}

/// One for each level on which an edge leads into the car from the usable nodes, and one back to them.
fn stops_of(plant: &Plant, cars: &[usize], is_node: &[bool]) -> Vec<Stop> {
    let stop = |&car: &usize| {
        let way_in = plant.edges.iter().position(|edge| edge.to == car && is_node[edge.from])?;
        let ways_out =
            plant.edges.iter().enumerate().filter(|(_, edge)| edge.from == car && is_node[edge.to]);
        // A way out that spares the landing is best.
        Some([way_in, ways_out.min_by_key(|(_, edge)| edge.to == plant.edges[way_in].from)?.0])
    };
    let mut stops: Vec<Stop> = cars.iter().filter_map(stop).collect();
    let level_of = |&[way_in, _]: &Stop| plant.nodes[plant.edges[way_in].to].level;
    stops.sort_by_key(level_of);
    stops.dedup_by_key(|stop| level_of(stop));
    stops
}
