//! The keys that give a vehicle its shape, and say how it steers.

use super::{InputError, all_within, refuse};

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
