//! A route graph as the report and the window draw it: lines from node to node, and arrows on those that are one-way. Lengths are
//! in cells.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::Placement;
use super::tracks::{PlaceId, Tracks};
use crate::floor::{Cell, Grid, Point, Zone};

/// From one node or sharp corner to the next.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// In the order that they are driven, if it is one-way.
    pub(crate) points: Vec<Point>,
    pub(crate) is_one_way: bool,
}

/// The point so far along a line, and the line's direction there. It is the last point, if the line is shorter.
pub(crate) fn along(line: &[Point], mut distance: f64) -> Placement {
    let mut end = Placement { at: line.first().copied().unwrap_or_default(), heading: Point::default() };
    for &[from, to] in line.array_windows() {
        let (length, heading) = ((to - from).length(), (to - from).unit());
        if distance <= length {
            return Placement { at: from + heading * distance, heading };
        }
        (distance, end) = (distance - length, Placement { at: to, heading });
    }
    end
}

pub(crate) fn length_of(line: &[Point]) -> f64 {
    line.array_windows().map(|&[from, to]| (to - from).length()).sum()
}

/// Where to put arrowheads, no two of them nearer than `spacing`. Long lines choose first.
pub(crate) fn arrows(lines: &[Line], spacing: f64) -> Vec<Placement> {
    /// Along one line, they are this many times as far apart.
    const SPARSENESS: f64 = 4.0;
    let one_way = lines.iter().filter(|line| line.is_one_way);
    let mut one_way = Vec::from_iter(one_way.map(|line| (length_of(&line.points), &line.points)));
    one_way.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut squares, mut arrows) = (FxHashMap::<[i64; 2], Vec<Point>>::default(), Vec::new());
    for (length, points) in one_way.into_iter().filter(|&(length, _)| length > 0.0) {
        let count = (length / (SPARSENESS * spacing)).ceil();
        for arrow in (0..count as u32).map(|at| along(points, (f64::from(at) + 0.5) * length / count)) {
            let [x, y] = [arrow.at.x, arrow.at.y].map(|cells| (cells / spacing) as i64);
            let near = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x + dx, y + dy]));
            let mut near = near.filter_map(|square| squares.get(&square)).flatten();
            if near.all(|&other| (other - arrow.at).length() >= spacing) {
                squares.entry([x, y]).or_default().push(arrow.at);
                arrows.push(arrow);
            }
        }
    }
    arrows
}

impl Tracks {
    /// By segment, the places at its first point and at its last. `None` if no lane uses it.
    fn segment_ends(&self) -> Vec<Option<[PlaceId; 2]>> {
        let mut ends = vec![None; self.segments.len()];
        for lane in &self.lanes {
            let [from, to] = lane.ends;
            ends[lane.segment as usize] = Some(if lane.is_against { [to, from] } else { [from, to] });
        }
        ends
    }

    pub(crate) fn lines(&self) -> Vec<Line> {
        let stops = self.hoistways.iter().flat_map(|(_, stops)| stops);
        let cars: FxHashSet<PlaceId> = stops.filter_map(|&[car, _]| self.place_of(car)).collect();
        let (mut lines, mut last) = (Vec::<([bool; 2], Vec<Point>)>::new(), None);
        for (segment, ends) in self.segments.iter().zip(self.segment_ends()) {
            let Some([from, to]) = ends else { continue };
            // No lane leads into a car, but its lift takes vehicles in.
            let ways = if cars.contains(&from) || cars.contains(&to) { [true; 2] } else { segment.is_driven };
            let goes_on = last.replace(to) == Some(from) && !self.places[from as usize].is_node;
            match lines.last_mut().filter(|(own, _)| goes_on && *own == ways) {
                Some((_, points)) => points.extend(&segment.points[1..]),
                None => lines.push((ways, segment.points.to_vec())),
            }
        }
        let line = |([is_along, is_against], mut points): ([bool; 2], Vec<Point>)| {
            points.dedup();
            if !is_along {
                points.reverse();
            }
            Line { points: straightened(points), is_one_way: is_along != is_against }
        };
        lines.into_iter().map(line).collect()
    }

    /// Each zone but the plant's own doors, with the segments that lie in it.
    pub(crate) fn zone_lines<'a>(&'a self, grid: &'a Grid) -> Vec<(&'a Zone, Vec<&'a [Point]>)> {
        let ends = self.segment_ends();
        let is_door = |zone: &Zone| zone.door.is_some() && self.doors.iter().any(|door| door.0 == zone.name);
        let with_lines = |zone: &'a Zone| {
            let places: FxHashSet<PlaceId> =
                zone.cells.iter().filter_map(|&cell| self.place_of(cell)).collect();
            let is_inside = |ends: [PlaceId; 2]| ends.iter().all(|end| places.contains(end));
            let inside = self.segments.iter().zip(&ends).filter(|(_, ends)| ends.is_some_and(is_inside));
            (zone, inside.map(|(segment, _)| &segment.points[..]).collect())
        };
        let zones = grid.zones().into_iter().flat_map(|zones| &zones.list);
        zones.filter(|zone| !is_door(zone)).map(with_lines).collect()
    }

    /// Each place at which a lane passes a door, with the door's name and the lane's direction.
    pub(crate) fn doorways(&self) -> impl Iterator<Item = (&str, Placement)> {
        let doorway = |&cell: &Cell| {
            let place = self.at(cell)?;
            let lane = self.lanes[*place.exits.first()? as usize];
            let heading = (self.places[lane.ends[1] as usize].at - place.at).unit();
            Some(Placement { at: place.at, heading })
        };
        self.doors
            .iter()
            .flat_map(move |(name, cells)| cells.iter().filter_map(doorway).map(move |at| (&**name, at)))
    }

    /// How many blocks and mutex groups hold a part of it.
    pub(crate) fn block_count(&self) -> usize {
        let of_places = self.places.iter().flat_map(|place| &place.groups);
        let groups = of_places.chain(self.segments.iter().flat_map(|segment| &segment.groups));
        groups.collect::<FxHashSet<_>>().len()
    }

    /// The cell of the place that is nearest to a point. It looks at every place.
    #[cfg(feature = "viewer")]
    pub(crate) fn nearest(&self, point: Point) -> Option<Cell> {
        let places = self.places.iter().map(|place| ((place.at - point).length(), place.cell));
        places.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| cell)
    }
}

/// Without the points in the middle of its straights.
fn straightened(points: Vec<Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if let [.., before, last] = kept[..]
            && (last - before).angle_to(point - last).abs() < 1e-6
        {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrows_keep_apart_and_point_along_one_way_lines_only() {
        let line = |y, is_one_way| Line { points: [16.0, 0.0].map(|x| Point { x, y }).into(), is_one_way };
        let found = arrows(&[line(0.0, true), line(1.0, true), line(9.0, false)], 2.0);
        let west = |x| Placement { at: Point { x, y: 0.0 }, heading: Point { x: -1.0, y: 0.0 } };
        // One in the middle of each 8 cells. The second line is too near the first.
        assert_eq!(found, [west(12.0), west(4.0)]);
    }
}
