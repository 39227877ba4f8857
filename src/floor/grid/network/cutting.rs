//! Cuts a plant's edges into segments.

use rustc_hash::FxHashMap;

use super::plant::{Edge, Plant};
use super::roadmap::SMOOTH;
use super::tracks::{Groups, Lane, LaneRules, Place, PlaceId, Segment, Tracks};
use crate::floor::Point;

/// The places and the segments along one line between two nodes. An edge and its opposite share one.
struct Chain {
    line: Vec<Point>,
    length: f64,
    places: Vec<PlaceId>,
    first_segment: u32,
}

pub(super) struct Cutter<'a> {
    pub(super) tracks: Tracks,
    plant: &'a Plant,
    /// By node, its place.
    places: Vec<PlaceId>,
    chains: FxHashMap<[PlaceId; 2], Vec<Chain>>,
    /// The least length of a segment, unless its whole edge is shorter.
    pitch: f64,
    cell_m: f64,
}

fn groups(numbers: &[usize]) -> impl Iterator<Item = u32> {
    numbers.iter().map(|&group| group as u32)
}

fn length_of(line: &[Point]) -> f64 {
    line.array_windows().map(|&[from, to]| (to - from).length()).sum()
}

impl<'a> Cutter<'a> {
    /// With a place for each of the nodes, at the point that is given with it.
    pub(super) fn new(
        plant: &'a Plant,
        nodes: impl Iterator<Item = (usize, Point)>,
        pitch: f64,
        cell_m: f64,
    ) -> Self {
        let (mut tracks, mut places) = (Tracks::default(), vec![PlaceId::MAX; plant.nodes.len()]);
        for (node, at) in nodes {
            places[node] = tracks.places.len() as PlaceId;
            let groups = groups(&plant.nodes[node].groups).collect();
            tracks.places.push(Place {
                at,
                is_node: true,
                nodes: [places[node]; 2],
                groups,
                ..Place::default()
            });
            tracks.node_names.push(plant.nodes[node].name.clone());
        }
        Self { tracks, plant, places, chains: FxHashMap::default(), pitch, cell_m }
    }

    pub(super) fn place_of(&self, node: usize) -> Option<PlaceId> {
        Some(self.places[node]).filter(|&place| place != PlaceId::MAX)
    }

    /// Lays an edge along a line, from node to node. One that leads into a car stops a segment short of it. Returns its places.
    pub(super) fn lay(
        &mut self,
        edge: &Edge,
        mut line: Vec<Point>,
        (types, heeds_loads): (u32, bool),
        is_into_car: bool,
    ) -> Vec<PlaceId> {
        /// Lines whose points differ by less are one.
        const SAME_M: f64 = 0.02;
        let ends = [edge.from, edge.to].map(|node| self.places[node]);
        let is_against = ends[0] > ends[1];
        line.dedup_by(|a, b| (*a - *b).length() < 1e-6);
        if is_against {
            line.reverse();
        }
        let length = edge.length_m.map_or_else(|| length_of(&line), |length_m| length_m / self.cell_m);
        let (key, same) = ([ends[0].min(ends[1]), ends[0].max(ends[1])], SAME_M / self.cell_m);
        let mut chains = self.chains.remove(&key).unwrap_or_default();
        let is_same = |chain: &Chain| {
            (chain.length - length).abs() < same
                && chain.line.len() == line.len()
                && chain.line.iter().zip(&line).all(|(&a, &b)| (a - b).length() < same)
        };
        let at = chains.iter().position(is_same).unwrap_or_else(|| {
            chains.push(self.cut(key, line.clone(), length, edge.door.is_some()));
            chains.len() - 1
        });
        let (mut places, first_segment) = (chains[at].places.clone(), chains[at].first_segment);
        self.chains.insert(key, chains);

        let count = places.len() - 1;
        if is_against {
            places.reverse();
        }
        let rules = LaneRules {
            speed: edge.speed_mps.map_or(f64::INFINITY, |speed_mps| speed_mps / self.cell_m),
            speed_share: edge.speed_share.unwrap_or(1.0),
            facing: edge.facing,
            is_closed: edge.is_closed.map(|is_closed| is_closed && heeds_loads),
            types,
        };
        for (at, &ends) in places.array_windows().enumerate().take(count - usize::from(is_into_car)) {
            let segment = first_segment + if is_against { count - 1 - at } else { at } as u32;
            let forbids_turn = [edge.forbids_turn[0] && at == 0, edge.forbids_turn[1] && at + 1 == count];
            self.tracks.add(Lane { ends, segment, is_against, rules, forbids_turn });
            let Tracks { places, segments, .. } = &mut self.tracks;
            let inner = (at > 0).then(|| &mut places[ends[0] as usize].groups);
            for held in inner.into_iter().chain([&mut segments[segment as usize].groups]) {
                held.extend(groups(&edge.groups));
                held.sort_unstable();
                held.dedup();
            }
        }
        debug_assert!(self.plant.nodes[edge.from].level == self.plant.nodes[edge.to].level);
        places
    }

    /// At each sharp corner, and evenly between those. A door needs a place of its own.
    fn cut(&mut self, ends: [PlaceId; 2], mut line: Vec<Point>, length: f64, has_door: bool) -> Chain {
        /// No segment is driven in no time, even between two nodes at one point.
        const SHORTEST: f64 = 1e-3;
        /// A file may state any length, and places that lie on top of each other are of no use.
        const MOST_STRETCH: f64 = 4.0;
        line.resize(line.len().max(2), line[0]);
        let drawn = length_of(&line).max(f64::MIN_POSITIVE);
        let mut chain =
            Chain { line, length, places: vec![ends[0]], first_segment: self.tracks.segments.len() as u32 };
        let is_sharp = |[a, b, c]: &[Point; 3]| (*b - *a).angle_to(*c - *b).abs() > SMOOTH;
        let corners =
            chain.line.array_windows().zip(1..).filter(|(points, _)| is_sharp(points)).map(|(_, at)| at);
        let corners: Vec<usize> = [0].into_iter().chain(corners).chain([chain.line.len() - 1]).collect();
        for &[first, last] in corners.array_windows() {
            let stretch = &chain.line[first..=last];
            let own = length_of(stretch);
            let driven = if corners.len() == 2 { length } else { length * own / drawn };
            let count = (driven.min(MOST_STRETCH * own) / self.pitch + 1e-6) as usize;
            let count = count.max(1 + usize::from(has_door));
            for (points, at) in pieces(stretch, count).into_iter().zip(1..) {
                let is_end = at == count && last + 1 == chain.line.len();
                chain.places.push(if is_end { ends[1] } else { self.tracks.places.len() as PlaceId });
                if !is_end {
                    let place = Place {
                        at: points[points.len() - 1],
                        is_node: at == count,
                        nodes: ends,
                        ..Place::default()
                    };
                    self.tracks.places.push(place);
                }
                let length = (driven / count as f64).max(SHORTEST);
                self.tracks.segments.push(Segment {
                    points: points.into(),
                    length,
                    is_driven: [false; 2],
                    groups: Groups::new(),
                });
            }
        }
        chain
    }
}

/// A line in so many parts of one length.
fn pieces(line: &[Point], count: usize) -> Vec<Vec<Point>> {
    const TINY: f64 = 1e-6;
    let (each, mut next, mut from) = (length_of(line) / count as f64, 1, line[0]);
    let piece = |number: usize| {
        let (mut points, mut left) = (vec![from], each);
        while next + 1 < line.len() && (number + 1 == count || (line[next] - from).length() < left - TINY) {
            (left, from, next) = (left - (line[next] - from).length(), line[next], next + 1);
            points.extend(Some(from).filter(|&point| (point - points[points.len() - 1]).length() > TINY));
        }
        from = if number + 1 == count { line[next] } else { from + (line[next] - from).capped(left) };
        points.push(from);
        points
    };
    (0..count).map(piece).collect()
}
