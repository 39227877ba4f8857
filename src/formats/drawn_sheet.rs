//! Floors with a separator between their cells, such as one drawn in a spreadsheet and saved as CSV.

use super::sheet::{Record, Sheet};
use super::text::Text;
use crate::floor::Grid;
use crate::scenario::InputError;

/// What a cell may hold besides one of the usual characters.
const WORDS: [(&[&str], char); 8] = [
    (&["free", "aisle"], '.'),
    (&["wall", "shelf", "rack", "'@"], '@'),
    (&["load", "loading"], 'L'),
    (&["unload", "unloading"], 'U'),
    (&["→"], '>'),
    (&["←"], '<'),
    (&["↑"], '^'),
    (&["↓"], 'v'),
];

/// The floor's rows from a line on, with a character a cell and each with the number of its line. `None` if its
/// cells are not separated.
///
/// An empty cell is free. But on a floor whose free cells are marked, empty rows and empty columns at its sides
/// are only the sheet's margins, and a short row is a mistake.
pub(super) fn rows(text: &Text, first_line: usize) -> Result<Option<Vec<(usize, String)>>, InputError> {
    const MAX_SIDE: usize = Grid::MAX_SIDE as usize;
    let records = |sheet: Sheet<'_>| -> Vec<Record> {
        sheet.records().skip_while(|record| record.line < first_line).take(2).collect()
    };
    // Tabs or spaces round a row of characters do not make it a sheet.
    let separates = |sheet: &Sheet| {
        let first = records(*sheet);
        let is_row = |record: &Record| {
            let mut filled = record.cells.iter().filter(|cell| !cell.is_empty());
            filled.next().is_some_and(|cell| cell.len() > 1 && word(cell).is_none())
                && filled.next().is_none()
        };
        first.iter().any(|record| record.cells.len() > 1)
            && (b",;".contains(&sheet.delimiter) || !first.iter().any(is_row))
    };
    let Some(sheet) = Sheet::readings(text).find(separates) else { return Ok(None) };
    let mut rows = Vec::new();
    for record in sheet.rows().skip_while(|record| record.line < first_line) {
        let symbols = record
            .cells
            .iter()
            .enumerate()
            .map(|(x, cell)| symbol(cell, x).map_err(|error| error.at(text.place(record.line))));
        let row: String = symbols.collect::<Result<_, _>>()?;
        let is_too_large = rows.len() > 2 * MAX_SIDE || row.trim_end().len() > 2 * MAX_SIDE;
        rows.push((record.line, row));
        if is_too_large {
            break;
        }
    }
    let marks_free = rows.iter().any(|(_, row)| row.contains('.'));
    if marks_free {
        rows.retain(|(_, row)| !row.trim().is_empty());
        let margin = rows.iter().map(|(_, row)| row.len() - row.trim_start().len()).min().unwrap_or(0);
        let width = rows.iter().map(|(_, row)| row.trim_end().len()).max().unwrap_or(0);
        rows.iter_mut().for_each(|(_, row)| *row = row.chars().take(width).skip(margin).collect());
    }
    let width = rows
        .iter()
        .map(|(_, row)| row.len())
        .max()
        .filter(|&width| !marks_free && width <= MAX_SIDE)
        .unwrap_or(0);
    Ok(Some(rows.into_iter().map(|(line, row)| (line, format!("{row:width$}").replace(' ', "."))).collect()))
}

fn word(cell: &str) -> Option<char> {
    WORDS
        .iter()
        .find(|(words, _)| words.iter().any(|word| word.eq_ignore_ascii_case(cell)))
        .map(|&(_, symbol)| symbol)
}

/// A space for an empty cell.
fn symbol(cell: &str, x: usize) -> Result<char, InputError> {
    match cell.as_bytes() {
        [] => Ok(' '),
        _ if cell.parse::<f64>().is_ok() => Err(InputError::new(
            format!("the `{cell}` in column {x} may mean a wall, a free cell or a label: tools number cells differently"),
            "use `@` for a wall, and `.` or nothing for a free cell; remove row and column labels",
        )),
        &[symbol] => Ok(symbol.into()),
        _ => word(cell).ok_or_else(|| {
            InputError::new(
                format!("`{cell}` in column {x} is no kind of cell"),
                "use `@` for a wall, `L` and `U` for ports, `>`, `<`, `^` or `v` for a lane, and `.` or nothing for a free cell",
            )
        }),
    }
}
