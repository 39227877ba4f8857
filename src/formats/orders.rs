//! A user's order list: a CSV file with a release time, a port to load at and a port to unload at.

use super::sheet::{Record, Sheet};
use super::text::Text;
use super::times::Times;
use crate::floor::{Cell, Floor};
use crate::scenario::{InputError, Order, free_cell, suggest};

const RELEASE: &[&str] = &[
    "release",
    "releases",
    "releasetime",
    "releasetimes",
    "released",
    "releaseds",
    "time",
    "times",
    "timestamp",
];
const FROM: &[&str] = &["from", "origin", "source", "pickup", "loading"];
const TO: &[&str] = &["to", "destination", "target", "dropoff", "unloading"];

/// Where a place is written: in one column, or as `x` and `y` in two.
#[derive(Clone, Copy)]
enum PlaceColumns {
    One(usize),
    Two(usize, usize),
}

struct Columns {
    release: usize,
    places: [PlaceColumns; 2],
}

impl Columns {
    /// The columns that a row names, if it is the header. Letter case, spaces and units do not matter.
    fn named_by(header: &Record) -> Option<Self> {
        let plain =
            |name: &String| name.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
        let names: Vec<String> = header.cells.iter().map(plain).collect();
        let find = |known: &[&str], suffix: &str| {
            known
                .iter()
                .find_map(|known| names.iter().position(|name| name.strip_suffix(suffix) == Some(known)))
        };
        let place = |known| {
            find(known, "")
                .map(PlaceColumns::One)
                .or_else(|| Some(PlaceColumns::Two(find(known, "x")?, find(known, "y")?)))
        };
        Some(Self { release: find(RELEASE, "")?, places: [place(FROM)?, place(TO)?] })
    }
}

/// The orders, sorted by release.
pub(super) fn read(text: &Text, floor: &Floor) -> Result<Vec<Order>, InputError> {
    let header = Sheet::readings(text).find_map(|sheet| {
        let (at, columns) = sheet
            .records
            .iter()
            .enumerate()
            .find_map(|(at, record)| Some((at, Columns::named_by(record)?)))?;
        Some((sheet, at, columns))
    });
    let Some((sheet, at, columns)) = header else {
        return Err(text.error(
            1,
            "no row names the columns of an order list",
            "begin with the header `release_s,from,to`",
        ));
    };
    let (width, records) = (sheet.records[at].cells.len(), &sheet.records[at + 1..]);
    if records.is_empty() {
        return Err(text.error(
            sheet.records[at].line,
            "no order follows the header",
            "add a row such as `0,L0,U0`",
        ));
    }
    let mut times = Times::new(sheet.delimiter);
    let mut stops = Vec::new();
    for record in records {
        let mut read = || {
            if record.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                return Err(InputError::new(
                    "this row has more cells than the header",
                    "put quotes round a cell that holds a separator",
                ));
            }
            times.add(record.cell(columns.release))?;
            columns
                .places
                .iter()
                .map(|&columns| place(record, columns, floor))
                .collect::<Result<Vec<Cell>, _>>()
        };
        stops.push(read().map_err(|error| error.at(text.place(record.line)))?);
    }
    let mut orders: Vec<Order> =
        times.seconds().zip(stops).map(|(released_s, stops)| Order { released_s, stops }).collect();
    orders.sort_by(|a, b| a.released_s.total_cmp(&b.released_s));
    Ok(orders)
}

/// A port by its name, or by its coordinates. On a floor with no ports, any free cell.
fn place(record: &Record, columns: PlaceColumns, floor: &Floor) -> Result<Cell, InputError> {
    let written = match columns {
        PlaceColumns::One(column) => record.cell(column).to_owned(),
        PlaceColumns::Two(x, y) => format!("{} {}", record.cell(x), record.cell(y)),
    };
    if let Some(port) = floor.port_named(&written) {
        return Ok(floor.ports[port.0].cell);
    }
    let fix = || {
        if floor.ports.is_empty() {
            "write a cell as `x y`".to_owned()
        } else {
            suggest(&written, floor.port_names())
        }
    };
    let numbers = written
        .split([' ', ',', ';', ':', '(', ')', '[', ']'])
        .filter(|word| !word.is_empty())
        .map(str::parse);
    let [Ok(x), Ok(y)] = numbers.collect::<Vec<_>>()[..] else {
        return Err(InputError::new(format!("there is no port `{written}`"), fix()));
    };
    let cell = free_cell(&floor.grid, [x, y], "the stop")?;
    let is_a_stop = floor.ports.is_empty() || floor.port_at(cell).is_some();
    is_a_stop.then_some(cell).ok_or_else(|| {
        InputError::new(format!("there is no port at ({x}, {y})"), "name a port, or add one there")
    })
}
