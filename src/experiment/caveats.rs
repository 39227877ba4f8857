//! What a reader must know before trusting the figures of some runs.

use super::fallbacks;
use super::results::{number, text};
use crate::features::{FEATURES, Mishap};
use crate::formats::files::table::{Row, cell};
use crate::words::{count, duration};

pub(crate) fn warnings<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<String> {
    let rows: Vec<&Row> = rows.into_iter().collect();
    unsteady_runs(&rows).into_iter().chain(mishaps(rows)).collect()
}

/// All but whether the runs were long enough, which a study judges from all its runs together.
pub(crate) fn mishaps<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<String> {
    let rows: Vec<&Row> = rows.into_iter().collect();
    let counted = FEATURES.iter().filter_map(|feature| feature.mishap.as_ref()).chain([&UNSERVED]);
    let own = unfinished_lists(&rows).into_iter().chain(counted.filter_map(|mishap| warning(mishap, &rows)));
    own.chain(standstills(&rows)).chain(fallbacks::warnings(rows.iter().copied())).collect()
}

fn unsteady_runs(rows: &[&Row]) -> Option<String> {
    let unsteady = rows.iter().filter(|row| cell(row, "is_steady") == Some("false"));
    let first = unsteady.clone().next()?;
    let [cause, name, planner, robots] =
        ["unsteady_cause", "scenario", "planner", "robots"].map(|column| text(first, column));
    Some(match rows.len() {
        1 => cause.to_owned(),
        runs => format!(
            "{} of {runs} runs are not steady. The first is {name}, {planner}, {robots} robots. {cause}",
            unsteady.count()
        ),
    })
}

fn standstills(rows: &[&Row]) -> Option<String> {
    let named = rows.iter().filter(|row| !text(row, "standstill").is_empty());
    let worst = named.clone().max_by_key(|row| number(row, "longest_stand_s").unwrap_or(0.0) as u64)?;
    let [words, name, planner, robots, seed, lever] =
        ["standstill", "scenario", "planner", "robots", "seed", "lever"].map(|column| text(worst, column));
    let lever = if lever.is_empty() { String::new() } else { format!(", with the lever `{lever}`") };
    Some(match rows.len() {
        1 => words.to_owned(),
        runs => format!(
            "{} of {runs} runs have a standstill. The longest is in {name}, {planner}, {robots} robots, seed {seed}{lever}. {words}",
            named.count()
        ),
    })
}

fn warning(mishap: &Mishap, rows: &[&Row]) -> Option<String> {
    let struck = rows.iter().filter(|row| number(row, mishap.count) > Some(0.0));
    let [most, clue] = [mishap.count, mishap.clue]
        .map(|column| struck.clone().filter_map(|row| number(row, column)).reduce(f64::max));
    let words = (mishap.words)(most? as usize, clue);
    Some(match rows.len() {
        1 => words,
        runs => format!("In {} of {runs} runs, up to {words}", struck.count()),
    })
}

const UNSERVED: Mishap = Mishap {
    count: "unserved",
    clue: "waited_for_stock",
    words: |most, waited_for_stock| {
        let lack = waited_for_stock.map_or("no robot that may make the trip", |_| "no stock or no room");
        format!(
            "{} still had {lack} at the end. The figures leave such orders out, but for the share on time.",
            count(most, "order")
        )
    },
};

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

/// Rows that ended early keep their figures, which would pass into a mean unseen.
#[cfg(feature = "python")]
pub(crate) fn incomplete_runs(rows: &[Row]) -> Option<String> {
    let incomplete = rows.iter().filter(|row| cell(row, "status") != Some("complete"));
    let [status, message] = ["status", "message"].map(|column| cell(incomplete.clone().next()?, column));
    Some(format!(
        "{} of {} runs are not complete, so keep the rows whose `status` is \"complete\" before you take a mean. The first is `{}`: {}",
        incomplete.count(),
        rows.len(),
        status?,
        message.unwrap_or_default()
    ))
}
