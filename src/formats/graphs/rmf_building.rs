//! Open-RMF's `building.yaml`, as its Traffic Editor saves it. Which lanes pass a door, and which vertices are in a lift, follows
//! from where they lie.

use super::builder::{Builder, too_many};
use super::curves::{Similarity, Xy, crossing};
use super::item::Item;
use super::rmf::{self, Vertex, parameter};
use super::rmf_frames::Frame;
use super::{PlantFile, STOREY_M};
use crate::scenario::InputError;

/// A vertex this far outside a car is still in it.
const CAR_MARGIN_M: f64 = 0.05;
/// Every lane is tried against every door of its level, and every node against every lift.
const MOST_LANES_BY_DOORS: usize = 200_000_000;
const MOST_LIFTS: usize = 1_000;

pub(super) fn read(root: &Item) -> Result<PlantFile, InputError> {
    let mut builder = Builder::default();
    let (levels, lifts) = (root.get("levels").entries()?, root.get("lifts").entries()?);
    for (storey, (name, level)) in levels.iter().enumerate() {
        let elevation_m = level.get("elevation").optional_number()?;
        if elevation_m.is_none() && levels.len() > 1 {
            builder.note_on(name, "levels with no elevation are taken to be 4 m apart");
        }
        builder.level(name, elevation_m.unwrap_or(storey as f64 * STOREY_M))?;
    }
    let frames = Frame::of_levels(root, &levels, &mut builder)?;
    for (level, (_, item)) in levels.iter().enumerate() {
        lanes(&mut builder, level, item, &frames[level])?;
    }
    if lifts.len() > MOST_LIFTS {
        return Err(too_many("1,000 lifts"));
    }
    let mut is_in_a_car = vec![false; builder.plant.nodes.len()];
    for (name, lift) in &lifts {
        let drawn_on = lift.get("reference_floor_name").word().or(root.get("reference_level_name").word());
        let level = levels.iter().position(|level| Some(level.0) == drawn_on.as_deref()).unwrap_or(0);
        let Some(frame) = frames.get(level) else { continue };
        let mut nodes = nodes_in(&builder, lift, frame)?;
        nodes.retain(|&node| !std::mem::replace(&mut is_in_a_car[node], true));
        builder.lift(name, nodes);
    }
    (builder.facts.levels, builder.facts.lifts) = (levels.len(), lifts.len());
    builder.finish("Open-RMF building".to_owned())
}

fn nodes_in(builder: &Builder, lift: &Item, frame: &Frame) -> Result<Vec<usize>, InputError> {
    let yaw = lift.get("yaw").optional_number()?.unwrap_or(0.0);
    let into_car = Similarity { from: frame.metres(lift.point()?), to: [0.0; 2], scale: 1.0, turn: -yaw };
    let reach_m =
        [lift.get("width").number()?, lift.get("depth").number()?].map(|side| side / 2.0 + CAR_MARGIN_M);
    let is_inside =
        |at_m: Xy| into_car.apply(at_m).iter().zip(reach_m).all(|(off_m, reach_m)| off_m.abs() <= reach_m);
    let nodes = &builder.plant.nodes;
    Ok((0..nodes.len()).filter(|&node| is_inside(nodes[node].at_m)).collect())
}

fn doors(level: &Item, vertices: &[Item], frame: &Frame) -> Result<Vec<(String, [Xy; 2])>, InputError> {
    let door = |door: &Item| {
        let post = |at| vertices[door.at(at).index(vertices.len())?].point().map(|post| frame.metres(post));
        let name = parameter(&door.at(2), "name").word().unwrap_or_else(|| door.path().to_owned());
        Ok((name, [post(0)?, post(1)?]))
    };
    level.get("doors").list()?.iter().map(door).collect()
}

/// Most vertices belong to walls. Only those of lanes become nodes.
fn lanes(builder: &mut Builder, level: usize, item: &Item, frame: &Frame) -> Result<(), InputError> {
    let (vertices, lanes) = (item.get("vertices").list()?, item.get("lanes").list()?);
    let doors = doors(item, &vertices, frame)?;
    if lanes.len().saturating_mul(doors.len()) > MOST_LANES_BY_DOORS {
        return Err(too_many("200 million pairs of a lane and a door on one level"));
    }
    let mut nodes = vec![None; vertices.len()];
    for lane in &lanes {
        let mut ends = [0; 2];
        for (at, end) in ends.iter_mut().enumerate() {
            let index = lane.at(at).index(vertices.len())?;
            let vertex = &vertices[index];
            *end = match nodes[index] {
                Some(node) => node,
                None => {
                    let (name, at_m) = (vertex.at(3).word(), frame.metres(vertex.point()?));
                    Vertex { name, level, index, at_m, parameters: vertex.at(4) }.add_to(builder)?
                }
            };
            nodes[index] = Some(*end);
        }
        let (parameters, line) = (lane.at(2), builder.positions(ends));
        let mut edge = rmf::lane(builder, ends, &parameters)?;
        edge.types = vec![parameter(&parameters, "graph_idx").word().unwrap_or("0".to_owned())];
        let mut crossed = doors.iter().filter_map(|(name, posts)| Some((name, crossing(line, *posts)?)));
        edge.door = crossed.next().map(|(name, share)| (builder.door(name), share));
        if crossed.next().is_some() {
            builder.note_on(lane.path(), "on lanes through several doors, only one door counts");
        }
        let back = parameter(&parameters, "bidirectional").flag(false)?.then(|| rmf::opposite(&edge));
        for edge in [edge].into_iter().chain(back) {
            builder.count_edge(builder.chord_m(ends));
            builder.edge(lane.path(), edge)?;
        }
    }
    Ok(())
}
