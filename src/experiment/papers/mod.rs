//! The papers' experiments, repeated.

mod cioca;
mod comparison;
mod figures;
mod overlap;
mod throughput;

use std::time::Duration;

/// How hard to try. `None` leaves it to the study.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// For each attempt of a solver.
    pub(crate) time_limit: Option<Duration>,
    /// Instances or runs for each row.
    pub(crate) seeds: Option<u64>,
}

/// Is told how many of how many parts are done.
pub(crate) type Progress<'a> = &'a dyn Fn(u64, u64);

pub(crate) struct Study {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    /// Returns the results as Markdown.
    pub(crate) repeat: fn(&Effort, Progress) -> String,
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
];
