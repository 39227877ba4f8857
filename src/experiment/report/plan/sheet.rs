//! Where the parts of a floor go in its picture: the levels side by side, and names where they cover nothing.

use crate::floor::Point;
use crate::scene::{Panel, Scene};

/// Round each level, in pixels.
const MARGIN: f64 = 14.0;

/// The most that a letter is wide on average, as a share of its height.
const LETTER: f64 = 0.58;

/// From cells to pixels. Marks have their sizes in pixels, so that they suit a floor of any extent.
pub(super) struct Sheet<'a> {
    scene: &'a Scene,
    /// Pixels a cell.
    pub(super) scale: f64,
    columns: usize,
    /// Of one level with its margins.
    panel: Point,
    corner: Point,
    pub(super) size: Point,
}

/// A name, the point that it belongs to, and how far it must keep from that. With no distance, it may lie on it.
pub(super) type Name<'a> = (&'a str, Point, f64);

impl<'a> Sheet<'a> {
    /// As large as fits a picture of this width and at most this height. A level's caption is `caption` high.
    pub(super) fn new(scene: &'a Scene, [width, height]: [f64; 2], caption: f64) -> Self {
        let [across, down] = [0, 1]
            .map(|axis| scene.panels.iter().map(|panel| f64::from(panel.size[axis])).fold(1.0, f64::max));
        let levels = scene.panels.len();
        let caption = if levels > 1 { caption } else { 0.0 };
        // Very many levels make the picture higher, rather than each of them too small to see.
        let height = height.max((2.0 * MARGIN + caption + 12.0) * levels as f64);
        let scale_with = |columns: usize| {
            let room = [width / columns as f64, height / levels.div_ceil(columns) as f64 - caption];
            ((room[0] - 2.0 * MARGIN) / across).min((room[1] - 2.0 * MARGIN) / down)
        };
        let columns = (1..=levels).max_by(|&a, &b| scale_with(a).total_cmp(&scale_with(b))).unwrap_or(1);
        let scale = scale_with(columns);
        let panel = Point { x: across * scale + 2.0 * MARGIN, y: down * scale + 2.0 * MARGIN + caption };
        let corner = Point { x: (width - panel.x * columns as f64) / 2.0 + MARGIN, y: MARGIN + caption };
        let bottom = |(own, level): (&Panel, usize)| {
            (level / columns) as f64 * panel.y + corner.y + f64::from(own.size[1]) * scale + MARGIN
        };
        let size = Point { x: width, y: scene.panels.iter().zip(0..).map(bottom).fold(0.0, f64::max) };
        Self { scene, scale, columns, panel, corner, size }
    }

    /// A level's top left corner.
    pub(super) fn corner(&self, level: usize) -> Point {
        let (column, row) = ((level % self.columns) as f64, (level / self.columns) as f64);
        self.corner + Point { x: column * self.panel.x, y: row * self.panel.y }
    }

    pub(super) fn place(&self, at: Point) -> Point {
        let level = self.scene.panels.iter().rposition(|panel| f64::from(panel.top) <= at.y).unwrap_or(0);
        self.corner(level) + Point { x: at.x, y: at.y - f64::from(self.scene.panels[level].top) } * self.scale
    }

    /// A line in cells, as a part of an SVG path. One point alone shows as the stroke's cap.
    pub(super) fn path(&self, line: &[Point]) -> String {
        let points = Vec::from_iter(line.iter().map(|&at| pair(self.place(at))));
        format!("M{}{}", points.join(" "), if points.len() == 1 { "h.01" } else { "" })
    }

    /// For each name that finds room, the middle of its baseline. Points are in pixels. `taken` are the centres and the radii
    /// of all that a name must not cover.
    pub(super) fn labels(&self, names: &[Name], taken: &[(Point, f64)], font: f64) -> Vec<Option<Point>> {
        let mut boxes =
            Vec::from_iter(taken.iter().map(|&(at, radius)| (at, Point { x: radius, y: radius })));
        let label = |&(name, at, clear): &Name| {
            let half = Point { x: LETTER * font * name.chars().count() as f64 / 2.0 + 2.0, y: 0.6 * font };
            // Beyond its level's panel, a name would seem to be on the next level.
            let first = self.corner - Point { x: MARGIN, y: self.corner.y };
            let [left, top] =
                [at.x - (at.x - first.x).rem_euclid(self.panel.x), at.y - at.y.rem_euclid(self.panel.y)];
            let [left, right] =
                if self.columns > 1 { [left, left + self.panel.x] } else { [0.0, self.size.x] };
            let rows = top + self.corner.y - MARGIN + half.y..(top + self.panel.y).min(self.size.y) - half.y;
            let inwards = if at.x < (left + right) / 2.0 { 1.0 } else { -1.0 };
            let downwards = if at.y < top + self.panel.y / 2.0 { 1.0 } else { -1.0 };
            let (x, y) = (inwards * (half.x + clear + 1.0), downwards * (half.y + clear + 1.0));
            // Between two marks of a row, a name could be that of either.
            let is_in_row = taken.iter().any(|&(other, _)| {
                other != at
                    && (other.y - at.y).abs() < 1.0
                    && (other.x - at.x).abs() < 2.0 * x.abs() + 2.0 * font
            });
            let sides = if is_in_row {
                [(0.0, y), (0.0, -y), (x, 0.0), (-x, 0.0)]
            } else {
                [(x, 0.0), (0.0, -y), (0.0, y), (-x, 0.0)]
            };
            let is_free = |centre: &Point| {
                let is_apart = |&(other, own): &(Point, Point)| {
                    (other.x - centre.x).abs() >= own.x + half.x
                        || (other.y - centre.y).abs() >= own.y + half.y
                };
                (left + half.x..right - half.x).contains(&centre.x)
                    && rows.contains(&centre.y)
                    && boxes.iter().all(is_apart)
            };
            let sides = (clear == 0.0).then_some((0.0, 0.0)).into_iter().chain(sides);
            // A long name near an edge is pushed inwards, and one among marks further off.
            let inside = (left + half.x + 1.0 - at.x).max(0.0) + (right - half.x - 1.0 - at.x).min(0.0);
            let further = [(inside, y), (inside, -y), (x, y), (x, -y), (inside, 2.0 * y), (inside, -2.0 * y)];
            let centre = sides.chain(further).map(|(x, y)| at + Point { x, y }).find(is_free)?;
            boxes.push((centre, half));
            Some(centre + Point { x: 0.0, y: 0.35 * font })
        };
        names.iter().map(label).collect()
    }
}

pub(super) fn pixels(length: f64) -> String {
    format!("{length:.1}").trim_end_matches(".0").to_owned()
}

pub(super) fn pair(Point { x, y }: Point) -> String {
    format!("{},{}", pixels(x), pixels(y))
}
