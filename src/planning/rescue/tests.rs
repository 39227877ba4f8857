//! The search against one that tries every arrangement.

use std::collections::{BTreeSet, HashSet};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::floor::{Bfs, Direction};

/// The stuck robot's cell, and the cells of all robots.
type Arrangement = (Cell, BTreeSet<Cell>);

fn random_floor(rng: &mut ChaCha8Rng) -> Grid {
    loop {
        let mut grid = Grid::new(5, 3, |_, _| rng.random_bool(0.7));
        let cells: Vec<Cell> = grid.free_cells().collect();
        for _ in 0..[0, 0, 4, 10][rng.random_range(0..4)] {
            grid.forbid(Cell(rng.random_range(0..15)), Direction::ALL[rng.random_range(0..4)]);
        }
        let reaches_all =
            |&from: &Cell| Bfs::new(&grid).reach(from, |cell| grid.successors(cell)).len() == cells.len();
        if cells.len() > 3 && cells.iter().all(reaches_all) {
            return grid;
        }
    }
}

/// Whether robots stand all along some way from the end of `path` back to its start.
fn closes_ring(grid: &Grid, taken: &BTreeSet<Cell>, path: &[Cell]) -> bool {
    grid.successors(path[path.len() - 1]).any(|next| {
        (next == path[0] && path.len() > 2)
            || (taken.contains(&next)
                && !path.contains(&next)
                && closes_ring(grid, taken, &[path, &[next]].concat()))
    })
}

/// Whether each zone has a place for every robot that enters it with these moves, besides those that are inside.
fn keeps_to_caps(grid: &Grid, taken: &BTreeSet<Cell>, joint: &[(Cell, Cell)]) -> bool {
    grid.zones().into_iter().flat_map(|zones| &zones.list).all(|zone| {
        let entering =
            joint.iter().filter(|(from, to)| zone.cells.contains(to) && !zone.cells.contains(from));
        let inside = zone.cells.iter().filter(|cell| taken.contains(cell));
        Some((entering.count() + inside.count()) as u32) <= zone.max_robots
    })
}

fn cells_within_reach(grid: &Grid, start: Arrangement, rings: bool) -> HashSet<Cell> {
    let (mut seen, mut open) = (HashSet::new(), vec![start]);
    while let Some((robot, taken)) = open.pop() {
        if !seen.insert((robot, taken.clone())) {
            continue;
        }
        for (from, to) in taken.iter().flat_map(|&from| grid.successors(from).map(move |to| (from, to))) {
            if !keeps_to_caps(grid, &taken, &[(from, to)]) {
                continue;
            }
            if !taken.contains(&to) {
                let moved = |cell| if cell == from { to } else { cell };
                open.push((moved(robot), taken.iter().copied().map(moved).collect()));
            } else if rings && from == robot && closes_ring(grid, &taken, &[from, to]) {
                open.push((to, taken.clone()));
            }
        }
    }
    seen.into_iter().map(|(robot, _)| robot).collect()
}

/// Where legal moves leave the stuck robot.
fn replay(grid: &Grid, (mut robot, mut taken): Arrangement, moves: &[JointMove], rings: bool) -> Cell {
    for joint in moves {
        assert!(joint.len() == 1 || (rings && joint.len() > 2));
        assert!(keeps_to_caps(grid, &taken, joint));
        assert!(joint.iter().all(|&(from, to)| grid.direction(from, to).is_some() && taken.remove(&from)));
        assert!(joint.iter().all(|&(_, to)| taken.insert(to)));
        robot = joint.iter().find(|&&(from, _)| from == robot).map_or(robot, |&(_, to)| to);
    }
    robot
}

/// Caps two columns, each at the robots that start in it or at one more.
fn cap_columns(grid: &mut Grid, taken: &BTreeSet<Cell>, rng: &mut ChaCha8Rng) {
    let first = rng.random_range(0..5);
    let zones = [first, (first + rng.random_range(1..5)) % 5].map(|x| {
        let cells: Vec<Cell> = grid.free_cells().filter(|&cell| grid.xy(cell).0 == x).collect();
        let inside = cells.iter().filter(|cell| taken.contains(cell)).count() as u32;
        (cells, (inside + rng.random_range(0..2)).max(1))
    });
    grid.cap(zones.into());
}

#[test]
fn a_way_is_found_exactly_where_trying_every_arrangement_finds_one() {
    compare_with_every_arrangement(400, false);
}

#[test]
fn and_so_it_is_with_capped_zones() {
    compare_with_every_arrangement(200, true);
}

fn compare_with_every_arrangement(floors: usize, has_caps: bool) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut found, mut impossible) = (0, 0);
    for _ in 0..floors {
        let (mut grid, rings) = (random_floor(&mut rng), !has_caps && rng.random_bool(0.5));
        let mut cells: Vec<Cell> = grid.free_cells().collect();
        cells.shuffle(&mut rng);
        let taken: BTreeSet<Cell> =
            cells[..cells.len() - rng.random_range(0..5).min(cells.len() - 1)].iter().copied().collect();
        if has_caps {
            cap_columns(&mut grid, &taken, &mut rng);
        }
        let (start, is_taken) = (cells[0], &|cell| taken.contains(&cell));
        let within_reach = cells_within_reach(&grid, (start, taken.clone()), rings);
        for &goal in &cells {
            let table = &DistanceTable::new(&grid, goal);
            let predicament = Predicament { grid: &grid, is_taken, start, table, within: 0, rings };
            let way_out = predicament.solve(&mut { u64::MAX });
            if let WayOut::Found(moves) = way_out {
                assert_eq!(replay(&grid, (start, taken.clone()), &moves, rings), goal);
                found += 1;
            } else {
                assert_eq!((way_out, within_reach.contains(&goal)), (WayOut::Impossible, false));
                impossible += 1;
            }
        }
    }
    assert!(4 * found.min(impossible) > 5 * floors, "{found} and {impossible}");
}

#[test]
fn a_search_widens_to_a_distant_bay_and_proves_nothing_without_the_budget() {
    let grid = Grid::drawn(&format!("{}.@ {}", "@".repeat(58), ".".repeat(60)));
    let [goal, start] = [60, 61].map(Cell);
    let (table, is_taken) = (&DistanceTable::new(&grid, goal), &|cell| cell == goal || cell == start);
    let predicament = Predicament { grid: &grid, is_taken, start, table, within: 0, rings: false };
    assert_eq!(predicament.solve(&mut 1000), WayOut::OutOfBudget);
    let WayOut::Found(moves) = predicament.solve(&mut 10_000_000) else { panic!("no way") };
    assert_eq!(replay(&grid, (start, [goal, start].into()), &moves, false), goal);
}
