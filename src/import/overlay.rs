//! The picture of the cells over the plan.

use super::Traced;
use crate::floor::Point;
use crate::formats::floors::picture;

type Colour = [u8; 3];

const WALL: Colour = [0x46, 0x50, 0x63];
const KEPT_OUT: Colour = [0x8e, 0x44, 0xad];
const SLOW: Colour = [0xff, 0xb3, 0x00];
const GAP: Colour = [0xe0, 0x10, 0x30];
const LINE: Colour = [0x56, 0xb4, 0xe9];
const PORTS: [(u8, Colour); 3] =
    [(b'L', [0x0f, 0x7a, 0x5c]), (b'U', [0x3a, 0x4b, 0xb0]), (b'C', [0x6b, 0x7a, 0x1a])];

/// A cell is drawn about this wide, unless that would make the picture longer than the second.
const CELL_PX: f64 = 32.0;
const LONGEST_PX: f64 = 4000.0;

fn mixed(under: Colour, over: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|at| (f64::from(under[at]) * (1.0 - share) + f64::from(over[at]) * share) as u8)
}

impl Traced {
    /// As a PNG file.
    pub(crate) fn overlay(&self) -> Vec<u8> {
        let (plan, lattice, free) = (&self.source.picture(), self.cells.lattice, &self.cells.free);
        let zoom = (CELL_PX / lattice.side).min(LONGEST_PX / plan.width.max(plan.height) as f64);
        let size = [plan.width, plan.height].map(|side| ((side as f64 * zoom) as usize).max(1));
        let mut is_slow = vec![false; free.is_set.len()];
        for [x, y] in self.zones.iter().flat_map(|zone| zone.cells()) {
            is_slow[y as usize * free.width + x as usize] = true;
        }
        let colour = |index: usize| {
            let at = [index % size[0], index / size[0]].map(|at| at as f64 / zoom);
            let span =
                |at: f64, end: usize| at as usize..((at + zoom.recip()) as usize).clamp(at as usize + 1, end);
            let under = || {
                span(at[1], plan.height)
                    .flat_map(|y| span(at[0], plan.width).map(move |x| y * plan.width + x))
            };
            let mut colour = [under().map(|pixel| plan.shade(pixel)).min().unwrap_or(u8::MAX); 3];
            if self.kept_out.as_ref().is_some_and(|mask| under().any(|pixel| mask.is_set[pixel])) {
                colour = mixed(colour, KEPT_OUT, 0.4);
            }
            let Point { x, y } = lattice.place(at);
            if !(0.0..free.width as f64).contains(&x) || !(0.0..free.height as f64).contains(&y) {
                return mixed(colour, [u8::MAX; 3], 0.6);
            }
            let (cell, cell_px) = (y as usize * free.width + x as usize, lattice.side * zoom);
            colour = match PORTS.iter().find(|(symbol, _)| *symbol == self.symbols[cell]) {
                Some(&(_, port)) => mixed(colour, port, 0.8),
                None if !free.is_set[cell] => mixed(colour, WALL, 0.4),
                None => mixed(colour, SLOW, if is_slow[cell] { 0.3 } else { 0.0 }),
            };
            if cell_px >= 4.0 && x.fract().min(y.fract()) * cell_px < 1.0 {
                mixed(colour, LINE, 0.6)
            } else {
                colour
            }
        };
        let mut pixels: Vec<Colour> = (0..size[0] * size[1]).map(colour).collect();
        let radius = (lattice.side * zoom).max(12.0);
        for (gap, step) in self.gaps.iter().flat_map(|gap| (0..3000).map(move |step| (gap, step))) {
            let ((sin, cos), radius) = (f64::from(step).sin_cos(), radius + f64::from(step % 3));
            let [x, y] = [gap[0] * zoom + radius * cos, gap[1] * zoom + radius * sin];
            if (0.0..size[0] as f64).contains(&x) && (0.0..size[1] as f64).contains(&y) {
                pixels[y as usize * size[0] + x as usize] = GAP;
            }
        }
        picture::encode_rgb(size, &pixels)
    }
}
