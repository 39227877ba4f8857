//! Rows that are the lines of orders, put together by their order's name.

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::reading::Reading;
use super::rows::Row;
use crate::floor::Cell;
use crate::formats::words::count;
use crate::scenario::{InputError, Inventory, ListedOrder, Terms};

/// Each row comes with its release and its terms. An order has those of its earliest.
pub(super) fn gather<'a>(
    reading: &mut Reading,
    rows: impl Iterator<Item = (&'a Row, f64, Terms)>,
    columns: &Columns,
    inventory: &Inventory,
) -> Result<Vec<ListedOrder>, InputError> {
    let [order_column, sku_column] = columns.places.map(|columns| columns.each()[0]);
    let (mut orders, mut by_name) = (Vec::<ListedOrder>::new(), FxHashMap::default());
    let (mut lines, mut units, mut is_spread) = (0, 0, false);
    for (Row { record, loads, .. }, released_s, terms) in rows.filter(|(row, ..)| row.loads > 0) {
        let name = record.cell(sku_column);
        let Some(sku) = inventory.known_sku(name) else {
            let fix = "list it in the file that picking.stock names. With no such file, the SKUs are 1 to picking.skus";
            return Err(
                InputError::new(format!("there is no SKU `{name}`"), fix).at(reading.text.place(record.line))
            );
        };
        let number = *by_name.entry(record.cell(order_column)).or_insert_with(|| {
            orders.push(ListedOrder {
                released_s,
                stops: vec![Cell::STORAGE],
                terms,
                sku: None,
                lines: Box::default(),
            });
            orders.len() - 1
        });
        let order = &mut orders[number];
        is_spread |= released_s != order.released_s;
        if released_s < order.released_s {
            (order.released_s, order.terms) = (released_s, terms);
        }
        match order.lines.iter_mut().find(|line| line.0 == sku) {
            Some(line) => line.1 += *loads as u32,
            None => order.lines = [&*order.lines, &[(sku, *loads as u32)]].concat().into(),
        }
        (lines, units) = (lines + 1, units + loads);
    }
    reading.remarks.push(format!("They have {} and {}", count(lines, "line"), count(units, "unit")));
    reading.remarks.extend(
        is_spread.then(|| "Some have lines of different times, and are released at the earliest".to_owned()),
    );
    reading.remarks.extend(
        columns.loads.is_none().then(|| {
            "Each line is one unit; tasks.columns.quantity names a column that counts them".to_owned()
        }),
    );
    Ok(orders)
}
