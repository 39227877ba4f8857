//! Laying cells on a plan.
//!
//! Robots drive straight from centre to centre. So a cell is free if a square as wide as a robot is clear at its centre, and
//! the strip to each free neighbour is too. Then no robot ever covers a set pixel.

use rayon::prelude::*;

use super::bitmap::{Bitmap, Counter};
use crate::floor::Point;

/// The shifts that are tried along each axis. A large floor gets fewer, so that no more than so many cells are looked at.
const MOST_SHIFTS: usize = 20;
const MOST_LOOKS: usize = 60_000_000;

/// In pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    /// The top left corner of cell (0, 0).
    pub(super) corner: [f64; 2],
    pub(super) side: f64,
    pub(super) radius: f64,
}

pub(super) struct Cells {
    pub(super) lattice: Lattice,
    /// The one connected part that is kept.
    pub(super) free: Bitmap,
    /// The centres of the other cells that a robot would fit on.
    pub(super) cut_off: Vec<[f64; 2]>,
}

impl Cells {
    pub(super) fn free_xy(&self) -> impl Iterator<Item = [usize; 2]> {
        self.free.set().map(|cell| self.free.xy(cell))
    }
}

impl Lattice {
    pub(super) fn centre(self, xy: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.corner[axis] + (xy[axis] as f64 + 0.5) * self.side)
    }

    /// In cells.
    pub(super) fn place(self, [x, y]: [f64; 2]) -> Point {
        Point { x: (x - self.corner[0]) / self.side, y: (y - self.corner[1]) / self.side }
    }

    /// The set pixels within `reach` of the line between two cells' centres.
    fn count(self, ink: &Counter, [from, to]: [[usize; 2]; 2], reach: f64) -> u64 {
        ink.count(self.centre(from).map(|at| at - reach), self.centre(to).map(|at| at + reach))
    }

    fn ink_in(self, ink: &Counter, xy: [usize; 2]) -> u64 {
        self.count(ink, [xy; 2], self.side / 2.0)
    }

    /// Where a thin wall stands between two clear cells, the one with more of it is a wall.
    fn clear_cells(self, ink: &Counter) -> Bitmap {
        let size =
            [0, 1].map(|axis| ((ink.size[axis] as f64 - self.corner[axis]) / self.side).ceil() as usize);
        let mut clear = Bitmap::new(size, |index| {
            self.count(ink, [[index % size[0], index / size[0]]; 2], self.radius) == 0
        });
        for index in 0..clear.is_set.len() {
            for next in clear.neighbours(index, false).filter(|&next| next > index) {
                let ends = [clear.xy(index), clear.xy(next)];
                if clear.is_set[index] && clear.is_set[next] && self.count(ink, ends, self.radius) > 0 {
                    let walled =
                        if self.ink_in(ink, ends[0]) > self.ink_in(ink, ends[1]) { index } else { next };
                    clear.is_set[walled] = false;
                }
            }
        }
        clear
    }

    /// The largest connected part of the clear cells, or that nearest to a pixel.
    fn kept(self, clear: &Bitmap, inside: Option<[f64; 2]>) -> Vec<u32> {
        let mut best: Option<(f64, Vec<u32>)> = None;
        clear.patches(true, false, |patch| {
            let distance = |inside: [f64; 2], &index: &u32| {
                (self.place(self.centre(clear.xy(index as usize))) - self.place(inside)).length()
            };
            let rank = inside.map_or(-(patch.len() as f64), |inside| {
                patch.iter().map(|index| distance(inside, index)).fold(f64::MAX, f64::min)
            });
            if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, patch.to_vec()));
            }
        });
        best.filter(|(rank, _)| *rank <= 1.0).unwrap_or_default().1
    }

    /// Shifts it to connect the most cells, and of such shifts takes the one that leaves the least ink in them. The floor is
    /// then cropped to those cells and a wall round them. `None` if there are none.
    pub(super) fn fit(self, ink: &Counter, inside: Option<[f64; 2]>) -> Option<Cells> {
        let cells = (ink.size[0] as f64 * ink.size[1] as f64 / (self.side * self.side)) as usize;
        let shifts = (MOST_LOOKS / cells.max(1)).isqrt().clamp(2, MOST_SHIFTS);
        let shifted = |shift: usize| Self {
            corner: [shift % shifts, shift / shifts]
                .map(|steps| 0.0 - self.side * steps as f64 / shifts as f64),
            ..self
        };
        let best = (0..shifts * shifts).into_par_iter().min_by_key(|&shift| {
            let (lattice, clear) = (shifted(shift), shifted(shift).clear_cells(ink));
            let kept = lattice.kept(&clear, inside);
            let ink_left: u64 = kept.iter().map(|&index| lattice.ink_in(ink, clear.xy(index as usize))).sum();
            (std::cmp::Reverse(kept.len()), ink_left, shift)
        })?;
        let (lattice, mut clear) = (shifted(best), shifted(best).clear_cells(ink));
        let kept = Some(lattice.kept(&clear, inside)).filter(|kept| !kept.is_empty())?;
        let spans = clear.bounds(kept.iter().map(|&index| index as usize));
        let [[left, right], [top, bottom]] = [0, 1].map(|axis| {
            let is_on_picture =
                |at: &usize| (0.0..ink.size[axis] as f64).contains(&lattice.centre([*at; 2])[axis]);
            let (first, last) = (spans[axis].start, spans[axis].end - 1);
            [
                first.checked_sub(1).filter(is_on_picture).unwrap_or(first),
                Some(last + 1).filter(is_on_picture).unwrap_or(last),
            ]
        });
        let mut free = Bitmap::new([right - left + 1, bottom - top + 1], |_| false);
        for index in kept.into_iter().map(|index| index as usize) {
            let [x, y] = clear.xy(index);
            (free.is_set[(y - top) * (right - left + 1) + x - left], clear.is_set[index]) = (true, false);
        }
        let cut_off = clear.set().map(|index| lattice.centre(clear.xy(index)));
        let corner = lattice.centre([left, top]).map(|at| at - self.side / 2.0);
        Some(Cells { lattice: Self { corner, ..self }, free, cut_off: cut_off.collect() })
    }
}
