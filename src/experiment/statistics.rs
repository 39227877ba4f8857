//! Means, and how sure they are.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Estimate {
    pub(crate) mean: f64,
    /// Half the width of the 95% confidence interval, by Student's t. One value has none.
    pub(crate) margin: Option<f64>,
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The quantile for a mean of so many values, if they are more than one.
pub(crate) fn student_t(values: f64, level: f64) -> Option<f64> {
    StudentsT::new(0.0, 1.0, values - 1.0).ok().map(|t| t.inverse_cdf(level))
}

impl Estimate {
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        Self::at_level(values, 0.975)
    }

    /// With a margin that the true mean stays within, on one side, with this probability.
    pub(crate) fn at_level(values: &[f64], level: f64) -> Option<Self> {
        let count = Some(values.len() as f64).filter(|&count| count > 0.0)?;
        let margin = student_t(count, level).map(|t| t * Self::standard_error(values));
        Some(Self { mean: mean(values), margin })
    }

    pub(crate) fn standard_error(values: &[f64]) -> f64 {
        let (count, mean) = (values.len() as f64, mean(values));
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt()
    }

    /// The sum of the first of each pair over the sum of the second, if that is above 0. The margin is by the
    /// delta method, so it is narrow where the two rise and fall together.
    pub(crate) fn of_ratio(pairs: &[[f64; 2]]) -> Option<Self> {
        let [above, below] = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<f64>());
        let ratio = (below > 0.0).then(|| above / below)?;
        let mean_below = below / pairs.len() as f64;
        let residuals: Vec<f64> = pairs.iter().map(|pair| (pair[0] - ratio * pair[1]) / mean_below).collect();
        Some(Self { mean: ratio, ..Self::of(&residuals)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn margins_agree_with_printed_tables_of_t() {
        let margin = |values: &[f64]| Estimate::of(values).unwrap().margin;
        assert!((margin(&[1.0, 3.0]).unwrap() - 12.7062).abs() < 1e-4);
        assert!((margin(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap() - 2.776_445 * 0.5_f64.sqrt()).abs() < 1e-5);
        assert_eq!((margin(&[1.0]), Estimate::of(&[])), (None, None));
    }

    #[test]
    fn a_ratio_is_sure_when_every_pair_has_it() {
        let ratio = Estimate::of_ratio;
        assert_eq!(ratio(&[[1.0, 2.0], [50.0, 100.0]]), Some(Estimate { mean: 0.5, margin: Some(0.0) }));
        // Over a constant 2, the margin is half that of the values 1 and 3.
        let Estimate { mean, margin } = ratio(&[[1.0, 2.0], [3.0, 2.0]]).unwrap();
        assert!(mean == 1.0 && (margin.unwrap() - 12.7062 / 2.0).abs() < 1e-4);
        assert_eq!((ratio(&[[1.0, 0.0]]), ratio(&[])), (None, None));
    }
}
