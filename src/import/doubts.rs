//! What a plan shows and the traced floor does not: light ink, and the room to pass in an aisle.

use super::bitmap::Bitmap;
use super::lattice::Cells;
use super::source::Source;
use crate::words::count;

/// Ink is darker than the paper by this much. Less is the paper's grain, or JPEG's noise.
const FAINTEST: f64 = 0.1;

/// An aisle is at least so many cells long. Anything shorter is a door, or the gap beside a pillar.
const SHORTEST_AISLE: usize = 3;

impl Cells {
    /// Of free cells in which a robot would stand on ink that is too light to count.
    pub(super) fn light_ink(&self, source: &Source) -> Option<String> {
        let Source::Plain { picture, reading, .. } = source else { return None };
        let (paper, radius) = (reading.darkness(picture.paper()), self.lattice.radius);
        let darkest = |xy: [usize; 2]| {
            let [columns, rows] =
                self.lattice.centre(xy).map(|at| (at - radius).ceil() as usize..(at + radius) as usize);
            let pixels = rows.flat_map(|y| columns.clone().map(move |x| y * picture.width + x));
            let inked: Vec<f64> = pixels
                .map(|pixel| reading.darkness(picture.shade(pixel)))
                .filter(|&dark| dark > paper + FAINTEST)
                .collect();
            // As much as a line across the robot.
            (inked.len() >= columns.len().max(2)).then(|| inked.into_iter().fold(0.0, f64::max))
        };
        let inked: Vec<f64> = self.free_xy().filter_map(darkest).collect();
        let threshold = paper.midpoint(inked.iter().copied().reduce(f64::min)?);
        Some(format!(
            "light ink is taken for floor in {}. If it shows racks or walls, add --threshold {threshold:.2}",
            count(inked.len(), "free cell")
        ))
    }

    /// Of aisles that are wide enough for two rows of cells, and have one.
    pub(super) fn narrowed_aisles(&self, ink: &Bitmap) -> Option<String> {
        let is_free = |xy: [usize; 2]| {
            xy[0] < self.free.width
                && xy[1] < self.free.height
                && self.free.is_set[xy[1] * self.free.width + xy[0]]
        };
        let moved = |mut xy: [usize; 2], axis: usize, by: isize| {
            xy[axis] = xy[axis].wrapping_add_signed(by);
            xy
        };
        let is_narrowed = |xy: [usize; 2], across: usize| {
            let clear_px = |way: isize| {
                let pixels = (1..)
                    .map(|step| moved(self.lattice.centre(xy).map(|at| at as usize), across, way * step));
                pixels
                    .take_while(|&[x, y]| x < ink.width && y < ink.height && !ink.is_set[y * ink.width + x])
                    .count()
            };
            is_free(xy)
                && [-1, 1].iter().all(|&way| !is_free(moved(xy, across, way)))
                && (1 + clear_px(-1) + clear_px(1)) as f64 >= self.lattice.side + 2.0 * self.lattice.radius
        };
        let begins_aisle = |&(xy, across): &([usize; 2], usize)| {
            let along = |cells: isize| is_narrowed(moved(xy, 1 - across, cells), across);
            (0..SHORTEST_AISLE as isize).all(along) && !along(-1)
        };
        let aisles: Vec<_> = self.free_xy().flat_map(|xy| [(xy, 0), (xy, 1)]).filter(begins_aisle).collect();
        let ([x, y], _) = aisles.first()?;
        Some(format!(
            "two robots could pass in {} to which the grid gives one row of cells, such as at cell ({x}, {y}). A --cell-m that \
             divides the distance from aisle to aisle treats them all alike",
            count(aisles.len(), "aisle")
        ))
    }
}
