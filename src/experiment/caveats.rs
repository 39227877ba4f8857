//! What a reader must know before trusting the figures of some runs.

use super::fallbacks;
use super::results::number;
use crate::formats::table::Row;
use crate::formats::words::{count, duration};

pub(crate) fn warnings<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<String> {
    let rows: Vec<&Row> = rows.into_iter().collect();
    unfinished_lists(&rows).into_iter().chain(fallbacks::warnings(rows.iter().copied())).collect()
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
