//! The rows below the header: which are orders, and between which places.

use super::columns::{Columns, PlaceColumns};
use super::reading::Reading;
use super::times::is_a_time;
use crate::floor::legend::STOCK;
use crate::floor::{Cell, Floor};
use crate::formats::demand::totals::{is_total_of, speaks_of_a_total};
use crate::formats::files::sheet::{Packed, Record, Sheet, is_negative, names_in, tidy, whole_number};
use crate::formats::files::workbook::check_calculated;
use crate::scenario::{
    FleetSettings, InputError, MOST_ORDERS, Types, check_ends, free_cell, stop_named, suggest,
};
use crate::words::count;

pub(super) struct Row {
    pub(super) record: Packed,
    pub(super) stops: [Cell; 2],
    pub(super) loads: usize,
    pub(super) priority: Option<u32>,
    pub(super) types: Types,
}

/// The orders, and the rows that hold none: totals, rules, the header again, and footers.
pub(super) fn read(
    reading: &mut Reading,
    sheet: Sheet,
    header: &Record,
    columns: &Columns,
    (floor, fleet): (&Floor, &FleetSettings),
) -> Result<(Vec<Row>, Vec<Record>), InputError> {
    let (mut rows, mut left_out, mut orders) = (Vec::<Row>::new(), Vec::new(), 0_usize);
    // A row with no time and no place is a footer, unless an order follows.
    let (mut footer_error, mut returns) = (None, Vec::new());
    for record in sheet.records().skip_while(|record| record.line < header.line) {
        let at_line = |error: InputError| error.at(reading.text.place(record.line));
        check_quotes(reading, &record, columns).map_err(at_line)?;
        if record.line == header.line {
            continue;
        }
        let record = Record { cells: record.cells.iter().map(|cell| tidy(cell)).collect(), ..record };
        let at_line = |error: InputError| error.at(reading.text.place(record.line));
        let is_line = floor.grid.has_unladen_only_cells();
        let names = columns.places.iter().map(|place| place.each()[0]).filter(|_| is_line).chain(columns.sku);
        let [from, to] = columns.places.map(|columns| {
            if is_line { part_of_line(&record, columns) } else { place(&record, columns, floor) }
        });
        let is_too_wide = record.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty());
        let stops = from.and_then(|from| Ok([from, to?]));
        // A subtotal may repeat the time and the places of its group, and then only its label tells.
        let first = columns.places.iter().all(|place| place.each()[0] > 0).then_some(0);
        let is_label = |column| {
            is_total_of(record.cell(column), || rows.last().map_or("", |row| row.record.cell(column)))
        };
        let is_no_order = match stops.is_ok() && (!is_line || is_a_time(record.cell(columns.time))) {
            true => names.clone().chain(first).any(is_label),
            false => is_furniture(&record, header, columns),
        };
        if is_no_order {
            left_out.push(record);
            continue;
        } else if is_line && columns.loads.is_some_and(|column| is_negative(record.cell(column))) {
            returns.push(record.line);
            continue;
        } else if let Err(error) = &stops
            && columns.places.iter().all(|place| record.cell(place.each()[0]).is_empty())
            && !is_a_time(record.cell(columns.time))
        {
            footer_error.get_or_insert(at_line(error.clone()));
            left_out.push(record);
            continue;
        }
        footer_error.take().map_or(Ok(()), Err)?;
        if is_too_wide {
            let fix = "put quotes round a cell that holds a separator";
            return Err(at_line(InputError::new("this row has more cells than the header", fix)));
        }
        let stops = stops.map_err(at_line)?;
        names.into_iter().try_for_each(|column| check_calculated(record.cell(column))).map_err(at_line)?;
        if !is_line {
            check_ends(stops).map_err(at_line)?;
        }
        if stops.contains(&Cell::UNCHOSEN) && columns.sku.is_some_and(|column| record.cell(column).is_empty())
        {
            return Err(at_line(InputError::new(
                "this order has no SKU",
                format!("give one to each order to or from {STOCK}"),
            )));
        }
        let loads = columns
            .loads
            .map_or(Ok(1), |column| {
                whole_number(record.cell(column), if is_line { "quantity" } else { "count of loads" })
            })
            .map_err(at_line)?;
        orders = orders.saturating_add(loads);
        if orders > MOST_ORDERS && columns.loads.is_some() {
            let cause = format!("the loads add up to over {MOST_ORDERS} here");
            return Err(at_line(InputError::new(
                cause,
                "name a column that counts what a robot carries at once",
            )));
        }
        let priority = columns.priority.map(|column| record.cell(column)).filter(|cell| !cell.is_empty());
        let unranked = |cell: &str| {
            InputError::new(format!("`{cell}` is no priority"), "write a whole number; the lowest goes first")
        };
        let priority = priority.map(|cell| cell.parse().map_err(|_| at_line(unranked(cell)))).transpose()?;
        let named = columns.types.map(|column| names_in(record.cell(column))).unwrap_or_default();
        let types = fleet.types_allowed(&named).map_err(at_line)?;
        rows.push(Row { record: Packed::of(&record), stops, loads, priority, types });
    }
    reading.remarks.extend(returns.first().map(|line| {
        format!(
            "Left out as returns, for a negative quantity: {}, from line {line}",
            count(returns.len(), "row")
        )
    }));
    Ok((rows, left_out))
}

/// A quote that is left open makes one cell of all the rows up to the next quote.
fn check_quotes(reading: &Reading, record: &Record, columns: &Columns) -> Result<(), InputError> {
    let needed = columns.places.iter().flat_map(|place| place.each()).fold(columns.time, usize::max);
    let is_an_order = |line: &str| {
        let cells: Vec<&str> = line.split(char::from(reading.delimiter)).collect();
        cells.len() > needed && is_a_time(cells[columns.time].trim_matches([' ', '"']))
    };
    // A cell's last line may have lost its end to the quote that closed it.
    let lines = reading.text.content.lines().skip(record.line);
    let breaks = record.cells.iter().map(|cell| cell.matches('\n').count()).sum();
    if breaks > 0 && !reading.is_stored && lines.take(breaks).any(is_an_order) {
        return Err(InputError::new(
            "a quote opens on this line, and takes in the orders below it",
            "close the quote, or remove it",
        ));
    }
    Ok(())
}

/// Whether a row that names no two ports is part of the table's layout.
fn is_furniture(record: &Record, header: &Record, columns: &Columns) -> bool {
    let filled = || record.cells.iter().filter(|cell| !cell.is_empty());
    let has_time = is_a_time(record.cell(columns.time));
    let has_places = columns.places.iter().all(|place| !record.cell(place.each()[0]).is_empty());
    let is_lone_text =
        filled().count() == 1 && !has_time && filled().all(|cell| check_calculated(cell).is_ok());
    (filled().any(|cell| speaks_of_a_total(cell)) && !(has_time && has_places))
        || is_lone_text
        || filled().all(|cell| cell.chars().all(|c| "-=+:_ ".contains(c)))
        || record.cell(columns.time) == tidy(header.cell(columns.time))
}

fn part_of_line(record: &Record, columns: PlaceColumns) -> Result<Cell, InputError> {
    let lack = || InputError::new("this line lacks its order or its SKU", "give it both, or remove the row");
    (!record.cell(columns.each()[0]).is_empty()).then_some(Cell::UNCHOSEN).ok_or_else(lack)
}

/// [`STOCK`], or a port by its name or its coordinates. On a floor with no ports, any free cell.
fn place(record: &Record, columns: PlaceColumns, floor: &Floor) -> Result<Cell, InputError> {
    let written = match columns {
        PlaceColumns::One(column) => record.cell(column).to_owned(),
        PlaceColumns::Two(x, y) => format!("{} {}", record.cell(x), record.cell(y)),
    };
    if floor.port_named(&written).is_some() || written.eq_ignore_ascii_case(STOCK) {
        return stop_named(floor, &written);
    }
    if written.trim().is_empty() {
        return Err(InputError::new("this order lacks a port", "give both its ports, or remove the row"));
    }
    let fix = || match floor.has_ports() {
        true => suggest(&written, floor.port_names().chain((!floor.lanes.is_empty()).then_some(STOCK))),
        false => "write a cell as `x y`".to_owned(),
    };
    let numbers = written
        .split([' ', ',', ';', ':', '(', ')', '[', ']'])
        .filter(|word| !word.is_empty())
        .map(str::parse);
    let [Ok(x), Ok(y)] = numbers.collect::<Vec<_>>()[..] else {
        return Err(InputError::new(format!("there is no port `{written}`"), fix()));
    };
    let cell = free_cell(&floor.grid, [x, y], "the stop")?;
    let is_a_stop =
        !floor.has_ports() || floor.port_at(cell).is_some_and(|port| !floor.ports[port.0].is_charger());
    is_a_stop.then_some(cell).ok_or_else(|| {
        InputError::new(format!("there is no port at ({x}, {y})"), "name a port, or add one there")
    })
}
