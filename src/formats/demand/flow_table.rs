//! A from-to table of loads an hour: a matrix with a row for each origin and a column for each destination, or a
//! list with a row for each pair.

use super::totals::{is_a_total, speaks_of_a_total};
use crate::floor::Floor;
use crate::formats::files::sheet::{Record, Sheet, is_grouped, names_in};
use crate::formats::files::text::Text;
use crate::scenario::{FleetSettings, Flow, FlowSettings, InputError, check_any_flow, stop_named};

/// How many rows of a title may stand above the header.
const LONGEST_TITLE: usize = 20;

const RATES: [&str; 8] =
    ["perhour", "loadsperhour", "loadsanhour", "loadsh", "movesperhour", "palletsperhour", "ph", "rate"];

enum Layout {
    /// The column of the origins. Each later one with a header is a destination.
    Matrix { origins: usize },
    List {
        from: usize,
        to: usize,
        per_hour: usize,
        priority: Option<usize>,
        due_s: Option<usize>,
        types: Option<usize>,
    },
}

impl Layout {
    fn of(header: &Record, floor: &Floor) -> Option<Self> {
        let plain = |cell: &String| cell.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let find =
            |names: &[&str]| header.cells.iter().position(|cell| names.contains(&plain(cell).as_str()));
        if let Some((from, to)) =
            find(&["from", "origin", "source"]).zip(find(&["to", "destination", "target"]))
        {
            let (priority, due_s) = (find(&["priority"]), find(&["dues"]));
            return Some(Self::List {
                from,
                to,
                per_hour: find(&RATES)?,
                priority,
                due_s,
                types: find(&["types", "robottypes"]),
            });
        }
        let has_port = header.cells.iter().skip(1).any(|cell| stop_named(floor, cell).is_ok());
        let first = header.cells.iter().position(|cell| !cell.is_empty())?;
        let has_corner = floor.port_named(header.cell(first)).is_none()
            && first > 0
            && plain(&header.cells[first]).contains("from");
        (has_port && floor.port_named(header.cell(0)).is_none())
            .then(|| Self::Matrix { origins: if has_corner { first } else { first.saturating_sub(1) } })
    }
}

fn header<'a>(text: &'a Text, floor: &Floor) -> Option<(Sheet<'a>, Record, Layout)> {
    Sheet::readings(text).find_map(|sheet| {
        sheet
            .records()
            .take(LONGEST_TITLE)
            .find_map(|row| Layout::of(&row, floor).map(|layout| (sheet, row, layout)))
    })
}

pub(in crate::formats) fn has_header(text: &Text, floor: &Floor) -> bool {
    header(text, floor).is_some()
}

pub(in crate::formats) fn read(
    text: &Text,
    floor: &Floor,
    fleet: &FleetSettings,
) -> Result<Vec<Flow>, InputError> {
    let Some((sheet, header, layout)) = header(text, floor) else {
        let ports: Vec<&str> = floor.port_names().take(10).collect();
        let fix = format!(
            "begin with `from,to,per_hour`, or with an empty cell and the destinations: {}",
            ports.join(", ")
        );
        return Err(text.error(1, "no row names the columns of a from-to table, or any port", fix));
    };
    let is_total = |name: &str| floor.port_named(name).is_none() && speaks_of_a_total(name);
    let ends = match layout {
        Layout::List { from, to, .. } => [from, to],
        Layout::Matrix { origins } => [origins; 2],
    };
    let is_port = |column: &usize| !header.cell(*column).is_empty() && !is_total(header.cell(*column));
    let at_header = |error: InputError| error.at(text.place(header.line));
    let mut flows = Vec::new();
    for row in sheet.records().skip_while(|row| row.line <= header.line) {
        let at_row = |error: InputError| error.at(text.place(row.line));
        if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
            return Err(at_row(InputError::new(
                "this row has more cells than the header",
                "name every column",
            )));
        }
        let optional = |column: Option<usize>| {
            column.map_or(Ok(None), |column| number(row.cell(column), sheet.delimiter))
        };
        let flow = |from: &str, to: &str, per_hour: usize, [priority, due_s, types]: [Option<usize>; 3]| {
            let priority = optional(priority)?.map(|priority| priority as u32);
            let per_hour = optional(Some(per_hour))?.unwrap_or(0.0);
            FlowSettings {
                from: from.to_owned(),
                to: to.to_owned(),
                per_hour,
                priority,
                due_s: optional(due_s)?,
                types: types.map(|column| names_in(row.cell(column))).unwrap_or_default(),
            }
            .on(floor, fleet)
        };
        // Between two ports, such a word in a later column is a remark.
        let is_flow = ends.iter().all(|&end| stop_named(floor, row.cell(end)).is_ok())
            && (ends.contains(&0) || !is_a_total(row.cell(0)));
        match layout {
            _ if !is_flow && row.cells.iter().any(|cell| is_total(cell)) => {}
            Layout::List { from, to, per_hour, priority, due_s, types } => {
                flows.push(
                    flow(row.cell(from), row.cell(to), per_hour, [priority, due_s, types]).map_err(at_row)?,
                );
            }
            Layout::Matrix { origins } => {
                for column in (origins + 1..header.cells.len()).filter(is_port) {
                    stop_named(floor, header.cell(column)).map_err(at_header)?;
                    flows.push(
                        flow(row.cell(origins), header.cell(column), column, [None; 3]).map_err(at_row)?,
                    );
                }
            }
        }
    }
    flows.retain(|flow| flow.per_hour > 0.0);
    check_any_flow(&flows).map_err(at_header)?;
    Ok(flows)
}

/// `None` for a cell that is empty, or struck out as a matrix's diagonal is.
fn number(written: &str, delimiter: u8) -> Result<Option<f64>, InputError> {
    if ["", "-", "–", "—", "x", "X"].contains(&written) {
        return Ok(None);
    }
    if is_grouped(written, if delimiter == b';' { '.' } else { ',' }) {
        return Err(InputError::new(
            format!("`{written}` may have a thousands separator"),
            "save the table without them",
        ));
    }
    let number = written.replace(',', ".").parse().ok().filter(|number: &f64| *number >= 0.0);
    number
        .map(Some)
        .ok_or_else(|| InputError::new(format!("`{written}` is not a number, 0 or more"), "correct it"))
}
