use rand::RngExt;

use super::*;
use crate::floor::{Cell, Grid};
use crate::mapf::Outcome;
use crate::mapf::handover::instances::pair;
use crate::mapf::handover::{Helper, METHODS};
use crate::mapf::testing::{path, random_grid, shuffled_cells};

/// The paths of pairs that meet on the given cells, if the next pass finds them.
fn next_pass(router: &mut Router, cells: &[u32]) -> Option<Vec<Path>> {
    let meetings: Vec<_> =
        cells.iter().map(|&cell| vec![Meeting { cell: Cell(cell), helpers: vec![0] }]).collect();
    match router.pass(&meetings, &mut Budget::new(u64::MAX, None), &mut SearchStats::default()) {
        Ok(Pass::Routed(solution)) => Some(solution.paths),
        _ => None,
    }
}

#[test]
fn an_early_carrier_waits_until_a_step_after_its_helper_comes() {
    let problem = Problem { grid: &Grid::drawn("......"), groups: &[pair(1, 0, 4, 5)] };
    let paths = next_pass(&mut Router::quickest(&problem, 1), &[3]);
    assert_eq!(paths, Some(vec![path(&[1, 0, 1, 2, 3]), path(&[4, 3, 3, 3, 3, 3, 4, 5])]));
}

#[test]
fn a_late_carrier_waits_one_step_and_its_helper_stays_until_it_comes() {
    let problem = Problem { grid: &Grid::drawn("......"), groups: &[pair(0, 1, 4, 2)] };
    let paths = next_pass(&mut Router::quickest(&problem, 1), &[1]);
    assert_eq!(paths, Some(vec![path(&[0, 1, 1, 1]), path(&[4, 3, 2, 1, 1, 2])]));
}

#[test]
fn a_group_that_is_run_over_goes_first_in_the_next_pass() {
    // The first carrier drives to the corridor's end before the second group can finish there.
    let problem = Problem { grid: &Grid::drawn("........"), groups: &[pair(0, 0, 1, 7), pair(7, 2, 6, 7)] };
    let mut router = Router::quickest(&problem, 1);
    assert_eq!(next_pass(&mut router, &[1, 6]), None);
    assert_eq!(router.priorities.order, [1, 0]);
}

#[test]
fn the_other_groups_keep_their_order_behind_a_failed_one() {
    let mut priorities = Priorities::new(4);
    priorities.revise(2, &mut ChaCha8Rng::seed_from_u64(1), &mut SearchStats::default());
    assert_eq!(priorities.order, [2, 0, 1, 3]);
}

#[test]
fn plans_on_tiny_crowded_floors_are_valid_and_repeatable() {
    let (mut rng, mut attempts, mut solved) = (ChaCha8Rng::seed_from_u64(1), 0, 0);
    for seed in 0..150 {
        let grid = random_grid(&mut rng, 5);
        let cells = shuffled_cells(&mut rng, &grid);
        let (size, count) = (rng.random_range(2..=4), rng.random_range(1..=3));
        let mut anywhere = || Cell(cells[rng.random_range(0..cells.len())]);
        let group = |starts: &[u32]| Group {
            helpers: starts[1..]
                .iter()
                .map(|&start| Helper { start: Cell(start), pickup: anywhere() })
                .collect(),
            carrier_start: Cell(starts[0]),
            goal: anywhere(),
        };
        let mut groups: Vec<Group> = cells.chunks_exact(size).take(count).map(group).collect();
        groups.retain(|group| group.out_of_reach(&grid).is_none());
        let problem = Problem { grid: &grid, groups: &groups };
        for method in METHODS.iter().filter(|method| !method.takes_only_pairs) {
            // `Method::solve` panics at a faulty plan.
            let solve =
                || method.solve(&problem, seed, &mut Budget::new(20_000, None), &mut SearchStats::default());
            let outcome = solve();
            assert_eq!(outcome, solve(), "{}, seed {seed}", method.name);
            attempts += 1;
            solved += usize::from(matches!(outcome, Outcome::Solved(_)));
        }
    }
    assert!(4 * solved > 3 * attempts, "only {solved} of {attempts} were solved");
}
