//! Means, and how sure they are.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Estimate {
    pub(crate) mean: f64,
    /// Half the width of the 95% confidence interval, by Student's t. One value has none.
    pub(crate) margin: Option<f64>,
}

impl Estimate {
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        let count = Some(values.len() as f64).filter(|&count| count > 0.0)?;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let t = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|t| t.inverse_cdf(0.975));
        Some(Self { mean, margin: t.map(|t| t * (variance / count).sqrt()) })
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
}
