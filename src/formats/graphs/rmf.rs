//! What Open-RMF's buildings and nav graphs share: the parameters of vertices and lanes.

use std::f64::consts::PI;

use super::builder::Builder;
use super::curves::Xy;
use super::item::Item;
use crate::floor::network::plant::{Edge, Facing, Role};
use crate::scenario::InputError;

/// A building writes `[type, value]`, and a nav graph just the value.
pub(super) fn parameter<'a>(parameters: &Item<'a>, key: &str) -> Item<'a> {
    let value = parameters.get(key);
    if value.is_list() { value.at(1) } else { value }
}

fn mutex(builder: &mut Builder, parameters: &Item) -> Vec<usize> {
    parameter(parameters, "mutex").word().map(|name| builder.group(&name)).into_iter().collect()
}

pub(super) struct Vertex<'a> {
    pub(super) name: Option<String>,
    pub(super) level: usize,
    /// Among its level's.
    pub(super) index: usize,
    pub(super) at_m: Xy,
    pub(super) parameters: Item<'a>,
}

impl Vertex<'_> {
    /// Adds its node, and its stations under the node's name.
    pub(super) fn add_to(self, builder: &mut Builder) -> Result<usize, InputError> {
        let Self { name, level, index, at_m, parameters } = self;
        let name = name.unwrap_or_else(|| format!("{}:{index}", builder.plant.levels[level].name));
        let node = builder.node(&name, at_m, level)?;
        builder.facts.nodes += 1;
        builder.plant.nodes[node].is_parking = parameter(&parameters, "is_parking_spot").flag(false)?;
        builder.plant.nodes[node].groups = mutex(builder, &parameters);
        let role =
            match ["pickup_dispenser", "dropoff_ingestor"].map(|key| parameter(&parameters, key).exists()) {
                [true, true] => Some(Role::Transfer),
                [true, false] => Some(Role::Loading),
                [false, true] => Some(Role::Unloading),
                [false, false] => None,
            };
        let charging = parameter(&parameters, "is_charger").flag(false)?.then_some(Role::Charging);
        for role in role.into_iter().chain(charging) {
            builder.station(&builder.plant.nodes[node].name.clone(), vec![node], role);
        }
        Ok(node)
    }
}

/// A lane in the direction in which it is drawn.
pub(super) fn lane(
    builder: &mut Builder,
    [from, to]: [usize; 2],
    parameters: &Item,
) -> Result<Edge, InputError> {
    let orientation =
        ["orientation", "orientation_constraint"].iter().find_map(|key| parameter(parameters, key).word());
    let facing = match orientation.as_deref() {
        Some("forward") => Facing::Angle(0.0),
        Some("backward") => Facing::Angle(PI),
        _ => Facing::Either,
    };
    let speed_mps = parameter(parameters, "speed_limit").limit()?;
    Ok(Edge { from, to, facing, speed_mps, groups: mutex(builder, parameters), ..Edge::default() })
}

/// A vehicle points the same way on the map in both directions of a lane, so it backs out of what it drove into.
pub(super) fn opposite(edge: &Edge) -> Edge {
    let facing = match edge.facing {
        Facing::Angle(angle) => Facing::Angle(PI - angle),
        Facing::Either => Facing::Either,
    };
    let door = edge.door.map(|(door, share)| (door, 1.0 - share));
    Edge { from: edge.to, to: edge.from, facing, door, ..edge.clone() }
}
