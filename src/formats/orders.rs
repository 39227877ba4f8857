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
    "releasedat",
    "released",
    "releaseds",
    "time",
    "times",
    "timestamp",
];
const FROM: &[&str] = &["from", "origin", "source", "pickup", "loading", "loadingport", "fromport"];
const TO: &[&str] = &["to", "destination", "target", "dropoff", "unloading", "unloadingport", "toport"];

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
    fn named_by(header: &Record) -> Option<Result<Self, InputError>> {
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
        let columns = Self { release: find(RELEASE, "")?, places: [place(FROM)?, place(TO)?] };
        let used = columns.places.iter().flat_map(|&place| match place {
            PlaceColumns::One(column) => [column; 2],
            PlaceColumns::Two(x, y) => [x, y],
        });
        Some(
            match used.chain([columns.release]).find(|&column| names[column + 1..].contains(&names[column])) {
                Some(column) => Err(InputError::new(
                    format!("two columns are called `{}`", header.cell(column)),
                    "rename or remove one",
                )),
                None => Ok(columns),
            },
        )
    }
}

/// The orders, sorted by release.
pub(super) fn read(text: &Text, floor: &Floor) -> Result<Vec<Order>, InputError> {
    let header = Sheet::readings(text).find_map(|sheet| {
        let mut records = sheet.records();
        let (header, columns) =
            records.find_map(|record| Columns::named_by(&record).map(|columns| (record, columns)))?;
        Some((sheet.delimiter, header, columns, records.peekable()))
    });
    let Some((delimiter, header, columns, mut records)) = header else {
        return Err(text.error(
            1,
            "no row names the columns of an order list",
            "begin with the header `release_s,from,to`",
        ));
    };
    let columns = columns.map_err(|error| error.at(text.place(header.line)))?;
    if records.peek().is_none() {
        return Err(text.error(header.line, "no order follows the header", "add a row such as `0,L0,U0`"));
    }
    let (width, mut times) = (header.cells.len(), Times::new(delimiter));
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
                .map(|&columns| place(&record, columns, floor))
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
