//! Percentiles in memory that does not grow with the run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Values are counted in bins a 2,048th of their size wide.
const DROPPED_BITS: u32 = 52 - 11;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Histogram {
    counts: BTreeMap<u64, u64>,
}

fn bin_of(value: f64) -> u64 {
    (value.max(0.0).to_bits() + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS
}

impl Histogram {
    /// `value` is not negative.
    pub(crate) fn add(&mut self, value: f64) {
        *self.counts.entry(bin_of(value)).or_default() += 1;
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        other.counts.iter().for_each(|(&bin, count)| *self.counts.entry(bin).or_default() += count);
    }

    pub(crate) fn count(&self) -> u64 {
        self.counts.values().sum()
    }

    pub(crate) fn count_above(&self, value: f64) -> u64 {
        self.counts.range(bin_of(value) + 1..).map(|(_, count)| count).sum()
    }

    /// The smallest value that this share of the values do not exceed.
    pub(crate) fn quantile(&self, share: f64) -> Option<f64> {
        let rank = (share * self.count() as f64 - 1e-9).ceil() as u64;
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
