use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::floor::{Cell, DistanceTable};
use crate::mapf::handover::instances::{benchmark, random_groups};
use crate::mapf::testing::random_grid;

/// Each map with the least mean length, over its 25 random scenarios, of 6 pairs and of a group of 10.
const BOUNDS: [(&str, f64, f64); 4] = [
    ("den312d", 777.44, 705.00),
    ("empty-48-48", 465.04, 409.36),
    ("maze-32-32-4", 607.64, 543.12),
    ("warehouse-10-20-10-2-1", 1190.36, 819.08),
];

fn unlimited() -> Budget {
    Budget::new(u64::MAX, None)
}

fn distance(grid: &Grid, from: Cell, to: Cell) -> u32 {
    DistanceTable::new(grid, to).distance(from)
}

/// The length from the pickups on, once it is checked that each helper has exactly one meeting.
fn length(grid: &Grid, group: &Group, meetings: &[Meeting]) -> u32 {
    let mut helpers: Vec<usize> = meetings.iter().flat_map(|meeting| meeting.helpers.clone()).collect();
    helpers.sort_unstable();
    assert!(helpers.into_iter().eq(0..group.helpers.len()));
    let (mut carrier, mut length) = (group.carrier_start, 0);
    for Meeting { cell, helpers } in meetings {
        let froms = helpers.iter().map(|&helper| group.helpers[helper].pickup).chain([carrier]);
        length += froms.map(|from| distance(grid, from, *cell)).sum::<u32>();
        carrier = *cell;
    }
    length + distance(grid, carrier, group.goal)
}

/// Tries every order of the pickups and every cell for each.
fn brute_force(tables: &[DistanceTable], carrier: Cell, pickups: &[Cell], to_goal: &DistanceTable) -> u32 {
    let meet_next = |next: usize| {
        let rest = [&pickups[..next], &pickups[next + 1..]].concat();
        tables.iter().map(move |to| {
            to.distance(carrier) + to.distance(pickups[next]) + brute_force(tables, to.goal(), &rest, to_goal)
        })
    };
    (0..pickups.len()).flat_map(meet_next).min().unwrap_or(to_goal.distance(carrier))
}

fn random_instances(side: u32, helpers: usize) -> impl Iterator<Item = (Grid, Group)> {
    (0..).filter_map(move |seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let grid = random_grid(&mut rng, side);
        let group = random_groups(&mut rng, &grid, 1, helpers)?.pop()?;
        Some((grid, group))
    })
}

#[test]
fn the_length_is_that_of_brute_force() {
    for (grid, group) in (1..=3).flat_map(|helpers| random_instances(5, helpers).take(40)) {
        let tables: Vec<DistanceTable> =
            grid.free_cells().map(|cell| DistanceTable::new(&grid, cell)).collect();
        let pickups: Vec<Cell> = group.helpers.iter().map(|helper| helper.pickup).collect();
        let least =
            brute_force(&tables, group.carrier_start, &pickups, &DistanceTable::new(&grid, group.goal));
        assert_eq!(length(&grid, &group, &meetings(&grid, &group, 0, &mut unlimited())), least, "{group:?}");
    }
}

/// The meetings found with too little memory for the exact method, but enough for a party for each helper.
fn by_local_search(grid: &Grid, group: &Group) -> Vec<Meeting> {
    within_memory(grid, group, grid.cell_count() * group.helpers.len(), 0, &mut unlimited()).unwrap()
}

#[test]
fn local_search_is_repeatable_and_within_one_percent_of_exact() {
    let (mut found, mut least) = (0, 0);
    for (grid, group) in random_instances(12, 8).take(30) {
        let searched = by_local_search(&grid, &group);
        assert_eq!(searched, by_local_search(&grid, &group));
        found += length(&grid, &group, &searched);
        least += length(&grid, &group, &meetings(&grid, &group, 0, &mut unlimited()));
    }
    assert!(least <= found && 100 * found <= 101 * least, "{found} against {least}");
}

#[test]
fn every_helper_has_a_meeting_however_short_work_and_memory_are() {
    for (grid, group) in random_instances(10, 14).take(10) {
        let answers = [0, 100, 1000].map(|work| meetings(&grid, &group, 0, &mut Budget::new(work, None)));
        let cramped =
            [0, 300].map(|entries| within_memory(&grid, &group, entries, 0, &mut unlimited()).unwrap());
        for meetings in answers.iter().chain(&cramped) {
            assert!(length(&grid, &group, meetings) < DistanceTable::UNREACHABLE);
        }
    }
}

/// The mean over a map's first random scenarios, with each helper's way to its pickup.
fn mean_length(
    map: &str,
    scenarios: u32,
    count: usize,
    size: usize,
    choose: impl Fn(&Grid, &Group) -> Vec<Meeting>,
) -> f64 {
    let (mut total, began) = (0, Instant::now());
    for number in 1..=scenarios {
        let (grid, groups) = benchmark(map, &format!("{map}-random-{number}.scen"), count, size);
        for group in &groups {
            total +=
                group.helpers.iter().map(|helper| distance(&grid, helper.start, helper.pickup)).sum::<u32>();
            total += length(&grid, group, &choose(&grid, group));
        }
    }
    let mean = f64::from(total) / f64::from(scenarios);
    println!("{map}, {count} of {size}: {mean} in {:.1?} each", began.elapsed() / scenarios);
    mean
}

fn exactly(grid: &Grid, group: &Group) -> Vec<Meeting> {
    meetings(grid, group, 0, &mut unlimited())
}

#[test]
#[ignore = "reads the benchmarks in ../shared"]
fn mean_lengths_equal_the_bounds() {
    for (map, pairs, group_of_ten) in BOUNDS {
        assert_eq!(mean_length(map, 25, 6, 2, exactly), pairs);
        assert_eq!(mean_length(map, 25, 1, 10, exactly), group_of_ten);
    }
}

#[test]
#[ignore = "reads the benchmarks in ../shared"]
fn local_search_is_within_half_a_percent_of_the_bounds() {
    for (map, ..) in BOUNDS {
        assert!(mean_length(map, 6, 1, 10, by_local_search) <= 1.005 * mean_length(map, 6, 1, 10, exactly));
    }
}

#[test]
#[ignore = "reads the benchmarks in ../shared"]
fn a_group_of_25_barely_depends_on_the_seed() {
    for (map, ..) in BOUNDS.into_iter().take(1) {
        let [one, other] = [0, 1].map(|seed| {
            mean_length(map, 5, 1, 25, |grid, group| meetings(grid, group, seed, &mut unlimited()))
        });
        assert!((one - other).abs() <= 0.005 * one);
    }
}
