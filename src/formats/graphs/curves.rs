//! NURBS and Bézier curves as polylines, and the plane geometry that the readers share.

pub(super) type Xy = [f64; 2];

/// How far a piece may point away from the curve at either end. Two pieces then meet at less than 10°.
const SWERVE_RAD: f64 = 4.5_f64.to_radians();
/// Halvings of a span: enough to find an S-bend, and few enough to end at a cusp.
const HALVINGS: [u32; 2] = [2, 12];
const SHORTEST_PIECE_M: f64 = 1e-4;
const HIGHEST_DEGREE: usize = 15;
const MOST_CONTROL_POINTS: usize = 10_000;

pub(super) fn distance(a: Xy, b: Xy) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

pub(super) fn bearing(from: Xy, to: Xy) -> f64 {
    (to[1] - from[1]).atan2(to[0] - from[0])
}

/// The same direction, from -π to π.
pub(super) fn wrapped(angle: f64) -> f64 {
    angle.sin().atan2(angle.cos())
}

/// The share of `lane` that lies before `door`, if the two cross.
pub(super) fn crossing(lane: [Xy; 2], door: [Xy; 2]) -> Option<f64> {
    let step = |from: Xy, to: Xy| [to[0] - from[0], to[1] - from[1]];
    let cross = |a: Xy, b: Xy| a[0] * b[1] - a[1] * b[0];
    let (along, across, between) = (step(lane[0], lane[1]), step(door[0], door[1]), step(lane[0], door[0]));
    let shares = [across, along].map(|other| cross(between, other) / cross(along, across));
    shares.iter().all(|share| (0.0..=1.0).contains(share)).then_some(shares[0])
}

/// Scales and turns about one point, and moves that onto another.
#[derive(Clone, Copy)]
pub(super) struct Similarity {
    pub(super) from: Xy,
    pub(super) to: Xy,
    pub(super) scale: f64,
    pub(super) turn: f64,
}

impl Similarity {
    pub(super) fn apply(&self, point: Xy) -> Xy {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.from[axis]) * self.scale);
        let (sin, cos) = self.turn.sin_cos();
        [self.to[0] + x * cos - y * sin, self.to[1] + x * sin + y * cos]
    }
}

pub(super) struct Curve {
    /// With both ends.
    points: Vec<Xy>,
    /// Of the curve itself, which is a little longer than its polyline.
    pub(super) length_m: f64,
}

impl Curve {
    /// `controls` have their weights. `None` if they and the knots make no curve.
    pub(super) fn nurbs(degree: usize, controls: &[(Xy, f64)], knots: &[f64]) -> Option<Self> {
        let is_sound = (1..=HIGHEST_DEGREE).contains(&degree)
            && (degree + 1..=MOST_CONTROL_POINTS).contains(&controls.len())
            && knots.len() == controls.len() + degree + 1
            && knots.is_sorted()
            && controls.iter().all(|&(_, weight)| weight > 0.0);
        if !is_sound {
            return None;
        }
        let mut curve = Self { points: Vec::new(), length_m: 0.0 };
        for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
            let at = |u| de_boor(&controls[span - degree..=span], &knots[span - degree..], u);
            if curve.points.is_empty() {
                curve.points.push(at(knots[span]));
            }
            curve.follow(&at, [knots[span], knots[span + 1]], 0);
        }
        (curve.points.len() > 1 && curve.length_m.is_finite()).then_some(curve)
    }

    /// Bézier curves of one degree, each of which begins on the last point of the one before.
    pub(super) fn beziers(degree: usize, points: &[Xy]) -> Option<Self> {
        let pieces = points.len().checked_sub(1)?.checked_div(degree)?;
        let inner = (0..=pieces).flat_map(|knot| std::iter::repeat_n(knot as f64, degree));
        let knots: Vec<f64> = [0.0].into_iter().chain(inner).chain([pieces as f64]).collect();
        Self::nurbs(degree, &points.iter().map(|&point| (point, 1.0)).collect::<Vec<_>>(), &knots)
    }

    fn follow(&mut self, at: &impl Fn(f64) -> Xy, [first, last]: [f64; 2], halvings: u32) {
        let (middle, nudge) = (first.midpoint(last), (last - first) / 1000.0);
        let (start, end) = (at(first), at(last));
        let halves_m = distance(start, at(middle)) + distance(at(middle), end);
        let swerves = |from, to| wrapped(bearing(from, to) - bearing(start, end)).abs() > SWERVE_RAD;
        let is_bent = halves_m > SHORTEST_PIECE_M
            && (swerves(start, at(first + nudge)) || swerves(at(last - nudge), end));
        if halvings < HALVINGS[0] || (is_bent && halvings < HALVINGS[1]) {
            self.follow(at, [first, middle], halvings + 1);
            self.follow(at, [middle, last], halvings + 1);
        } else {
            // Huygens' rule for a short arc.
            self.length_m += halves_m + (halves_m - distance(start, end)) / 3.0;
            self.points.push(end);
        }
    }

    pub(super) fn ends(&self) -> [Xy; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    pub(super) fn reverse(&mut self) {
        self.points.reverse();
    }

    /// Its corners, once it is moved, turned and scaled to run between `ends`. That keeps its angles, and so keeps it smooth.
    pub(super) fn bends_between(&self, ends: [Xy; 2]) -> Vec<Xy> {
        let [start, end] = self.ends();
        if distance(start, end).min(distance(ends[0], ends[1])) < SHORTEST_PIECE_M {
            return Vec::new();
        }
        let fit = Similarity {
            from: start,
            to: ends[0],
            scale: distance(ends[0], ends[1]) / distance(start, end),
            turn: bearing(ends[0], ends[1]) - bearing(start, end),
        };
        let mut points = self.points.clone();
        points.dedup_by(|next, kept| distance(*next, *kept) < SHORTEST_PIECE_M / 100.0);
        let is_corner = |p: &&[Xy]| wrapped(bearing(p[1], p[2]) - bearing(p[0], p[1])).abs() > 1e-6;
        points.windows(3).filter(is_corner).map(|three| fit.apply(three[1])).collect()
    }
}

/// De Boor's algorithm on one span, whose control points and knots begin these slices.
fn de_boor(controls: &[(Xy, f64)], knots: &[f64], u: f64) -> Xy {
    let degree = controls.len() - 1;
    let mut points = [[0.0; 3]; HIGHEST_DEGREE + 1];
    for (point, &([x, y], weight)) in points.iter_mut().zip(controls) {
        *point = [x * weight, y * weight, weight];
    }
    for round in 1..=degree {
        for at in (round..=degree).rev() {
            let share = (u - knots[at]) / (knots[at + 1 + degree - round] - knots[at]);
            points[at] =
                [0, 1, 2].map(|axis| (1.0 - share) * points[at - 1][axis] + share * points[at][axis]);
        }
    }
    let [x, y, weight] = points[degree];
    [x / weight, y / weight]
}
