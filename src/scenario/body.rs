//! The keys that give a vehicle its shape, and say how it steers.

use super::{Build, InputError, all_within, refuse};
use crate::floor::network::Shape;

/// Of one type, with those of `[fleet]` where it has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct BodyKeys {
    pub(crate) length_m: Option<f64>,
    pub(crate) width_m: Option<f64>,
    pub(crate) pivot_m: Option<f64>,
    pub(crate) laden_length_m: Option<f64>,
    pub(crate) laden_width_m: Option<f64>,
    pub(crate) trailer_m: Option<f64>,
    pub(crate) gap_m: Option<f64>,
    pub(crate) reverse_mps: Option<f64>,
    pub(crate) turns_on_spot: Option<bool>,
}

impl BodyKeys {
    /// Whether it is a disc that drives as on a grid.
    pub(crate) fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// `section` is where the keys are.
    pub(super) fn check(&self, section: &str) -> Result<(), InputError> {
        const LONGEST_M: f64 = 50.0;
        let [length_m, width_m] = [self.length_m, self.width_m].map(|size_m| size_m.unwrap_or(0.0));
        let numbers = [
            ("length_m", self.length_m, 0.05..=LONGEST_M),
            ("width_m", self.width_m, 0.05..=LONGEST_M),
            ("trailer_m", self.trailer_m, 0.0..=LONGEST_M),
            ("gap_m", self.gap_m, 0.0..=10.0),
            ("reverse_mps", self.reverse_mps.filter(|&speed| speed != 0.0), 0.001..=100.0),
        ];
        all_within(section, numbers)?;
        let of_outline = [
            ("length_m", self.length_m, 0.0..=LONGEST_M),
            ("width_m", self.width_m, 0.0..=LONGEST_M),
            ("pivot_m", self.pivot_m.filter(|&pivot_m| pivot_m != 0.0), -length_m / 2.0..=length_m / 2.0),
            ("laden_length_m", self.laden_length_m, length_m..=LONGEST_M),
            ("laden_width_m", self.laden_width_m, width_m..=LONGEST_M),
        ];
        if let Some((key, ..)) = of_outline.iter().find(|(_, value, _)| value.is_some()) {
            let cause = format!("{section}.{key} is for a vehicle with a length and a width");
            refuse(
                length_m * width_m == 0.0,
                &format!("{section}.{key}"),
                &cause,
                "give both length_m and width_m",
            )?;
        }
        all_within(section, of_outline)?;
        refuse(
            self.has_trailer() && self.reverse_mps.is_some_and(|speed| speed > 0.0),
            &format!("{section}.trailer_m"),
            "a vehicle with trailers does not reverse",
            "set its reverse_mps to 0",
        )
    }

    pub(crate) fn has_trailer(&self) -> bool {
        self.trailer_m.is_some_and(|trailer_m| trailer_m > 0.0)
    }
}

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
