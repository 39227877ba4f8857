use super::meetings::Parts;
use super::*;
use crate::floor::{Cell, Grid};
use crate::mapf::handover::instances::{benchmark, pair};
use crate::mapf::handover::{Helper, flowtime_to_arrival, length};

fn plenty() -> Budget {
    Budget::new(u64::MAX, None)
}

/// A group on an open floor 12 wide and 10 high, whose carrier goes along row 4 from column 2 to column 9.
fn crossing(pickups: &[(u32, u32)]) -> (Grid, Group) {
    let cell = |(x, y): (u32, u32)| Cell(12 * y + x);
    let helpers = pickups.iter().map(|&at| Helper { start: cell(at), pickup: cell(at) }).collect();
    (Grid::new(12, 10, |_, _| true), Group { helpers, carrier_start: cell((2, 4)), goal: cell((9, 4)) })
}

#[test]
fn the_first_guess_sees_a_triangles_sides_at_120_degrees() {
    let (x, y) = fermat::in_the_plane(&Grid::new(10, 10, |_, _| true), &[Cell(0), Cell(6), Cell(93)]);
    assert!((x - 3.0).abs() < 0.01 && (y - 3.0_f64.sqrt()).abs() < 0.01, "({x}, {y})");
}

#[test]
fn on_an_open_floor_the_fermat_point_is_the_median_column_and_row() {
    let (grid, points) = (Grid::new(10, 10, |_, _| true), [Cell(10), Cell(39), Cell(92)]);
    assert_eq!(fermat::improved(&points, &mut Tables::new(&grid), &mut plenty()), Ok(Cell(32)));
}

#[test]
fn the_fermat_point_leaves_a_wall_for_the_junction_of_three_corridors() {
    let (grid, points) = (Grid::drawn(".@@@. .@@@. .@@@. ..... @@.@@"), [Cell(0), Cell(4), Cell(22)]);
    assert_eq!(fermat::improved(&points, &mut Tables::new(&grid), &mut plenty()), Ok(Cell(17)));
}

#[test]
fn pickups_are_before_within_or_after_by_their_feet_on_the_carriers_segment() {
    let (grid, group) = crossing(&[(9, 0), (11, 4), (1, 9), (2, 8), (5, 1)]);
    assert_eq!(Parts::of(&grid, &group), Parts { before: vec![2], within: vec![3, 4, 0], after: vec![1] });
}

/// Each meeting of a [`crossing`], as its first helper and its place.
fn places(pickups: &[(u32, u32)]) -> Vec<(usize, (u32, u32))> {
    let (grid, group) = crossing(pickups);
    let meetings = meetings::multiple(&group, &mut Tables::new(&grid), &mut plenty()).unwrap();
    meetings.iter().map(|meeting| (meeting.helpers[0], grid.xy(meeting.cell))).collect()
}

#[test]
fn a_second_meeting_lies_towards_the_next_pickup_and_an_odd_helper_meets_on_the_way_to_the_goal() {
    // The medians of (2, 4), (3, 1), (5, 2); of (3, 2), (5, 2), (8, 9); and of (5, 2), (8, 9), (9, 4).
    assert_eq!(places(&[(8, 9), (3, 1), (5, 2)]), [(1, (3, 2)), (2, (5, 2)), (0, (8, 4))]);
}

#[test]
fn the_last_subgroups_second_meeting_lies_towards_the_goal() {
    // The medians of (2, 4), (3, 1), (5, 2); of (3, 2), (5, 2), (6, 7); of (5, 2), (6, 7), (8, 9); and of
    // (6, 7), (8, 9), (9, 4).
    let expected = [(0, (3, 2)), (1, (5, 2)), (2, (6, 7)), (3, (8, 7))];
    assert_eq!(places(&[(3, 1), (5, 2), (6, 7), (8, 9)]), expected);
}

#[test]
#[ignore = "reads the benchmarks in ../shared"]
fn one_group_on_the_empty_map_has_the_length_and_flowtime_of_the_papers_table_2() {
    // On an open floor, the choices that the paper leaves open about walls play no part.
    let searches = [switching, single];
    for (search, published) in searches.into_iter().zip([[454.25, 506.15], [495.85, 565.85]]) {
        let mut means = [0.0; 2];
        for number in 1..=25 {
            let (grid, groups) =
                benchmark("empty-48-48", &format!("empty-48-48-random-{number}.scen"), 1, 10);
            let problem = Problem { grid: &grid, groups: &groups };
            let outcome = search(&problem, 1, &mut plenty(), &mut SearchStats::default());
            let Outcome::Solved(solution) = outcome else { panic!("scenario {number}: {outcome:?}") };
            means[0] += length(&solution) as f64 / 25.0;
            means[1] += flowtime_to_arrival(&problem, &solution) as f64 / 25.0;
        }
        assert!(
            (0..2).all(|at| (means[at] / published[at] - 1.0).abs() < 0.03),
            "{means:?} for {published:?}"
        );
    }
}

#[test]
fn the_mode_switches_only_after_a_failure_and_a_sixth_of_the_budget() {
    let counters = |grid: &Grid, groups: &[Group], work| {
        let mut stats = SearchStats::default();
        switching(&Problem { grid, groups }, 1, &mut Budget::new(work, None), &mut stats);
        ["switches", "early_switches"].map(|name| stats.counters.get(name).copied().unwrap_or(0))
    };
    // Each carrier has to pass the other group's in one corridor before it may leave.
    let (corridor, head_on) = (Grid::drawn("......"), [pair(0, 0, 1, 5), pair(5, 5, 4, 0)]);
    assert_eq!(counters(&corridor, &head_on, 600), [1, 0]);
    assert_eq!(counters(&corridor, &head_on, u64::MAX), [0, 1]);
    for work in 1..100 {
        assert_eq!(counters(&corridor, &head_on[..1], work), [0, 0]);
    }
}
