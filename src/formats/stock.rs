//! The stock with which a run starts: a row for each SKU with its pallets, or for each pallet. A row may say where.

use std::collections::BTreeMap;

use super::sheet::{Record, Sheet, tidy, whole_number};
use super::text::Text;
use crate::floor::{Cell, Floor};
use crate::scenario::{InputError, Inventory, Lot};

/// How many rows of a title may stand above the header.
const LONGEST_TITLE: usize = 20;

/// Headers without their spaces and signs, in order of preference.
pub(super) const SKU_HEADERS: &str = "sku skuid skucode skuno item itemid itemcode itemno itemnumber article articleno \
                                      articlenumber artikel product productid productcode material materialnumber partnumber";
const PALLET_HEADERS: &str = "pallets palletcount quantity qty count stock onhand units";

struct Columns {
    sku: usize,
    pallets: Option<usize>,
    xy: Option<(usize, usize)>,
}

impl Columns {
    fn of(header: &Record) -> Option<Self> {
        let plain = |cell: &String| cell.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let find = |names: &str| {
            names.split(' ').find_map(|name| header.cells.iter().position(|cell| plain(cell) == name))
        };
        Some(Self { sku: find(SKU_HEADERS)?, pallets: find(PALLET_HEADERS), xy: find("x").zip(find("y")) })
    }
}

fn header(text: &Text) -> Option<(Sheet<'_>, Record, Columns)> {
    let rows = Sheet::readings(text)
        .flat_map(|sheet| sheet.records().take(LONGEST_TITLE).map(move |row| (sheet, row)));
    let headers = rows.filter_map(|(sheet, row)| Columns::of(&row).map(|columns| (sheet, row, columns)));
    headers.min_by_key(|(.., columns)| columns.pallets.is_none())
}

pub(super) fn has_header(text: &Text) -> bool {
    header(text).is_some()
}

pub(super) fn read(text: &Text, floor: &Floor) -> Result<Inventory, InputError> {
    let Some((sheet, header, columns)) = header(text) else {
        return Err(text.error(
            1,
            "no row names the columns of a stock list",
            "begin with the header `sku,quantity`",
        ));
    };
    if columns.pallets.is_none() && columns.xy.is_none() {
        let fix = "call the column that counts it `quantity`, or give each pallet a row with its `x` and `y`";
        return Err(text.error(header.line, "no column is known to count the stock", fix));
    }
    let (mut inventory, mut stacks) = (Inventory::default(), Stacks::new(floor));
    for row in sheet.records().skip_while(|row| row.line <= header.line) {
        let at_row = |error: InputError| error.at(text.place(row.line));
        let name = tidy(row.cell(columns.sku));
        if row.cells.iter().take(columns.sku + 1).any(|cell| is_total(cell)) || row.cells == header.cells {
            continue;
        }
        if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
            let fix = "put quotes round a cell that holds a separator";
            return Err(at_row(InputError::new("this row has more cells than the header", fix)));
        }
        if name.is_empty() {
            return Err(at_row(InputError::new("this row has no SKU", "give it one, or remove the row")));
        }
        let number = |column: usize, what| whole_number(&tidy(row.cell(column)), what).map_err(at_row);
        let pallets = columns.pallets.map_or(Ok(1), |column| number(column, "quantity"))?.min(1 << 40);
        let cell = match columns.xy.filter(|&(x, y)| !(row.cell(x).is_empty() && row.cell(y).is_empty())) {
            Some((x, y)) => {
                Some(stacks.add([number(x, "column")?, number(y, "row")?], pallets).map_err(at_row)?)
            }
            None => None,
        };
        let sku = inventory.sku(&name);
        inventory.lots.push(Lot { sku, pallets, cell });
    }
    Ok(inventory)
}

fn is_total(cell: &str) -> bool {
    ["total", "totals", "grand total", "sum", "summe"]
        .contains(&cell.trim_end_matches(':').to_lowercase().as_str())
}

/// The room that is left on each storage cell.
struct Stacks<'a> {
    floor: &'a Floor,
    room: BTreeMap<Cell, usize>,
}

impl<'a> Stacks<'a> {
    fn new(floor: &'a Floor) -> Self {
        let stacks = floor
            .lanes
            .iter()
            .flat_map(|lane| lane.cells(&floor.grid).map(|cell| (cell, lane.height as usize)));
        Self { floor, room: stacks.collect() }
    }

    fn add(&mut self, [x, y]: [usize; 2], pallets: usize) -> Result<Cell, InputError> {
        let cell =
            u32::try_from(x).ok().zip(u32::try_from(y).ok()).and_then(|(x, y)| self.floor.grid.cell(x, y));
        let Some((cell, room)) = cell.and_then(|cell| Some((cell, self.room.get_mut(&cell)?))) else {
            return Err(InputError::new(
                format!("there is no storage at ({x}, {y})"),
                "give a cell that is `B` or `R`",
            ));
        };
        let too_high =
            || InputError::new(format!("the stack at ({x}, {y}) is too high"), "raise storage.height");
        *room = room.checked_sub(pallets).ok_or_else(too_high)?;
        Ok(cell)
    }
}
