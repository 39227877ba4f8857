//! A user's order list, as a warehouse system or a spreadsheet exports it: a row for each order, with a release
//! time, a port to load at and a port to unload at.
//!
//! What the whole file settles is read, what could mean two things is refused with the key that settles it, and
//! a note tells the user what was read and what was left.

mod columns;
mod dates;
mod lines;
mod moment;
mod note;
mod numbers;
mod reading;
mod rows;
#[cfg(test)]
mod tests;
mod times;

use self::columns::{Columns, Header};
use self::reading::{Entry, Reading};
use self::rows::Row;
use self::times::Times;
use crate::floor::{Cell, Floor};
use crate::formats::files::sheet::{Record, Sheet};
use crate::formats::files::text::Text;
use crate::scenario::FleetSettings;
use crate::scenario::{InputError, Inventory, ListedOrder, TaskSettings, Terms};
use crate::words::count;

/// How many rows of a title may stand above a header that is not whole.
const LONGEST_TITLE: usize = 50;

/// A time of day that is due later than this may have been overdue at its release.
const LATEST_SAME_DAY_S: f64 = 20.0 * 3600.0;

pub(in crate::formats) struct OrderList {
    /// Sorted by release.
    pub(in crate::formats) orders: Vec<ListedOrder>,
    /// The time of day of the first, if they have one.
    pub(in crate::formats) clock_s: Option<f64>,
    pub(in crate::formats) note: String,
}

/// The row that is most like a header, how much so from 1 to 3, and the reading of the text that gives it.
fn header<'a>(text: &'a Text, keys: &TaskSettings, floor: &Floor) -> Option<(usize, Sheet<'a>, Record)> {
    let rows = |most: usize| {
        let rows = Sheet::readings(text)
            .flat_map(move |sheet| sheet.records().take(most).map(move |row| (sheet, row)));
        rows.map(|(sheet, row)| {
            (
                Header::new(&row.cells, &keys.columns, floor.grid.has_unladen_only_cells()).likeness(),
                sheet,
                row,
            )
        })
    };
    let is_whole = |(likeness, ..): &(usize, Sheet, Record)| *likeness == 3;
    let partial = || rows(LONGEST_TITLE).filter(|found| found.0 > 0).min_by_key(|found| 3 - found.0);
    rows(LONGEST_TITLE).find(is_whole).or_else(|| rows(usize::MAX).find(is_whole)).or_else(partial)
}

pub(in crate::formats) fn has_header(text: &Text, keys: &TaskSettings, floor: &Floor) -> bool {
    header(text, keys, floor).is_some_and(|(likeness, ..)| likeness == 3)
}

/// `is_stored` tells that the list is the copy in a run's folder. Its SKUs are added to the `inventory`.
pub(in crate::formats) fn read(
    text: &Text,
    (floor, fleet): (&Floor, &FleetSettings),
    keys: &TaskSettings,
    is_stored: bool,
    inventory: &mut Inventory,
) -> Result<OrderList, InputError> {
    let is_of_lines = floor.grid.has_unladen_only_cells();
    let Some((_, sheet, header)) = header(text, keys, floor) else {
        let fix = match is_of_lines {
            true => "begin with the header `order,time,sku,quantity`, or name yours in tasks.columns",
            false => {
                "begin with the header `release_s,from,to`, or name yours in tasks.columns.time, .from and .to"
            }
        };
        return Err(text.error(1, "no row names the columns of an order list", fix));
    };
    let at_header = |error: InputError| error.at(text.place(header.line));
    let columns = Header::new(&header.cells, &keys.columns, is_of_lines)
        .columns(!floor.lanes.is_empty())
        .map_err(at_header)?;
    let mut reading = Reading { text, keys, delimiter: sheet.delimiter, is_stored, remarks: Vec::new() };
    let (rows, left_out) = rows::read(&mut reading, sheet, &header, &columns, (floor, fleet))?;
    if rows.iter().all(|row| row.loads == 0) {
        let fix = format!("add a row such as `{}`", if is_of_lines { "A1,0,mug,2" } else { "0,L0,U0" });
        return Err(text.error(header.line, "no order follows the header", fix));
    }
    let (times, date) = release_times(&mut reading, &rows, &columns).map_err(at_header)?;
    let (clock_s, due_s) = (times.clock_s(), due_times(&mut reading, &rows, (&header, &columns), &times)?);
    let seconds = times.seconds(&reading, &entries(&rows, columns.time))?;

    let used: Vec<usize> = columns
        .places
        .iter()
        .flat_map(|place| place.each())
        .chain([columns.time])
        .chain(date)
        .chain(
            [columns.sku, columns.loads, columns.priority, columns.due, columns.types].into_iter().flatten(),
        )
        .collect();
    let unused =
        (0..header.cells.len()).filter(|column| !used.contains(column)).map(|column| header.cell(column));
    let timed = rows.iter().zip(seconds).zip(due_s);
    let timed = timed.map(|((row, released_s), due_s)| {
        (row, released_s, Terms { priority: row.priority, due_s, types: row.types })
    });
    let mut orders = match is_of_lines {
        true => lines::gather(&mut reading, timed, (&columns, clock_s.unwrap_or(0.0)), inventory)?,
        false => trips(&mut reading, timed, &columns, inventory),
    };
    orders.sort_by(|a, b| a.released_s.total_cmp(&b.released_s));
    let note = note::write(
        &reading,
        &orders,
        if is_of_lines { orders.len() } else { rows.len() },
        unused.filter(|name| !name.is_empty()).collect(),
        &left_out,
    );
    Ok(OrderList { orders, clock_s, note })
}

/// An order for each load of each row.
fn trips<'a>(
    reading: &mut Reading,
    rows: impl Iterator<Item = (&'a Row, f64, Terms)>,
    columns: &Columns,
    inventory: &mut Inventory,
) -> Vec<ListedOrder> {
    let mut only_sku = None;
    let orders = rows.flat_map(|(row, released_s, terms)| {
        let sku = row.stops.contains(&Cell::UNCHOSEN).then(|| match columns.sku {
            Some(column) => inventory.sku(row.record.cell(column)),
            None => *only_sku.get_or_insert_with(|| inventory.forget_skus()),
        });
        let order = ListedOrder { released_s, stops: row.stops.to_vec(), terms, sku, lines: Box::default() };
        std::iter::repeat_n(order, row.loads)
    });
    let orders = orders.collect();
    let remark = "No column is known to hold a SKU, so any pallet will do; tasks.columns.sku names one";
    reading.remarks.extend(only_sku.map(|_| remark.to_owned()));
    orders
}

/// Each row's time, and the column of dates if they needed it.
fn release_times(
    reading: &mut Reading,
    rows: &[Row],
    columns: &Columns,
) -> Result<(Times, Option<usize>), InputError> {
    let written = entries(rows, columns.time);
    let mut times = Times::read(reading, &written, columns.unit, columns.date != Ok(None))?;
    let date = match times {
        Times::OfDay(_) => columns.date.clone()?,
        Times::Elapsed(_) if reading.keys.columns.date.is_some() => columns.date.clone()?,
        Times::Elapsed(_) | Times::Dated(..) => None,
    };
    if let Some(date) = date {
        times = times.on(reading, &entries(rows, date))?;
    }
    Ok((times, date))
}

fn entries(rows: &[Row], column: usize) -> Vec<Entry<'_>> {
    rows.iter().map(|Row { record, .. }| Entry { line: record.line, text: record.cell(column) }).collect()
}

/// For each row that has a due time, how long after its release that is.
fn due_times(
    reading: &mut Reading,
    rows: &[Row],
    (header, columns): (&Record, &Columns),
    releases: &Times,
) -> Result<Vec<Option<f64>>, InputError> {
    let mut due_s = vec![None; rows.len()];
    let all = columns.due.map(|column| entries(rows, column)).unwrap_or_default();
    let (places, written): (Vec<usize>, Vec<Entry>) =
        all.into_iter().enumerate().filter(|(_, entry)| !entry.text.is_empty()).unzip();
    let Some(&first) = written.first() else { return Ok(due_s) };
    let remarks = reading.remarks.len();
    let unit = columns.due.and_then(|column| columns::unit(header.cell(column))).or(columns.unit);
    let times = Times::read(reading, &written, unit, false)?;
    reading.remarks.truncate(remarks);
    if times.has_zone() != releases.has_zone() {
        let mut remark =
            "Releases and due times are taken to be in one time zone, since only one column names any"
                .to_owned();
        if times.has_unplaced_change() || releases.has_unplaced_change() {
            remark += ". Its offset changes, so an order that is open as the clocks change has an hour too much or too little; \
                       give both columns their offsets, or write a place such as Europe/Berlin for the offset";
        }
        reading.remarks.push(remark);
    }
    let unlike = || {
        reading.refuse(
            first,
            "is not of the same kind as the releases",
            "write due times as the releases are written",
        )
    };
    for ((row, entry), allowed_s) in
        places.iter().zip(&written).zip(times.since(releases, &places).ok_or_else(unlike)?)
    {
        if allowed_s < 0.0 {
            return Err(reading.refuse(
                *entry,
                "is before its order's release",
                "give the moment at which it is due, with its time of day, and not a length of time",
            ));
        }
        due_s[*row] = Some(allowed_s);
    }
    let next_day = due_s
        .iter()
        .flatten()
        .filter(|&&allowed_s| matches!(times, Times::OfDay(_)) && allowed_s > LATEST_SAME_DAY_S)
        .count();
    reading.remarks.extend((next_day > 0).then(|| {
        format!(
            "A due time just before its release is taken for the next day's, in {}",
            count(next_day, "row")
        )
    }));
    Ok(due_s)
}
