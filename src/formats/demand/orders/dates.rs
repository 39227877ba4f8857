//! The order of day, month and year, settled from a whole column.

use jiff::civil::Date;

use super::moment::Days;
use super::reading::{Entry, Reading};
use crate::scenario::{DateOrder, InputError};

/// As in [`Days`].
const ORDERS: [(DateOrder, &str); 3] =
    [(DateOrder::Day, "day"), (DateOrder::Month, "month"), (DateOrder::Year, "year")];

pub(super) fn settle(
    reading: &mut Reading,
    column: &[Entry],
    written: &[Days],
) -> Result<Vec<Date>, InputError> {
    let given = reading.keys.date_order;
    let mut orders: Vec<usize> =
        (0..3).filter(|&order| given.is_none_or(|given| given == ORDERS[order].0)).collect();
    for (&entry, days) in column.iter().zip(written) {
        orders.retain(|&order| days[order].is_some());
        let (what, fix) = match given {
            _ if !orders.is_empty() => continue,
            _ if *days == [None; 3] => ("is no day of the calendar", "correct the date"),
            Some(_) => ("is no date in the order given", "correct it, or tasks.date_order"),
            None => (
                "has its day and month in another order than the dates above",
                "write all dates the same way",
            ),
        };
        return Err(reading.refuse(entry, what, fix));
    }
    let days = |order: usize| written.iter().filter_map(move |days| days[order]);
    let span = |order| Some(days(order).max()?.duration_since(days(order).min()?));
    // Most dates with a year of two digits can be read backwards too, but a list's days then become years.
    if let [usual, .., backwards @ 2] = orders[..]
        && span(backwards) >= span(usual)
    {
        orders.pop();
    }
    let day = |row: usize, order: usize| written[row][order].unwrap_or_default();
    let since_first = |row, order| day(row, order).duration_since(day(0, order));
    let order = orders[0];
    for &other in &orders[1..] {
        if let Some(row) = (0..written.len()).find(|&row| since_first(row, order) != since_first(row, other))
        {
            let [one, another] =
                [order, other].map(|order| day(row, order).strftime("%-d %B %Y").to_string());
            let fix = format!(
                "set tasks.date_order to \"{}-first\" or \"{}-first\"",
                ORDERS[order].1, ORDERS[other].1
            );
            return Err(reading.refuse(column[row], &format!("may be on {one} or on {another}"), &fix));
        }
    }
    if orders.len() == 1 && written.iter().any(|days| days[0] != days[1]) {
        reading.remarks.push(format!("Dates are read {} first", ORDERS[order].1));
    }
    Ok(days(order).collect())
}
