//! Floors with a separator between their cells, such as one drawn in a spreadsheet and saved as CSV.

use std::collections::BTreeMap;

use crate::floor::{Grid, legend, name_key};
use crate::formats::files::sheet::{Record, Sheet};
use crate::formats::files::text::Text;
use crate::scenario::{InputError, Xy};

const MAX_SIDE: usize = Grid::MAX_SIDE as usize;

/// A floor's rows, with a character a cell and each with the number of its line.
pub(in crate::formats) struct Rows {
    pub(in crate::formats) rows: Vec<(usize, String)>,
    /// Whether a row or a column at its edge is empty, and was taken for an aisle.
    pub(in crate::formats) has_empty_edge: bool,
    /// The cells that carry each name.
    pub(in crate::formats) names: BTreeMap<String, Vec<Xy>>,
}

/// The floor from a line on. `None` if its cells are not separated.
pub(in crate::formats) fn read(text: &Text, first_line: usize) -> Result<Option<Rows>, InputError> {
    let Some(sheet) = Sheet::readings(text).find(|&sheet| separates_cells(sheet, first_line)) else {
        return Ok(None);
    };
    let (mut rows, mut labels) = (Vec::new(), Vec::new());
    for record in sheet.rows().skip_while(|record| record.line < first_line) {
        let symbols = record
            .cells
            .iter()
            .enumerate()
            .map(|(x, cell)| symbol(cell, x).map_err(|error| error.at(text.place(record.line))));
        let row: String = symbols.collect::<Result<_, _>>()?;
        labels.extend(
            record
                .cells
                .iter()
                .enumerate()
                .filter_map(|(x, cell)| Some((named_port(cell)?.1.to_owned(), x, record.line))),
        );
        let is_too_large = rows.len() > 2 * MAX_SIDE || row.trim_end().len() > 2 * MAX_SIDE;
        rows.push((record.line, row));
        if is_too_large {
            break;
        }
    }
    let (mut floor, margin) = without_margins(&rows).unwrap_or_else(|| (with_empty_cells_free(rows), 0));
    let mut spellings = BTreeMap::new();
    for (name, x, line) in labels {
        let (name, y) = (
            spellings.entry(name_key(&name)).or_insert(name),
            floor.rows.partition_point(|row| row.0 < line),
        );
        floor.names.entry(name.clone()).or_default().push([(x - margin) as u32, y as u32]);
    }
    Ok(Some(floor))
}

/// Tabs or spaces round a row of characters do not make it a sheet.
fn separates_cells(sheet: Sheet, first_line: usize) -> bool {
    let top: Vec<Record> = sheet.records().skip_while(|record| record.line < first_line).take(2).collect();
    let is_whole_row = |record: &Record| {
        let mut filled = record.cells.iter().filter(|cell| !cell.is_empty());
        filled.next().is_some_and(|cell| cell.len() > 1 && word(cell).is_none() && !cell.contains(':'))
            && filled.next().is_none()
    };
    top.iter().any(|record| record.cells.len() > 1)
        && (b",;".contains(&sheet.delimiter) || !top.iter().any(is_whole_row))
}

/// Where even the free cells are marked, empty rows and the empty columns at the sides are no part of the floor.
/// Also returns how many columns that is on the left.
fn without_margins(rows: &[(usize, String)]) -> Option<(Rows, usize)> {
    let filled = rows.iter().filter(|(_, row)| !row.trim().is_empty());
    let margin = filled.clone().map(|(_, row)| row.len() - row.trim_start().len()).min()?;
    let width = filled.clone().map(|(_, row)| row.trim_end().len()).max()?;
    let rows: Vec<(usize, String)> =
        filled.map(|(line, row)| (*line, row.chars().take(width).skip(margin).collect())).collect();
    let holds = |symbol| rows.iter().any(|(_, row)| row.contains(symbol));
    (holds('.') && !holds(' '))
        .then_some((Rows { rows, has_empty_edge: false, names: BTreeMap::new() }, margin))
}

/// Spreadsheets leave out the empty cells at a row's end, so short rows are filled up.
fn with_empty_cells_free(rows: Vec<(usize, String)>) -> Rows {
    let width = rows.iter().map(|(_, row)| row.len()).max().filter(|&width| width <= MAX_SIDE).unwrap_or(0);
    let is_empty = |row: Option<&(usize, String)>| row.is_some_and(|(_, row)| row.trim().is_empty());
    let has_empty_edge = is_empty(rows.first())
        || is_empty(rows.last())
        || rows.iter().all(|(_, row)| row.starts_with(' '))
        || rows.iter().all(|(_, row)| row.trim_end().len() < width);
    let rows = rows.into_iter().map(|(line, row)| (line, format!("{row:width$}").replace(' ', ".")));
    Rows { rows: rows.collect(), has_empty_edge, names: BTreeMap::new() }
}

fn word(cell: &str) -> Option<char> {
    legend::WORDS
        .iter()
        .find(|(words, _)| words.iter().any(|word| word.eq_ignore_ascii_case(cell)))
        .map(|&(_, symbol)| symbol)
}

/// A kind of port and a name, as in `U: dock A` or `load north`. With a number, as in `L3`, the whole is the name.
fn named_port(cell: &str) -> Option<(char, &str)> {
    let (kind, rest) = cell.split_at(cell.find(|letter: char| !letter.is_ascii_alphabetic())?);
    let symbol = word(kind)
        .or(kind.parse().ok())
        .map(|symbol| symbol.to_ascii_uppercase())
        .filter(|&symbol| "LUC".contains(symbol))?;
    let name = rest.trim_start_matches(|mark: char| mark.is_whitespace() || mark == ':');
    match name.parse::<u32>() {
        Ok(_) if !rest.contains(':') => Some((symbol, cell)),
        _ => (name.len() < rest.len() && !name.is_empty()).then_some((symbol, name)),
    }
}

/// A space for an empty cell.
fn symbol(cell: &str, x: usize) -> Result<char, InputError> {
    match cell.as_bytes() {
        [] => Ok(' '),
        _ if cell.parse::<f64>().is_ok() => Err(InputError::new(
            format!("the `{cell}` in column {x} may mean a wall, a free cell or a label"),
            "use `@` for a wall, and `.` or nothing for a free cell; remove row and column labels",
        )),
        &[symbol] => Ok(symbol.into()),
        _ => word(cell).or(named_port(cell).map(|(symbol, _)| symbol)).ok_or_else(|| {
            InputError::new(format!("`{cell}` in column {x} is no kind of cell"), legend::ADVICE)
        }),
    }
}
