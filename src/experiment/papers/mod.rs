//! The papers' experiments, repeated.

mod cioca;
mod comparison;
mod figures;
mod handover;
mod overlap;
mod setting;
mod stopwatch;
mod throughput;

use std::path::Path;
use std::time::{Duration, Instant};

use super::one_shot::Limits;
use crate::mapf::Budget;
use crate::scenario::InputError;

/// How hard to try, and on what. `None` leaves it to the study.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort<'a> {
    /// For each attempt of a solver, in low-level nodes.
    pub(crate) budget: Option<u64>,
    /// For each attempt of a solver.
    pub(crate) time_limit: Option<Duration>,
    /// Instances or runs for each row.
    pub(crate) seeds: Option<u64>,
    /// The folder of benchmark files, for a study that reads some.
    pub(crate) data: Option<&'a Path>,
}

impl Effort<'_> {
    /// As in `solve`, a time limit takes the place of the `usual` work.
    fn limits(&self, usual: u64) -> Limits {
        Limits { time: self.time_limit, work: self.budget.or(self.time_limit.is_none().then_some(usual)) }
    }
}

/// The budget of a search that starts now.
fn budget(limits: Limits) -> Budget {
    Budget::new(limits.work.unwrap_or(u64::MAX), limits.time.map(|time| Instant::now() + time))
}

fn describe(limits: Limits) -> String {
    let work = limits.work.map(|work| format!("{work} nodes of work"));
    let time = limits.time.map(|time| format!("{} s", time.as_secs_f64()));
    work.into_iter().chain(time).collect::<Vec<_>>().join(" and ")
}

/// Runs each of `count` rivals once, and returns their results in order. Each `round` another goes first, so
/// that none always finds the caches cold.
fn in_turn<T>(
    count: usize,
    round: u64,
    mut run: impl FnMut(usize) -> Result<T, InputError>,
) -> Result<Vec<T>, InputError> {
    let first = round as usize % count;
    let mut results = (first..count).chain(0..first).map(&mut run).collect::<Result<Vec<T>, _>>()?;
    results.rotate_right(first);
    Ok(results)
}

/// Is told how many of how many parts are done.
pub(crate) type OnProgress<'a> = &'a dyn Fn(u64, u64);

pub(crate) struct Study {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    /// Returns the results as Markdown.
    pub(crate) repeat: fn(&Effort, OnProgress) -> Result<String, InputError>,
}

pub(crate) const STUDIES: &[Study] = &[
    Study {
        name: "warehouse-throughput",
        about: "RRT*, layered A* and CBS under each controller, and the future work",
        repeat: throughput::repeat,
    },
    Study {
        name: "overlap-cbs",
        about: "convoys against textbook CBS, in the open and in narrow aisles",
        repeat: overlap::repeat,
    },
    Study {
        name: "cioca",
        about: "CBS-CIOCA and its two low levels against textbook CBS",
        repeat: cioca::repeat,
    },
    Study {
        name: "co-dpsipp",
        about: "handover at one or several meeting points, against Co-CBS and relay; needs --data",
        repeat: handover::repeat,
    },
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rivals_take_turns_to_go_first_and_keep_their_places_in_the_results() {
        let mut order = Vec::new();
        let results = in_turn(3, 4, |rival| {
            order.push(rival);
            Ok(10 * rival)
        });
        assert_eq!((order, results.unwrap()), (vec![1, 2, 0], vec![0, 10, 20]));
    }
}
