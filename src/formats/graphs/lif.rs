//! VDMA's Layout Interchange Format: 1.0, and the drafts of 2.0, which rename many keys. It is read leniently, because even the
//! official examples fail the schema.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::curves::{Curve, Xy, bearing, distance, wrapped};
use super::item::Item;
use super::{PlantFile, STOREY_M};
use crate::floor::network::plant::{Edge, Facing, Role};
use crate::scenario::InputError;

/// A curve may miss its nodes by this much, or by this share of the chord.
const MISS_M: f64 = 0.1;
const MISS_SHARE: f64 = 0.05;
/// Files write π as 3.14.
const ROUNDING_RAD: f64 = 0.02;

const UNTYPED: &str = "nodes and edges that list no vehicle type are open to all";

#[derive(Default)]
struct Reader {
    builder: Builder,
    /// For each node. Empty if it is open to all.
    node_types: Vec<BTreeSet<String>>,
    chargers: Vec<usize>,
}

pub(super) fn read(root: &Item) -> Result<PlantFile, InputError> {
    let mut layouts = root.get("layouts").list()?;
    for origin in root.get("origins").list()? {
        layouts.extend(origin.get("layouts").list()?);
    }
    let mut reader = Reader::default();
    reader.levels_and_nodes(&layouts)?;
    for layout in &layouts {
        layout.get("edges").list()?.iter().try_for_each(|edge| reader.edge(edge))?;
        layout.get("stations").list()?.iter().try_for_each(|station| reader.station(station))?;
    }
    let Reader { mut builder, chargers, .. } = reader;
    for node in chargers {
        builder.station(&builder.plant.nodes[node].name.clone(), vec![node], Role::Charging);
    }
    let version = root.get("metaInformation").get("lifVersion").word().unwrap_or_default();
    builder.finish(format!("LIF {version}"))
}

/// Those that one set of properties is for. The latest draft names a type by its maker and series.
fn types(properties: &Item) -> Vec<String> {
    let keys =
        ["vehicleTypeId", "vehicleTypeIds", "mobileRobotTypeId", "mobileRobotTypeIds", "mobileRobotTypes"];
    let name = |kind: &Item| {
        let parts = ["manufacturer", "seriesName"].iter().filter_map(|key| kind.get(key).word());
        kind.word().or_else(|| parts.reduce(|maker, series| format!("{maker}.{series}")))
    };
    properties.any(&keys).one_or_more().iter().filter_map(name).collect()
}

/// `None` if its numbers make no curve.
fn trajectory(trajectory: &Item) -> Result<Option<Curve>, InputError> {
    let control = |point: &Item| Ok((point.point()?, point.get("weight").optional_number()?.unwrap_or(1.0)));
    let controls: Vec<_> =
        trajectory.get("controlPoints").list()?.iter().map(control).collect::<Result<_, InputError>>()?;
    let knots: Vec<f64> =
        trajectory.get("knotVector").list()?.iter().map(Item::number).collect::<Result<_, _>>()?;
    let degree = trajectory.get("degree").optional_number()?.unwrap_or(1.0);
    Ok(Curve::nurbs(degree as usize, &controls, &knots))
}

impl Reader {
    fn levels_and_nodes(&mut self, layouts: &[Item]) -> Result<(), InputError> {
        let id = |layout: &Item| layout.get("layoutLevelId").word();
        let mut seen = FxHashSet::default();
        let mut ids: Vec<Option<String>> =
            layouts.iter().map(id).filter(|id| seen.insert(id.clone())).collect();
        let storey = |id: &Option<String>| id.as_ref()?.trim().parse::<i32>().ok();
        if ids.iter().all(|id| storey(id).is_some()) {
            ids.sort_by_key(storey);
        }
        for (level, id) in ids.iter().enumerate() {
            self.builder.level(id.as_deref().unwrap_or("ground"), level as f64 * STOREY_M)?;
        }
        if ids.len() > 1 {
            self.builder.note("LIF has no heights, so levels are taken to be 4 m apart");
        }
        let mut maps = vec![None; ids.len()];
        for layout in layouts {
            let own = id(layout);
            let level = ids.iter().position(|known| *known == own).unwrap_or(0);
            for node in layout.get("nodes").list()? {
                self.node(&node, level)?;
                if let Some(map) = node.get("mapId").word()
                    && *maps[level].get_or_insert_with(|| map.clone()) != map
                {
                    self.builder.note("the maps of one level are taken to share their origin");
                }
            }
        }
        (self.builder.facts.levels, self.builder.facts.nodes) = (ids.len(), self.node_types.len());
        Ok(())
    }

    fn node(&mut self, node: &Item, level: usize) -> Result<(), InputError> {
        let id = node.get("nodeId").name()?;
        let node = node.called("node", &id);
        let index = self.builder.node_with_id(&id, node.get("nodePosition").point()?, level)?;
        let (mut allowed, mut charges) = (BTreeSet::new(), false);
        for properties in
            node.any(&["vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties"]).one_or_more()
        {
            allowed.extend(types(&properties));
            let actions = properties.get("actions").one_or_more();
            let mut kinds = actions.iter().filter_map(|action| action.get("actionType").word());
            charges |= kinds.any(|kind| kind.eq_ignore_ascii_case("startCharging"));
        }
        if allowed.is_empty() {
            self.builder.note_on(&id, UNTYPED);
        }
        self.chargers.extend(charges.then_some(index));
        self.node_types.push(allowed);
        Ok(())
    }

    fn node_at(&self, reference: &Item) -> Result<usize, InputError> {
        self.builder.node_for(reference.path(), &reference.name()?)
    }

    fn station(&mut self, station: &Item) -> Result<(), InputError> {
        let id = station.any(&["stationId", "stationName"]).name()?;
        let nodes = station.called("station", &id).get("interactionNodeIds").one_or_more();
        let nodes = nodes.iter().map(|node| self.node_at(node)).collect::<Result<_, _>>()?;
        self.builder.station(&id, nodes, Role::Transfer);
        Ok(())
    }

    fn edge(&mut self, edge: &Item) -> Result<(), InputError> {
        let id = edge.get("edgeId").word().unwrap_or_else(|| edge.path().to_owned());
        let edge = edge.called("edge", &id);
        let nodes = [self.node_at(&edge.get("startNodeId"))?, self.node_at(&edge.get("endNodeId"))?];
        let listed = edge.any(&["vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties"]);
        let mut sets = listed.one_or_more();
        if sets.is_empty() {
            sets.push(listed);
        }
        let mut length_m = None;
        for properties in &sets {
            let mut bends_m = Vec::new();
            if properties.get("trajectory").get("controlPoints").exists() {
                let curve = trajectory(&properties.get("trajectory"))?;
                length_m = length_m
                    .or(Some(curve.as_ref().map_or(self.builder.chord_m(nodes), |curve| curve.length_m)));
                bends_m = self.bends(&id, curve, self.builder.positions(nodes));
            }
            match self.types_on(&id, properties, nodes) {
                Some(types) => {
                    let edge = Edge { from: nodes[0], to: nodes[1], bends_m, types, ..Edge::default() };
                    let edge = self.with_rules(&id, properties, edge)?;
                    self.builder.edge(&id, edge)?;
                }
                None => {
                    self.builder.note_on(&id, "edges are closed to the types that their nodes do not list")
                }
            }
        }
        self.builder.count_edge(length_m.unwrap_or(self.builder.chord_m(nodes)));
        Ok(())
    }

    /// Those that the edge and both its nodes allow. `None` if that leaves none.
    fn types_on(&mut self, id: &str, properties: &Item, nodes: [usize; 2]) -> Option<Vec<String>> {
        let mut allowed = types(properties);
        if allowed.is_empty() {
            self.builder.note_on(id, UNTYPED);
        }
        for on_node in nodes.map(|node| &self.node_types[node]).into_iter().filter(|types| !types.is_empty())
        {
            if allowed.is_empty() {
                allowed.extend(on_node.iter().cloned());
            }
            allowed.retain(|kind| on_node.contains(kind));
            if allowed.is_empty() {
                return None;
            }
        }
        Some(allowed)
    }

    fn bends(&mut self, id: &str, curve: Option<Curve>, ends: [Xy; 2]) -> Vec<Xy> {
        let Some(mut curve) = curve else {
            self.builder.note_on(id, "edges with a malformed curve are taken as straight");
            return Vec::new();
        };
        let miss_m = |[start, end]: [Xy; 2]| distance(start, ends[0]).max(distance(end, ends[1]));
        // Editors copy a curve to the opposite edge as it is.
        if miss_m([curve.ends()[1], curve.ends()[0]]) < miss_m(curve.ends()) {
            curve.reverse();
        }
        if miss_m(curve.ends()) > MISS_M.max(MISS_SHARE * distance(ends[0], ends[1])) {
            self.builder.note_on(id, "edges whose curve misses their nodes are taken as straight");
            return Vec::new();
        }
        curve.bends_between(ends)
    }

    fn with_rules(&mut self, id: &str, properties: &Item, mut edge: Edge) -> Result<Edge, InputError> {
        edge.speed_mps = properties.any(&["maxSpeed", "maximumSpeed"]).limit()?;
        edge.facing = self.facing(id, properties, &edge)?;
        for (end, key) in ["rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed"].iter().enumerate() {
            match properties.get(key).word().unwrap_or_default().to_uppercase().as_str() {
                "NONE" => edge.forbids_turn[end] = true,
                "CW" | "CCW" => {
                    self.builder.note_on(id, "a turn that is allowed one way is allowed both ways")
                }
                _ => {}
            }
        }
        let loads = properties.get("loadRestriction");
        edge.is_closed = [!loads.get("unloaded").flag(true)?, !loads.get("loaded").flag(true)?];
        if !loads.get("loadSetNames").one_or_more().is_empty() {
            self.builder.note_on(id, "edges for certain load sets are open to every load");
        }
        Ok(edge)
    }

    fn facing(&mut self, id: &str, properties: &Item, edge: &Edge) -> Result<Facing, InputError> {
        let keys = [
            "vehicleOrientation",
            "vehicleOrientations",
            "mobileRobotOrientation",
            "mobileRobotOrientations",
        ];
        let given = properties.any(&keys).one_or_more();
        let is_global =
            properties.get("orientationType").word().is_some_and(|kind| kind.eq_ignore_ascii_case("GLOBAL"));
        if is_global && !given.is_empty() && !edge.bends_m.is_empty() {
            self.builder.note_on(id, "on curves, vehicles follow the tangent and keep no GLOBAL orientation");
            return Ok(Facing::Either);
        }
        let [from, to] = self.builder.positions([edge.from, edge.to]);
        let to_travel = |angle: f64| match wrapped(angle - if is_global { bearing(from, to) } else { 0.0 }) {
            angle if angle.abs() < ROUNDING_RAD => 0.0,
            angle if angle.abs() > PI - ROUNDING_RAD => PI,
            angle => angle,
        };
        let angles: Vec<f64> =
            given.iter().map(|angle| angle.number().map(to_travel)).collect::<Result<_, _>>()?;
        if angles.contains(&0.0) && angles.contains(&PI) {
            return Ok(Facing::Either);
        }
        Ok(angles
            .into_iter()
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            .map_or(Facing::Either, Facing::Angle))
    }
}
