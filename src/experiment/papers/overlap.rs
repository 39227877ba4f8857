//! The OverlapCBS experiment: ever more agents on an open floor and in two warehouses.

use std::time::Duration;

use super::comparison::{Comparison, Contender, Setting};
use super::{Effort, Progress};
use crate::floor::Layout;

/// The paper allows 120 s.
const TIME_LIMIT: Duration = Duration::from_millis(80);
const SEEDS: u64 = 25;

const FLEETS: [(Layout, [usize; 4]); 3] = [
    (Layout::Empty, [10, 20, 30, 40]),
    (Layout::SingleCorridor, [10, 15, 20, 25]),
    (Layout::DoubleCorridor, [10, 15, 20, 25]),
];

const CONTENDERS: [Contender; 2] = [Contender::new("cbs-basic"), Contender::new("overlap-cbs")];
const BASIC: usize = 0;
const OVERLAP: usize = 1;

pub(super) fn repeat(effort: &Effort, progress: Progress) -> String {
    let settings = FLEETS.map(|(layout, fleets)| fleets.map(|agents| Setting::new(layout, agents))).concat();
    let (time_limit, seeds) = (effort.time_limit.unwrap_or(TIME_LIMIT), effort.seeds.unwrap_or(SEEDS));
    let comparison = Comparison::run(&settings, &CONTENDERS, time_limit, seeds, progress);
    let claim = "# OverlapCBS\n\nThe paper claims up to 30% more instances solved than by CBS, and 33% less time. \
                 Both solvers here use exact distances.\n";
    [claim.to_owned(), comparison.results(), comparison.gains(OVERLAP, BASIC), comparison.conflicts(OVERLAP)]
        .join("\n")
}
