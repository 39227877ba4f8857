//! Map files: which format one is in, and where its rows are.

use std::path::Path;

use super::drawn_sheet::{self, Rows};
use super::map_rows::{Map, from_owned_rows, from_rows};
use super::rhcr::{self, side};
use crate::floor::Drawing;
use crate::formats::files::text::Text;
use crate::formats::files::workbook::{Book, Page};
use crate::scenario::{InputError, Source};

/// A map file, which may be a workbook.
pub(crate) fn open(path: &Path) -> Result<Map, InputError> {
    read_page(Book::read(path)?.page(None, |text| read(text).is_ok())?)
}

pub(in crate::formats) fn read_page(Page { sheet, text, .. }: &Page) -> Result<Map, InputError> {
    let mut map = read(text)?;
    let (width, height) = (map.drawing.grid.width(), map.drawing.grid.height());
    map.notes.extend(sheet.is_some().then(|| {
        format!(
            "{} is a floor of {width} × {height} cells. Colours are not read, so a cell with no text is free",
            text.name
        )
    }));
    Ok(map)
}

/// A map in any format that we know.
pub(crate) fn read(text: &Text) -> Result<Map, InputError> {
    if let Some(rows) = json_rows(text) {
        return from_owned_rows(text, &rows, None);
    }
    match rhcr::rule_of(text) {
        Some(Source::Kiva) => rhcr::kiva(text),
        Some(_) => rhcr::sorting(text),
        None => moving_ai(text),
    }
}

/// The rows of a JSON list of strings, alone or under the key `layout`, each with the number of its line.
pub(in crate::formats) fn json_rows(text: &Text) -> Option<Vec<(usize, String)>> {
    let json: serde_json::Value = serde_json::from_str(&text.content).ok()?;
    let keyed =
        json.as_object().and_then(|keys| keys.iter().find(|(key, _)| key.eq_ignore_ascii_case("layout")));
    let (mut offset, mut line) = (0, 1);
    let rows = keyed.map_or(&json, |(_, rows)| rows).as_array()?.iter().map(|row| {
        let (row, rest) = (row.as_str()?, &text.content[offset..]);
        let length = rest.find(&format!("\"{row}\"")).map_or(0, |at| at + 1);
        (offset, line) = (offset + length, line + rest[..length].matches('\n').count());
        Some((line, row.to_owned()))
    });
    rows.collect()
}

/// MovingAI's header and rows, or rows alone. Their cells may be separated, as in a CSV file.
fn moving_ai(text: &Text) -> Result<Map, InputError> {
    let mut lines = text.lines().peekable();
    let (mut width, mut height, mut header_end) = (None, None, 0);
    while let Some(&line) = lines.peek() {
        let mut words = line.words();
        match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "type" | "map" => {}
            "width" => width = Some(side(text, line.number, words.next())?),
            "height" => height = Some((side(text, line.number, words.next())?, line)),
            _ => break,
        }
        header_end = line.number;
        lines.next();
    }
    // The League's own reader stops after the rows that the header promises, and one of its maps relies on that.
    let next_header = height.and_then(|(height, _)| lines.clone().nth(height)).filter(|line| {
        line.words()
            .next()
            .is_some_and(|word| ["type", "height"].contains(&word.to_ascii_lowercase().as_str()))
    });
    let (mut map, note) = match drawn_sheet::read(text, header_end + 1)? {
        Some(Rows { rows, has_empty_edge, names }) => (
            Map { names, ..from_owned_rows(text, &rows, width)? },
            has_empty_edge.then(|| "has an empty row or column at its edge, taken to be an aisle".to_owned()),
        ),
        None => (
            from_rows(
                text,
                lines.take_while(|line| next_header.is_none_or(|next| line.number < next.number)),
                width,
            )?,
            next_header.map(|line| format!("has a second map from line {}, which is not read", line.number)),
        ),
    };
    map.notes.extend(note.map(|note| format!("{} {note}", text.name)));
    match height {
        Some((height, line)) => map.with_height(text, height, line.number),
        None => Ok(map),
    }
}

/// A floor as the rows that [`read`] takes.
pub(crate) fn rows(Drawing { grid, ports, shelving }: &Drawing) -> String {
    let mut symbols = vec!['@'; grid.cell_count()];
    grid.free_cells().for_each(|cell| symbols[cell.index()] = '.');
    ports.iter().for_each(|port| symbols[port.cell.index()] = port.kind.letter());
    shelving.iter().for_each(|(cell, shelving)| symbols[cell.index()] = shelving.letter());
    symbols.chunks(grid.width() as usize).map(String::from_iter).collect::<Vec<_>>().join("\n")
}

/// Rows of characters, as a floor.
#[cfg(feature = "viewer")]
pub(crate) fn drawing(rows: &str) -> Result<Drawing, InputError> {
    let text = Text::new("the floor", rows);
    from_rows(&text, text.lines(), None).map(|map| map.drawing)
}
