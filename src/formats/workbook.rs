//! Files that may be workbooks. Each sheet becomes the CSV text that it stands for, a line for each row, so that
//! one reader serves both and a run folder can keep it.

use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Dimensions, Range, Reader, SheetType, SheetVisible, Sheets};
use jiff::SignedDuration;

use super::text::{self, Text};
use crate::scenario::{InputError, suggest};

/// The sheets of a workbook that hold anything, or a text file as one with no name.
#[derive(Clone, Debug)]
pub(crate) struct Book(Vec<Page>);

#[derive(Clone, Debug)]
pub(crate) struct Page {
    pub(super) sheet: Option<String>,
    is_hidden: bool,
    pub(crate) text: Text,
}

impl Book {
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        let (name, bytes) = (path.display().to_string(), text::bytes(path)?);
        if !text::is_packed(&bytes) {
            return Ok(Self(vec![Page { sheet: None, is_hidden: false, text: Text::decode(name, &bytes) }]));
        }
        let unreadable = |cause: &dyn std::fmt::Display| {
            InputError::new(
                format!("{name} cannot be read as a workbook: {cause}"),
                "save it as .xlsx or .ods with no password, or as CSV",
            )
        };
        let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..]))
            .map_err(|error| unreadable(&error))?;
        let mut pages = Vec::new();
        for sheet in
            workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet)
        {
            let mut cells = workbook.worksheet_range(&sheet.name).map_err(|error| unreadable(&error))?;
            if let Sheets::Xlsx(workbook) = &mut workbook {
                spread(&mut cells, &workbook.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default());
            }
            pages.extend((!cells.is_empty()).then(|| Page {
                text: Text::new(format!("{name}[{}]", sheet.name), &csv(&cells)),
                is_hidden: sheet.visible != SheetVisible::Visible,
                sheet: Some(sheet.name),
            }));
        }
        if pages.is_empty() {
            return Err(InputError::new(
                format!("no cell of {name} holds anything"),
                "write in the cells; their colours are not read",
            ));
        }
        pages.sort_by_key(|page| page.is_hidden);
        Ok(Self(pages))
    }

    /// The sheet that is wanted, or else the first that fits, or else the first.
    pub(crate) fn page(
        &self,
        wanted: Option<&str>,
        fits: impl Fn(&Text) -> bool,
    ) -> Result<&Page, InputError> {
        match (wanted, &self.0[..]) {
            (None, [only]) | (_, [only @ Page { sheet: None, .. }]) => Ok(only),
            (None, pages) => Ok(pages.iter().find(|page| fits(&page.text)).unwrap_or(&pages[0])),
            (Some(wanted), pages) => {
                let names = pages.iter().filter_map(|page| page.sheet.as_deref());
                let place = names.clone().position(|name| name.to_lowercase() == wanted.to_lowercase());
                let cause = format!("the workbook has no sheet `{wanted}` that holds anything");
                place.map(|place| &pages[place]).ok_or_else(|| InputError::new(cause, suggest(wanted, names)))
            }
        }
    }

    /// Names the sheets beside the one that was read, if the user can see any.
    pub(super) fn note_on_others(&self, read: &Page, key: &str) -> Option<String> {
        let others = self.0.iter().filter(|page| !page.is_hidden && page.sheet != read.sheet);
        let names: Vec<&str> = others.filter_map(|page| page.sheet.as_deref()).collect();
        (!names.is_empty()).then(|| {
            format!(
                "{} is read, and not the workbook's {}; {key} names another",
                read.text.name,
                names.join(", ")
            )
        })
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &Text> {
        self.0.iter().map(|page| &page.text)
    }
}

/// Only the first of merged cells holds their value, though all show it.
fn spread(cells: &mut Range<Data>, merged: &[Dimensions]) {
    const MOST_CELLS: u64 = 1 << 26;
    for &Dimensions { start, end } in merged {
        let (rows, columns) = cells.end().map_or(end, |last| (last.0.max(end.0), last.1.max(end.1)));
        let fits = (u64::from(rows) + 1) * (u64::from(columns) + 1) <= MOST_CELLS;
        let Some(value) = cells.get_value(start).filter(|&value| fits && *value != Data::Empty).cloned()
        else {
            continue;
        };
        for row in (start.0..=end.0).rev() {
            (start.1..=end.1).rev().for_each(|column| cells.set_value((row, column), value.clone()));
        }
    }
}

fn csv(cells: &Range<Data>) -> String {
    let (rows, columns) = cells.start().map_or((0, 0), |(row, column)| (row as usize, column as usize));
    let mut csv = format!("{}\n", ",".repeat(columns + cells.width() - 1)).repeat(rows);
    for row in cells.rows() {
        let quoted = |cell: String| match cell.contains([',', '"']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell,
        };
        csv.extend([
            ",".repeat(columns),
            row.iter().map(shown).map(quoted).collect::<Vec<_>>().join(","),
            "\n".into(),
        ]);
    }
    csv
}

/// Dates and times in ISO's way, whatever format the sheet gives them.
fn shown(cell: &Data) -> String {
    const DAY_MS: f64 = 86_400_000.0;
    let clock = |ms: i128| {
        format!("{:02}:{:02}:{:02}.{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000)
    };
    match cell {
        Data::DateTime(time) if time.as_f64() < 0.0 => cell.to_string(),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            clock((time.as_f64() * DAY_MS).round() as i128)
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, ms) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{ms:03}")
        }
        Data::DurationIso(written) => {
            written.parse().map_or_else(|_| written.clone(), |time: SignedDuration| clock(time.as_millis()))
        }
        _ => cell.to_string().replace(['\r', '\n'], " "),
    }
}
