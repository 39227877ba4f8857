//! The stock with which a run starts: a row for each SKU with its pallets, or for each pallet. A row may say where.

use std::collections::BTreeMap;

use super::totals::{is_a_total, speaks_of_a_total};
use crate::floor::ROWS_A_LEVEL;
use crate::floor::{Cell, Floor};
use crate::formats::files::sheet::{Record, Sheet, tidy, whole_number};
use crate::formats::files::text::Text;
use crate::formats::files::workbook::check_calculated;
use crate::scenario::level_named;
use crate::scenario::{Counted, InputError, Inventory, Lot};
use crate::words::{count, percent};

/// How many rows of a title may stand above the header.
const LONGEST_TITLE: usize = 20;

/// Headers without their spaces and signs, in order of preference.
pub(in crate::formats) const SKU_HEADERS: &str = "sku skuid skucode skuno item itemid itemcode itemno itemnumber article articleno \
                                      articlenumber artikel product productid productcode material materialnumber partnumber";
const PALLET_HEADERS: &str = "pallets palletcount quantity qty count stock onhand units";
const UNIT_HEADERS: &str = "units pieces pcs eaches quantity qty count stock onhand pallets palletcount";

struct Columns {
    sku: usize,
    pallets: Option<usize>,
    xy: Option<(usize, usize)>,
    floor_level: Option<usize>,
}

impl Columns {
    fn of(header: &Record, counted: Counted) -> Option<Self> {
        let plain = |cell: &String| cell.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let find = |names: &str| {
            names.split(' ').find_map(|name| header.cells.iter().position(|cell| plain(cell) == name))
        };
        Some(Self {
            sku: find(SKU_HEADERS)?,
            pallets: find(if counted == Counted::Units { UNIT_HEADERS } else { PALLET_HEADERS }),
            xy: find("x").zip(find("y")),
            floor_level: find("floorlevel"),
        })
    }
}

fn header(text: &Text, counted: Counted) -> Option<(Sheet<'_>, Record, Columns)> {
    let rows = Sheet::readings(text)
        .flat_map(|sheet| sheet.records().take(LONGEST_TITLE).map(move |row| (sheet, row)));
    let headers =
        rows.filter_map(|(sheet, row)| Columns::of(&row, counted).map(|columns| (sheet, row, columns)));
    headers.min_by_key(|(.., columns)| columns.pallets.is_none())
}

pub(in crate::formats) fn has_header(text: &Text) -> bool {
    header(text, Counted::Pallets).is_some()
}

/// With the sentences for the run's note.
pub(in crate::formats) fn read(
    text: &Text,
    floor: &Floor,
    counted: Counted,
) -> Result<(Inventory, String), InputError> {
    let Some((sheet, header, columns)) = header(text, counted) else {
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
    // The stock above each row that was read, and the lines that were not.
    let (mut sums, mut totals) = (vec![0], Vec::new());
    for row in sheet.records().skip_while(|row| row.line <= header.line) {
        let at_row = |error: InputError| error.at(text.place(row.line));
        let name = tidy(row.cell(columns.sku));
        let last_label = if name.is_empty() { row.cells.len() } else { columns.sku };
        let (sum, labels): (usize, _) = (sums[sums.len() - 1], || row.cells.iter().take(last_label + 1));
        let quantity = columns.pallets.and_then(|column| whole_number(&tidy(row.cell(column)), "").ok());
        let adds_up = quantity
            .and_then(|quantity| sum.checked_sub(quantity))
            .is_some_and(|above| above < sum && sums.binary_search(&above).is_ok());
        if labels().any(|cell| is_a_total(cell) || (speaks_of_a_total(cell) && (adds_up || name.is_empty())))
        {
            totals.push(row.line);
            continue;
        } else if row.cells == header.cells {
            continue;
        }
        check_calculated(&name).map_err(at_row)?;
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
                let level =
                    columns.floor_level.map(|column| tidy(row.cell(column))).filter(|name| !name.is_empty());
                Some(stacks.add([number(x, "column")?, number(y, "row")?], level, pallets).map_err(at_row)?)
            }
            None => None,
        };
        let sku = inventory.sku(&name);
        inventory.lots.push(Lot { sku, pallets, cell });
        sums.push(sum + pallets);
    }
    let column =
        columns.pallets.map(|column| format!(". They are counted in the column `{}`", header.cell(column)));
    let totals = totals
        .first()
        .map(|line| format!(". Left out as totals: {}, from line {line}", count(totals.len(), "row")));
    Ok((inventory, column.into_iter().chain(totals).collect()))
}

pub(in crate::formats) fn describe(inventory: &Inventory, floor: &Floor, counted: Counted) -> String {
    let (stock, skus) = (inventory.pallets(), count(inventory.names.len(), "SKU"));
    match counted {
        Counted::Units => format!("{} of {skus}", count(stock, "unit")),
        Counted::Pallets => {
            let fill = percent(stock as f64 / floor.places() as f64);
            format!("{} of {skus}, which fill {fill} of the storage", count(stock, "pallet"))
        }
    }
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

    fn add(&mut self, [x, y]: [usize; 2], level: Option<String>, pallets: usize) -> Result<Cell, InputError> {
        let others = self.floor.grid.levels().into_iter().flat_map(|levels| &levels.list[1..]);
        let level = level.map_or(Ok(0), |name| level_named(&name, others.map(|level| &*level.name)))? as u32;
        let xy = u32::try_from(x).ok().zip(u16::try_from(y).ok());
        let cell = xy.and_then(|(x, y)| self.floor.grid.cell_given([x, u32::from(y) + level * ROWS_A_LEVEL]));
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
