//! Convex figures, of which every outline is made.

use smallvec::SmallVec;

use crate::floor::{Point, least, most};

/// All that lies within `radius` of a convex polygon. One corner gives a disc, and two a capsule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Convex {
    /// In order round it.
    pub(crate) corners: SmallVec<[Point; 4]>,
    pub(crate) radius: f64,
}

/// A rectangle along the axes, by its lowest corner and its highest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds(pub(crate) [Point; 2]);

impl Bounds {
    pub(crate) const EMPTY: Self =
        Self([Point { x: f64::MAX, y: f64::MAX }, Point { x: f64::MIN, y: f64::MIN }]);

    /// Grown to hold a disc.
    pub(crate) fn with(self, Point { x, y }: Point, radius: f64) -> Self {
        let Self([low, high]) = self;
        Self([
            Point { x: least(low.x, x - radius), y: least(low.y, y - radius) },
            Point { x: most(high.x, x + radius), y: most(high.y, y + radius) },
        ])
    }

    pub(super) fn of(pieces: &[Convex]) -> Self {
        let discs =
            pieces.iter().flat_map(|piece| piece.corners.iter().map(|&corner| (corner, piece.radius)));
        discs.fold(Self::EMPTY, |bounds, (corner, radius)| bounds.with(corner, radius))
    }

    pub(super) fn meets(self, Self([low, high]): Self) -> bool {
        self.0[0].x < high.x && low.x < self.0[1].x && self.0[0].y < high.y && low.y < self.0[1].y
    }

    /// The columns and rows of the squares with this side that it reaches into.
    pub(super) fn squares(self, side: f64) -> impl Iterator<Item = [i32; 2]> {
        let [[left, top], [right, bottom]] =
            self.0.map(|Point { x, y }| [x, y].map(|at| (at / side).floor() as i32));
        (top..=bottom).flat_map(move |y| (left..=right).map(move |x| [x, y]))
    }
}

impl Convex {
    /// The least that holds all the points, by Andrew's monotone chain.
    pub(super) fn hull(mut points: Vec<Point>, radius: f64) -> Self {
        const FLAT: f64 = 1e-9;
        // Rounding must not decide the order of points that lie on one upright line.
        points.iter_mut().for_each(|point| point.x = (point.x / FLAT).round() * FLAT);
        points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        points.dedup_by(|a, b| (*a - *b).length() < FLAT);
        let mut corners: SmallVec<[Point; 4]> = SmallVec::new();
        for _ in 0..2 {
            let first = corners.len();
            for &point in &points {
                while let [.., before, last] = corners[first..]
                    && (last - before).cross(point - before) <= FLAT
                {
                    corners.pop();
                }
                corners.push(point);
            }
            corners.pop();
            points.reverse();
        }
        corners.extend(points.first().copied().filter(|_| points.len() == 1));
        Self { corners, radius }
    }

    /// A rectangle of this width, whose middle line leads from one point to another.
    pub(super) fn strip([from, to]: [Point; 2], width: f64) -> Self {
        let side = (to - from).unit().quarter_turned() * (width / 2.0);
        Self { corners: [from - side, to - side, to + side, from + side].into(), radius: 0.0 }
    }

    /// The cell in a column and a row.
    pub(super) fn square([x, y]: [i32; 2]) -> Self {
        let (x, y) = (f64::from(x), f64::from(y) + 0.5);
        Self::strip([Point { x, y }, Point { x: x + 1.0, y }], 1.0)
    }

    fn sides(&self) -> impl Iterator<Item = [Point; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }

    /// The least and the most of its polygon along a unit vector.
    fn span(&self, axis: Point) -> [f64; 2] {
        let along = self.corners.iter().map(|corner| corner.dot(axis));
        along.fold([f64::MAX, f64::MIN], |[low, high], at| [least(low, at), most(high, at)])
    }

    fn holds_any(&self, points: &[Point], tolerance: f64) -> bool {
        let is_within = |&point: &Point| {
            self.sides().all(|[from, to]| {
                let left = (to - from).cross(point - from);
                left > 0.0 && left * left > tolerance * tolerance * (to - from).dot(to - from)
            })
        };
        self.corners.len() > 2 && points.iter().any(is_within)
    }

    /// Whether the two reach further into each other than `tolerance`.
    pub(crate) fn overlaps(&self, other: &Self, tolerance: f64) -> bool {
        let (reach, mut widest_gap) = (self.radius + other.radius - tolerance, f64::MIN);
        let gap_along = |axis: Point| {
            let ([low, high], [other_low, other_high]) = (self.span(axis), other.span(axis));
            most(other_low - high, low - other_high)
        };
        // A corner of the one that lies well within the other settles it soonest.
        if self.holds_any(&other.corners, tolerance) || other.holds_any(&self.corners, tolerance) {
            return true;
        }
        for figure in [self, other].into_iter().filter(|figure| figure.corners.len() > 1) {
            for (side, [from, to]) in figure.sides().enumerate() {
                // The two sides of a line are one, so the second stands for its ends.
                let along = (to - from).unit();
                let axis =
                    if figure.corners.len() == 2 && side == 1 { along } else { along.quarter_turned() };
                widest_gap = most(widest_gap, gap_along(axis));
                if widest_gap >= reach {
                    return false;
                }
            }
        }
        let is_near = |one: &Self, other: &Self| {
            one.corners.iter().any(|&corner| other.sides().any(|side| distance_to(corner, side) < reach))
        };
        (f64::MIN < widest_gap && widest_gap <= 0.0) || is_near(self, other) || is_near(other, self)
    }
}

/// A disc within a figure and one round it, about one centre. They spare most tests of the figures themselves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    centre: Point,
    inner: f64,
    outer: f64,
}

impl Round {
    pub(super) fn of(figure: &Convex) -> Self {
        let centre = figure.corners.iter().fold(Point::default(), |sum, &corner| sum + corner)
            * (figure.corners.len() as f64).recip();

        let inner = figure.sides().map(|side| distance_to(centre, side)).fold(f64::MAX, least);
        let outer = figure.corners.iter().map(|&corner| (corner - centre).length()).fold(0.0, most);
        Self { centre, inner: inner + figure.radius, outer: outer + figure.radius }
    }

    /// Whether the two figures overlap, if these tell.
    pub(super) fn settles(&self, other: &Self, tolerance: f64) -> Option<bool> {
        let apart = (self.centre - other.centre).length() + tolerance;
        (apart < self.inner + other.inner)
            .then_some(true)
            .or((apart >= self.outer + other.outer).then_some(false))
    }
}

fn distance_to(point: Point, [from, to]: [Point; 2]) -> f64 {
    let line = to - from;
    let share = ((point - from).dot(line) / line.dot(line).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (point - from - line * share).length()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figure(points: &[[f64; 2]], radius: f64) -> Convex {
        Convex::hull(points.iter().map(|&[x, y]| Point { x, y }).collect(), radius)
    }

    #[test]
    fn figures_overlap_just_when_they_are_nearer_than_their_radii() {
        let square = [[0.0, 0.0], [1.0, 0.0], [0.5, 0.5], [1.0, 1.0], [0.0, 1.0]];
        assert_eq!(figure(&square, 0.0).corners.len(), 4);
        type Corners<'a> = &'a [[f64; 2]];
        let cases: [(Corners, Corners, f64); 5] = [
            (&square, &[[4.0, 5.0]], 5.0),
            (&square, &[[3.0, 0.5], [5.0, 0.5]], 2.0),
            (&[[0.0, 0.0]], &[[3.0, 4.0]], 5.0),
            (&[[0.0, 0.0], [1.0, 0.0]], &[[4.0, 0.0], [6.0, 0.0]], 3.0),
            (&square, &[[3.0, 1.0], [1.0, 3.0], [3.0, 3.0]], 2_f64.sqrt()),
        ];
        for (one, other, distance) in cases {
            for (radius, is_hit) in [(distance - 0.01, false), (distance + 0.01, true)] {
                assert_eq!(
                    figure(one, radius).overlaps(&figure(other, 0.0), 1e-6),
                    is_hit,
                    "{one:?} {other:?}"
                );
            }
        }
        assert!(
            figure(&[[0.0, -1.0], [0.0, 1.0]], 0.1).overlaps(&figure(&[[-1.0, 0.0], [1.0, 0.0]], 0.1), 1e-6)
        );
        assert!(!Convex::square([0, 0]).overlaps(&Convex::square([1, 0]), 1e-6));
    }
}
