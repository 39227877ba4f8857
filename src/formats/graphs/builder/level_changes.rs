//! Some formats change level along an ordinary edge. Here such edges become lifts, with a car beside each of their ends.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use super::Builder;
use crate::floor::network::plant::{Edge, Plant};
use crate::formats::graphs::curves::{Xy, bearing};
use crate::scenario::InputError;

/// From an end of the edge to the car.
const CAR_M: f64 = 2.0;

/// A node at which an edge changes level.
#[derive(Default)]
struct Landing {
    leads_to: Vec<usize>,
    types: Vec<String>,
    is_for_all: bool,
    /// Of the edges that stay on its level.
    bearings: Vec<f64>,
}

impl Landing {
    /// In the middle of the widest gap between the edges.
    fn car_beside(&mut self, [x, y]: Xy) -> Xy {
        self.bearings.sort_by(f64::total_cmp);
        let next =
            self.bearings.iter().copied().skip(1).chain(self.bearings.first().map(|first| first + TAU));
        let widest = self.bearings.iter().zip(next).max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
        let (sin, cos) = widest.map_or(PI, |(from, to)| from.midpoint(to)).sin_cos();
        [x + CAR_M * cos, y + CAR_M * sin]
    }
}

/// Takes the edges between levels out of the plant.
fn landings(Plant { nodes, edges, .. }: &mut Plant) -> BTreeMap<usize, Landing> {
    let mut landings = BTreeMap::<usize, Landing>::new();
    for edge in edges.extract_if(.., |edge| nodes[edge.from].level != nodes[edge.to].level) {
        for (node, other) in [(edge.from, edge.to), (edge.to, edge.from)] {
            let landing = landings.entry(node).or_default();
            landing.leads_to.push(other);
            landing.types.extend(edge.types.iter().cloned());
            landing.is_for_all |= edge.types.is_empty();
        }
    }
    for Edge { from, to, bends_m, .. } in edges.iter() {
        for (node, other, bend) in [(from, to, bends_m.first()), (to, from, bends_m.last())] {
            if let Some(landing) = landings.get_mut(node) {
                landing.bearings.push(bearing(nodes[*node].at_m, *bend.unwrap_or(&nodes[*other].at_m)));
            }
        }
    }
    landings
}

/// Edges that share an end are one lift, with one car node on each level.
pub(super) fn into_lifts(builder: &mut Builder) -> Result<(), InputError> {
    let mut landings = landings(&mut builder.plant);
    while let Some(first) = landings.pop_first() {
        let name = format!("lift at {}", builder.plant.nodes[first.0].name);
        let (mut cars, mut waiting) = (BTreeMap::new(), vec![first]);
        while let Some((node, mut landing)) = waiting.pop() {
            waiting.extend(landing.leads_to.iter().filter_map(|other| landings.remove_entry(other)));
            let end = builder.plant.nodes[node].clone();
            let car = match cars.get(&end.level) {
                Some(&car) => car,
                None => {
                    builder.node(&format!("car at {}", end.name), landing.car_beside(end.at_m), end.level)?
                }
            };
            cars.insert(end.level, car);
            let types = if landing.is_for_all { Vec::new() } else { landing.types };
            for (from, to) in [(node, car), (car, node)] {
                builder.edge(&name, Edge { from, to, types: types.clone(), ..Edge::default() })?;
            }
        }
        builder
            .note_on(&name, "edges between levels are taken as two-way lifts, with a car 2 m from each end");
        builder.lift(&name, cars.into_values().collect());
    }
    Ok(())
}
