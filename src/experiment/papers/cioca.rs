//! The CBS-CIOCA experiments: fleets in two warehouses, and lone robots and fleets among random obstacles.

use super::comparison::{Comparison, Contender};
use super::setting::{Endpoints, Setting};
use super::{Effort, OnProgress};
use crate::floor::Layout;
use crate::mapf::Heuristic;
use crate::scenario::InputError;

/// The paper allows 300 s.
const WORK: u64 = 500_000;
const SEEDS: u64 = 50;

const WAREHOUSES: [Layout; 2] = [Layout::Traditional, Layout::Fishbone];

const WAREHOUSE_FLEETS: [(Endpoints, &[usize]); 3] =
    [(Endpoints::Random, &[5, 10, 15]), (Endpoints::MixedSpeeds, &[5, 10]), (Endpoints::EqualSpeeds, &[5])];

/// Each size of random floor, with a number of robots. The costs in the paper's Table 2 fit trips
/// from corner to corner.
const RANDOM_FLOORS: [((u32, u32), usize, Endpoints); 7] = [
    ((20, 20), 1, Endpoints::Corners),
    ((30, 30), 1, Endpoints::Corners),
    ((20, 20), 1, Endpoints::Random),
    ((30, 30), 1, Endpoints::Random),
    ((30, 30), 5, Endpoints::Random),
    ((60, 30), 5, Endpoints::Random),
    ((60, 30), 15, Endpoints::Random),
];

const CONTENDERS: [Contender; 5] = [
    Contender { label: "cbs-basic (Manhattan)", heuristic: Heuristic::Manhattan, ..Contender::BASIC },
    Contender { label: "cbs-basic (exact)", ..Contender::BASIC },
    Contender { is_optimal: true, ..Contender::new("idcbs") },
    Contender::new("dwcbs"),
    Contender::new("cioca"),
];
const MANHATTAN: usize = 0;
const EXACT: usize = 1;
const CIOCA: usize = 4;

pub(super) fn repeat(effort: &Effort, progress: OnProgress) -> Result<String, InputError> {
    let mut settings = RANDOM_FLOORS
        .map(|(size, agents, trips)| Setting { layout: Layout::Random, size, agents, trips })
        .to_vec();
    for (trips, fleets) in WAREHOUSE_FLEETS {
        for layout in WAREHOUSES {
            settings.extend(fleets.iter().map(|&agents| Setting { trips, ..Setting::new(layout, agents) }));
        }
    }
    let (limits, seeds) = (effort.limits(WORK), effort.seeds.unwrap_or(SEEDS));
    let comparison = Comparison::run(&settings, &CONTENDERS, limits, seeds, progress)?;
    let claims = "# CBS-CIOCA\n\nThe paper claims up to 97% less time than CBS, and 95% fewer nodes. With mixed \
                  speeds every other robot is laden and takes 3 steps a cell where the rest take 2, so that \
                  pursuits occur. Those rows and the rows of equal speeds are planned in one window, half as long \
                  again as the longest trip when laden, and count as solved if every robot arrives in it.\n";
    let tables = [
        comparison.results(),
        comparison.gains(CIOCA, MANHATTAN),
        comparison.gains(CIOCA, EXACT),
        comparison.conflicts(CIOCA),
    ];
    Ok(format!("{claims}\n{}", tables.join("\n")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::one_shot::Limits;

    #[test]
    fn pursuits_occur_with_mixed_speeds_and_not_with_equal_ones() {
        let has_pursuits = |trips| {
            let setting = Setting { layout: Layout::Traditional, size: (16, 6), agents: 4, trips };
            let limits = Limits { time: None, work: Some(20_000) };
            let comparison = Comparison::run(&[setting], &CONTENDERS[CIOCA..], limits, 60, &|_, _| {});
            comparison.unwrap().conflicts(0).contains("pursuit")
        };
        assert_eq!([Endpoints::MixedSpeeds, Endpoints::EqualSpeeds].map(has_pursuits), [true, false]);
    }
}
