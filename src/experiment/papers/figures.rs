//! Tables and figures as the studies print them.

use crate::experiment::markdown;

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

/// The sum of the first of each pair, over the sum of the second.
pub(super) fn ratio(pairs: impl Iterator<Item = (u64, u64)>) -> f64 {
    let (above, below) = pairs.fold((0, 0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
    above as f64 / below as f64
}
