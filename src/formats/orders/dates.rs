//! The order of day, month and year, settled from a whole column.

use jiff::SignedDuration;
use jiff::civil::{self, Date};

use super::moment::WrittenDate;
use super::reading::{Entry, Reading};
use crate::scenario::{DateOrder, InputError};

/// Each date, as the time since 1970.
pub(super) fn settle(
    reading: &mut Reading,
    column: &[(Entry, WrittenDate)],
) -> Result<Vec<SignedDuration>, InputError> {
    let all = vec![DateOrder::Day, DateOrder::Month, DateOrder::Year];
    let mut orders = reading.keys.date_order.map_or(all.clone(), |order| vec![order]);
    for &(entry, date) in column {
        orders.retain(|&order| date.read(order).is_some());
        if orders.is_empty() {
            return Err(match all.iter().any(|&order| date.read(order).is_some()) {
                true if reading.keys.date_order.is_some() => {
                    reading.refuse(entry, "is no date in the order given", "correct it, or tasks.date_order")
                }
                true => reading.refuse(
                    entry,
                    "has its day and month in another order than the dates above",
                    "write all dates the same way",
                ),
                false => reading.refuse(entry, "is no day of the calendar", "correct the date"),
            });
        }
    }
    let days = |order| {
        let since_1970 = |date: Date| date.duration_since(civil::date(1970, 1, 1));
        column.iter().filter_map(|(_, date)| date.read(order)).map(since_1970).collect::<Vec<_>>()
    };
    let mut readings: Vec<(DateOrder, Vec<SignedDuration>)> =
        orders.into_iter().map(|order| (order, days(order))).collect();
    // Most dates with a year of two digits can be read backwards too, but a list's days then become years.
    if let [(_, usual), .., (DateOrder::Year, backwards)] = &readings[..]
        && span(backwards) >= span(usual)
    {
        readings.pop();
    }
    let (order, days) = readings.remove(0);
    for (other_order, other) in &readings {
        if let Some(row) = (0..days.len()).find(|&row| days[row] - days[0] != other[row] - other[0]) {
            let (entry, date) = column[row];
            let [one, another] = [order, *other_order]
                .map(|order| date.read(order).unwrap_or_default().strftime("%-d %B %Y").to_string());
            let fix = format!("set tasks.date_order to \"{}\" or \"{}\"", name(order), name(*other_order));
            return Err(reading.refuse(entry, &format!("may be on {one} or on {another}"), &fix));
        }
    }
    if readings.is_empty() && column.iter().any(|(_, date)| matches!(date, WrittenDate::Numbers(_))) {
        reading.remarks.push(format!("Dates are read {}", name(order).replace('-', " ")));
    }
    Ok(days)
}

fn span(days: &[SignedDuration]) -> Option<SignedDuration> {
    Some(*days.iter().max()? - *days.iter().min()?)
}

fn name(order: DateOrder) -> &'static str {
    match order {
        DateOrder::Day => "day-first",
        DateOrder::Month => "month-first",
        DateOrder::Year => "year-first",
    }
}
