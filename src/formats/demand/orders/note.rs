//! What a run says of the list that it read.

use super::columns::is_a_quantity;
use super::reading::Reading;
use crate::formats::files::sheet::Record;
use crate::scenario::ListedOrder;
use crate::words::{count, duration};

const MOST_ROWS_NAMED: usize = 5;

/// `orders` are sorted, and come from this many `rows`.
pub(super) fn write(
    reading: &Reading,
    orders: &[ListedOrder],
    rows: usize,
    unused: Vec<&str>,
    left_out: &[Record],
) -> String {
    let [first_s, last_s] =
        [orders.first(), orders.last()].map(|order| order.map_or(0.0, |order| order.released_s));
    let mut opening = format!("{}: {}", reading.text.name, count(orders.len(), "order"));
    if reading.keys.columns.loads.is_some() {
        opening += &format!(" in {}", count(rows, "row"));
    }
    opening += &format!(" over {}", duration(last_s - first_s));
    if first_s > 0.0 {
        opening += &format!(", the first after {}", duration(first_s));
    }
    let mut sentences = vec![opening];
    sentences.extend(reading.remarks.iter().cloned());
    if !unused.is_empty() {
        sentences.push(format!("Columns left unused: {}", unused.join(", ")));
    }
    if let Some(quantity) =
        unused.iter().find(|name| reading.keys.columns.loads.is_none() && is_a_quantity(name))
    {
        sentences.push(format!(
            "Each row is one load; if `{quantity}` counts loads, name it in tasks.columns.loads"
        ));
    }
    if let Some(due) = unused.iter().find(|name| name.to_lowercase().starts_with("due")) {
        sentences.push(format!("If `{due}` has due times, name it in tasks.columns.due"));
    }
    if !left_out.is_empty() {
        let name = |row: &Record| {
            let first = row.cells.iter().find(|cell| !cell.is_empty()).map_or("", String::as_str);
            format!("line {} (`{first:.30}`)", row.line)
        };
        let mut names: Vec<String> = left_out.iter().take(MOST_ROWS_NAMED).map(name).collect();
        names.extend(
            (left_out.len() > names.len()).then(|| format!("and {} more", left_out.len() - names.len())),
        );
        sentences.push(format!("Rows left out, as no orders: {}", names.join(", ")));
    }
    sentences.join(". ").replace(char::is_control, " ")
}
