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
