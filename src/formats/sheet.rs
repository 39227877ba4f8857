//! CSV as spreadsheets save it, with whichever separator.

use super::text::Text;

/// A row that is not empty.
pub(super) struct Record {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

impl Record {
    /// Empty past the row's end, since spreadsheets leave out trailing cells.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub(super) struct Sheet {
    pub(super) delimiter: u8,
    pub(super) records: Vec<Record>,
}

impl Sheet {
    /// The text split at each separator in turn. The right reading is the one whose header makes sense.
    pub(super) fn readings(text: &Text) -> impl Iterator<Item = Self> {
        b",;\t| "
            .iter()
            .filter(|&&delimiter| text.content.contains(char::from(delimiter)))
            .map(|&delimiter| Self::split(text, delimiter))
    }

    fn split(text: &Text, delimiter: u8) -> Self {
        let content = text.content.as_bytes();
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(content);
        let records = reader.records().flatten().map(|record| {
            // The reader's position is where it began to look, which is before any blank lines.
            let (line, byte) =
                record.position().map_or((1, 0), |position| (position.line(), position.byte()));
            let line =
                line as usize + content[byte as usize..].iter().take_while(|&&byte| byte == b'\n').count();
            let cells = record.iter().map(str::trim).filter(|cell| delimiter != b' ' || !cell.is_empty());
            Record { line, cells: cells.map(str::to_owned).collect() }
        });
        Self {
            delimiter,
            records: records.filter(|record| record.cells.iter().any(|cell| !cell.is_empty())).collect(),
        }
    }
}
