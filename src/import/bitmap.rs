//! Which pixels of a plan are in a robot's way.

use std::ops::Range;

/// Of the box round all the ink, what that round a space must cover to be the building's inside.
const INSIDE_SHARE: f64 = 0.5;

/// Or else a building has this share of all that is drawn or enclosed, and its rooms fill this share of the box round it.
/// Outlined racks on an open floor have not the one, and an office in a hall with open doors has not the other.
const BUILDING_SHARE: f64 = 0.75;
const ROOMS_SHARE: f64 = 0.4;

#[derive(Clone)]
pub(super) struct Bitmap {
    pub(super) width: usize,
    pub(super) height: usize,
    /// Row by row.
    pub(super) is_set: Vec<bool>,
}

impl Bitmap {
    pub(super) fn new([width, height]: [usize; 2], is_set: impl FnMut(usize) -> bool) -> Self {
        Self { width, height, is_set: (0..width * height).map(is_set).collect() }
    }

    pub(super) fn xy(&self, index: usize) -> [usize; 2] {
        [index % self.width, index / self.width]
    }

    /// The pixels that are set.
    pub(super) fn set(&self) -> impl Iterator<Item = usize> {
        (0..self.is_set.len()).filter(|&index| self.is_set[index])
    }

    /// Those that share a side with a pixel, and with `corners` those that share a corner.
    pub(super) fn neighbours(&self, index: usize, corners: bool) -> impl Iterator<Item = usize> + use<> {
        const OFFSETS: [(isize, isize); 8] =
            [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];
        let ([x, y], width, height) = (self.xy(index), self.width, self.height);
        OFFSETS[..if corners { 8 } else { 4 }].iter().filter_map(move |&(dx, dy)| {
            let (x, y) = (x.checked_add_signed(dx)?, y.checked_add_signed(dy)?);
            (x < width && y < height).then_some(y * width + x)
        })
    }

    /// Shows `each` the connected patches of pixels that are set, or that are not.
    pub(super) fn patches(&self, is_set: bool, corners: bool, mut each: impl FnMut(&[u32])) {
        let mut is_left: Vec<bool> = self.is_set.iter().map(|&pixel| pixel == is_set).collect();
        let mut patch = Vec::new();
        for first in 0..is_left.len() {
            patch.clear();
            patch.extend(std::mem::take(&mut is_left[first]).then_some(first as u32));
            let mut next = 0;
            while let Some(&index) = patch.get(next) {
                let found = self
                    .neighbours(index as usize, corners)
                    .filter(|&other| std::mem::take(&mut is_left[other]));
                patch.extend(found.map(|other| other as u32));
                next += 1;
            }
            if !patch.is_empty() {
                each(&patch);
            }
        }
    }

    /// The columns and the rows that some pixels span.
    pub(super) fn bounds(&self, pixels: impl IntoIterator<Item = usize>) -> [Range<usize>; 2] {
        let widen = |bounds: [Range<usize>; 2], xy: [usize; 2]| {
            [0, 1].map(|axis| bounds[axis].start.min(xy[axis])..bounds[axis].end.max(xy[axis] + 1))
        };
        pixels
            .into_iter()
            .map(|index| self.xy(index))
            .fold([self.width, self.height].map(|side| side..0), widen)
    }

    /// Clears each patch that is no wider and no higher than this, and returns how many there were.
    pub(super) fn remove_specks(&mut self, most_px: usize) -> usize {
        let (mut specks, mut pixels) = (0, Vec::new());
        self.patches(true, true, |patch| {
            if self.bounds(patch.iter().map(|&index| index as usize)).iter().all(|span| span.len() <= most_px)
            {
                specks += 1;
                pixels.extend(patch);
            }
        });
        pixels.into_iter().for_each(|index: u32| self.is_set[index as usize] = false);
        specks
    }

    /// Clears the single pixels that stick out of walls, and returns how many there were.
    pub(super) fn remove_burrs(&mut self) -> usize {
        let burrs: Vec<usize> = self.set().filter(|&index| self.is_burr(index)).collect();
        burrs.iter().for_each(|&index| self.is_set[index] = false);
        burrs.len()
    }

    /// Whether a pixel is a speck that touches a wall: two or three neighbours are set, all along one side. The end of a thin
    /// line has only one.
    fn is_burr(&self, index: usize) -> bool {
        let set = || self.neighbours(index, true).filter(|&other| self.is_set[other]);
        let is_inner = || self.neighbours(index, true).count() == 8;
        (2..=3).contains(&set().count()) && is_inner() && {
            let (spans, at) = (self.bounds(set()), self.xy(index));
            (0..2).any(|axis| spans[axis].len() == 1 && spans[axis].start != at[axis])
        }
    }

    /// Sets the paper round a building whose outline is closed, and returns whether there was any.
    pub(super) fn fill_outside(&mut self) -> bool {
        let (mut outside, mut inside_area) = (Vec::new(), 0.0_f64);
        self.patches(false, false, |patch| {
            let bounds @ [columns, rows] = &self.bounds(patch.iter().map(|&index| index as usize));
            match columns.start == 0
                || rows.start == 0
                || columns.end == self.width
                || rows.end == self.height
            {
                true => outside.extend(patch),
                false => inside_area = inside_area.max(area(bounds)),
            }
        });
        let ink = self.bounds(self.set());
        let has_outside = !outside.is_empty()
            && (inside_area > INSIDE_SHARE * area(&ink) || self.has_building_within(&outside));
        outside.into_iter().filter(|_| has_outside).for_each(|index: u32| self.is_set[index as usize] = true);
        has_outside
    }

    fn has_building_within(&self, outside: &[u32]) -> bool {
        let (mut solid, mut has_building) = (Self::new([self.width, self.height], |_| true), false);
        outside.iter().for_each(|&index| solid.is_set[index as usize] = false);
        solid.patches(true, true, |patch| {
            let pixels = || patch.iter().map(|&index| index as usize);
            has_building |= patch.len() as f64 > BUILDING_SHARE * (self.is_set.len() - outside.len()) as f64
                && pixels().filter(|&index| !self.is_set[index]).count() as f64
                    > ROOMS_SHARE * area(&self.bounds(pixels()));
        });
        has_building
    }
}

fn area([columns, rows]: &[Range<usize>; 2]) -> f64 {
    (columns.len() * rows.len()) as f64
}

/// Counts the set pixels of any rectangle in constant time: a summed-area table.
pub(super) struct Counter {
    pub(super) size: [usize; 2],
    /// For each corner of a pixel, the count above it and to its left.
    sums: Vec<u32>,
}

impl Counter {
    pub(super) fn new(&Bitmap { width, height, ref is_set }: &Bitmap) -> Self {
        let mut sums = vec![0; (width + 1) * (height + 1)];
        for (y, row) in is_set.chunks(width).enumerate() {
            let mut in_row = 0;
            for (x, &pixel) in row.iter().enumerate() {
                in_row += u32::from(pixel);
                sums[(y + 1) * (width + 1) + x + 1] = sums[y * (width + 1) + x + 1] + in_row;
            }
        }
        Self { size: [width, height], sums }
    }

    /// Of the pixels that a rectangle overlaps, from one corner to the other. Those beyond the picture count as set.
    pub(super) fn count(&self, from: [f64; 2], to: [f64; 2]) -> u64 {
        const ROUNDING: f64 = 1e-6;
        let spans =
            [0, 1].map(|axis| [(from[axis] + ROUNDING).floor() as i64, (to[axis] - ROUNDING).ceil() as i64]);
        let [[left, right], [top, bottom]] =
            [0, 1].map(|axis| spans[axis].map(|at| at.clamp(0, self.size[axis] as i64)));
        let beyond =
            (spans[0][1] - spans[0][0]) * (spans[1][1] - spans[1][0]) - (right - left) * (bottom - top);
        let sum = |x: i64, y: i64| i64::from(self.sums[y as usize * (self.size[0] + 1) + x as usize]);
        (beyond + sum(right, bottom) - sum(left, bottom) - sum(right, top) + sum(left, top)) as u64
    }
}
