//! The OverlapCBS experiment: ever more agents on an open floor and in two warehouses.

use super::comparison::{Comparison, Contender};
use super::setting::Setting;
use super::{Effort, OnProgress};
use crate::floor::Layout;
use crate::scenario::InputError;

/// The paper allows 120 s.
const WORK: u64 = 500_000;
const SEEDS: u64 = 100;

/// The paper's claims begin above 30 agents on the open floor, and at 20 in the warehouses.
const FLEETS: [(Layout, &[usize]); 3] = [
    (Layout::Empty, &[10, 20, 30, 40, 50, 60]),
    (Layout::SingleCorridor, &[10, 15, 20, 25, 30]),
    (Layout::DoubleCorridor, &[10, 15, 20, 25, 30, 40]),
];

const CONTENDERS: [Contender; 2] = [Contender::BASIC, Contender::new("overlap-cbs")];
const BASIC: usize = 0;
const OVERLAP: usize = 1;

pub(super) fn repeat(effort: &Effort, progress: OnProgress) -> Result<String, InputError> {
    let settings: Vec<Setting> = FLEETS
        .iter()
        .flat_map(|&(layout, fleets)| fleets.iter().map(move |&agents| Setting::new(layout, agents)))
        .collect();
    let (limits, seeds) = (effort.limits(WORK), effort.seeds.unwrap_or(SEEDS));
    let comparison = Comparison::run(&settings, &CONTENDERS, limits, seeds, progress)?;
    let claims = "# OverlapCBS\n\nAgainst CBS, the paper claims more instances solved above 30 agents on the open \
                  floor, and 20% less time above 40; 15% more solved with 20 agents in single corridors; and up to \
                  30% more solved and 33% less time with 20 or more in double corridors. Both solvers here use \
                  exact distances.\n";
    let tables = [comparison.results(), comparison.gains(OVERLAP, BASIC), comparison.conflicts(OVERLAP)];
    Ok(format!("{claims}\n{}", tables.join("\n")))
}
