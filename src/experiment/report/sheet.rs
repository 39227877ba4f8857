//! Where the parts of a route graph go in its picture: the levels side by side, and names where they cover nothing.

use crate::floor::{Grid, Point};

/// Round each level, and above it for its caption, in pixels.
const MARGIN: f64 = 14.0;
const CAPTION: f64 = 20.0;

/// The height of a name, and the most that a letter is wide on average.
pub(super) const FONT: f64 = 12.0;
const LETTER: f64 = 6.6;

/// From cells to pixels. Marks have their sizes in pixels, so that they suit a graph of any extent.
pub(super) struct Sheet<'a> {
    grid: &'a Grid,
    /// Pixels a cell.
    pub(super) scale: f64,
    columns: usize,
    /// Of one level with its margins.
    panel: Point,
    corner: Point,
    pub(super) size: Point,
}

impl<'a> Sheet<'a> {
    /// As large as fits a picture of this width and at most this height.
    pub(super) fn new(grid: &'a Grid, [width, height]: [f64; 2]) -> Self {
        let (.., cells) = grid.level_given([0, 0]).unwrap_or_default();
        let ([across, down], levels) = (cells.map(f64::from), grid.levels().map_or(1, |all| all.list.len()));
        let caption = if levels > 1 { CAPTION } else { 0.0 };
        // Very many levels make the picture higher, rather than each of them too small to see.
        let height = height.max(40.0 * levels as f64);
        let scale_with = |columns: usize| {
            let room = [width / columns as f64, height / levels.div_ceil(columns) as f64 - caption];
            ((room[0] - 2.0 * MARGIN) / across).min((room[1] - 2.0 * MARGIN) / down)
        };
        let columns = (1..=levels).max_by(|&a, &b| scale_with(a).total_cmp(&scale_with(b))).unwrap_or(1);
        let scale = scale_with(columns);
        let panel = Point { x: across * scale + 2.0 * MARGIN, y: down * scale + 2.0 * MARGIN + caption };
        let corner = Point { x: (width - panel.x * columns as f64) / 2.0 + MARGIN, y: MARGIN + caption };
        let size = Point { x: width, y: panel.y * levels.div_ceil(columns) as f64 };
        Self { grid, scale, columns, panel, corner, size }
    }

    /// A level's top left corner, and its size.
    pub(super) fn frame(&self, level: usize) -> [Point; 2] {
        let (column, row) = ((level % self.columns) as f64, (level / self.columns) as f64);
        let size = Point { x: self.panel.x - 2.0 * MARGIN, y: self.panel.y - self.corner.y - MARGIN };
        [self.corner + Point { x: column * self.panel.x, y: row * self.panel.y }, size]
    }

    pub(super) fn place(&self, at: Point) -> Point {
        let level = self.grid.level_of(self.grid.cell_at(at)).unwrap_or(0);
        let top = self.grid.levels().map_or(0, |levels| levels.list[level].top);
        self.frame(level)[0] + Point { x: at.x, y: at.y - f64::from(top) } * self.scale
    }

    /// A line in cells, as a part of an SVG path. One point alone shows as the stroke's cap.
    pub(super) fn path(&self, line: &[Point]) -> String {
        let points = Vec::from_iter(line.iter().map(|&at| pair(self.place(at))));
        format!("M{}{}", points.join(" "), if points.len() == 1 { "h.01" } else { "" })
    }

    /// For each mark that has room beside it, the middle of its name's baseline. `marks` are in pixels, and `taken` are the
    /// centres of all that a name must not cover.
    pub(super) fn labels<'n>(&self, marks: &[(Point, &'n str)], taken: &[Point]) -> Vec<(Point, &'n str)> {
        const CLEAR: f64 = 6.0;
        let mut boxes = Vec::from_iter(taken.iter().map(|&at| (at, Point { x: CLEAR, y: CLEAR })));
        let mut label = |&(at, name): &(Point, &'n str)| {
            let half = Point { x: LETTER * name.chars().count() as f64 / 2.0 + 2.0, y: FONT / 2.0 };
            // Beyond its level's panel, a name would seem to be on the next level.
            let left = at.x - (at.x - self.corner.x + MARGIN).rem_euclid(self.panel.x);
            let [left, right] =
                if self.columns > 1 { [left, left + self.panel.x] } else { [0.0, self.size.x] };
            let inwards = if at.x < (left + right) / 2.0 { 1.0 } else { -1.0 };
            let (x, y) = (inwards * (half.x + CLEAR + 2.0), half.y + CLEAR + 2.0);
            let is_free = |centre: &Point| {
                let is_apart = |&(other, own): &(Point, Point)| {
                    (other.x - centre.x).abs() >= own.x + half.x
                        || (other.y - centre.y).abs() >= own.y + half.y
                };
                (left + half.x..right - half.x).contains(&centre.x) && boxes.iter().all(is_apart)
            };
            let sides = [(0.0, -y), (x, 0.0), (-x, 0.0), (0.0, y)];
            let centre = sides.map(|(x, y)| at + Point { x, y }).into_iter().find(is_free)?;
            boxes.push((centre, half));
            Some((centre + Point { x: 0.0, y: 0.35 * FONT }, name))
        };
        marks.iter().filter_map(&mut label).collect()
    }
}

pub(super) fn pixels(length: f64) -> String {
    format!("{length:.1}").trim_end_matches(".0").to_owned()
}

pub(super) fn pair(Point { x, y }: Point) -> String {
    format!("{},{}", pixels(x), pixels(y))
}
