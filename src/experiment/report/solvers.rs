//! One-shot instances: how often and how fast each solver succeeds as agents are added.

use maud::Markup;

use super::chart::{Across, Chart, Scale};
use super::html::{grid, join, note, section};
use super::rows::{Contender, values};
use crate::experiment::results::{group_by, succeeded, text};
use crate::experiment::statistics::Estimate;
use crate::formats::files::table::Row;
use crate::scene::Words;

/// A section for each family of scen files.
pub(super) fn sections(instances: &[&Row]) -> Markup {
    let names = values(instances, "planner");
    let of_family = |(family, rows): &(String, Vec<&Row>)| {
        let scens = values(rows, "scenario");
        let heading = match scens.as_slice() {
            [scen] => format!("Solvers on {scen}"),
            _ => format!("Solvers on {family}, {} scen files", scens.len()),
        };
        section(&heading, charts(&Contender::all(rows, &names)))
    };
    join(group_by(instances, |row| family(text(row, "scenario")).to_owned()).iter().map(of_family))
}

/// Benchmarks number the scen files of one map, and a success rate is taken across them.
fn family(scen: &str) -> &str {
    scen.rsplit_once(['-', '_'])
        .filter(|(_, number)| number.parse::<u32>().is_ok())
        .map_or(scen, |(stem, _)| stem)
}

fn charts(solvers: &[Contender]) -> Markup {
    let rate = |(agents, rows): &(f64, Vec<&Row>)| {
        let solved = rows.iter().filter(|row| succeeded(row)).count();
        (*agents, Estimate { mean: 100.0 * solved as f64 / rows.len() as f64, margin: None })
    };
    // A symmetric interval of times that span decades reaches below zero, which this axis cannot show.
    let mean = |(agents, time): (f64, Estimate)| (agents, Estimate { margin: None, ..time });
    let rates: Vec<_> =
        solvers.iter().map(|solver| solver.line(solver.fleets.iter().map(rate).collect())).collect();
    let times: Vec<_> = solvers
        .iter()
        .map(|solver| solver.line(solver.curve("runtime_s", 1e3).into_iter().map(mean).collect()))
        .collect();
    let chart =
        |title, y_title, scale| Chart::new(title, Across::Count("agents"), y_title, scale, Words::default());
    let charts = grid([
        chart("Success rate", "instances solved (%)", Scale::Percent).lines(&rates),
        chart("Runtime", "mean runtime (ms, log scale)", Scale::Logarithmic).lines(&times),
    ]);
    let caveat =
        "Runtime is the mean over solved instances alone, so it flatters a solver that fails the hard ones.";
    join([charts, note(caveat)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbered_scen_files_of_one_map_are_one_family() {
        assert_eq!(
            ["den520d-even-1", "den520d-even-25", "aisle"].map(family),
            ["den520d-even", "den520d-even", "aisle"]
        );
    }
}
