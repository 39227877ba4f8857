//! openTCS plant models, from version 0.0.2 to 7.

use std::f64::consts::PI;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::curves::{Xy, distance};
use super::opentcs_drawing::{Drawing, Element};
use super::{PlantFile, Vehicle, syntax};
use crate::floor::network::plant::{Edge, Facing, Role};
use crate::formats::Text;
use crate::scenario::InputError;

/// Heights are storeys if they form groups this far apart, each within this range.
const STOREY_GAP_M: f64 = 2.0;
const STOREY_RANGE_M: f64 = 1.0;
/// A drawn curve is fitted to its points unless that changes its size by more than this factor.
const MOST_STRETCH: f64 = 1.5;
/// A curve this many times as long as its path was left behind when the points moved.
const STRAY_CURVE: f64 = 3.0;
/// The length of a path that was never given one.
const UNSET_LENGTH_M: f64 = 0.001;

struct Reader<'a> {
    builder: Builder,
    drawing: Drawing<'a>,
    /// For each node.
    drawn_at: Vec<Xy>,
    /// The groups of each point, path and location.
    blocks: FxHashMap<&'a str, Vec<usize>>,
}

pub(super) fn read(text: &Text) -> Result<PlantFile, InputError> {
    let document = syntax::xml(text)?;
    let model = Element { node: document.root_element(), text };
    if model.node.tag_name().name() != "model" {
        let fix = "give the file that openTCS's Model Editor saves";
        return Err(model.blame(InputError::new("the outermost element is not <model>", fix)));
    }
    let drawing = Drawing::of(model)?;
    let mut reader =
        Reader { builder: Builder::default(), drawing, drawn_at: Vec::new(), blocks: FxHashMap::default() };
    model.children("block").try_for_each(|block| reader.block(block))?;
    reader.points(&model.children("point").collect::<Vec<_>>())?;
    model.children("path").try_for_each(|path| reader.path(path))?;
    reader.locations(model)?;
    let vehicle = reader.vehicle(model)?;
    let file = reader.builder.finish(format!("openTCS {}", model.get("version").unwrap_or_default()))?;
    Ok(PlantFile { vehicle, ..file })
}

/// The lowest height of each storey, from sorted heights. There is one unless they are clear.
fn storeys(heights: &[f64]) -> Vec<f64> {
    let groups: Vec<&[f64]> = heights.chunk_by(|below, above| above - below < STOREY_GAP_M).collect();
    let is_clear =
        |group: &&[f64]| matches!(group, [lowest, .., highest] if highest - lowest <= STOREY_RANGE_M);
    let count = if groups.iter().all(is_clear) { groups.len() } else { 1 };
    groups.iter().take(count).map(|group| group[0]).collect()
}

impl<'a> Reader<'a> {
    fn block(&mut self, block: Element<'a>) -> Result<(), InputError> {
        let name = block.required("name")?;
        if block.is("type", "SAME_DIRECTION_ONLY") {
            self.builder.note_on(
                name,
                "same-direction blocks are not needed, as oncoming traffic is kept out of every lane",
            );
            return Ok(());
        }
        let group = self.builder.group(name);
        for member in block.children("member") {
            let groups = self.blocks.entry(member.required("name")?).or_default();
            if groups.last() != Some(&group) {
                groups.push(group);
            }
        }
        Ok(())
    }

    fn groups(&self, name: &str) -> Vec<usize> {
        self.blocks.get(name).cloned().unwrap_or_default()
    }

    fn points(&mut self, points: &[Element]) -> Result<(), InputError> {
        let positions: Vec<_> = points.iter().map(|point| point.position()).collect::<Result<_, _>>()?;
        let is_unplaced =
            positions.iter().all(|[x, y, _]| x.unwrap_or(0.0) == 0.0 && y.unwrap_or(0.0) == 0.0);
        let mut heights: Vec<f64> = positions.iter().map(|[.., z]| z.unwrap_or(0.0)).collect();
        heights.sort_by(f64::total_cmp);
        let storeys = storeys(&heights);
        for &height_m in &storeys {
            self.builder.level(&format!("{height_m} m"), height_m)?;
        }
        heights.dedup();
        if heights.len() > storeys.len() {
            self.builder.note("differences in height that make no clear storey are ignored");
        }
        (self.builder.facts.nodes, self.builder.facts.levels) = (points.len(), heights.len());
        for (&point, [x, y, z]) in points.iter().zip(positions) {
            let (name, drawn_at) = (point.required("name")?, self.drawing.position(point)?);
            let at_m = match (x.zip(y).map(Xy::from).filter(|_| !is_unplaced), drawn_at) {
                (Some(at_m), _) => at_m,
                (None, Some(drawn_at)) => {
                    self.builder
                        .note_on(name, "points with no position of their own are where they are drawn");
                    drawn_at
                }
                (None, None) if is_unplaced && points.len() > 1 => {
                    let cause = format!(
                        "{} is 0 or missing, as for every point, and it is not drawn",
                        point.title("the position")
                    );
                    return Err(point.blame(InputError::new(cause, "give the points their positions")));
                }
                (None, None) => [x, y].map(|axis| axis.unwrap_or(0.0)),
            };
            if drawn_at.is_some_and(|drawn_at| distance(drawn_at, at_m) > 0.01) {
                self.builder.note("the drawing and the model disagree: points are where the model has them, and curves are fitted to them");
            }
            let level = storeys.partition_point(|&lowest| lowest <= z.unwrap_or(0.0)).saturating_sub(1);
            let node = self.builder.node_with_id(name, at_m, level).map_err(|error| point.blame(error))?;
            self.builder.plant.nodes[node].is_parking = point.is("type", "PARK_POSITION");
            self.builder.plant.nodes[node].groups = self.groups(name);
            self.drawn_at.push(drawn_at.unwrap_or(at_m));
        }
        Ok(())
    }

    fn node_at(&self, element: Element, key: &str) -> Result<usize, InputError> {
        self.builder
            .node_for(&element.title(key), element.required(key)?)
            .map_err(|error| element.blame(error))
    }

    fn bends(
        &mut self,
        path: Element,
        name: &str,
        nodes: [usize; 2],
        length_m: f64,
    ) -> Result<Vec<Xy>, InputError> {
        let drawn = nodes.map(|node| self.drawn_at[node]);
        let Some(curve) = self.drawing.curve(path, drawn)? else { return Ok(Vec::new()) };
        let chord_m = self.builder.chord_m(nodes);
        let stretch = chord_m / distance(drawn[0], drawn[1]);
        if (1.0 / MOST_STRETCH..=MOST_STRETCH).contains(&stretch)
            && curve.length_m * stretch <= STRAY_CURVE * chord_m.max(length_m)
        {
            return Ok(curve.bends_between(self.builder.positions(nodes)));
        }
        self.builder.note_on(name, "paths whose drawn curve does not fit their points are taken as straight");
        Ok(Vec::new())
    }

    fn path(&mut self, path: Element) -> Result<(), InputError> {
        let name = path.required("name")?;
        let (from, to) = (self.node_at(path, "sourcePoint")?, self.node_at(path, "destinationPoint")?);
        let declared_m = path.metres("length")?.unwrap_or(self.builder.chord_m([from, to]));
        if declared_m < 0.0 {
            return Err(path.wrong("length", "a length of 0 or more"));
        }
        // A speed of 0 closes its direction. With none at all, a path is one-way and has no limit.
        let speeds = [path.metres("maxVelocity")?, path.metres("maxReverseVelocity")?.or(Some(0.0))];
        let [ahead, back] = speeds.map(|speed| (speed != Some(0.0)).then_some(speed.map(f64::abs)));
        [ahead, back].iter().flatten().for_each(|_| self.builder.count_edge(declared_m));
        if path.is("locked", "true") || ahead.or(back).is_none() {
            self.builder.note_on(name, "paths that are locked or allow no speed are left out");
            return Ok(());
        }
        if declared_m <= UNSET_LENGTH_M {
            self.builder.note_on(name, "paths with a length of 1 mm or less are as long as they are drawn");
        }
        let door = path.children("peripheralOperation").find_map(|operation| operation.get("locationName"));
        let mut edge = Edge {
            from,
            to,
            bends_m: self.bends(path, name, [from, to], declared_m)?,
            length_m: path.metres("length")?.filter(|&length_m| length_m > UNSET_LENGTH_M),
            groups: self.groups(name),
            ..Edge::default()
        };
        let nodes = &self.builder.plant.nodes;
        if let Some(door) = door.filter(|_| nodes[from].level == nodes[to].level) {
            self.builder.note_on(door, "peripheral devices are taken as doors, halfway along their paths");
            edge.door = Some((self.builder.door(door), 0.5));
        }
        if let Some(speed_mps) = ahead {
            self.builder.edge(name, Edge { speed_mps, ..edge.clone() })?;
        }
        if let Some(speed_mps) = back {
            edge.bends_m.reverse();
            self.builder
                .edge(name, Edge { from: to, to: from, speed_mps, facing: Facing::Angle(PI), ..edge })?;
        }
        Ok(())
    }

    fn locations(&mut self, model: Element) -> Result<(), InputError> {
        let charges = |element: Element| {
            let names = element.children("allowedOperation").filter_map(|operation| operation.get("name"));
            names.map(str::to_lowercase).any(|name| name.contains("charg") && !name.contains("discharg"))
        };
        let kinds = model.children("locationType").filter(|&kind| charges(kind));
        let chargers: FxHashSet<&str> = kinds.filter_map(|kind| kind.get("name")).collect();
        for location in model.children("location").filter(|location| location.child("link").is_some()) {
            let name = location.required("name")?;
            let nodes: Vec<usize> = location
                .children("link")
                .map(|link| self.node_at(link, "point"))
                .collect::<Result<_, _>>()?;
            // A block that holds a location holds the points at which it is served.
            for group in self.groups(name) {
                for &node in &nodes {
                    let groups = &mut self.builder.plant.nodes[node].groups;
                    if !groups.contains(&group) {
                        groups.push(group);
                    }
                }
            }
            let is_charger = location.get("type").is_some_and(|kind| chargers.contains(kind));
            match location.is("locked", "true") {
                true => self.builder.note_on(name, "locked locations are left out"),
                false => self.builder.station(
                    name,
                    nodes,
                    if is_charger { Role::Charging } else { Role::Transfer },
                ),
            }
        }
        Ok(())
    }

    fn vehicle(&mut self, model: Element) -> Result<Option<Vehicle>, InputError> {
        let mut vehicles = Vec::new();
        for vehicle in model.children("vehicle") {
            let body = vehicle.child("boundingBox").unwrap_or(vehicle);
            let positive = |figure: Option<f64>| figure.filter(|&figure| figure > 0.0);
            let Some(length_m) = positive(body.metres("length")?) else { continue };
            vehicles.push(Vehicle {
                length_m,
                width_m: positive(body.metres("width")?),
                pivot_m: body
                    .metres("referenceOffsetX")?
                    .filter(|&pivot_m| pivot_m != 0.0 && pivot_m.abs() <= length_m / 2.0),
                speed_mps: positive(vehicle.metres("maxVelocity")?),
                reverse_mps: vehicle.metres("maxReverseVelocity")?.map(f64::abs),
            });
        }
        if vehicles.windows(2).any(|pair| pair[0] != pair[1]) {
            self.builder.note("the vehicles differ, and the longest stands for all");
        }
        Ok(vehicles.into_iter().rev().max_by(|a, b| a.length_m.total_cmp(&b.length_m)))
    }
}
