//! Percentiles in memory that does not grow with the run.

use std::collections::BTreeMap;

/// Values are counted in bins a 2,048th of their size wide.
const DROPPED_BITS: u32 = 52 - 11;

#[derive(Debug, Default)]
pub(super) struct Histogram {
    counts: BTreeMap<u64, u64>,
}

impl Histogram {
    /// `value` is not negative.
    pub(super) fn add(&mut self, value: f64) {
        *self
            .counts
            .entry((value.max(0.0).to_bits() + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS)
            .or_default() += 1;
    }

    /// The smallest value that this share of the values do not exceed.
    pub(super) fn quantile(&self, share: f64) -> Option<f64> {
        let rank = (share * self.counts.values().sum::<u64>() as f64 - 1e-9).ceil() as u64;
        let mut seen = 0;
        let (bin, _) = self.counts.iter().find(|&(_, count)| {
            seen += count;
            seen >= rank
        })?;
        Some(f64::from_bits(bin << DROPPED_BITS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), None);
        (1..=200).for_each(|value| histogram.add(f64::from(value)));
        assert_eq!([0.5, 0.95].map(|share| histogram.quantile(share)), [Some(100.0), Some(190.0)]);
    }
}
