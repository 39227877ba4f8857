//! Tables that read well both in a terminal and as Markdown.

/// The first row is the heading. A `|` in a cell stays text.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| escape(cell)).collect()).collect();
    let columns = rows.first().map_or(0, Vec::len);
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..columns).map(|column| width(column).unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .fold("|".to_owned(), |line, (cell, &width)| format!("{line} {cell:<width$} |"))
            + "\n"
    };
    let rule = widths.iter().fold("|".to_owned(), |rule, width| rule + &"-".repeat(width + 2) + "|") + "\n";
    let mut lines: Vec<String> = rows.iter().map(line).collect();
    lines.insert(lines.len().min(1), rule);
    lines.concat()
}

/// Text that Markdown shows as it is.
pub(crate) fn escape(cell: &str) -> String {
    cell.replace('\\', "\\\\")
        .replace('|', "\\|")
        .replace('<', "\\<")
        .replace('[', "\\[")
        .replace(char::is_control, " ")
}
