//! Files that may be workbooks. Each sheet becomes the CSV text that it stands for, a line for each row, so that
//! one reader serves both and a run folder can keep it.

use std::io::{BufRead, BufReader, Cursor};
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
    pub(in crate::formats) sheet: Option<String>,
    is_hidden: bool,
    /// Whether a filter or a user has hidden any row of its workbook.
    has_hidden_rows: bool,
    pub(crate) text: Text,
}

impl Book {
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        let (name, bytes) = (path.display().to_string(), text::bytes(path)?);
        if !text::is_packed(&bytes) {
            let text = Text::decode(name, &bytes);
            return Ok(Self(vec![Page { sheet: None, is_hidden: false, has_hidden_rows: false, text }]));
        }
        let unreadable = |cause: &dyn std::fmt::Display| {
            let fix = "save it as .xlsx or .ods with no password, or as CSV";
            InputError::new(format!("{name} cannot be read as a workbook: {cause}"), fix)
        };
        let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..]))
            .map_err(|error| unreadable(&error))?;
        let (mut pages, tags) = (Vec::new(), Tags::of(&bytes));
        for sheet in
            workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet)
        {
            let mut cells = workbook.worksheet_range(&sheet.name).map_err(|error| unreadable(&error))?;
            if tags.has_formulas {
                mark_formulas(
                    &mut cells,
                    &workbook.worksheet_formula(&sheet.name).unwrap_or_default(),
                    tags.is_stale,
                );
            }
            if let (Sheets::Xlsx(workbook), true) = (&mut workbook, tags.has_merged_cells) {
                spread(&mut cells, &workbook.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default());
            }
            pages.extend((!cells.is_empty()).then(|| Page {
                text: Text::new(format!("{name}[{}]", sheet.name), &csv(&cells)),
                is_hidden: sheet.visible != SheetVisible::Visible,
                has_hidden_rows: tags.has_hidden_rows,
                sheet: Some(sheet.name),
            }));
        }
        if pages.is_empty() {
            let fix = "write in the cells; their colours are not read";
            return Err(InputError::new(format!("no cell of {name} holds anything"), fix));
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
    pub(in crate::formats) fn note_on_others(&self, read: &Page, key: &str) -> Option<String> {
        let others = self.0.iter().filter(|page| !page.is_hidden && page.sheet != read.sheet);
        let names: Vec<&str> = others.filter_map(|page| page.sheet.as_deref()).collect();
        let (read, names) = (&read.text.name, names.join(", "));
        (!names.is_empty())
            .then(|| format!("{read} is read, and not the workbook's {names}; {key} names another"))
    }

    pub(in crate::formats) fn texts(&self) -> impl Iterator<Item = &Text> {
        self.0.iter().map(|page| &page.text)
    }
}

impl Page {
    pub(in crate::formats) fn note_on_hidden_rows(&self) -> Option<String> {
        let words = "the workbook has rows that are hidden or filtered out. Those of this sheet are read like any other, so delete any that should not count";
        self.has_hidden_rows.then(|| format!("{}: {words}", self.text.name))
    }
}

/// What the reader does not tell, or only by parsing each sheet again.
#[derive(Default)]
struct Tags {
    has_hidden_rows: bool,
    has_merged_cells: bool,
    has_formulas: bool,
    /// Whether it asks to be calculated when it is opened, as one that a script wrote does.
    is_stale: bool,
}

impl Tags {
    fn of(bytes: &[u8]) -> Self {
        let mut tags = Self::default();
        let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return tags };
        for part in 0..archive.len() {
            let Ok(part) = archive.by_index(part) else { continue };
            for tag in BufReader::new(part).split(b'<').map_while(Result::ok) {
                let has =
                    |words: &[&str]| words.iter().any(|words| String::from_utf8_lossy(&tag).contains(words));
                let name = tag.split(|byte| b" >/".contains(byte)).next().unwrap_or_default();
                match name.rsplit(|&byte| byte == b':').next().unwrap_or_default() {
                    b"row" => tags.has_hidden_rows |= has(&["hidden=\"1", "hidden=\"true"]),
                    b"table-row" => {
                        tags.has_hidden_rows |= has(&["visibility=\"filter", "visibility=\"collapse"])
                    }
                    b"table-cell" => tags.has_formulas |= has(&["formula="]),
                    b"f" => tags.has_formulas = true,
                    b"mergeCell" => tags.has_merged_cells = true,
                    b"calcPr" => tags.is_stale |= has(&["fullCalcOnLoad=\"1", "fullCalcOnLoad=\"true"]),
                    _ => {}
                }
            }
        }
        tags
    }
}

/// What stands for a formula that was saved with no value, as by a script. Such a cell matters only if it is read.
const UNCALCULATED: &str = "#UNCALCULATED";

fn mark_formulas(cells: &mut Range<Data>, formulas: &Range<String>, is_stale: bool) {
    let Some((start, end)) = formulas.start().zip(formulas.end()) else { return };
    let ([first, last], values) = ([cells.start().unwrap_or(start), cells.end().unwrap_or(end)], &*cells);
    let places =
        formulas.used_cells().map(|(row, column, _)| (start.0 + row as u32, start.1 + column as u32));
    let is_empty = |place| values.get_value(place).is_none_or(|value| *value == Data::Empty);
    // XlsxWriter stores 0 for each formula.
    let has_no_values = is_stale
        && places.clone().all(|place| is_empty(place) || values.get_value(place) == Some(&Data::Float(0.0)));
    let empty: Vec<(u32, u32)> = places.filter(|&place| has_no_values || is_empty(place)).collect();
    if !empty.is_empty() {
        *cells =
            cells.range((first.0.min(start.0), first.1.min(start.1)), (last.0.max(end.0), last.1.max(end.1)));
        empty.into_iter().for_each(|place| cells.set_value(place, Data::String(UNCALCULATED.to_owned())));
    }
}

/// For a cell in which any text would pass.
pub(in crate::formats) fn check_calculated(cell: &str) -> Result<(), InputError> {
    let fix = "open the workbook in a spreadsheet program, have it work all formulas out, and save it";
    (!cell.contains(UNCALCULATED))
        .then_some(())
        .ok_or_else(|| InputError::new("a formula here has no stored value", fix))
}

/// Gives the true cause of an error about such a cell.
pub(in crate::formats) fn explain_formula(error: InputError) -> InputError {
    match check_calculated(error.cause()) {
        Ok(()) => error,
        Err(cause) => error.caused_by(&cause),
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
    let (mut csv, blank) = (csv::Writer::from_writer(Vec::new()), vec![Data::Empty; cells.width()]);
    for row in std::iter::repeat_n(&blank[..], rows).chain(cells.rows()) {
        let row = std::iter::repeat_n(String::new(), columns).chain(row.iter().map(shown));
        csv.write_record(row).expect("a sheet's rows are equally long");
    }
    // The crate writes an empty row of one cell as a pair of quotes, which a map would take for its cells.
    let csv = String::from_utf8(csv.into_inner().unwrap_or_default()).unwrap_or_default();
    csv.lines().flat_map(|line| [if line == "\"\"" { "" } else { line }, "\n"]).collect()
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
