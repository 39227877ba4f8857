//! CSV as spreadsheets save it, with whichever separator.

use super::text::Text;
use crate::scenario::InputError;

const DELIMITERS: [u8; 5] = *b",;\t| ";

pub(in crate::formats) struct Record {
    pub(in crate::formats) line: usize,
    pub(in crate::formats) cells: Vec<String>,
}

impl Record {
    /// Empty past the row's end, since spreadsheets leave out trailing cells.
    pub(in crate::formats) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(in crate::formats) fn is_blank(&self) -> bool {
        self.cells.iter().all(String::is_empty)
    }
}

/// A record of [`tidy`] cells, in a fraction of the memory, for a table that is held whole.
pub(in crate::formats) struct Packed {
    pub(in crate::formats) line: usize,
    cells: Box<str>,
}

impl Packed {
    pub(in crate::formats) fn of(record: &Record) -> Self {
        Self { line: record.line, cells: record.cells.join("\n").into() }
    }

    pub(in crate::formats) fn cell(&self, column: usize) -> &str {
        self.cells.split('\n').nth(column).unwrap_or_default()
    }
}

/// A text, taken to have one separator.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Sheet<'a> {
    text: &'a Text,
    pub(in crate::formats) delimiter: u8,
}

impl<'a> Sheet<'a> {
    /// One for each separator that the text holds. The right reading is the one that makes sense.
    pub(in crate::formats) fn readings(text: &'a Text) -> impl Iterator<Item = Self> {
        let is_used = |delimiter: &u8| text.content.contains(char::from(*delimiter));
        DELIMITERS.into_iter().filter(is_used).map(move |delimiter| Self { text, delimiter })
    }

    /// The rows that hold anything.
    pub(in crate::formats) fn records(self) -> impl Iterator<Item = Record> {
        self.rows().filter(|record| !record.is_blank())
    }

    /// The rows, with those of separators alone, but without blank lines and Excel's `sep=` line.
    pub(in crate::formats) fn rows(self) -> impl Iterator<Item = Record> {
        let (content, is_spaced) = (self.text.content.as_bytes(), self.delimiter == b' ');
        let reader = csv::ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(content);
        let records = reader.into_records().flatten().map(move |record| {
            // The reader's position is where it began to look, which is before any blank lines.
            let (line, byte) =
                record.position().map_or((1, 0), |position| (position.line(), position.byte()));
            let line =
                line as usize + content[byte as usize..].iter().take_while(|&&byte| byte == b'\n').count();
            let cells = record.iter().map(unpadded).filter(|cell| !is_spaced || !cell.is_empty());
            Record { line, cells: cells.map(str::to_owned).collect() }
        });
        let is_hint =
            |record: &Record| record.line == 1 && record.cell(0).to_ascii_lowercase().starts_with("sep=");
        records.filter(move |record| (record.cells.len() > 1 || !record.is_blank()) && !is_hint(record))
    }
}

/// After a space, the CSV reader takes quotes for text.
fn unpadded(cell: &str) -> &str {
    let bare = cell.trim();
    let unquoted = bare.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| !cell.starts_with('"')).unwrap_or(bare)
}

/// Without what exports put in to keep a spreadsheet from changing a cell, and with plain spaces.
pub(in crate::formats) fn tidy(cell: &str) -> String {
    let guarded = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let cell = guarded
        .or(cell.strip_prefix('\'').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())))
        .unwrap_or(cell);
    let visible = cell.replace(['\0', '\u{200b}', '\u{200e}', '\u{200f}', '\u{feff}'], "");
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether a word is in a list with spaces between its words.
pub(in crate::formats) fn holds(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// With a minus before or after it, or in an accountant's brackets.
pub(in crate::formats) fn is_negative(cell: &str) -> bool {
    let bracketed = || cell.strip_prefix('(')?.strip_suffix(')');
    let digits = cell.strip_prefix(['-', '−']).or(cell.strip_suffix('-')).or_else(bracketed);
    digits.is_some_and(|digits| digits.trim().replace(',', ".").parse::<f64>().is_ok())
}

/// `what` is what the cell should hold.
pub(in crate::formats) fn whole_number(written: &str, what: &str) -> Result<usize, InputError> {
    if written.is_empty() {
        return Err(InputError::new(format!("this row has no {what}"), "give it one, or remove the row"));
    } else if is_negative(written) {
        return Err(InputError::new(
            format!("`{written}` is negative, and so no {what}"),
            "remove the row, or write 0",
        ));
    }
    let scientific =
        written.contains(['e', 'E']).then(|| written.replace(',', ".").parse::<f64>().ok()).flatten();
    if let Some(number) = scientific.filter(|&number| number == number as u32 as f64) {
        return Ok(number as usize);
    }
    // `2.00` is two, but `2.000` may be two thousand.
    let whole = written.split_once(['.', ',']).filter(|(_, zeros)| ["0", "00"].contains(zeros));
    let number = whole.map_or(written, |(whole, _)| whole).parse();
    number.map_err(|_| {
        InputError::new(format!("`{written}` is no {what}"), "write a whole number, with no separators")
    })
}

/// Whether a cell may be a whole number with this mark between its thousands.
pub(in crate::formats) fn is_grouped(cell: &str, mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    cell.split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && is_digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// The names in a cell that may list several.
pub(in crate::formats) fn names_in(cell: &str) -> Vec<String> {
    cell.split([',', ';', '/', '|', '+']).map(tidy).filter(|name| !name.is_empty()).collect()
}
