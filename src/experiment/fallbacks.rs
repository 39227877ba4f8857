//! Saying so when a run's figures are largely a fallback's, and not those of the planner that it names.

use super::results::{group_by, number, text};
use crate::formats::files::table::Row;

/// Up to this share of steps, the figures count as the planner's own.
const TOLERABLE_SHARE: f64 = 0.05;

/// How much of a run fell back, where that is too much.
#[derive(Clone, Copy, Debug)]
struct Excess {
    share: f64,
    /// What it is a share of.
    unit: &'static str,
}

impl Excess {
    /// Rows of 0.1.0 count only replans. A fallback lasts at least as long as a plan, so that share is no larger.
    fn of(row: &Row) -> Option<Self> {
        let of_steps = number(row, "fallback_share").map(|share| Self { share, unit: "steps" });
        let of_replans = || {
            let replans = number(row, "replans").filter(|&replans| replans > 0.0)?;
            Some(Self { share: number(row, "planner_fallbacks")? / replans, unit: "replans" })
        };
        of_steps.or_else(of_replans).filter(|excess| excess.share > TOLERABLE_SHARE)
    }
}

/// A sentence for each planner that fell back too often in any of these runs, in order of first appearance.
pub(super) fn warnings<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<String> {
    let runs: Vec<&Row> = rows.into_iter().filter(|row| number(row, "replans").is_some()).collect();
    let planners = group_by(&runs, |row| text(row, "planner").to_owned());
    planners.iter().filter_map(|(planner, runs)| warning(planner, runs)).collect()
}

fn warning(planner: &str, runs: &[&Row]) -> Option<String> {
    let excesses: Vec<(Excess, &Row)> =
        runs.iter().filter_map(|&row| Some((Excess::of(row)?, row))).collect();
    let &(Excess { share, unit }, worst) = excesses.iter().max_by(|a, b| a.0.share.total_cmp(&b.0.share))?;
    let percent = format!("{:.1}%", 100.0 * share);
    let extent = if runs.len() == 1 {
        format!("{percent} of its {unit}")
    } else {
        let [scenario, robots] = ["scenario", "robots"].map(|column| text(worst, column));
        format!(
            "over {:.0}% of its {unit} in {} of {} runs, and in {percent} at worst ({scenario}, {robots} robots)",
            100.0 * TOLERABLE_SHARE,
            excesses.len(),
            runs.len()
        )
    };
    Some(format!(
        "{planner} fell back in {extent}. These figures are partly a fallback's, not {planner}'s own."
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(planner: &str, fallbacks: &str, share: &str) -> Row {
        let columns = ["scenario", "robots", "replans", "planner", "planner_fallbacks", "fallback_share"];
        let cells = columns.into_iter().zip(["hall", "9", "100", planner, fallbacks, share]);
        cells.map(|(column, cell)| (column.to_owned(), cell.to_owned())).collect()
    }

    #[test]
    fn the_share_of_steps_decides_and_that_of_replans_stands_in_where_it_is_missing() {
        assert!(warnings([&run("pbs", "50", "0.05")]).is_empty());
        assert!(warnings([&run("pbs", "2", "0.08")])[0].starts_with("pbs fell back in 8.0% of its steps."));
        assert!(warnings([&run("pbs", "6", "")])[0].starts_with("pbs fell back in 6.0% of its replans."));
    }

    #[test]
    fn each_planner_of_a_sweep_is_judged_by_its_own_runs() {
        let runs =
            [run("pibt", "0", "0"), run("cbs", "0", "0"), run("cbs", "9", "0.4"), run("cbs", "9", "0.2")];
        let [warning] = &warnings(&runs)[..] else { panic!("only cbs fell back") };
        assert!(warning.contains("in 2 of 3 runs, and in 40.0% at worst (hall, 9 robots)"), "{warning}");
    }
}
