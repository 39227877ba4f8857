//! What a reader must know before trusting the figures of some runs.

use super::fallbacks;
use super::results::number;
use crate::formats::table::Row;
use crate::formats::words::{count, duration};

pub(crate) fn warnings<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<String> {
    let rows: Vec<&Row> = rows.into_iter().collect();
    let own = [unfinished_lists(&rows), flat_robots(&rows), unserved_orders(&rows)];
    own.into_iter().flatten().chain(fallbacks::warnings(rows.iter().copied())).collect()
}

/// The greatest count in a column, if any is above 0, and the words for the runs that have one.
fn worst(rows: &[&Row], column: &str) -> Option<(usize, String)> {
    let counts = rows.iter().filter_map(|row| number(row, column)).filter(|&count| count > 0.0);
    let runs = match rows.len() {
        1 => String::new(),
        runs => format!("In {} of {runs} runs, up to ", counts.clone().count()),
    };
    Some((counts.reduce(f64::max)? as usize, runs))
}

fn flat_robots(rows: &[&Row]) -> Option<String> {
    let (most, runs) = worst(rows, "depleted")?;
    Some(format!(
        "{runs}{most} {} ran flat. More chargers or a higher battery.charge_below would prevent that.",
        if most == 1 { "battery" } else { "batteries" }
    ))
}

fn unserved_orders(rows: &[&Row]) -> Option<String> {
    let (most, runs) = worst(rows, "unserved")?;
    Some(format!(
        "{runs}{} still had no stock or no room at the end, or no robot that may make the trip. Package times leave such orders out.",
        count(most, "order")
    ))
}

fn unfinished_lists(rows: &[&Row]) -> Option<String> {
    let unreleased = |row: &Row| number(row, "unreleased").unwrap_or(0.0) as usize;
    let cut_short: Vec<&Row> = rows.iter().copied().filter(|row| unreleased(row) > 0).collect();
    let worst = cut_short.iter().max_by_key(|row| unreleased(row))?;
    let (orders, time) = (count(unreleased(worst), "order"), duration(number(worst, "sim_time_s")?));
    let finding = match rows.len() {
        1 => format!("The run ended after {time}, with {orders} of its list still unreleased"),
        runs => format!(
            "{} of {runs} runs ended with part of their list unreleased: {orders} at worst",
            cut_short.len()
        ),
    };
    Some(format!("{finding}. With no duration_s, a run lasts until its list is done."))
}
