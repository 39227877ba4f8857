//! A comparison as Markdown.

use super::{Change, Comparison, Group};
use crate::experiment::markdown;

/// A list is cut off after this many entries. The JSON has them all.
const LONGEST_LIST: usize = 20;

/// The means before and after, and the change with its margin: as a share of the base, if that is not 0.
pub(super) fn change(&Change { base, new, change, interval }: &Change) -> String {
    let (scale, unit) = if base == 0.0 { (1.0, "") } else { (100.0 / base, "%") };
    let margin =
        interval.map(|[low, high]| format!(" ± {:.1}{unit}", scale * (high - low) / 2.0)).unwrap_or_default();
    let decimals = if base.max(new) < 1.0 && base != 0.0 { 3 } else { 2 };
    format!("{base:.decimals$} → {new:.decimals$} ({:+.1}{unit}{margin})", scale * change + 0.0)
}

pub(super) fn in_percent(Change { base, new, change, interval }: Change) -> Change {
    let [base, new, change] = [base, new, change].map(|share| 100.0 * share);
    Change { base, new, change, interval: interval.map(|ends| ends.map(|share| 100.0 * share)) }
}

pub(crate) fn markdown(comparison: &Comparison) -> String {
    type Figure = fn(&Group) -> Option<Change>;
    let figures: [(&str, Figure); 7] = [
        ("Packages per minute", |group| group.ppm),
        ("Mean package time (s)", |group| group.latency_mean_s),
        ("95% within (s)", |group| group.latency_p95_s),
        ("On time (%)", |group| group.on_time_share.map(in_percent)),
        ("Collisions", |group| group.collisions),
        ("Cost", |group| group.sum_of_costs),
        ("Runtime (s)", |group| group.runtime_s),
    ];
    let shown: Vec<_> = figures
        .iter()
        .filter(|(_, figure)| comparison.groups.iter().any(|group| figure(group).is_some()))
        .collect();
    let mut rows = vec![
        ["Runs", "Pairs"]
            .into_iter()
            .chain(shown.iter().map(|(title, _)| *title))
            .map(str::to_owned)
            .collect(),
    ];
    rows.extend(comparison.groups.iter().map(|group| {
        let cells = shown.iter().map(|(_, figure)| figure(group).as_ref().map(change).unwrap_or_default());
        [group.group.clone(), group.pairs.to_string()].into_iter().chain(cells).collect()
    }));
    let mut text =
        markdown::table(&rows) + "\nEach change is the mean over the pairs, ± its 95% confidence interval.\n";
    for (title, entries) in [
        ("Warnings", &comparison.fallbacks),
        ("Changed state hashes", &comparison.changed_hashes),
        ("Regressions", &comparison.regressions),
        ("Missing runs", &comparison.missing),
        ("New runs, not judged", &comparison.added),
    ] {
        if !entries.is_empty() {
            text += &format!("\n{title} ({}):\n\n", entries.len());
            entries
                .iter()
                .take(LONGEST_LIST)
                .for_each(|entry| text += &format!("- {}\n", markdown::escape(entry)));
        }
    }
    text + if comparison.passed { "\nPassed." } else { "\nFailed." }
}
