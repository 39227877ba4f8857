//! Open-RMF's nav graphs: one fleet's directed lanes, in metres.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::curves::crossing;
use super::item::Item;
use super::rmf::{self, Vertex};
use super::{PlantFile, STOREY_M};
use crate::scenario::InputError;

/// A building's vertex has its height in third place, where a nav graph's has its parameters.
pub(super) fn is_one(root: &Item) -> Result<bool, InputError> {
    let levels = root.get("levels").entries()?;
    let vertex = levels.iter().map(|(_, level)| level.get("vertices").at(0)).find(Item::exists);
    Ok(root.get("building_name").exists() && vertex.is_none()
        || vertex.is_some_and(|vertex| vertex.at(2).is_mapping() || !vertex.at(2).exists()))
}

pub(super) fn read(root: &Item) -> Result<PlantFile, InputError> {
    let mut builder = Builder::default();
    let lifts = root.get("lifts").entries()?;
    let mut cars: BTreeMap<String, Vec<usize>> =
        lifts.iter().map(|(name, _)| (name.to_string(), Vec::new())).collect();
    let levels = root.get("levels").entries()?;
    for (storey, (name, item)) in levels.iter().enumerate() {
        let level = builder.level(name, storey as f64 * STOREY_M)?;
        let mut nodes = Vec::new();
        for (index, vertex) in item.get("vertices").list()?.iter().enumerate() {
            let parameters = vertex.at(2);
            let (name, lift) = (parameters.get("name").word(), parameters.get("lift").word());
            let node =
                Vertex { name, level, index, at_m: vertex.point()?, parameters }.add_to(&mut builder)?;
            if let Some(lift) = lift {
                cars.entry(lift).or_default().push(node);
            }
            nodes.push(node);
        }
        for lane in item.get("lanes").list()? {
            let ends = [nodes[lane.at(0).index(nodes.len())?], nodes[lane.at(1).index(nodes.len())?]];
            let mut edge = rmf::lane(&mut builder, ends, &lane.at(2))?;
            if let Some(door) = lane.at(2).get("door_name").word() {
                let posts = root.get("doors").get(&door).get("endpoints");
                let posts = posts.at(0).point().ok().zip(posts.at(1).point().ok());
                let share = posts.and_then(|posts| crossing(builder.positions(ends), posts.into()));
                edge.door = Some((builder.door(&door), share.unwrap_or(0.5)));
            }
            builder.count_edge(builder.chord_m(ends));
            builder.edge(lane.path(), edge)?;
        }
    }
    if levels.len() > 1 {
        builder.note("a nav graph has no heights, so levels are taken to be 4 m apart, in the file's order");
    }
    (builder.facts.levels, builder.facts.lifts) = (levels.len(), cars.len());
    cars.into_iter().for_each(|(name, nodes)| builder.lift(&name, nodes));
    builder.finish("Open-RMF nav graph".to_owned())
}
