//! Result tables as CSV.

use std::borrow::{Borrow, Cow};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use csv::{QuoteStyle, WriterBuilder};
use serde::Serialize;
use serde_json::Value;

use super::output::{OutputError, create_file};
use super::sheet::{Record, Sheet, is_grouped};
use super::text::Text;
use crate::scenario::{InputError, Place};

/// A spreadsheet would run text that starts with one of these as a formula. Such text gets an apostrophe
/// in front, and so does text that starts with an apostrophe, so that reading can undo it.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

const RESTORE: &str = "restore the file, or make the run again";

/// A row's cells by column, in order.
pub(crate) type Row = Vec<(String, String)>;

pub(crate) fn cell<'a>(row: &'a Row, column: &str) -> Option<&'a str> {
    row.iter().find(|(name, _)| name == column).map(|(_, cell)| cell.as_str())
}

/// The fields of a flat struct.
pub(crate) fn row_of(record: &impl Serialize) -> Row {
    let Ok(Value::Object(fields)) = serde_json::to_value(record) else { return Row::new() };
    let cell = |value: Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    };
    fields.into_iter().map(|(column, value)| (column, cell(value))).collect()
}

/// A table being written.
#[derive(Debug)]
pub(crate) struct TableWriter {
    path: PathBuf,
    csv: CsvWriter<File>,
}

impl TableWriter {
    /// With a column for each field of `T`.
    pub(crate) fn create<T: Serialize + Default>(path: &Path) -> Result<Self, OutputError> {
        Self::for_rows_like(path, &T::default())
    }

    pub(crate) fn for_rows_like(path: &Path, row: &impl Serialize) -> Result<Self, OutputError> {
        let mut table = Self { path: path.to_owned(), csv: CsvWriter::new(create_file(path)?) };
        table.write_cells(row_of(row).iter().map(|(column, _)| column.as_str()))?;
        Ok(table)
    }

    pub(crate) fn write(&mut self, record: &impl Serialize) -> Result<(), OutputError> {
        self.write_cells(row_of(record).iter().map(|(_, cell)| cell.as_str()))
    }

    /// As [`Self::write`] and much quicker, for a record of finite numbers and of words that need no guard.
    pub(crate) fn write_numbers(&mut self, record: &impl Serialize) -> Result<(), OutputError> {
        self.csv.0.serialize(record).map_err(io::Error::from).map_err(OutputError::at(&self.path))
    }

    /// The quicker of the two, for a record whose only text of a user's is these names.
    pub(crate) fn write_with_names(
        &mut self,
        record: &impl Serialize,
        names: &[&str],
    ) -> Result<(), OutputError> {
        let is_plain = |name: &&str| {
            name.is_empty() || (name.starts_with(char::is_alphanumeric) && !name.contains('\t'))
        };
        if names.iter().all(is_plain) { self.write_numbers(record) } else { self.write(record) }
    }

    fn write_cells<'a>(&mut self, cells: impl Iterator<Item = &'a str> + Clone) -> Result<(), OutputError> {
        self.csv.write(cells).map_err(OutputError::at(&self.path))
    }

    pub(crate) fn flush(&mut self) -> Result<(), OutputError> {
        self.csv.flush().map_err(OutputError::at(&self.path))
    }
}

/// Writes CSV in which no cell is a formula.
///
/// A spreadsheet may also split a line at `;` or a tab, and so find a formula inside a cell that has no quotes.
/// `csv` quotes for only one more character, its mark for comments. So a line with a tab is quoted throughout.
#[derive(Debug)]
pub(crate) struct CsvWriter<F: Write>(csv::Writer<F>);

impl<F: Write + Borrow<File>> CsvWriter<F> {
    pub(crate) fn new(file: F) -> Self {
        Self(WriterBuilder::new().has_headers(false).comment(Some(b';')).from_writer(file))
    }

    pub(crate) fn write<'a>(&mut self, cells: impl Iterator<Item = &'a str> + Clone) -> io::Result<()> {
        if !cells.clone().any(|cell| cell.as_bytes().contains(&b'\t')) {
            return Ok(self.0.write_record(cells.map(guarded))?);
        }
        self.flush()?;
        let file: &File = self.0.get_ref().borrow();
        let mut quoting = WriterBuilder::new().quote_style(QuoteStyle::Always).from_writer(file);
        quoting.write_record(cells.map(guarded))?;
        quoting.flush()
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A user's text as one cell, for a line that is put together by hand.
pub(crate) fn as_cell(text: &str) -> String {
    match text.chars().all(char::is_alphanumeric) {
        true => text.to_owned(),
        false => format!("\"{}\"", String::from_utf8_lossy(&guarded(text)).replace('"', "\"\"")),
    }
}

fn guarded(cell: &str) -> Cow<'_, [u8]> {
    match cell.starts_with(FORMULA_STARTS) && cell.parse::<f64>().is_err() {
        true => format!("'{cell}").into_bytes().into(),
        false => cell.as_bytes().into(),
    }
}

/// The rows of a table that we wrote, also after a spreadsheet has saved it its own way.
pub(crate) fn rows(text: &Text) -> Result<impl Iterator<Item = Result<Row, InputError>>, InputError> {
    /// How many lines of a title may stand above the header.
    const LONGEST_TITLE: usize = 5;
    let filled = |record: &Record| record.cells.iter().filter(|cell| !cell.is_empty()).count();
    let is_header = |record: &Record| record.cells.iter().all(|cell| cell.parse::<f64>().is_err());
    let header = |sheet: Sheet<'_>| {
        let top = sheet.records().take(1 + LONGEST_TITLE).take_while(is_header);
        top.reduce(|best, next| if filled(&next) > filled(&best) { next } else { best })
    };
    let readings = Sheet::readings(text).filter_map(|sheet| Some((sheet, header(sheet)?)));
    // Where spaces only pad the cells, both readings have as many, and the first is right.
    let best = readings.reduce(|best, next| if filled(&next.1) > filled(&best.1) { next } else { best });
    let (sheet, header) = best.ok_or_else(|| text.error(1, "this is no table", RESTORE))?;
    let columns: Vec<String> =
        header.cells.iter().map(|column| column.to_lowercase().replace(' ', "_")).collect();
    let width = columns.iter().rposition(|column| !column.is_empty()).map_or(0, |last| last + 1);
    Ok(sheet.records().skip_while(move |record| record.line <= header.line).map(
        move |Record { line, cells }| {
            if cells.len() < width || cells[width..].iter().any(|cell| !cell.is_empty()) {
                return Err(text.error(line, "this row does not have a cell for each column", RESTORE));
            }
            let has_decimal_commas = cells.iter().any(|cell| with_point(cell, sheet.delimiter).is_some());
            if let Some(cell) = cells.iter().find(|cell| has_decimal_commas && is_grouped(cell, '.')) {
                return Err(text.error(
                    line,
                    format!("`{cell}` may have a thousands separator"),
                    "save the table without them",
                ));
            }
            let cells = cells
                .into_iter()
                .map(|cell| with_point(&cell, sheet.delimiter).unwrap_or_else(|| unguarded(cell)));
            Ok(columns.iter().cloned().zip(cells).filter(|(column, _)| !column.is_empty()).collect())
        },
    ))
}

/// As [`rows`], from a file. One that is still as we wrote it is read a row at a time, so it may be of any length.
pub(crate) fn stream(path: &Path) -> Result<Box<dyn Iterator<Item = Result<Row, InputError>>>, InputError> {
    /// A smaller file takes little memory however it is read.
    const SMALL_BYTES: u64 = 1 << 18;
    let is_ours = |header: &csv::StringRecord| {
        header.len() > 1
            && header.iter().all(|name| name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_'))
    };
    let large =
        File::open(path).ok().filter(|file| file.metadata().is_ok_and(|about| about.len() > SMALL_BYTES));
    let opened = large
        .map(csv::Reader::from_reader)
        .and_then(|mut reader| Some((reader.headers().ok()?.clone(), reader)));
    let Some((header, reader)) = opened.filter(|(header, _)| is_ours(header)) else {
        return Ok(Box::new(rows(&Text::read(path)?)?.collect::<Vec<_>>().into_iter()));
    };
    let name = path.display().to_string();
    Ok(Box::new(reader.into_records().map(move |record| {
        let record = record.map_err(|error| {
            let line = error.position().map_or(1, |position| position.line() as usize);
            InputError::new("this row does not have a cell for each column", RESTORE)
                .at(Place::whole(format!("{name}:{line}")))
        })?;
        Ok(header
            .iter()
            .zip(&record)
            .map(|(column, cell)| (column.to_owned(), unguarded(cell.to_owned())))
            .collect())
    })))
}

/// A number with a decimal comma, rewritten. Among commas, `1,234` is more likely a thousand, and stays as it is.
fn with_point(cell: &str, delimiter: u8) -> Option<String> {
    let is_decimal = cell.contains(',') && !(delimiter == b',' && is_grouped(cell, ','));
    is_decimal.then(|| cell.replace(',', ".")).filter(|number| number.parse::<f64>().is_ok())
}

fn unguarded(cell: String) -> String {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).map(str::to_owned).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(rows: &[&[&str]]) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut csv = CsvWriter::new(file.as_file());
        rows.iter().for_each(|cells| csv.write(cells.iter().copied()).unwrap());
        csv.flush().unwrap();
        std::fs::read_to_string(file.path()).unwrap()
    }

    #[test]
    fn a_cell_that_a_spreadsheet_might_split_is_quoted() {
        let table = written(&[&["a;=1", "1"], &["a\t=1", "2"], &["", "3"]]);
        assert_eq!(table, "\"a;=1\",1\n\"a\t=1\",\"2\"\n,3\n");
    }

    #[test]
    fn formulas_are_written_as_text_and_read_back_as_they_were() {
        let cells = ["=1+1", "-2.5", "a,\"b\"", "'=x", "@x"];
        let line = written(&[&cells]);
        assert_eq!(line, "'=1+1,-2.5,\"a,\"\"b\"\"\",''=x,'@x\n");
        let rows = rows(&Text::new("", &format!("a,b,c,d,e\n{line}"))).unwrap().flatten().collect::<Vec<_>>();
        assert_eq!(rows[0].iter().map(|(_, cell)| cell).collect::<Vec<_>>(), cells);
    }
}
