//! A type's shape, from its keys and their defaults.

use super::Build;
use crate::floor::network::Shape;

impl Build {
    /// A disc has its diameter for both.
    pub(crate) fn size_m(&self) -> [f64; 2] {
        [self.body.length_m, self.body.width_m].map(|size_m| size_m.unwrap_or(2.0 * self.radius_m))
    }

    /// A disc is as quick backwards, and a longer vehicle half as quick.
    pub(crate) fn reverse_mps(&self) -> f64 {
        let usual_mps =
            self.unladen_mps.max(self.laden_mps) / if self.body.length_m.is_some() { 2.0 } else { 1.0 };
        self.body.reverse_mps.unwrap_or(if self.body.has_trailer() { 0.0 } else { usual_mps })
    }

    pub(crate) fn shape(&self, cell_m: f64) -> Shape {
        let (body, size_m @ [length_m, width_m]) = (&self.body, self.size_m());
        let laden_m = [body.laden_length_m.unwrap_or(length_m), body.laden_width_m.unwrap_or(width_m)];
        let [pivot, trailer, gap] =
            [body.pivot_m, body.trailer_m, body.gap_m].map(|length_m| length_m.unwrap_or(0.0) / cell_m);
        let (is_disc, can_reverse, turns_on_spot) =
            (body.length_m.is_none(), self.reverse_mps() > 0.0, body.turns_on_spot != Some(false));
        Shape {
            sizes: [size_m, laden_m].map(|size_m| size_m.map(|length_m| length_m / cell_m)),
            is_disc,
            pivot,
            trailer,
            gap,
            can_reverse,
            chooses_to_reverse: can_reverse && (!is_disc || !turns_on_spot || body.reverse_mps.is_some()),
            turns_on_spot,
        }
    }
}
