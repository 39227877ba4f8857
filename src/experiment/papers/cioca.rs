//! The CBS-CIOCA experiments: fleets in two warehouses, and lone robots and fleets among random obstacles.

use std::time::Duration;

use super::comparison::{Comparison, Contender, Setting};
use super::{Effort, Progress};
use crate::floor::Layout;
use crate::mapf::Heuristic;

/// The paper allows 300 s.
const TIME_LIMIT: Duration = Duration::from_millis(100);
const SEEDS: u64 = 20;

const WAREHOUSE_FLEETS: [usize; 3] = [5, 10, 15];

/// Each size of random floor, with a number of robots.
const RANDOM_FLOORS: [((u32, u32), usize); 5] =
    [((20, 20), 1), ((30, 30), 1), ((30, 30), 5), ((60, 30), 5), ((60, 30), 15)];

const CONTENDERS: [Contender; 5] = [
    Contender { label: "cbs-basic (Manhattan)", solver: "cbs-basic", heuristic: Heuristic::Manhattan },
    Contender { label: "cbs-basic (exact)", solver: "cbs-basic", heuristic: Heuristic::Exact },
    Contender::new("idcbs"),
    Contender::new("dwcbs"),
    Contender::new("cioca"),
];
const MANHATTAN: usize = 0;
const EXACT: usize = 1;
const CIOCA: usize = 4;

pub(super) fn repeat(effort: &Effort, progress: Progress) -> String {
    let warehouses = [Layout::Traditional, Layout::Fishbone]
        .map(|layout| WAREHOUSE_FLEETS.map(|agents| Setting::new(layout, agents)));
    let random = RANDOM_FLOORS.map(|(size, agents)| Setting { layout: Layout::Random, size, agents });
    let settings = [warehouses.as_flattened(), &random].concat();
    let (time_limit, seeds) = (effort.time_limit.unwrap_or(TIME_LIMIT), effort.seeds.unwrap_or(SEEDS));
    let comparison = Comparison::run(&settings, &CONTENDERS, time_limit, seeds, progress);
    let claim = "# CBS-CIOCA\n\nThe paper claims up to 97% less time than CBS, and 95% fewer nodes. All robots \
                 here are unladen, so there are no pursuits.\n";
    [
        claim.to_owned(),
        comparison.results(),
        comparison.gains(CIOCA, MANHATTAN),
        comparison.gains(CIOCA, EXACT),
        comparison.conflicts(CIOCA),
    ]
    .join("\n")
}
