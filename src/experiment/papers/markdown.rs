//! Tables and figures as the studies print them.

/// A table whose `columns` are separated by `|`.
pub(super) fn table(columns: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rule = "---|".repeat(columns.split('|').count());
    let body: String = rows.map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|{rule}\n{body}", columns.replace('|', " | "))
}

/// A dash stands for a figure that there was nothing to work out from.
pub(super) fn figure(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { "–".to_owned() }
}

pub(super) fn percent(share: f64, decimals: usize) -> String {
    figure(100.0 * share, decimals) + if share.is_finite() { "%" } else { "" }
}
