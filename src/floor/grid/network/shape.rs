//! What a type of vehicle covers, and how it may steer. Lengths are in cells.

use super::convex::Convex;
use crate::floor::Point;

/// Where a vehicle's turning point is, and the unit vector along which it points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Placement {
    pub(crate) at: Point,
    pub(crate) heading: Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    /// The length and the width, unladen and laden. Both outlines have one centre.
    pub(crate) sizes: [[f64; 2]; 2],
    pub(crate) is_disc: bool,
    /// How far ahead of that centre the turning point is.
    pub(crate) pivot: f64,
    /// The length of its trailers, which follow in the track of the turning point.
    pub(crate) trailer: f64,
    /// What it keeps clear between itself and the vehicle ahead.
    pub(crate) gap: f64,
    /// Whether it drives backwards where an edge asks for that, and where it may choose.
    pub(crate) can_reverse: bool,
    pub(crate) chooses_to_reverse: bool,
    pub(crate) turns_on_spot: bool,
}

impl Shape {
    /// How far its body reaches ahead of the turning point, and behind it.
    pub(crate) fn overhangs(&self, is_laden: bool) -> [f64; 2] {
        let half = self.sizes[usize::from(is_laden)][0] / 2.0;
        [half - self.pivot, half + self.pivot]
    }

    /// How far from its turning point any part of its body can be.
    pub(crate) fn reach(&self) -> f64 {
        let [length, width] = self.sizes[1];
        if self.is_disc {
            length / 2.0
        } else {
            Point { x: length / 2.0 + self.pivot.abs(), y: width / 2.0 }.length()
        }
    }

    /// Whether it can go back along a two-way lane from anywhere on it.
    pub(crate) fn goes_back(&self) -> bool {
        self.chooses_to_reverse || (self.is_disc && self.turns_on_spot && self.trailer == 0.0)
    }

    /// How much of the way behind its turning point a train covers. 0 with no trailer.
    pub(crate) fn trail_length(&self) -> f64 {
        if self.trailer > 0.0 { self.overhangs(true)[1] + self.trailer } else { 0.0 }
    }

    /// Its body, made longer by `margin` at each end.
    pub(crate) fn body(&self, Placement { at, heading }: Placement, is_laden: bool, margin: f64) -> Convex {
        let [front, rear] = self.overhangs(is_laden).map(|overhang| overhang + margin);
        let width = self.sizes[usize::from(is_laden)][1];
        match self.is_disc {
            true if margin == 0.0 => Convex { corners: [at].into_iter().collect(), radius: width / 2.0 },
            true => Convex {
                corners: [at - heading * margin, at + heading * margin].into_iter().collect(),
                radius: width / 2.0,
            },
            false => Convex::strip([at - heading * rear, at + heading * front], width),
        }
    }

    /// Its trailers along a `trail`, which begins at the turning point.
    pub(crate) fn trailers(&self, trail: &[Point], is_laden: bool) -> impl Iterator<Item = Convex> {
        let width = self.sizes[usize::from(is_laden)][1];
        trail.array_windows().map(move |&ends| Convex::strip(ends, width))
    }

    /// All that its body and its share of the gap cover, as it goes evenly from each of the placements to the next.
    pub(super) fn sweep(&self, placements: &[Placement], is_laden: bool) -> Convex {
        let bodies = placements.iter().map(|&placement| self.body(placement, is_laden, self.gap / 2.0));
        let corners = bodies.flat_map(|body| body.corners).collect();
        let (radius, arm) = match self.is_disc {
            true => (self.sizes[usize::from(is_laden)][1] / 2.0, self.gap / 2.0),
            false => (0.0, self.reach() + self.gap / 2.0),
        };
        // While it turns, a corner leaves the straight line between its two places by no more than this.
        let bulge = |[from, to]: &[Placement; 2]| {
            let chord = to.heading - from.heading;
            arm * chord.dot(chord) / 4.0
        };
        Convex::hull(corners, radius + placements.array_windows().map(bulge).fold(0.0, f64::max))
    }
}

/// The first `length` of a line, with no point twice and none in the middle of a straight.
pub(super) fn cut_to(line: impl IntoIterator<Item = Point>, mut length: f64) -> Vec<Point> {
    const TINY: f64 = 1e-9;
    let mut points: Vec<Point> = Vec::new();
    for point in line {
        let Some(&last) = points.last() else {
            points.push(point);
            continue;
        };
        let piece = (point - last).capped(length);
        if piece.length() < TINY {
            continue;
        }
        if let [.., before, _] = points[..]
            && ((last - before).unit() - piece.unit()).length() < TINY
        {
            points.pop();
        }
        points.push(last + piece);
        length -= piece.length();
    }
    points
}
