//! The GeoJSON of nav2's route server. As in nav2, edges are straight whatever their geometry, and coordinates are the map's
//! metres whatever `crs` says.

use super::PlantFile;
use super::builder::Builder;
use super::item::Item;
use crate::floor::network::plant::Edge;
use crate::scenario::InputError;

pub(super) fn read(root: &Item) -> Result<PlantFile, InputError> {
    let mut builder = Builder::default();
    let level = builder.level("ground", 0.0)?;
    let (mut points, mut lines) = (Vec::new(), Vec::new());
    for feature in root.get("features").list()? {
        match feature.get("geometry").get("type").word().as_deref() {
            Some("Point") => points.push(feature),
            Some("LineString" | "MultiLineString") => lines.push(feature),
            _ if feature.get("properties").get("startid").exists() => lines.push(feature),
            _ => builder.note_on(feature.path(), "features that are neither points nor lines are left out"),
        }
    }
    let mut nodes = Vec::new();
    let mut places = rustc_hash::FxHashMap::default();
    for point in &points {
        let id = point.get("properties").get("id").name()?;
        let at_m = point.called("node", &id).get("geometry").get("coordinates").point()?;
        match *places.entry(id.clone()).or_insert(nodes.len()) {
            new if new == nodes.len() => nodes.push((id, at_m)),
            known => {
                builder.note_on(&id, "of nodes with the same id, the last is used");
                nodes[known].1 = at_m;
            }
        }
    }
    for (id, at_m) in &nodes {
        builder.node(id, *at_m, level)?;
    }
    lines.iter().try_for_each(|line| edge(&mut builder, &line.get("properties")))?;
    (builder.facts.nodes, builder.facts.levels) = (nodes.len(), 1);
    builder.finish("nav2 GeoJSON".to_owned())
}

fn edge(builder: &mut Builder, properties: &Item) -> Result<(), InputError> {
    let id = properties.get("id").word().unwrap_or_else(|| properties.path().to_owned());
    let properties = properties.called("edge", &id);
    let node = |end: Item| builder.node_for(end.path(), &end.name()?);
    let (from, to) = (node(properties.get("startid"))?, node(properties.get("endid"))?);
    let metadata = properties.get("metadata");
    let percent = metadata.get("speed_limit").limit()?;
    if percent.is_some_and(|percent| percent <= 1.0) {
        builder.note_on(&id, "speed_limit is a percentage, so vehicles crawl at 1% or less on these edges");
    }
    let speed_share = percent.filter(|&percent| percent < 100.0).map(|percent| percent / 100.0);
    let speed_mps = metadata.get("abs_speed_limit").limit()?;
    builder.count_edge(builder.chord_m([from, to]));
    builder.edge(&id, Edge { from, to, speed_mps, speed_share, ..Edge::default() })
}
