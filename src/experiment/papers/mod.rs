//! The papers' experiments, repeated.

mod cioca;
mod comparison;
mod figures;
mod handover;
mod overlap;
mod throughput;

use std::path::Path;
use std::time::Duration;

use crate::scenario::InputError;

/// How hard to try, and on what. `None` leaves it to the study.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort<'a> {
    /// For each attempt of a solver.
    pub(crate) time_limit: Option<Duration>,
    /// Instances or runs for each row.
    pub(crate) seeds: Option<u64>,
    /// The folder of benchmark files, for a study that reads some.
    pub(crate) data: Option<&'a Path>,
}

/// Is told how many of how many parts are done.
pub(crate) type Progress<'a> = &'a dyn Fn(u64, u64);

pub(crate) struct Study {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    /// Returns the results as Markdown.
    pub(crate) repeat: fn(&Effort, Progress) -> Result<String, InputError>,
}

pub(crate) const STUDIES: &[Study] = &[
    Study {
        name: "warehouse-throughput",
        about: "RRT*, layered A* and CBS under each controller, and the future work",
        repeat: |effort, progress| Ok(throughput::repeat(effort, progress)),
    },
    Study {
        name: "overlap-cbs",
        about: "convoys against textbook CBS, in the open and in narrow aisles",
        repeat: |effort, progress| Ok(overlap::repeat(effort, progress)),
    },
    Study {
        name: "cioca",
        about: "CBS-CIOCA and its two low levels against textbook CBS",
        repeat: |effort, progress| Ok(cioca::repeat(effort, progress)),
    },
    Study {
        name: "co-dpsipp",
        about: "handover at one or several meeting points, against Co-CBS and relay; needs --data",
        repeat: handover::repeat,
    },
];
