//! Result tables as CSV.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::output::{Output, OutputError};
use super::sheet::{Record, Sheet};
use super::text::Text;
use crate::scenario::InputError;

/// A spreadsheet would run text that starts with one of these as a formula. Such text gets an apostrophe
/// in front, and so does text that starts with an apostrophe, so that reading can undo it.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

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
pub(crate) struct TableWriter(Output);

impl TableWriter {
    /// With a column for each field of `T`.
    pub(crate) fn create<T: Serialize + Default>(path: &Path) -> Result<Self, OutputError> {
        let mut table = Self(Output::create(path)?);
        table.write_cells(row_of(&T::default()).iter().map(|(column, _)| column.as_str()))?;
        Ok(table)
    }

    pub(crate) fn write(&mut self, record: &impl Serialize) -> Result<(), OutputError> {
        self.write_cells(row_of(record).iter().map(|(_, cell)| cell.as_str()))
    }

    fn write_cells<'a>(&mut self, cells: impl Iterator<Item = &'a str>) -> Result<(), OutputError> {
        self.0.write(|file| file.write_all(line_of(cells).as_bytes()))
    }

    pub(crate) fn flush(&mut self) -> Result<(), OutputError> {
        self.0.flush()
    }
}

/// One line of CSV, in which no cell is a formula.
pub(crate) fn line_of<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let mut line = String::new();
    for (column, cell) in cells.enumerate() {
        let guard = if cell.starts_with(FORMULA_STARTS) && cell.parse::<f64>().is_err() { "'" } else { "" };
        line += if column > 0 { "," } else { "" };
        match cell.contains([',', '"', '\n', '\r', ';', '\t']) {
            true => line.extend(["\"", guard, &cell.replace('"', "\"\""), "\""]),
            false => line.extend([guard, cell]),
        }
    }
    line + "\n"
}

/// The rows of a table that we wrote, also after a spreadsheet has saved it with another separator.
pub(crate) fn read(text: &Text) -> Result<Vec<Row>, InputError> {
    let sheet = Sheet::readings(text)
        .filter(|sheet| !sheet.records.is_empty())
        .max_by_key(|sheet| sheet.records[0].cells.len());
    let Some((header, records)) = sheet.as_ref().and_then(|sheet| sheet.records.split_first()) else {
        return Err(text.error(1, "this is no table", "restore the file, or make the run again"));
    };
    let unguard = |cell: &String| {
        cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell).to_owned()
    };
    let rows = records.iter().map(|Record { line, cells }| {
        if cells.len() != header.cells.len() {
            return Err(text.error(
                *line,
                "this row does not have a cell for each column",
                "restore the file, or make the run again",
            ));
        }
        Ok(header.cells.iter().map(|column| column.to_lowercase()).zip(cells.iter().map(unguard)).collect())
    });
    rows.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_written_as_text_and_read_back_as_they_were() {
        let cells = ["=1+1", "-2.5", "a,\"b\"", "'=x", "@x"];
        let line = line_of(cells.into_iter());
        assert_eq!(line, "'=1+1,-2.5,\"a,\"\"b\"\"\",''=x,'@x\n");
        let rows = read(&Text::new("", &format!("a,b,c,d,e\n{line}"))).unwrap();
        assert_eq!(rows[0].iter().map(|(_, cell)| cell).collect::<Vec<_>>(), cells);
    }
}
