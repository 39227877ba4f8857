//! Tables and figures as the studies print them.

use crate::experiment::markdown;
use crate::experiment::statistics::Estimate;

/// A comparison that rests on fewer instances than this says more about them than about the methods.
pub(super) const ENOUGH: usize = 10;
pub(super) const UNTESTED: &str = "untested";

/// How to read the figures below.
pub(super) fn legend() -> String {
    format!("± gives a 95% interval. A comparison of fewer than {ENOUGH} instances is {UNTESTED}.")
}

/// A table whose `columns` are separated by `|`.
pub(super) fn table(columns: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let heading = columns.split('|').map(str::to_owned).collect();
    markdown::table(&std::iter::once(heading).chain(rows).collect::<Vec<_>>())
}

/// A dash stands for a figure that there was nothing to work out from.
pub(super) fn figure(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { "–".to_owned() }
}

pub(super) fn percent(share: f64, decimals: usize) -> String {
    figure(100.0 * share, decimals) + if share.is_finite() { "%" } else { "" }
}

pub(super) fn mean(values: impl Iterator<Item = f64>, decimals: usize) -> String {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    figure(sum / count, decimals)
}

/// A mean with its interval.
pub(super) fn estimate(values: impl Iterator<Item = f64>, decimals: usize) -> String {
    with_margin(Estimate::of(&values.collect::<Vec<_>>()), 1.0, "", decimals)
}

/// The share by which the first of each pair is less than the second, in total.
pub(super) fn saving(pairs: impl Iterator<Item = [f64; 2]>, decimals: usize) -> String {
    compare(pairs, |ratio| 1.0 - ratio, decimals)
}

/// The share by which the first of each pair is more than the second, in total.
pub(super) fn excess(pairs: impl Iterator<Item = [f64; 2]>, decimals: usize) -> String {
    compare(pairs, |ratio| ratio - 1.0, decimals)
}

/// `share` must shift or mirror the ratio and not stretch it, since the margin is kept.
fn compare(pairs: impl Iterator<Item = [f64; 2]>, share: fn(f64) -> f64, decimals: usize) -> String {
    let pairs: Vec<[f64; 2]> = pairs.collect();
    // Runs in which neither side has a collision, say, do not tell the two apart.
    if pairs.iter().filter(|&&pair| pair != [0.0; 2]).count() < ENOUGH {
        return UNTESTED.to_owned();
    }
    let share = Estimate::of_ratio(&pairs).map(|ratio| Estimate { mean: share(ratio.mean), ..ratio });
    with_margin(share, 100.0, "%", decimals)
}

fn with_margin(estimate: Option<Estimate>, scale: f64, unit: &str, decimals: usize) -> String {
    let Some(Estimate { mean, margin }) = estimate else { return figure(f64::NAN, decimals) };
    let margin = margin.map(|margin| format!(" ± {}", figure(scale * margin, decimals)));
    format!("{}{unit}{}", figure(scale * mean, decimals), margin.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_needs_enough_instances_and_something_to_compare_with() {
        let pairs = |pair: [f64; 2], count| std::iter::repeat_n(pair, count);
        assert_eq!(saving(pairs([3.0, 4.0], 10), 0), "25% ± 0");
        assert_eq!(excess(pairs([3.0, 2.0], 10), 1), "50.0% ± 0.0");
        assert_eq!(saving(pairs([3.0, 4.0], 9), 0), "untested");
        assert_eq!(saving(pairs([0.0, 0.0], 99).chain([[0.0, 1.0]]), 0), "untested");
        assert_eq!(saving(pairs([3.0, 0.0], 10), 0), "–");
    }
}
