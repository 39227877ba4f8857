//! Tables that read well both in a terminal and as Markdown.

/// The first row is the heading. A `|` in a cell stays text.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| escape(cell)).collect()).collect();
    let columns = rows.first().map_or(0, Vec::len);
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..columns).map(|column| width(column).unwrap_or(0)).collect();
    // Padded by hand, since `format!` panics at a width above 65,535.
    let padded =
        |(cell, width): (&String, &usize)| format!(" {cell}{} |", " ".repeat(width - cell.chars().count()));
    let line = |row: &Vec<String>| format!("|{}\n", row.iter().zip(&widths).map(padded).collect::<String>());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_is_as_wide_as_its_longest_cell_however_long() {
        let column = |cell: &str| table(&[vec!["é".to_owned()], vec![cell.to_owned()]]);
        assert_eq!(column("a|b"), "| é    |\n|------|\n| a\\|b |\n");
        let long = column(&"x".repeat(70_000));
        assert_eq!(long.lines().map(|line| line.chars().count()).collect::<Vec<_>>(), [70_004; 3]);
    }
}
