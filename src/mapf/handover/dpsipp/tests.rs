use super::meetings::Parts;
use super::*;
use crate::floor::{Cell, Grid};
use crate::mapf::handover::Helper;
use crate::mapf::handover::instances::pair;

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

#[test]
fn a_subgroup_meets_after_the_meeting_before_it_and_an_odd_helper_on_the_way_to_the_goal() {
    let (grid, group) = crossing(&[(8, 9), (3, 1), (5, 2)]);
    let meetings = meetings::multiple(&group, &mut Tables::new(&grid), &mut plenty()).unwrap();
    let places: Vec<_> = meetings.iter().map(|meeting| (meeting.helpers[0], grid.xy(meeting.cell))).collect();
    // The medians of (2, 4), (3, 1), (5, 2); of (3, 2), (3, 1), (5, 2); and of (3, 2), (8, 9), (9, 4).
    assert_eq!(places, [(1, (3, 2)), (2, (3, 2)), (0, (8, 4))]);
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
