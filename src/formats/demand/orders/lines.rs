//! Rows that are the lines of orders, put together by their order's name.

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::numbers::DAY_S;
use super::reading::Reading;
use super::rows::Row;
use crate::floor::Cell;
use crate::scenario::{InputError, Inventory, ListedOrder, Terms};
use crate::words::count;

/// Many sites count their orders from 1 each day. Lines with one name are of two orders if they are on different days, and
/// so far apart.
const LONGEST_ORDER_S: f64 = 4.0 * 3600.0;

/// Each row comes with its release and its terms. An order has those of its earliest. The run starts at `clock_s` of a day.
pub(super) fn gather<'a>(
    reading: &mut Reading,
    rows: impl Iterator<Item = (&'a Row, f64, Terms)> + Clone,
    (columns, clock_s): (&Columns, f64),
    inventory: &mut Inventory,
) -> Result<Vec<ListedOrder>, InputError> {
    let [order_column, sku_column] = columns.places.map(|columns| columns.each()[0]);
    let (mut orders, mut by_name) = (Vec::<ListedOrder>::new(), FxHashMap::<_, Vec<usize>>::default());
    let (mut lines, mut units, mut is_spread) = (0, 0, false);
    let rows = rows.filter(|(row, ..)| row.loads > 0);
    let skus = rows.clone().map(|(row, ..)| row.record.cell(sku_column));
    // With no stock file there are only SKUs that are numbered. A list with others brings its own.
    if inventory.lots.is_empty() && skus.clone().any(|name| inventory.known_sku(name).is_none()) {
        *inventory = Inventory::default();
        skus.for_each(|name| _ = inventory.sku(name));
    }
    let day = |time_s: f64| ((clock_s + time_s) / DAY_S).floor();
    for (Row { record, loads, .. }, released_s, terms) in rows {
        let name = record.cell(sku_column);
        let Some(sku) = inventory.known_sku(name) else {
            let fix = "list it in the file that picking.stock names, or remove that key";
            return Err(
                InputError::new(format!("there is no SKU `{name}`"), fix).at(reading.text.place(record.line))
            );
        };
        let namesakes = by_name.entry(record.cell(order_column)).or_default();
        let is_near =
            |time_s: f64| day(time_s) == day(released_s) || (time_s - released_s).abs() <= LONGEST_ORDER_S;
        let known = namesakes.iter().copied().rfind(|&number| is_near(orders[number].released_s));
        let number = known.unwrap_or_else(|| {
            namesakes.push(orders.len());
            orders.push(ListedOrder {
                released_s,
                stops: vec![Cell::UNCHOSEN],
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
    reading.remarks.push(format!("The orders have {} and {}", count(lines, "line"), count(units, "unit")));
    let reused = by_name.values().filter(|namesakes| namesakes.len() > 1).count();
    reading.remarks.extend((reused > 0).then(|| {
        format!("Order numbers that come up on several days are an order for each day. The list has {reused}")
    }));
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
