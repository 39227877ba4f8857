//! What `optimise` found: the floor before and after, the changes, and the runs that confirm them.

use maud::Markup;

use super::html::{grid, join, note, section, table};
use super::rows::Contender;
use super::{fleets, plan};
use crate::experiment::results::text;
use crate::experiment::study::optimise::Improvement;
use crate::formats::files::table::Row;
use crate::scenario::Scenario;
use crate::scene::{Scene, Words};
use crate::words::{count, percent};

/// `floors` are the old and the new, if there is a new one.
pub(super) fn sections(
    found: &Improvement,
    floors: Option<(&Scenario, &Scenario)>,
    rows: &[&Row],
    words: Words,
) -> Markup {
    let plan = |title, Scenario { floor, .. }: &Scenario| plan::bare(title, floor, &Scene::new(floor, words));
    let plans = floors.map(|(old, new)| grid([plan("Before", old), plan("After", new)]));
    let changes = found.changes.iter().map(|own| (false, vec![words.say(&own.change), percent(own.worth)]));
    let shares = "The gain is measured. Its parts are estimates, by the model that proposed the layout, and some changes help only together.";
    let changes = floors.map(|_| join([table(&["change", "worth about"], changes), note(shares)]));
    let fresh = Vec::from_iter(rows.iter().copied().filter(|row| text(row, "stage") == "confirmation"));
    let names = ["yours", "the best found"].map(str::to_owned);
    let layouts = Contender::along("robots", &fresh, &names, |row| {
        names[usize::from(text(row, "layout") != "yours")].clone()
    });
    let method = format!(
        "The search simulated {} in {}. These runs are on other seeds, with the same orders for both layouts.",
        count(found.layouts, "layout"),
        count(found.runs - fresh.len(), "run")
    );
    let confirmation = (!fresh.is_empty())
        .then(|| join([fleets::means(&layouts, ["layout", "robots"], words), note(&method)]));
    let parts = [("Before and after", plans), ("The changes", changes), ("On fresh seeds", confirmation)];
    join(parts.map(|(heading, content)| section(heading, content.unwrap_or_default())))
}
